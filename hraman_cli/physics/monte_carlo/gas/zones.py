"""Boxes of spherical cells that share one majorant, so that a ray needn't stop at every wall.

See docs/simulate-method.md, "Spherical cells". The boxes only decide how long a simulation takes, and never its result.
"""

import heapq
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh

_MOST_ZONES = 256
_TOLERABLE_WASTE = 0.04  # of the mean column through all the gas, by which one zone's majorant may exceed its gas
_USEFUL_GAIN = 0.1  # of a zone's waste

_Block = tuple[slice, ...]  # one box, as the ranges of its cells along r, θ and φ


class _Queued(NamedTuple):
    """A box that waits to be cut. heapq gives the least first, which is the box that wastes most."""

    minus_waste: float
    arrival: int  # which settles a tie
    box: _Block


class Boxes(NamedTuple):
    """Some boxes of cells, and the least and the greatest value in each. The last axis of every array is the boxes'."""

    low: Array  # (3, boxes): the indices of the first cell
    high: Array  # (3, boxes): one more than those of the last
    # (2, quantities, boxes). The quantities are the densities of the atoms and of the electrons, and then as many
    # components of the velocity as the gas has. A velocity counts only where there is gas.
    ranges: Array

    def at(self, rows: Array) -> "Boxes":
        return Boxes(self.low.take(rows, axis=1), self.high.take(rows, axis=1), self.ranges.take(rows, axis=2))


class Zones(NamedTuple):
    """Boxes that between them hold each cell once."""

    boxes: Boxes
    of_cell: Array  # the index of each cell's box


def _best_cut(density: Array, widths: Sequence[Array]) -> tuple[float, int, int]:
    """The cut that lowers a box's majorant most: the column that it saves, its axis, and the cells before it."""
    best = (0.0, 0, 0)
    for axis, own in enumerate(widths):
        if len(own) > 1:
            peaks = density.max(axis=tuple({0, 1, 2} - {axis})).astype(float)
            before = np.maximum.accumulate(peaks)[:-1] * np.cumsum(own)[:-1]
            after = (np.maximum.accumulate(peaks[::-1]) * np.cumsum(own[::-1]))[-2::-1]
            saved = (peaks.max() - (before + after) / own.sum()) * np.prod([width.sum() for width in widths])
            best = max(best, (float(saved.max()), axis, int(saved.argmax()) + 1))
    return best


def _widths_in(box: _Block, widths: Sequence[Array]) -> list[Array]:
    return [along_axis[part] for along_axis, part in zip(widths, box, strict=True)]


def _column_over_sky(density: Array, widths: Sequence[Array]) -> float:
    """∫ n dr dΩ over some cells (r, θ, φ): their column density from the origin, summed over its sky."""
    along_r, along_theta, along_phi = widths
    return float(along_r @ (np.einsum("ijk,k->ij", density, along_phi) @ along_theta))


def _waste(density: Array, widths: Sequence[Array]) -> float:
    """The column that a box would gain if all of it had its greatest density. Rays pay for that in null collisions."""
    return _column_over_sky(density.max() - density, widths)


def _cut_in_two(box: _Block, density: Array, widths: Sequence[Array], waste: float) -> list[_Block]:
    """The two parts of a box that waste least. The density and the widths are those of its own cells."""
    saved, axis, cells_before = _best_cut(density, widths)
    if saved < _USEFUL_GAIN * waste:  # as with two clumps in opposite corners. Halve it, so that a later cut may gain
        axis = int(np.argmax(density.shape))
        cells_before = density.shape[axis] // 2
    start, cut, stop = box[axis].start, box[axis].start + cells_before, box[axis].stop
    return [(*box[:axis], part, *box[axis + 1 :]) for part in (slice(start, cut), slice(cut, stop))]


def _slices_of_zones(mesh: SphericalMesh, density: Array) -> list[_Block]:
    """Boxes of nearly even density that fill the mesh. The one with the most `_waste` is cut, again and again."""
    widths = np.diff(mesh.radii), -np.diff(mesh.cosines), np.diff(mesh.azimuths)  # in r, cos θ and φ
    tolerable = _TOLERABLE_WASTE * _column_over_sky(density, widths)
    arrival = count()

    def queued(box: _Block) -> _Queued:
        return _Queued(-_waste(density[box], _widths_in(box, widths)), next(arrival), box)

    queue = [queued(tuple(slice(0, cells) for cells in mesh.shape))]
    while len(queue) < _MOST_ZONES and -queue[0].minus_waste > tolerable:
        worst = heapq.heappop(queue)
        for part in _cut_in_two(worst.box, density[worst.box], _widths_in(worst.box, widths), -worst.minus_waste):
            heapq.heappush(queue, queued(part))
    return [one.box for one in queue]


def where_gas(values: Array) -> Array:
    """The quantities (r, θ, φ, quantities) with NaN for the velocity of an empty cell, which no bound need hold."""
    masked = values.copy()
    masked[values[..., 0] + values[..., 1] == 0, 2:] = np.nan
    return masked


def zones_by_density(mesh: SphericalMesh, values: Array) -> Zones:
    """A few large boxes, in each of which the density is much the same. `values` is as `where_gas` gives it."""
    slices = _slices_of_zones(mesh, values[..., 0] + values[..., 1])
    of_cell = np.empty(mesh.shape, np.int16)
    ranges = np.empty((2, values.shape[-1], len(slices)))
    for index, box in enumerate(slices):
        of_cell[box] = index
        # One axis at a time is many times quicker than all three at once.
        ranges[0, :, index] = np.fmin.reduce(np.fmin.reduce(np.fmin.reduce(values[box])))
        ranges[1, :, index] = np.fmax.reduce(np.fmax.reduce(np.fmax.reduce(values[box])))
    low, high = (np.array([[getattr(part, end) for part in box] for box in slices]).T for end in ("start", "stop"))
    return Zones(Boxes(np.ascontiguousarray(low), np.ascontiguousarray(high), np.nan_to_num(ranges)), of_cell.ravel())


def zones_of_size(mesh: SphericalMesh, values: Array, side: int) -> Zones:
    """Boxes of so many cells on a side, for the rays to which the large ones are too loose a bound."""
    starts = [np.arange(0, cells, side) for cells in mesh.shape]
    least = greatest = values
    for axis, its_starts in enumerate(starts):
        least, greatest = np.fmin.reduceat(least, its_starts, axis), np.fmax.reduceat(greatest, its_starts, axis)
    ranges = (
        np.nan_to_num([least, greatest]).reshape(2, -1, values.shape[-1]).transpose(0, 2, 1).astype(float, order="C")
    )
    low = np.reshape(np.meshgrid(*starts, indexing="ij"), (3, -1))
    high = np.minimum(low + side, np.array(mesh.shape)[:, None])
    numbers = np.arange(low.shape[1], dtype=np.int32).reshape(least.shape[:3])
    return Zones(Boxes(low, high, ranges), numbers[np.ix_(*(np.arange(cells) // side for cells in mesh.shape))].ravel())
