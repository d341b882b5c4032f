"""Dipole overlap integrals between p states and the ns and nd states, in Bohr radii.

Every radial function is positive near the origin. Burgess's recurrence in l is used, since
Gordon's hypergeometric form loses its digits as the level grows.
"""

import math
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Ladder(NamedTuple):
    """n^(3/2) R from each lower level (rows, from 1) to each upper state (columns), by their l."""

    s_to_p: Array
    p_to_s: Array
    p_to_d: Array
    d_to_p: Array


def _log_circular(level: Array, y: Array) -> Array:
    """The logarithm of the integral from each level's circular state, where the recurrence starts."""
    rest = np.where((level * level * y).real < 1 - 1e-9, 1 - level * level * y, 1.0)
    log_factorial = np.array([[math.lgamma(2 * m)] for m in level[:, 0]])
    log_scale = (level + 2) * np.log(4 * level) - math.log(4) - log_factorial / 2
    k = np.sqrt(-y.astype(complex))
    k[k == 0] = 1e-100
    with np.errstate(divide="ignore", invalid="ignore"):  # states below the level are masked later
        exponent = -2 * np.arctan(level * k) / k
    # The Coulomb factor is 1 to every digit at small k, where leaving it out keeps the integral
    # analytic through the limit.
    fast = k.real > 0.02
    exponent[:, fast] -= np.log(-np.expm1(-2 * np.pi / k[fast])) / 2
    log_rest = np.log(rest)
    log_product = np.cumsum(log_rest, axis=0) / 2
    return log_scale + log_product - (level + 2) * log_rest + (exponent if np.iscomplexobj(y) else exponent.real)


def ladder(n_max: int, y: Array) -> Ladder:
    """Integrals up to the states y, which may be complex. Zero where y doesn't lie above the level."""
    level = np.arange(1.0, n_max + 1)[:, None]
    above = (level * level * y).real < 1 - 1e-9
    # Each step is divided by this, which keeps fast electrons within the range of a double.
    growth = np.sqrt(1 + level * level * np.maximum(np.abs(y) - 1 / level**2, 0))
    log_start = _log_circular(level, y) + (level - 1) * np.log(growth)
    scale = np.exp(np.where(above, log_start, -np.inf))

    def a(l: int) -> Array:  # noqa: E741
        return np.sqrt(np.where((l * l * y).real < 1 - 1e-9, 1 / l**2 - y, 1.0))

    up, down = above.astype(scale.dtype), np.zeros_like(scale)
    up_2, down_2 = np.zeros_like(scale), np.zeros_like(scale)
    for l in range(n_max - 1, 0, -1):  # noqa: E741
        if l == 1:
            up_2[1:], down_2[1:] = up[1:] / growth[1:], down[1:] / growth[1:]
        inverse_square = 1 / level[l:] ** 2
        from_up = up[l:] * a(l + 1) / growth[l:]
        from_down = down[l:] * np.sqrt(1 / (l + 1) ** 2 - inverse_square) / growth[l:]
        up[l:] = ((2 * l + 1) * from_up + from_down) / (2 * l * np.sqrt(1 / l**2 - inverse_square))
        down[l:] = ((2 * l + 1) * from_down + from_up) / (2 * l * a(l))
    return Ladder(*(values * scale for values in (up, down, up_2, down_2)))


def bound_overlaps(n_max: int, n: Array) -> tuple[Array, Array]:
    """R(ms; np) and R(md; np) for each level m up to n_max (rows) and each n (columns)."""
    n = np.asarray(n, float)
    upward = ladder(n_max, 1 / n**2)
    s_branch, d_branch = upward.s_to_p / n**1.5, upward.d_to_p / n**1.5
    if (low := n <= n_max).any():
        level = np.arange(1.0, n_max + 1)[:, None]
        downward, rows = ladder(n_max, 1 / level[:, 0] ** 2), n[low].astype(int) - 1
        same = -1.5 * level * (level == n[low])
        s_branch[:, low] += downward.p_to_s[rows].T / level**1.5 + same * np.sqrt(level**2 - 1)
        d_branch[:, low] += downward.p_to_d[rows].T / level**1.5 + same * np.sqrt(np.maximum(level**2 - 4, 0))
    return s_branch, d_branch


def free_overlaps(n_max: int, n: Array) -> tuple[Array, Array]:
    """The same for free p states of energy 1/n′², normalized per unit n′."""
    upward = ladder(n_max, -1 / n**2)
    return upward.s_to_p / n**1.5, upward.d_to_p / n**1.5


def oscillator_strength(overlap: Array, energy_gap: Array, orbital: int) -> Array:
    """f from an s (orbital 0) or d (2) state to a p state: Kokubo (2024), Appendix C."""
    return energy_gap / 3 * max(orbital, 1) / (2 * orbital + 1) * overlap**2
