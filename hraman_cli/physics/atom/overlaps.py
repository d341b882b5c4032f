"""Dipole overlap integrals between p states and the ns and nd states, in Bohr radii.

Every radial function is positive near the origin. Burgess's recurrence in l is used, since
Gordon's hypergeometric form, the paper's equations B5 to B8, loses its digits as the level grows.

For a level m and a state y above it, let ρ = n^(3/2) R, U_l = ρ(m, l − 1; y, l), D_l = ρ(m, l; y, l − 1) and k = √|y|:

    U_m = (4m)^(m+2) / [4 √(2m − 1)!] × √Π(1 − s²y) × (1 − m²y)^−(m+2) × E,      s = 1 … m,      D_m = 0
    E   = exp(−2 artanh(mk)/k) if bound,      exp(−2 arctan(mk)/k) / √(1 − exp(−2π/k)) if free
    U_l = [(2l + 1) a_(l+1) U_(l+1) + c_(l+1) D_(l+1)] / (2l c_l),      a_l = √(1/l² − y)
    D_l = [(2l + 1) c_(l+1) D_(l+1) + a_(l+1) U_(l+1)] / (2l a_l),      c_l = √(1/l² − 1/m²)

The s branch is U₁ and the d branch D₂. For a p state below the level, the two change places.
"""

import math
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Ladder(NamedTuple):
    """The scaled radial integrals n^(3/2) R, each named by the l of its two states.

    They have the shape (lower levels from 1, upper states), in Bohr radii.
    """

    s_to_p: Array
    p_to_s: Array
    p_to_d: Array
    d_to_p: Array


def _lies_above(y: Array, level: Array | int) -> Array:
    return (level * level * y).real < 1 - 1e-9


def _log_circular(level: Array, y: Array) -> Array:
    """The logarithm ln U_m of the integral from each level's circular state.

    The recurrence starts there. It has the shape (levels, states).
    """
    log_gap = np.log(np.where(_lies_above(y, level), 1 - level * level * y, 1.0))
    log_factorial = np.array([[math.lgamma(2 * m)] for m in level[:, 0]])
    log_scale = (level + 2) * np.log(4 * level) - math.log(4) - log_factorial / 2
    k = np.sqrt(-y.astype(complex))  # imaginary for a bound state, which turns the arctan into an artanh
    k[k == 0] = 1e-100
    with np.errstate(divide="ignore", invalid="ignore"):  # states below the level are masked later
        log_e = -2 * np.arctan(level * k) / k
    # The Coulomb factor is 1 to every digit at small k, where leaving it out keeps the integral
    # analytic through the limit.
    fast = k.real > 0.02
    log_e[:, fast] -= np.log(-np.expm1(-2 * np.pi / k[fast])) / 2
    log_product = np.cumsum(log_gap, axis=0) / 2
    return log_scale + log_product - (level + 2) * log_gap + (log_e if np.iscomplexobj(y) else log_e.real)


def ladder(n_max: int, y: Array) -> Ladder:
    """The radial integrals up to the states y, which may be complex. Zero where y doesn't lie above the level."""
    level = np.arange(1.0, n_max + 1)[:, None]
    above = _lies_above(y, level)
    # Each step is divided by this, which keeps fast electrons within the range of a double.
    growth = np.sqrt(1 + level * level * np.maximum(np.abs(y) - 1 / level**2, 0))
    log_start = _log_circular(level, y) + (level - 1) * np.log(growth)
    scale = np.exp(np.where(above, log_start, -np.inf))

    def a(orbital: int) -> Array:
        return np.sqrt(np.where(_lies_above(y, orbital), 1 / orbital**2 - y, 1.0))

    def c(orbital: int, levels: slice) -> Array:
        return np.sqrt(1 / orbital**2 - 1 / level[levels] ** 2)

    # U and D, over `scale`. Level m joins in at l = m − 1, and all of them step down together to l = 1.
    up = above.astype(scale.dtype)
    down = np.zeros_like(scale)
    up_2, down_2 = np.zeros_like(scale), np.zeros_like(scale)
    for orbital in range(n_max - 1, 0, -1):
        levels = slice(orbital, None)
        if orbital == 1:
            up_2[levels] = up[levels] / growth[levels]
            down_2[levels] = down[levels] / growth[levels]
        from_up = up[levels] * a(orbital + 1) / growth[levels]
        from_down = down[levels] * c(orbital + 1, levels) / growth[levels]
        up[levels] = ((2 * orbital + 1) * from_up + from_down) / (2 * orbital * c(orbital, levels))
        down[levels] = ((2 * orbital + 1) * from_down + from_up) / (2 * orbital * a(orbital))
    return Ladder(s_to_p=up * scale, p_to_s=down * scale, p_to_d=up_2 * scale, d_to_p=down_2 * scale)


def bound_overlaps(n_max: int, n: Array) -> tuple[Array, Array]:
    """The overlaps R(ms; np) and R(md; np) in Bohr radii, each (levels m from 1 to n_max, states n)."""
    n = np.asarray(n, float)
    upward = ladder(n_max, 1 / n**2)
    s_branch = upward.s_to_p / n**1.5
    d_branch = upward.d_to_p / n**1.5
    low = n <= n_max
    if low.any():
        # Where the p state is the lower one, the two change places. Within one level, R = −(3/2) m √(m² − l²).
        level = np.arange(1.0, n_max + 1)[:, None]
        downward = ladder(n_max, 1 / level[:, 0] ** 2)
        rows = n[low].astype(int) - 1
        within = np.where(level == n[low], -1.5 * level, 0)
        s_branch[:, low] += downward.p_to_s[rows].T / level**1.5 + within * np.sqrt(level**2 - 1)
        d_branch[:, low] += downward.p_to_d[rows].T / level**1.5 + within * np.sqrt(np.maximum(level**2 - 4, 0))
    return s_branch, d_branch


def free_overlaps(n_max: int, n: Array) -> tuple[Array, Array]:
    """The overlaps with free p states of energy 1/n′², as (levels, states).

    They are normalized per unit n′, as in the paper's equation B3.
    """
    upward = ladder(n_max, -1 / n**2)
    return upward.s_to_p / n**1.5, upward.d_to_p / n**1.5


def oscillator_strength(overlap: Array, energy_gap: Array, orbital: int) -> Array:
    """The oscillator strength f from an s (orbital 0) or d (2) state to a p state: the paper's equations C1 and C2."""
    return energy_gap / 3 * max(orbital, 1) / (2 * orbital + 1) * overlap**2
