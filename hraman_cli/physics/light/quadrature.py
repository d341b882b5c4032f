"""Adaptive integrals of a sharp spectrum over cells of ln λ. See docs/observer-method.md, "The instrument"."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.series import powers

Named = dict[str, Array]
Sharp = Callable[[Array], Named]  # some quantities, each with a value at every wavelength that it is given

ORDER = 6  # Gauss points in an interval, and moments of a cell
NODES, _WEIGHTS = legendre.leggauss(ORDER)
# From the values at the nodes to the last two terms of their Legendre series, which measure what the nodes miss.
_TO_LAST_TERMS = (legendre.legvander(NODES, ORDER - 1) * _WEIGHTS[:, None] * (np.arange(ORDER) + 0.5))[:, -2:]

_TOLERANCE = 1e-5  # of an interval, as a share of its cell's light
_NARROWEST = 1e-14  # in ln λ: the nodes of a narrower interval would be the same few doubles
_MOST_HALVINGS = 50  # they take any cell down to that
_BATCH = 2**11  # intervals that are refined together
_MOST_INTERVALS = 2**16  # to which they may grow


class _Intervals(NamedTuple):
    cell: Array  # the index of the cell in which each lies
    low: Array  # in Å
    high: Array

    def at(self, rows: Array | slice) -> "_Intervals":
        return _Intervals(self.cell[rows], self.low[rows], self.high[rows])

    def halved(self) -> "_Intervals":
        middle = (self.low + self.high) / 2
        return _Intervals(np.tile(self.cell, 2), np.append(self.low, middle), np.append(middle, self.high))


def _cut_at_features(left: Array, right: Array, features: Array) -> _Intervals:
    """The cells, which rise and may have gaps between them, cut at each of the rising features."""
    spanned = features[np.searchsorted(features, left[0]) : np.searchsorted(features, right[-1])]
    inside = spanned[spanned < right[np.searchsorted(left, spanned, "right") - 1]]
    low = np.union1d(left, inside)
    cell = np.searchsorted(left, low, "right") - 1
    return _Intervals(cell, low, np.minimum(np.append(low[1:], np.inf), right[cell]))


def _add_moments(moments: Named, values: Named, cell: Array, place: Array) -> None:
    """Add ∫ value × place^k to each cell's moments. `values` and `place` are (intervals, nodes)."""
    weighted_powers = powers(place, ORDER) * _WEIGHTS
    for name, value in values.items():
        np.add.at(moments[name], cell, (weighted_powers * value).sum(axis=2).T)


def _refine(sharp: Sharp, intervals: _Intervals, left: Array, right: Array, floor: float, moments: Named) -> None:
    """Halve the intervals until each is smooth, and add them to the moments of their cells."""
    cell_width = np.log(right / left)
    settled_light = floor * cell_width + np.finfo(float).tiny / _TOLERANCE
    for _ in range(_MOST_HALVINGS):
        cell, low, high = intervals
        half_width = (high - low)[:, None] / 2
        nodes = (low + high)[:, None] / 2 + half_width * NODES
        step = half_width / nodes  # d ln λ
        values = {name: np.nan_to_num(one).reshape(nodes.shape) * step for name, one in sharp(nodes.ravel()).items()}
        light = sum(np.abs(value) @ _WEIGHTS for value in values.values())
        error = sum(np.abs(value @ _TO_LAST_TERMS).sum(axis=1) for value in values.values())

        # A cell's light is judged anew in each pass: the first nodes may have missed nearly all of a steep tail.
        cell_light = settled_light + np.bincount(cell, light, len(left))
        rough = (error > _TOLERANCE * cell_light[cell]) & (half_width[:, 0] > _NARROWEST * low)
        done = cell[~rough]
        settled_light += np.bincount(done, np.compress(~rough, light), len(left))
        place = 2 * np.log(nodes[~rough] / left[done, None]) / cell_width[done, None] - 1
        for name in values.keys() - moments.keys():
            moments[name] = np.zeros((len(left), ORDER))
        _add_moments(moments, {name: value[~rough] for name, value in values.items()}, done, place)

        if not rough.any():
            return
        intervals = intervals.at(rough).halved()
        if len(intervals.cell) > _MOST_INTERVALS:
            break
    raise TooMuchWork(
        f"The spectrum near {intervals.low[0]:.6g} Angstrom is too rough to integrate for the instrument. "
        "Give the gas a temperature, or leave the resolution out and smooth a fine grid yourself."
    )


def cell_moments(sharp: Sharp, left: Array, right: Array, features: Array, floor: float) -> Named:
    """The moments ∫ value × place^k d ln λ (cells, k) of each quantity. The place runs from −1 to 1 across a cell.

    The cells run from `left` to `right`, in Å and rising. The rising `features` must lead the search to whatever is
    narrow. An error counts for nothing if it is small beside the value `floor`.
    """
    intervals = _cut_at_features(left, right, features)
    moments: Named = {}
    for start in range(0, len(intervals.cell), _BATCH):
        _refine(sharp, intervals.at(slice(start, start + _BATCH)), left, right, floor, moments)
    return moments
