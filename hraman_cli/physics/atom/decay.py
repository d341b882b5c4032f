"""Radiative decay of the np levels. A rate in atomic units is also the half width in Rydbergs."""

from functools import cache

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.overlaps import ladder
from hraman_cli.physics.constants import ALPHA

_SHORT_TABLE = 64  # enough for most runs, and far quicker to make
_LONG_TABLE = 256


def decay_rates(upper_max: int) -> Array:
    """The rate to each lower level (rows, from 1), s and d together, from each np (columns, from 2)."""
    lower, upper = np.arange(1.0, upper_max)[:, None], np.arange(2.0, upper_max + 1)
    overlaps = ladder(upper_max - 1, 1 / upper**2)
    hartrees = np.maximum(1 / lower**2 - 1 / upper**2, 0) / 2
    return 4 / 9 * (ALPHA * hartrees / upper) ** 3 * (overlaps.s_to_p**2 + 2 * overlaps.d_to_p**2)


@cache
def _scaled_table(upper_max: int) -> Array:
    return decay_rates(upper_max).sum(axis=0) * np.arange(2.0, upper_max + 1) ** 3


def _asymptotic_terms(n: Array) -> Array:
    # Decays to the levels near n make the first correction fall as n^(−4/3).
    return (_LONG_TABLE / n[:, None]) ** np.array([0, 4 / 3, 2])


def scaled_width(n: Array) -> Array:
    """n³ Γ_n, which tends to a constant. Exact up to n = 256, and extrapolated beyond."""
    width = np.empty(len(n))
    for rows, size in ((n <= _SHORT_TABLE, _SHORT_TABLE), (n > _SHORT_TABLE, _LONG_TABLE)):
        if rows.any():
            width[rows] = np.interp(n[rows], np.arange(2.0, size + 1), _scaled_table(size))
    if (beyond := n > _LONG_TABLE).any():
        anchors = np.array([2, 3, 4]) * _LONG_TABLE // 4
        weights = np.linalg.solve(_asymptotic_terms(anchors), _scaled_table(_LONG_TABLE)[anchors - 2])
        width[beyond] = _asymptotic_terms(n[beyond]) @ weights
    return width
