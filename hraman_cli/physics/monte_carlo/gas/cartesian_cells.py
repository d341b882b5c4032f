"""Gas in the cells of an even Cartesian grid. See docs/simulate-method.md, "Cells".

Each cell has one density and one velocity, so a ray's opacity is constant within it and needs no null collisions.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.cell_aim import Targets, isotropic
from hraman_cli.physics.monte_carlo.gas.lattice import Crossings, Lattice, span_in_box
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.region import Flight, Path, Point, Region, Start, Transmission
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.sampling.drift import Flow
from hraman_cli.physics.monte_carlo.vectors import dot

_SOLID = 1e30  # the opacity of an opaque cell
_DARK = 40.0  # in optical depth: no photon gets further through a cell
_FREE_PATHS = 1.5  # in a flight. A longer one would cross cells that its photon never reaches
_GROWTH = 2.0  # the most by which one flight may be longer than the last
_SHORTEST_STRIDE = 2.0  # in cells
_LEFT_THE_BOX = 1e-7  # in the unit of length, which is the least spacing
_TEST_RAYS = 256
_ALL_AROUND = 0.3  # if half the sky has this share of the mean column, aiming would gain too little
_AIMED_SHARE = 0.8
_AIMED_SHARE_OF_DIRECT_LIGHT = 0.5


class Contents(NamedTuple):
    """What some cells hold. A density is in the region's units of column, for each of its units of length."""

    cells: Array  # their flat indices in the lattice
    atoms: Array
    electrons: Array
    velocity: Array  # (3, cells), over c
    opaque: Array


