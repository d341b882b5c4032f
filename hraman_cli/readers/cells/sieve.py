"""Telling a sieve from scattered clumps.

If a grid's step is taken too short, cells that lie side by side get gaps between them, and the gas becomes a sieve.
Scattered clumps have gaps too. But in a sieve the same two gaps come again and again, far more often than by chance.
"""

import numpy as np
from scipy.special import bdtrc

from hraman_cli.physics import Array

_FEWEST = 4  # cells with the same gaps
_LEAST_SHARE = 0.1  # of the cells among which they are counted
_BY_CHANCE = 1e-4  # the greatest chance that clumps at random are taken for a sieve


def _is_in_a_sheet(keys: Array, cells: Array, strides: tuple[int, int]) -> Array:
    """Whether each of some cells touches another along both axes across. `keys` are the rising flat indices of all."""

    def exists(key: Array) -> Array:
        return keys.take(np.searchsorted(keys, key), mode="clip") == key

    return np.all([exists(cells - stride) | exists(cells + stride) for stride in strides], axis=0)


def _cells_between_gaps(indices: Array, along: int) -> tuple[Array, Array, Array]:
    """The cells that have a gap on both sides along an axis: their indices on it, and the steps to their neighbours.

    A thin sheet of gas doesn't count if it lies between two thick bodies, or if it bends into the planes beside it.
    """
    place, (rows, layers) = indices[along], np.delete(indices, along, axis=0)
    length, depth = place.max() + 1, layers.max() + 2
    keys = np.sort((rows * depth + layers) * length + place)
    line, place = np.divmod(keys, length)
    # steps[k + 1] leads to cell k, and steps[k + 2] from it. It is 0 at the end of a line of cells.
    steps = np.pad(np.diff(place) * (np.diff(line) == 0), 2)
    before, after = steps[1:-2], steps[2:-1]
    found = np.flatnonzero((before > 1) & (after > 1) & ((steps[:-3] != 1) | (steps[3:] != 1)))
    in_plane, plane = np.bincount(place), place[found]
    has_gas_beside = in_plane[plane - 1] + in_plane[plane + 1] > np.maximum(_LEAST_SHARE * in_plane[plane], 2)
    found = found[~(has_gas_beside & _is_in_a_sheet(keys, keys[found], (length, depth * length)))]
    return place[found], before[found], after[found]


def _unlikely_step(group: Array, sizes: Array, before: Array, after: Array) -> int:
    """The step of the cells whose gaps recur too often within a group of `sizes[group]` cells, or 0 if none do."""
    (group, before, after), counts = np.unique([group, before, after], axis=1, return_counts=True)
    # Where a share p of the places is filled at random, both gaps have the chance p² (1 − p)^empty. This is its most.
    empty = before + after - 2
    filled = 2 / (empty + 2)
    chance = bdtrc(counts - 1, sizes[group], filled**2 * (1 - filled) ** empty) * len(counts)
    is_unlikely = (counts >= np.maximum(_FEWEST, _LEAST_SHARE * sizes[group])) & (chance < _BY_CHANCE)
    return int(np.minimum(before, after)[(counts * is_unlikely).argmax()]) if is_unlikely.any() else 0


def coarser_step(indices: Array, along: int) -> int:
    """The step, in cells, at which some cells lie side by side along an axis. It is 0 if all that do so touch.

    `indices` has the shape (3, cells). The gaps are counted over the whole table, and then in each plane across the
    axis, since the coarse part of a mesh may be a thin layer.
    """
    plane, before, after = _cells_between_gaps(indices, along)
    if len(plane) < _FEWEST:
        return 0
    of_all = _unlikely_step(np.zeros_like(plane), np.array([indices.shape[1]]), before, after)
    return of_all or _unlikely_step(plane, np.bincount(indices[along]), before, after)
