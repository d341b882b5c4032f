"""An even Cartesian grid, and the cells that rays cross in it. See docs/simulate-method.md, "Cells".

A ray is cut into slabs, each one cell thick along the axis on which it moves fastest. Within a slab it can cross at
most one wall of each other axis, so a slab has three pieces, of which some are empty. All the pieces of many rays are
found at once, and each from the ray's own equation, so no error builds up and no ray can stick on a wall.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array

_SLABS_AT_ONCE = 2**13  # so that the arrays stay in the processor's cache
_GRAZING = 1e-9  # in cells: a ray that crosses less only touches a wall or a corner


class Crossings(NamedTuple):
    """Pieces of some rays, each within one cell. They are in the order of the rays, and along each."""

    rays: slice  # those that these belong to
    ray: Array  # the index of each piece's ray among them
    cell: Array  # its index in the flat, padded arrays of the lattice
    length: Array
    entry: Callable[[Array | slice], Array]  # the distances along their rays at which some pieces start

    @property
    def ray_count(self) -> int:
        return self.rays.stop - self.rays.start


class _Lines(NamedTuple):
    """Rays in the coordinates of cells. Each has its axes mirrored so that it runs forward, and its fastest one first.

    The coordinate along that first axis is s. Those along the other two are intercept + slope × s.
    """

    start: Array  # s at the ray's start
    end: Array
    intercept: Array  # (2, rays)
    slope: Array  # (2, rays), from 0 to 1
    stride: Array  # (3, rays): by how much the flat index changes from one cell to the next
    origin: Array  # the flat index of the cell at the coordinates 0, 0, 0
    unit: Array  # the distance along the ray in which s grows by 1


@dataclass(frozen=True, eq=False)
class Lattice:
    """Values on it are flat arrays with one more, empty layer of cells all around, into which rounding may stray.

    A place on a wall belongs to the cell above it.
    """

    corner: Array  # (3, 1): the lowest one
    spacing: Array  # (3, 1)
    shape: tuple[int, int, int]

    @cached_property
    def _counts(self) -> Array:
        return np.array(self.shape, float)[:, None]

    @property
    def _padded_shape(self) -> tuple[int, ...]:
        return tuple(count + 2 for count in self.shape)

    @property
    def size(self) -> int:
        return int(np.prod(self._padded_shape))

    def flat_index(self, indices: Array) -> Array:
        """Of cells whose indices along the axes are (3, cells)."""
        return np.asarray(np.ravel_multi_index(tuple(indices + 1), self._padded_shape))

    def centres(self, cell: Array) -> Array:
        """(3, cells), from their flat indices."""
        return self.corner + self.spacing * (np.array(np.unravel_index(cell, self._padded_shape)) - 0.5)

    def box_around(self, cell: Array) -> tuple[Array, Array]:
        """The lowest and the highest corner of the box that just holds some cells."""
        indices = np.array([(one.min(), one.max()) for one in np.unravel_index(cell, self._padded_shape)])
        return self.corner + self.spacing * (indices[:, :1] - 1), self.corner + self.spacing * indices[:, 1:]

    def _lines(self, position: Array, direction: Array, length: Array) -> _Lines:
        _, columns, layers = self._padded_shape
        strides = np.array([[columns * layers], [layers], [1.0]])
        backward = direction < 0
        place = (position - self.corner) / self.spacing
        place = np.where(backward, self._counts - place, place)
        rate = np.abs(direction) / self.spacing
        origin = (np.where(backward, self._counts, 1) * strides).sum(axis=0)
        axes = (rate.argmax(axis=0) + np.arange(3)[:, None]) % 3 * len(length) + np.arange(len(length))
        place, rate, stride = (values.take(axes) for values in (place, rate, np.where(backward, -strides, strides)))
        slope = rate[1:] / rate[0]
        end = place[0] + length * rate[0]
        return _Lines(place[0], end, place[1:] - slope * place[0], slope, stride, origin, 1 / rate[0])

    def crossings(self, position: Array, direction: Array, length: Array, wanted: Array) -> Iterator[Crossings]:
        """The pieces of rays that lie within the lattice, in the cells for which `wanted` is true."""
        lines = self._lines(position, direction, length)
        slabs = np.where(length > 0, np.ceil(lines.end) - np.floor(lines.start), 0).astype(np.intp)
        cuts = np.flatnonzero(np.diff(np.cumsum(slabs) // _SLABS_AT_ONCE)) + 1
        for first, stop in pairwise([0, *cuts.tolist(), len(slabs)]):
            rays = slice(first, stop)
            yield _crossings(_Lines._make(values[..., rays] for values in lines), slabs[rays], rays, wanted)


def _crossings(lines: _Lines, slabs: Array, rays: slice, wanted: Array) -> Crossings:
    """Of some rays, which have so many slabs each."""
    ray = np.repeat(np.arange(len(slabs)), slabs)
    slab = np.arange(len(ray), dtype=float) + (np.floor(lines.start) - (np.cumsum(slabs) - slabs)).take(ray)
    enters, leaves = np.maximum(slab, lines.start.take(ray)), np.minimum(slab + 1, lines.end.take(ray))
    first_cell = lines.origin.take(ray) + slab * lines.stride[0].take(ray)
    walls, strides = [], []
    for axis in range(2):
        slope, stride = lines.slope[axis].take(ray), lines.stride[axis + 1].take(ray)
        across = lines.intercept[axis].take(ray) + slope * enters
        whole = np.floor(across)
        first_cell += whole * stride
        with np.errstate(divide="ignore", over="ignore"):
            walls.append(np.minimum(enters + (whole + 1 - across) / slope, leaves))
        strides.append(stride)

    # Each slab's three pieces end at the nearer wall, at the further one, and where the slab does.
    bounds = np.empty((4, len(ray)))
    bounds[0], bounds[3] = enters, leaves
    np.minimum(walls[0], walls[1], out=bounds[1])
    np.maximum(walls[0], walls[1], out=bounds[2])
    cell = np.empty((3, len(ray)), np.intp)
    cell[0] = first_cell
    cell[2] = first_cell + strides[0] + strides[1]
    cell[1] = first_cell + np.where(walls[0] < walls[1], *strides)
    extent = bounds[1:] - bounds[:-1]
    is_kept = np.empty((len(ray), 3), bool)  # this way round, so that the pieces come in their order along each ray
    np.logical_and(extent > _GRAZING, wanted.take(cell, mode="clip"), out=is_kept.T)
    kept = np.flatnonzero(is_kept)
    of_slab = kept // 3
    kept = (kept - 3 * of_slab) * len(ray) + of_slab
    ray = ray.take(of_slab)

    def entry(pieces: Array | slice) -> Array:
        return (bounds.take(kept[pieces]) - lines.start.take(ray[pieces])) * lines.unit.take(ray[pieces])

    return Crossings(rays, ray, cell.take(kept), extent.take(kept) * lines.unit.take(ray), entry)


def span_in_box(position: Array, direction: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The distance ahead at which each ray enters a box, and its length inside. Both are 0 for one that misses."""
    is_parallel = direction == 0
    is_between = (position >= low) & (position < high)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        one, other = (low - position) / direction, (high - position) / direction
    enters = np.where(is_parallel, np.where(is_between, 0, np.inf), np.minimum(one, other)).max(axis=0).clip(0)
    leaves = np.where(is_parallel, np.inf, np.maximum(one, other)).min(axis=0)
    hits = leaves > enters
    return np.where(hits, enters, 0), np.where(hits, leaves - enters, 0)
