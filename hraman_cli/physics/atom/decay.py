"""Radiative decay of the np levels. A rate in atomic units is also the half width in Rydbergs.

See docs/method.md, "Line cores".
"""

from functools import cache

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.overlaps import ladder
from hraman_cli.physics.constants import ALPHA

_SHORT_TABLE = 64  # enough for most runs, and far quicker to make
_LONG_TABLE = 256


def decay_rates(upper_max: int) -> Array:
    """The rates at which p levels decay to each lower level, to its s and d states together.

    They have the shape (lower levels from 1, np levels from 2), in atomic units.

    Each is (4/9) α³ ω³ max(l, 1) R², with ω in Hartrees. The paper's equation D2 is the case of 1s.
    """
    lower = np.arange(1.0, upper_max)[:, None]
    upper = np.arange(2.0, upper_max + 1)
    overlaps = ladder(upper_max - 1, 1 / upper**2)  # n^(3/2) R
    hartrees = np.maximum(1 / lower**2 - 1 / upper**2, 0) / 2
    return 4 / 9 * (ALPHA * hartrees / upper) ** 3 * (overlaps.s_to_p**2 + 2 * overlaps.d_to_p**2)


@cache
def _scaled_table(upper_max: int) -> Array:
    """The table of n³ Γ_n, from n = 2."""
    return decay_rates(upper_max).sum(axis=0) * np.arange(2.0, upper_max + 1) ** 3


@cache
def _asymptote() -> Array:
    """The coefficients a, b and c of n³ Γ_n = a + b t² + c t³, with t = (256/n)^(2/3).

    Decays to the levels near n give the t².
    """
    anchors = np.array([2, 3, 4]) * _LONG_TABLE // 4
    terms = (_LONG_TABLE / anchors[:, None]) ** np.array([0, 4 / 3, 2])
    return np.linalg.solve(terms, _scaled_table(_LONG_TABLE)[anchors - 2])


def scaled_width(n: Array) -> Array:
    """The scaled line width n³ Γ_n, which tends to a constant. Exact up to n = 256, and extrapolated beyond."""
    width = np.empty(len(n))
    for rows, size in ((n <= _SHORT_TABLE, _SHORT_TABLE), ((n > _SHORT_TABLE) & (n <= _LONG_TABLE), _LONG_TABLE)):
        if rows.any():
            width[rows] = np.interp(n[rows], np.arange(2.0, size + 1), _scaled_table(size))
    beyond = n > _LONG_TABLE
    if beyond.any():
        a, b, c = _asymptote()
        t = np.cbrt(_LONG_TABLE / n[beyond]) ** 2
        width[beyond] = a + t * t * (b + c * t)
    return width


def line_width(n: int) -> float:
    """The half width Γ_n of one line, in u."""
    return float(scaled_width(np.array([n]))[0] / n**3)
