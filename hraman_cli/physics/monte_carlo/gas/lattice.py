"""An even Cartesian grid, and the cells that rays cross in it. See docs/simulate-method.md, "Cells".

A ray is cut into steps, each of which takes it one cell along the axis on which it moves fastest. Within a step it can
cross at most one wall of each other axis, so a step has three pieces, of which some are empty. All the pieces of many
rays are found at once, and each from the ray's own equation, so no error builds up and no ray can stick on a wall.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mesh import Cutter, Mesh, Segments

_STEPS_AT_ONCE = 2**14  # so that the arrays stay in the processor's cache
_GRAZING = 1e-9  # in cells: a ray that crosses less only touches a wall or a corner
_FASTEST_FIRST = np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]])  # each column is an order of the axes


class Pieces(NamedTuple):
    """Some of the pieces of `Crossings`, in no order."""

    place: Array  # in its flattened (3, steps) arrays
    ray: Array
    cell: Array
    length: Array


class Crossings(NamedTuple):
    """The steps of some rays, in the order of the rays and along each. A step has three pieces, each in one cell."""

    rays: slice  # those that these belong to
    ray: Array  # (steps,): the index of each step's ray among them
    entry: Array  # (steps,): the distance along its ray at which it starts
    cell: Array  # (3, steps): indices in the lattice's flat arrays. That of an empty piece may lie beyond them
    length: Array  # (3, steps)

    @property
    def ray_count(self) -> int:
        return self.rays.stop - self.rays.start

    def pieces_in(self, wanted: Array) -> Pieces:
        """The pieces that aren't empty, in the cells for which `wanted` is true."""
        place = np.flatnonzero((self.length > 0) & wanted.take(self.cell, mode="clip"))
        return Pieces(place, np.tile(self.ray, 3).take(place), self.cell.take(place), self.length.take(place))


