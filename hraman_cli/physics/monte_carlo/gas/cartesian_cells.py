"""Gas in the cells of an even Cartesian grid. See docs/simulate-method.md, "Cells".

Each cell has one density and one velocity, so a ray's opacity is constant within it and needs no null collisions.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.cell_aim import Targets
from hraman_cli.physics.monte_carlo.gas.cells import CellRegion, Contents, Lighting
from hraman_cli.physics.monte_carlo.gas.lattice import Crossings, Lattice, span_in_box
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.region import Flight, Path, Point, Transmission
from hraman_cli.physics.monte_carlo.rays import Rays

_SOLID = 1e30  # the opacity of an opaque cell
_DARK = 40.0  # in optical depth: no photon gets further through a cell
_FREE_PATHS = 1.5  # in a flight. A longer one would cross cells that its photon never reaches
_GROWTH = 2.0  # the most by which one flight may be longer than the last
_SHORTEST_STRIDE = 2.0  # in cells
_LEFT_THE_BOX = 1e-7  # in the unit of length, which is the least spacing


class CartesianCells(CellRegion):
    """Gas on a lattice."""

    def __init__(self, lattice: Lattice, contents: Contents, lighting: Lighting) -> None:
        super().__init__(contents)
        self._lattice = lattice
        cells, is_gas = contents.cells, contents.is_gas

        def on_lattice(values: Array, dtype: type = np.float32) -> Array:
            """The values on the whole lattice, with 0 where there is no gas.

            Single precision halves the memory that each ray must fetch.
            """
            whole: Array = np.zeros((lattice.size, *values.shape[1:]), dtype)
            whole[cells[is_gas]] = values[is_gas]
            return whole

        self._atoms = on_lattice(contents.atoms)
        self._electrons = on_lattice(contents.electrons) if contents.electrons.any() else None
        self._velocity = on_lattice(contents.velocity.T) if self.top_speed else np.empty((0, 3))  # (cells, 3)
        self._is_opaque = np.zeros(lattice.size, bool)
        self._is_opaque[cells] = contents.opaque
        self._is_filled = on_lattice(is_gas, bool) | self._is_opaque
        self._box = lattice.box_around(cells[is_gas | contents.opaque])
        self._opaque_box = lattice.box_around(cells[contents.opaque]) if self.has_shadows else self._box
        self._choose_aim(contents, lighting)

    def _aim_at(self, cells: Array, chances: Array, lighting: Lighting) -> Targets:
        return Targets(self._lattice, cells, chances)

    def _whole_rays(self, position: Array, direction: Array, box: tuple[Array, Array]) -> Iterator[Crossings]:
        start, length = span_in_box(position, direction, *box)
        return self._lattice.crossings(position + start * direction, direction, length)

    def _shift(self, cell: Array, direction: Array, ray: Array) -> Array | float:
        """The Doppler shift k·v/c in some cells, each for the direction of one of the rays."""
        if not self.top_speed:
            return 0.0
        velocity = self._velocity.take(cell, axis=0)
        return sum(velocity[:, axis] * (self._speed_factor * direction[axis]).take(ray) for axis in range(3))

    def _electrons_in(self, cell: Array) -> Array:
        if self._electrons is None:
            return np.zeros(cell.shape)
        return self._electrons.take(cell, mode="clip").astype(float)

    def path(self, position: Array, direction: Array) -> Path:
        parts = []
        for steps in self._whole_rays(position, direction, self._box):
            pieces = steps.pieces_in(self._is_filled)
            shift = self._shift(pieces.cell, direction[:, steps.rays], pieces.ray) + np.zeros(len(pieces.ray))
            atoms, electrons = self._atoms.take(pieces.cell), self._electrons_in(pieces.cell)
            parts.append((pieces.ray + steps.rays.start, atoms * pieces.length, electrons * pieces.length, shift))
        return Path._make(map(np.concatenate, zip(*parts, strict=True)))

    def shadowed(self, position: Array, direction: Array) -> Array:
        direction = np.broadcast_to(direction, position.shape)
        found = np.zeros(position.shape[1], bool)
        for steps in self._whole_rays(position, direction, self._opaque_box):
            found[steps.pieces_in(self._is_opaque).ray + steps.rays.start] = True
        return found

    def _extinction(self, cell: Array, of_atoms: Array | float, opacity: Opacity) -> Array:
        """The optical depth for each unit of length in some cells, from that of a unit column of their atoms."""
        extinction = np.multiply(self._atoms.take(cell, mode="clip"), of_atoms, dtype=float)
        if opacity.electron_tau:
            extinction += opacity.electron_tau * self._electrons_in(cell)
        if self.has_shadows:
            extinction[self._is_opaque.take(cell, mode="clip")] = _SOLID
        return extinction

    def _depths(self, steps: Crossings, rays: Rays, opacity: Opacity) -> Array:
        """The optical depth of each piece, as (3, steps)."""
        wavelength = rays.wavelength[steps.rays]
        if opacity.hydrogen is None or not self.top_speed:  # the atoms' opacity is the same all along a ray
            of_atoms = opacity.of_atoms.at(wavelength).extinction.take(steps.ray)
            return self._extinction(steps.cell, of_atoms, opacity) * steps.length
        # Each cell sees another wavelength. Looking those up is slow enough to skip the pieces without gas.
        pieces, depths = steps.pieces_in(self._is_filled), np.zeros(steps.length.size)
        shift = self._shift(pieces.cell, rays.direction[:, steps.rays], pieces.ray)
        of_atoms = opacity.of_atoms.at(wavelength.take(pieces.ray) * (1 + shift)).extinction
        depths[pieces.place] = self._extinction(pieces.cell, of_atoms, opacity) * pieces.length
        return depths.reshape(steps.length.shape)

    def transmission(self, rays: Rays, opacity: Opacity, random: Generator, careful: bool) -> Transmission:
        """The share of each ray's light that gets out unscattered.

        It has no noise, since a cell's opacity is constant.
        """
        depth = np.zeros(len(rays))
        for steps in self._whole_rays(rays.position, rays.direction, self._box):
            depth[steps.rays] = np.bincount(steps.ray, self._depths(steps, rays, opacity).sum(axis=0), steps.ray_count)
        return Transmission(np.exp(-depth), np.empty(0, np.intp))

    def enter(self, rays: Rays, rows: Array) -> None:
        """Move some rays to the box that holds the gas.

        A ray that has just flown to its far side has left for good.
        """
        position, direction = rays.position.take(rows, axis=1), rays.direction.take(rows, axis=1)
        start, length = span_in_box(position, direction, *self._box)
        rays.left[rows] = np.where(length > _LEFT_THE_BOX, length, -1)
        outside = np.flatnonzero(start)
        rays.position[:, rows[outside]] += start[outside] * direction.take(outside, axis=1)

    def _point(self, rays: Rays, distance: Array, cell: Array, opacity: Opacity) -> Point:
        """What each ray finds at a distance along it, in a given cell."""
        wavelength = rays.wavelength * (1 + self._shift(cell, rays.direction, np.arange(len(rays))))
        velocity = None
        if self.top_speed:
            velocity = self._speed_factor * self._velocity.take(cell, axis=0).T.astype(float, order="C")
        local = opacity.of_atoms.at(wavelength)
        local = local._replace(extinction=self._extinction(cell, local.extinction, opacity))
        position, atoms = rays.position + distance * rays.direction, self._atoms.take(cell).astype(float)
        return Point(position, velocity, wavelength, local, atoms, self._electrons_in(cell))

    def next_flight(self, rays: Rays, opacity: Opacity, random: Generator) -> Flight:
        """Each ray's next flight, with the place at which it would first collide.

        A flight crosses many cells, and is scored only once. Its length is the ray's stride, which follows the gas.
        """
        length, uniform = np.minimum(rays.left, rays.stride), random.random(len(rays))
        # The optical depth of each whole flight, and the distance and the cell of its collision. A ray that meets no
        # gas keeps the cell 0, which is empty.
        depth, distance, cell = np.zeros(len(rays)), np.zeros(len(rays)), np.zeros(len(rays), np.intp)
        for steps in self._lattice.crossings(rays.position, rays.direction, length):
            if (depths := self._depths(steps, rays, opacity)).any():
                meets_gas, *found = _collisions(steps, depths, uniform[steps.rays])
                rows = steps.rays.start + meets_gas
                depth[rows], distance[rows], cell[rows] = found
        point = self._point(rays, distance, cell, opacity)
        chance, extinction = -np.expm1(-depth), np.maximum(point.local.extinction, 1e-300)

        def take() -> Array:
            """Move the rays, choose their next strides, and return those that have collided."""
            collides = random.random(len(rays)) < chance
            flown = np.where(collides, distance, length)
            rays.position += flown * rays.direction
            rays.left -= flown
            # A photon that has collided is in gas as thick as that around the point, whatever it crossed before.
            free_path = np.where(collides, 1 / extinction, length * _GROWTH / _FREE_PATHS)
            rays.stride = np.maximum(_FREE_PATHS * free_path, _SHORTEST_STRIDE * self._lattice.spacing.max())
            return np.flatnonzero(collides)

        return Flight(point, chance / extinction, take)


def _collisions(steps: Crossings, depths: Array, uniform: Array) -> tuple[Array, Array, Array, Array]:
    """The rays that meet gas, their optical depths, and the distance and the cell of a first collision on each.

    One running sum over the steps serves all the rays. Each ray's depths are scaled to add up to 1, so that thin ones
    keep their digits beside thick ones.
    """
    of_steps = depths.sum(axis=0)
    with_gas = np.flatnonzero(of_steps > 0)
    capped = np.minimum(of_steps.take(with_gas), _DARK)
    bounds = np.searchsorted(steps.ray.take(with_gas), np.arange(steps.ray_count + 1))
    meets_gas = np.flatnonzero(np.diff(bounds))
    first, counts = bounds[meets_gas], np.diff(bounds)[meets_gas]  # of each such ray's steps with gas
    total = np.maximum(np.add.reduceat(capped, first), 1e-300)
    capped *= np.repeat(1 / total, counts)
    running = np.cumsum(capped)
    target = running[first] - capped[first] - np.log1p(uniform[meets_gas] * np.expm1(-total)) / total
    chosen = np.clip(np.searchsorted(running, target), first, first + counts - 1)
    into_step = (target - running[chosen] + capped[chosen]) * total
    return meets_gas, total, *_place_in_step(steps, depths, with_gas[chosen], into_step)


def _place_in_step(steps: Crossings, depths: Array, step: Array, into_step: Array) -> tuple[Array, Array]:
    """The distance along its ray and the cell, at some optical depth into each of some steps."""
    first, second, third = depths.take(step, axis=1)
    # Rounding must not choose a piece without gas.
    past_first = ((into_step > first) | (first == 0)) & (second + third > 0)
    past_second = past_first & ((into_step > first + second) | (second == 0)) & (third > 0)
    piece = (past_first.astype(np.intp) + past_second) * len(steps.ray) + step  # in the flattened arrays
    share = (into_step - past_first * first - past_second * second) / depths.take(piece)
    before = past_first * steps.length[0].take(step) + past_second * steps.length[1].take(step)
    return steps.entry.take(step) + before + np.clip(share, 0, 1) * steps.length.take(piece), steps.cell.take(piece)