class CartesianCells(Region):
    """Gas in Cartesian cells.

    Its units of column are about the means over the source's sky, for the atoms and for the electrons.
    """

    is_symmetric = False
    sky_rays = 1024

    def __init__(self, lattice: Lattice, contents: Contents, dilution: Array, source: Array) -> None:
        """Put the cells on the lattice.

        `dilution` is about the source's 1/4πd² at each of the cells, and `source` (3, 1) about its place.
        """
        self._lattice = lattice
        cells, is_gas = contents.cells, (contents.atoms + contents.electrons > 0) & ~contents.opaque

        def on_lattice(values: Array, dtype: type = np.float32) -> Array:
            """The cells' values on the whole lattice, with 0 where there is no gas.

            Single precision halves the memory that each ray must fetch.
            """
            whole: Array = np.zeros((lattice.size, *values.shape[1:]), dtype)
            whole[cells[is_gas]] = values[is_gas]
            return whole

        self._atoms = on_lattice(contents.atoms)
        self._electrons = on_lattice(contents.electrons) if contents.electrons.any() else None
        self._top_speed = float(np.sqrt(dot(contents.velocity, contents.velocity)[is_gas].max()))
        self._velocity = on_lattice(contents.velocity.T) if self._top_speed else None  # (cells, 3)
        self._is_opaque = np.zeros(lattice.size, bool)
        self._is_opaque[cells] = contents.opaque
        self._is_filled = on_lattice(is_gas, bool) | self._is_opaque
        self._box = lattice.box_around(cells[is_gas | contents.opaque])
        self.has_shadows = bool(contents.opaque.any())
        self._opaque_box = lattice.box_around(cells[contents.opaque]) if self.has_shadows else self._box
        self._targets = None if self._surrounds(source) else self._aim_at(contents, is_gas, dilution)

    def _surrounds(self, source: Array) -> bool:
        uniform = (np.arange(_TEST_RAYS) + 0.5) / _TEST_RAYS
        path = self.path(np.repeat(source, _TEST_RAYS, axis=1), isotropic(uniform, np.random.default_rng(0)))
        columns = [np.bincount(path.ray, column, _TEST_RAYS) for column in (path.atoms, path.electrons)]
        is_there = [self._atoms.any(), self._electrons is not None]
        return all(np.median(column) > _ALL_AROUND for column, there in zip(columns, is_there, strict=True) if there)

    def _aim_at(self, contents: Contents, is_gas: Array, dilution: Array) -> Targets:
        """The targets for the source's rays.

        Thin gas scatters in proportion to its mass, and thick gas to its size. Each gets half the aimed rays.
        """
        by_size = dilution[is_gas]
        by_mass = by_size * (contents.atoms + contents.electrons)[is_gas]
        return Targets(self._lattice, contents.cells[is_gas], by_mass / by_mass.sum() + by_size / by_size.sum())

    @property
    def flow(self) -> Flow:
        return Flow(self._top_speed, self._top_speed)

    @property
    def source_shifts(self) -> tuple[float, float]:
        return -self._top_speed, self._top_speed

    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        if self._targets is None:
            return Start(source, isotropic(uniform, random), 1.0)
        return self._targets.rays(source, uniform, random, _AIMED_SHARE)

    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        if self._targets is None:
            return Start(source, isotropic(uniform, random), np.ones(len(uniform)))
        return self._targets.rays(source, uniform, random, _AIMED_SHARE_OF_DIRECT_LIGHT)

    def _whole_rays(self, position: Array, direction: Array, box: tuple[Array, Array]) -> Iterator[Crossings]:
        start, length = span_in_box(position, direction, *box)
        return self._lattice.crossings(position + start * direction, direction, length)

    def _shift(self, cell: Array, direction: Array, ray: Array) -> Array | float:
        """The Doppler shift k·v/c in some cells, each for the direction of one of the rays."""
        if self._velocity is None:
            return 0.0
        velocity = self._velocity.take(cell, axis=0)
        return sum(velocity[:, axis] * direction[axis].take(ray) for axis in range(3))

    def _electrons_in(self, cell: Array) -> Array:
        if self._electrons is None:
            return np.zeros(cell.shape)
        return self._electrons.take(cell, mode="clip").astype(float)

    def path(self, position: Array, direction: Array) -> Path:
        parts = []
        for slabs in self._whole_rays(position, direction, self._box):
            pieces = slabs.pieces_in(self._is_filled)
            shift = self._shift(pieces.cell, direction[:, slabs.rays], pieces.ray) + np.zeros(len(pieces.ray))
            atoms, electrons = self._atoms.take(pieces.cell), self._electrons_in(pieces.cell)
            parts.append((pieces.ray + slabs.rays.start, atoms * pieces.length, electrons * pieces.length, shift))
        return Path._make(map(np.concatenate, zip(*parts, strict=True)))

    def shadowed(self, position: Array, direction: Array) -> Array:
        direction = np.broadcast_to(direction, position.shape)
        found = np.zeros(position.shape[1], bool)
        for slabs in self._whole_rays(position, direction, self._opaque_box):
            found[slabs.pieces_in(self._is_opaque).ray + slabs.rays.start] = True
        return found

    def _extinction(self, cell: Array, of_atoms: Array | float, opacity: Opacity) -> Array:
        """The optical depth for each unit of length in some cells, from that of a unit column of their atoms."""
        extinction = np.multiply(self._atoms.take(cell, mode="clip"), of_atoms, dtype=float)
        if opacity.electron_tau:
            extinction += opacity.electron_tau * self._electrons_in(cell)
        if self.has_shadows:
            extinction[self._is_opaque.take(cell, mode="clip")] = _SOLID
        return extinction

    def _depths(self, slabs: Crossings, rays: Rays, opacity: Opacity) -> Array:
        """The optical depth of each piece, as (3, slabs)."""
        wavelength = rays.wavelength[slabs.rays]
        if opacity.hydrogen is None or self._velocity is None:  # the atoms' opacity is the same all along a ray
            of_atoms = opacity.of_atoms.at(wavelength).extinction.take(slabs.ray)
            return self._extinction(slabs.cell, of_atoms, opacity) * slabs.length
        # Each cell sees another wavelength. Looking those up is slow enough to skip the pieces without gas.
        pieces, depths = slabs.pieces_in(self._is_filled), np.zeros(slabs.length.size)
        shift = self._shift(pieces.cell, rays.direction[:, slabs.rays], pieces.ray)
        of_atoms = opacity.of_atoms.at(wavelength.take(pieces.ray) * (1 + shift)).extinction
        depths[pieces.place] = self._extinction(pieces.cell, of_atoms, opacity) * pieces.length
        return depths.reshape(slabs.length.shape)

    def transmission(self, rays: Rays, opacity: Opacity, random: Generator, careful: bool) -> Transmission:
        """The share of each ray's light that gets out unscattered.

        It has no noise, since a cell's opacity is constant.
        """
        depth = np.zeros(len(rays))
        for slabs in self._whole_rays(rays.position, rays.direction, self._box):
            depth[slabs.rays] = np.bincount(slabs.ray, self._depths(slabs, rays, opacity).sum(axis=0), slabs.ray_count)
        return Transmission(np.exp(-depth), np.empty(0, np.intp))

    def enter(self, rays: Rays, rows: Array) -> None:
        """Move them to the box that holds the gas. One that has just flown to its far side has left for good."""
        position, direction = rays.position.take(rows, axis=1), rays.direction.take(rows, axis=1)
        start, length = span_in_box(position, direction, *self._box)
        rays.left[rows] = np.where(length > _LEFT_THE_BOX, length, -1)
        outside = np.flatnonzero(start)
        rays.position[:, rows[outside]] += start[outside] * direction.take(outside, axis=1)

    def _point(self, rays: Rays, distance: Array, cell: Array, opacity: Opacity) -> Point:
        wavelength = rays.wavelength * (1 + self._shift(cell, rays.direction, np.arange(len(rays))))
        velocity = None if self._velocity is None else self._velocity.take(cell, axis=0).T.astype(float, order="C")
        local = opacity.of_atoms.at(wavelength)
        local = local._replace(extinction=self._extinction(cell, local.extinction, opacity))
        position, atoms = rays.position + distance * rays.direction, self._atoms.take(cell).astype(float)
        return Point(position, velocity, wavelength, local, atoms, self._electrons_in(cell))

    def next_flight(self, rays: Rays, opacity: Opacity, random: Generator) -> Flight:
        """A flight crosses many cells, and is scored only once."""
        length, uniform = np.minimum(rays.left, rays.stride), random.random(len(rays))
        # A ray that meets no gas keeps the cell 0, which is empty.
        depth, distance, cell = np.zeros(len(rays)), np.zeros(len(rays)), np.zeros(len(rays), np.intp)
        for slabs in self._lattice.crossings(rays.position, rays.direction, length):
            if (depths := self._depths(slabs, rays, opacity)).any():
                part = slabs.rays
                rows, *found = _collisions(slabs, depths, uniform[part])
                depth[part][rows], distance[part][rows], cell[part][rows] = found
        point = self._point(rays, distance, cell, opacity)
        chance = -np.expm1(-depth)

        def take() -> Array:
            collides = random.random(len(rays)) < chance
            flown = np.where(collides, distance, length)
            rays.position += flown * rays.direction
            rays.left -= flown
            # A photon that has collided is in gas as thick as that around the point, whatever it crossed before.
            free_path = np.where(
                collides, 1 / np.maximum(point.local.extinction, 1e-300), length * _GROWTH / _FREE_PATHS
            )
            rays.stride = np.maximum(_FREE_PATHS * free_path, _SHORTEST_STRIDE * self._lattice.spacing.max())
            return np.flatnonzero(collides)

        return Flight(point, chance / np.maximum(point.local.extinction, 1e-300), take)


