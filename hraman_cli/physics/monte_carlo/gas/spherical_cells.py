"""Gas in spherical cells. See docs/simulate-method.md, "Spherical cells".

A cell has one density and one v_r, v_θ and v_φ. Its velocity turns within it, so flights need Woodcock tracking. A step
crosses a whole box of cells with one majorant, and only its trial point looks up a cell.
"""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.cell_aim import Targets
from hraman_cli.physics.monte_carlo.gas.cells import CellRegion, Contents, Lighting
from hraman_cli.physics.monte_carlo.gas.opacity import Local, Opacity
from hraman_cli.physics.monte_carlo.gas.ray_lines import RayLines
from hraman_cli.physics.monte_carlo.gas.region import Path, Point
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.physics.monte_carlo.gas.spherical_outlines import OpaqueBodies, coarse_targets
from hraman_cli.physics.monte_carlo.gas.spherical_shifts import shift_bounds
from hraman_cli.physics.monte_carlo.gas.woodcock import Reached, Step, TrackedRegion
from hraman_cli.physics.monte_carlo.gas.zones import Boxes, where_gas, zones_by_density, zones_of_size
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.sampling.drift import Flow
from hraman_cli.physics.monte_carlo.vectors import dot

_ATOMS, _ELECTRONS, _VELOCITY = 0, 1, slice(2, None)  # the quantities that a cell has
_SMALL_BOX = 6  # cells on a side
_LOOSE = 4.0  # a majorant that is so many times a ray's own opacity may be worth a smaller box
# The null collisions that a box must threaten before a smaller one is tried, and those that the smaller must save.
_THREAT, _SAVING = 3.0, 0.3
_CAREFUL_THREAT, _CAREFUL_SAVING = 0.5, 0.01
_SHIFT_BINS = 128  # into which a path's columns are gathered
_TURNS = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 42)[1:-1, None])  # of angles that part a half turn evenly


class _Bounded(NamedTuple):
    """Each ray's step within its box. The last axis of every array is the rays'."""

    low: Array  # (3, rays): the box, as in `Boxes`
    high: Array
    way_out: Array  # the distance to the box's wall
    length: Array  # of the step, which the ray's stride may make shorter
    upper: Array  # the majorant, for each unit of length
    lower: Array
    least_of_atoms: Array  # about the least extinction of a unit column of atoms on the step

    @property
    def null_rate(self) -> Array:
        """The most null collisions that each ray may have in a unit of length."""
        return self.upper - self.lower