class _LatticeRays(NamedTuple):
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
class Lattice(Mesh):
    """An even Cartesian grid.

    Values on it are flat arrays with one more, empty layer of cells all around, into which rounding may stray.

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
        return np.asarray(np.ravel_multi_index(tuple(indices + 1), self._padded_shape))

    def indices_of(self, cell: Array) -> Array:
        return np.array(np.unravel_index(cell, self._padded_shape)) - 1

    def centres(self, cell: Array) -> Array:
        return self.corner + self.spacing * (self.indices_of(cell) + 0.5)

    def walls_along(self, axis: int) -> Array:
        return self.corner[axis] + self.spacing[axis] * np.arange(self.shape[axis] + 1)

    def volumes(self, cell: Array) -> Array:
        return np.broadcast_to(self.spacing.prod(), cell.shape)

    def spreads(self, cell: Array) -> float:
        return float((self.spacing**2).sum()) / 12

    def random_points(self, cell: Array, random: Generator) -> Array:
        return self.centres(cell) + self.spacing * (random.random((3, len(cell))) - 0.5)

    def in_cartesian(self, components: Array, position: Array) -> Array:
        return components

    def cutter(self, cell: Array) -> Cutter:
        return partial(self._segments_in_box, self.box_around(cell))

    def _segments_in_box(self, box: tuple[Array, Array], position: Array, direction: Array) -> Iterator[Segments]:
        """The parts of some rays that lie within a box, cut at the cells' walls so that each is in one cell.

        `box` is its lowest and its highest corner. The rays' positions and directions are (3, rays).
        """
        to_the_box, length_inside = span_in_box(position, direction, *box)
        for steps in self.crossings(position + to_the_box * direction, direction, length_inside):
            ray = steps.rays.start + steps.ray  # the index, among all the rays, of each step's own
            distance = to_the_box.take(ray) + steps.entry
            # The first piece of every step comes first, then the second, and then the third.
            for cell, length in zip(steps.cell, steps.length, strict=True):
                valid_cell = cell.clip(0, self.size - 1)  # a piece of no length may lie beyond the lattice
                yield Segments(ray, valid_cell, distance, length)
                distance = distance + length

    def box_around(self, cell: Array) -> tuple[Array, Array]:
        """The lowest and the highest corner of the box that just holds some cells."""
        indices = np.array([(one.min(), one.max()) for one in np.unravel_index(cell, self._padded_shape)])
        return self.corner + self.spacing * (indices[:, :1] - 1), self.corner + self.spacing * indices[:, 1:]

    def _in_own_coordinates(self, position: Array, direction: Array, length: Array) -> _LatticeRays:
        """Rays as `_LatticeRays`, in which every ray looks alike, so that one formula cuts them all."""
        # Measure in cells, from the lowest corner. A move of one cell changes the flat index by that axis's stride.
        place = (position - self.corner) / self.spacing
        cells_per_length = np.abs(direction) / self.spacing
        _, columns, layers = self._padded_shape
        strides = np.array([[columns * layers], [layers], [1.0]])

        # Where a ray runs backward, count that axis from its far end. Then every coordinate rises along every ray.
        is_backward = direction < 0
        sign = 1.0 - 2.0 * is_backward
        mirrored_place = sign * place + is_backward * self._counts
        first_cell = 1 + is_backward * (self._counts - 1)  # its indices. The 1 skips the empty layer
        origin = (first_cell * strides).sum(axis=0)

        # Put each ray's fastest axis first. `order` indexes the flattened (3, rays) arrays.
        rays = len(length)
        order = _FASTEST_FIRST.take(cells_per_length.argmax(axis=0), axis=1) * rays + np.arange(rays)
        start, rate, stride = mirrored_place.take(order), cells_per_length.take(order), (sign * strides).take(order)

        slope = rate[1:] / rate[0]
        return _LatticeRays(
            start=start[0],
            end=start[0] + length * rate[0],
            intercept=start[1:] - slope * start[0],
            slope=slope,
            stride=stride,
            origin=origin,
            unit=1 / rate[0],
        )

    def crossings(self, position: Array, direction: Array, length: Array) -> Iterator[Crossings]:
        """The cells that some rays cross, for a few rays at a time. The rays must lie within the lattice."""
        lines = self._in_own_coordinates(position, direction, length)
        steps = np.where(length > 0, np.ceil(lines.end) - np.floor(lines.start), 0).astype(np.intp)
        cuts = np.flatnonzero(np.diff(np.cumsum(steps) // _STEPS_AT_ONCE)) + 1
        for first, stop in pairwise([0, *cuts.tolist(), len(steps)]):
            rays = slice(first, stop)
            yield _crossings(_LatticeRays._make(values[..., rays] for values in lines), steps[rays], rays)


def _crossings(lines: _LatticeRays, steps: Array, rays: slice) -> Crossings:
    """The pieces of some rays, which have so many steps each."""
    ray = np.arange(len(steps)).repeat(steps)
    step = np.arange(len(ray), dtype=float) + (np.floor(lines.start) - (np.cumsum(steps) - steps)).repeat(steps)
    start, unit = lines.start.repeat(steps), lines.unit.repeat(steps)
    enters, leaves = np.maximum(step, start), np.minimum(step + 1, lines.end.repeat(steps))
    first_cell = lines.origin.repeat(steps) + step * lines.stride[0].repeat(steps)
    walls, strides = [], []
    for axis in range(2):
        slope, stride = lines.slope[axis].repeat(steps), lines.stride[axis + 1].repeat(steps)
        across = lines.intercept[axis].repeat(steps) + slope * enters
        whole = np.floor(across)
        first_cell += whole * stride
        with np.errstate(divide="ignore", over="ignore"):
            walls.append(np.minimum(enters + (whole + 1 - across) / slope, leaves))
        strides.append(stride)

    # Each step's three pieces end at the nearer wall, at the further one, and where the step does.
    nearer, further = np.minimum(*walls), np.maximum(*walls)
    extent = np.empty((3, len(ray)))
    for piece, (begins, ends) in enumerate(pairwise([enters, nearer, further, leaves])):
        np.subtract(ends, begins, out=extent[piece])
    extent *= extent > _GRAZING
    extent *= unit
    cell = np.empty((3, len(ray)), np.intp)
    cell[0] = first_cell
    cell[1] = first_cell + strides[1] + (walls[0] < walls[1]) * (strides[0] - strides[1])  # np.where is slower
    cell[2] = first_cell + strides[0] + strides[1]
    return Crossings(rays, ray, (enters - start) * unit, cell, extent)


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