def _collisions(slabs: Crossings, depths: Array, uniform: Array) -> tuple[Array, Array, Array, Array]:
    """The rays that meet gas, their optical depths, and the distance and the cell of a first collision on each.

    One running sum over the slabs serves all the rays. Each ray's depths are scaled to add up to 1, so that thin ones
    keep their digits beside thick ones.
    """
    of_slabs = depths.sum(axis=0)
    with_gas = np.flatnonzero(of_slabs > 0)
    capped = np.minimum(of_slabs.take(with_gas), _DARK)
    bounds = np.searchsorted(slabs.ray.take(with_gas), np.arange(slabs.ray_count + 1))
    meets_gas = np.flatnonzero(np.diff(bounds))
    first, counts = bounds[meets_gas], np.diff(bounds)[meets_gas]  # of each such ray's slabs with gas
    total = np.maximum(np.add.reduceat(capped, first), 1e-300)
    capped *= np.repeat(1 / total, counts)
    running = np.cumsum(capped)
    target = running[first] - capped[first] - np.log1p(uniform[meets_gas] * np.expm1(-total)) / total
    chosen = np.clip(np.searchsorted(running, target), first, first + counts - 1)
    into_slab = (target - running[chosen] + capped[chosen]) * total
    return meets_gas, total, *_place_in_slab(slabs, depths, with_gas[chosen], into_slab)


def _place_in_slab(slabs: Crossings, depths: Array, slab: Array, into_slab: Array) -> tuple[Array, Array]:
    """The distance along its ray and the cell, at some optical depth into each of some slabs."""
    first, second, third = depths.take(slab, axis=1)
    # Rounding must not choose a piece without gas.
    past_first = ((into_slab > first) | (first == 0)) & (second + third > 0)
    past_second = past_first & ((into_slab > first + second) | (second == 0)) & (third > 0)
    piece = (past_first.astype(np.intp) + past_second) * len(slabs.ray) + slab  # in the flattened arrays
    share = (into_slab - past_first * first - past_second * second) / depths.take(piece)
    before = past_first * slabs.length[0].take(slab) + past_second * slabs.length[1].take(slab)
    return slabs.entry.take(slab) + before + np.clip(share, 0, 1) * slabs.length.take(piece), slabs.cell.take(piece)