class SphericalCells(CellRegion, TrackedRegion):
    """Gas on a spherical mesh."""

    def __init__(self, mesh: SphericalMesh, contents: Contents, lighting: Lighting) -> None:
        super().__init__(contents)
        self._mesh = mesh
        is_gas = contents.is_gas
        components = 0  # of the velocity that are stored: none, v_r alone, or all three
        if self.top_speed:
            components = 3 if contents.velocity[1:, is_gas].any() else 1
        # (cells, quantities). Single precision halves the memory that each ray must fetch.
        self._values = np.zeros((mesh.size, 2 + components), np.float32)
        for quantity, values in enumerate([contents.atoms, contents.electrons, *contents.velocity[:components]]):
            self._values[contents.cells, quantity] = values * is_gas
        on_axes = where_gas(self._values.reshape(*mesh.shape, -1))
        self._zones = [zones_by_density(mesh, on_axes)]
        if max(mesh.shape) > 3 * _SMALL_BOX:
            self._zones.append(zones_of_size(mesh, on_axes, _SMALL_BOX))
        self._bodies = OpaqueBodies(mesh, contents.cells[contents.opaque]) if self.has_shadows else None
        self._is_lit_from_origin = lighting.is_point and not lighting.middle.any()
        radial_speeds = contents.velocity[0, is_gas]
        self._radial_speeds = np.array([radial_speeds.min(), radial_speeds.max()], np.float32).astype(float)
        self._is_simple_flow = components == 1 and self._is_lit_from_origin and _only_spreads(on_axes)
        self._choose_aim(contents, lighting)

    def _aim_at(self, cells: Array, chances: Array, lighting: Lighting) -> Targets:
        return coarse_targets(self._mesh, cells, chances, self._is_lit_from_origin)

    @property
    def flow(self) -> Flow:
        if not self._is_simple_flow:
            return super().flow
        least, greatest = self.source_shifts
        return Flow(reddening=max(greatest, 0), blueing=max(-least, 0))

    @property
    def source_shifts(self) -> tuple[float, float]:
        if not self._is_lit_from_origin:
            return super().source_shifts
        least, greatest = sorted(self._speed_factor * self._radial_speeds)
        return float(least), float(greatest)

    def shadowed(self, position: Array, direction: Array) -> Array:
        assert self._bodies is not None
        return np.isfinite(self._bodies.distance(position, np.broadcast_to(direction, position.shape)))

    def enter(self, rays: Rays, rows: Array) -> None:
        """Move some rays to the mesh. They may then fly to its far side, or to an opaque cell."""
        position, direction = rays.position.take(rows, axis=1), rays.direction.take(rows, axis=1)
        start, end = self._mesh.span(RayLines.of(position, direction))
        if self._bodies is not None:
            end = np.minimum(end, self._bodies.distance(position, direction))
        rays.left[rows] = np.where(end - start > self._mesh.nudge(position), end - start, -1)
        outside = np.flatnonzero(start)
        rays.position[:, rows[outside]] += start[outside] * direction.take(outside, axis=1)

    def _velocity(self, values: Array, position: Array) -> Array | None:
        """The velocity (3, points) in x, y and z, from the quantities (quantities, points) of the points' cells."""
        if not self.top_speed:
            return None
        return self._mesh.in_cartesian(self._speed_factor * values[_VELOCITY], position)

    def _values_in(self, cell: Array) -> Array:
        """The quantities of some cells, as (quantities, cells)."""
        return self._values.take(cell, axis=0).T.astype(float, order="C")

    def _bounded(self, boxes: Boxes, line: RayLines, rays: Rays, opacity: Opacity, still: Local | None) -> _Bounded:
        """Each ray's step within a box. `still` is the atoms' opacity, if that doesn't change along a ray."""
        nudge = self._mesh.nudge(line.position)
        way_out = self._mesh.way_out(line, boxes.low, boxes.high) + nudge
        # Where the wall is the end of the gas, rounding must not leave a ray one more step of no length.
        way_out = np.where(way_out + nudge < rays.left, way_out, rays.left)
        length = np.minimum(way_out, rays.stride)
        if still is None:
            bluest, reddest = shift_bounds(line, length, self._speed_factor * boxes.ranges[:, _VELOCITY])
            least, greatest = opacity.of_atoms.extremes(rays.wavelength * (1 + bluest), rays.wavelength * (1 + reddest))
        else:
            least = greatest = still.extinction
        thinnest, densest = boxes.ranges
        lower = thinnest[_ATOMS] * least + thinnest[_ELECTRONS] * opacity.electron_tau
        upper = densest[_ATOMS] * greatest + densest[_ELECTRONS] * opacity.electron_tau
        return _Bounded(boxes.low, boxes.high, way_out, length, upper, lower, least.copy())

    def _boxes(self, level: int, indices: Array, cell: Array) -> Boxes:
        """The box that holds each of some cells. The last level after the zones is the cell itself."""
        if level < len(self._zones):
            return self._zones[level].boxes.at(self._zones[level].of_cell.take(cell))
        return Boxes(indices, indices + 1, np.broadcast_to(values := self._values_in(cell), (2, *values.shape)))

    def _held_up(self, step: _Bounded, rows: Array, cell: Array, opacity: Opacity, careful: bool) -> Array:
        """Those of some rays that their box's majorant would hold up with many null collisions."""
        null_collisions = (step.null_rate * step.way_out).take(rows)
        rows = rows[null_collisions > (_CAREFUL_THREAT if careful else _THREAT)]
        if careful:
            return rows
        # Where a ray's own cell is nearly as thick as the majorant, most of those collisions are real.
        own = self._values_in(cell.take(rows))
        own_opacity = own[_ATOMS] * step.least_of_atoms.take(rows) + own[_ELECTRONS] * opacity.electron_tau
        return rows[step.upper.take(rows) > _LOOSE * own_opacity]

    def _step_in_best_box(
        self, line: RayLines, rays: Rays, opacity: Opacity, still: Local | None, careful: bool
    ) -> _Bounded:
        """Each ray's step, in the largest box that suits it.

        A large box gives long steps, and a small one a close majorant. Every ray starts with the largest. Those that it
        would hold up try the next size, and keep that if it saves enough. `still` is as in `_bounded`.
        """
        indices = self._mesh.indices_at(line.position)
        cell = self._mesh.flat_index(indices)
        step = self._bounded(self._boxes(0, indices, cell), line, rays, opacity, still)
        rows = np.arange(len(rays))  # the rays that may still gain from a smaller box
        for level in range(1, len(self._zones) + 1):
            rows = self._held_up(step, rows, cell, opacity, careful)
            if not len(rows):
                break
            boxes = self._boxes(level, indices.take(rows, axis=1), cell.take(rows))
            its_still = None if still is None else Local(still.extinction.take(rows), None, None)
            smaller = self._bounded(boxes, line.at(rows), rays.at(rows), opacity, its_still)
            # At most, the smaller box saves the null collisions that the larger would have had within it.
            saved = step.null_rate.take(rows) * smaller.way_out
            gains = np.flatnonzero(saved > (_CAREFUL_SAVING if careful else _SAVING))
            rows = rows[gains]
            for values, of_smaller in zip(step, smaller, strict=True):
                values[..., rows] = of_smaller.take(gains, axis=-1)
        return step

    def next_step(self, rays: Rays, opacity: Opacity, careful: bool) -> Step:
        still = None if self.top_speed and opacity.hydrogen else opacity.of_atoms.at(rays.wavelength)
        line = RayLines.of(rays.position + self._mesh.nudge(rays.position) * rays.direction, rays.direction)
        step = self._step_in_best_box(line, rays, opacity, still, careful)

        def reach(share: Array) -> Reached:
            distance = share * step.length
            position = line.position + distance * rays.direction  # beside the axis, even a nudge turns the flow
            # Rounding must not take a point out of the box, for which alone the majorant holds.
            indices = np.minimum(np.maximum(self._mesh.indices_at(position), step.low), step.high - 1)
            values = self._values_in(self._mesh.flat_index(indices))
            velocity = self._velocity(values, position)
            wavelength = rays.wavelength if velocity is None else rays.wavelength * (1 + dot(velocity, rays.direction))
            of_atoms = still or opacity.of_atoms.at(wavelength)
            extinction = values[_ATOMS] * of_atoms.extinction + values[_ELECTRONS] * opacity.electron_tau
            local = of_atoms._replace(extinction=extinction)
            return Reached(
                distance, 1.0, Point(position, velocity, wavelength, local, values[_ATOMS], values[_ELECTRONS])
            )

        return Step(step.length, step.length, step.upper, step.lower, reach)

    def _cuts_that_follow_the_flow(self, position: Array, direction: Array) -> Array | None:
        """Distances (cuts, rays) between which the flow's directions turn by little, even within a large cell."""
        if not (self.top_speed and position.any()):
            return None
        line = RayLines.of(position, direction)
        around_origin = np.sqrt(line.impact_squared) * _TURNS - line.along
        if self._values.shape[1] <= _VELOCITY.start + 1:
            return around_origin
        level_squared = direction[0] ** 2 + direction[1] ** 2 + 1e-300
        toward_axis = position[0] * direction[0] + position[1] * direction[1]
        return np.concatenate([around_origin, (np.abs(line.spin) * _TURNS - toward_axis) / level_squared])

    def _columns_by_shift(self, position: Array, direction: Array) -> Array:
        """For each ray and bin of shift, (3, rays, bins): the columns of atoms and electrons, and ∫ shift d(atoms)."""
        least, greatest = self.source_shifts
        bins = _SHIFT_BINS if greatest > least else 1
        sums = np.zeros((3, position.shape[1] * bins))
        more_cuts = self._cuts_that_follow_the_flow(position, direction)
        for ray, cell, start, length in self._mesh.segments(position, direction, more_cuts):
            if not len(ray):
                continue
            values, heading = self._values_in(cell), direction.take(ray, axis=1)
            velocity = self._velocity(values, position.take(ray, axis=1) + (start + length / 2) * heading)
            shift = np.zeros(len(ray)) if velocity is None else dot(velocity, heading).clip(least, greatest)
            bin_ = np.minimum((shift - least) * (bins / (greatest - least or 1)), bins - 1).astype(np.intp)
            these = slice(ray[0] * bins, (ray[-1] + 1) * bins)
            for total, density in zip(sums, (values[_ATOMS], values[_ELECTRONS], values[_ATOMS] * shift), strict=True):
                total[these] += np.bincount(ray * bins + bin_ - these.start, density * length, these.stop - these.start)
        return sums.reshape(3, -1, bins)

    def path(self, position: Array, direction: Array) -> Path:
        """The gas along rays, gathered by its Doppler shift so that a fine mesh takes no more memory."""
        if position.any():
            sums = self._columns_by_shift(position, direction)
        else:  # all the rays from the origin into one cell of the sky meet the same gas
            _, polar, azimuthal = self._mesh.indices_at(direction)
            _, firsts, places = np.unique(
                polar * self._mesh.shape[2] + azimuthal, return_index=True, return_inverse=True
            )
            sums = self._columns_by_shift(position[:, firsts], direction[:, firsts])[:, places]
        ray, bin_ = np.nonzero(sums[0] + sums[1])
        atoms, electrons, moment = sums[:, ray, bin_]
        return Path(ray, atoms, electrons, np.clip(moment / np.maximum(atoms, 1e-300), *self.source_shifts))


def _only_spreads(values: Array) -> bool:
    """Whether a radial flow is the same in all directions, keeps its sign and never slows with the radius.

    Then all its parts recede from each other, or all approach. `values` is as `where_gas` gives it.
    """
    speeds = values[..., _VELOCITY.start]
    least, greatest = (extreme.reduce(speeds.reshape(len(speeds), -1), axis=1) for extreme in (np.fmin, np.fmax))
    least, greatest = least[np.isfinite(least)], greatest[np.isfinite(greatest)]
    outward = np.append(0, least * np.sign(least[-1]))
    return bool((least == greatest).all() and (np.diff(outward) >= 0).all() and least[-1])
