"""Cells between spheres, cones and half planes, and where rays cross those walls.

See docs/simulate-method.md, "Spherical cells". The cells fill a whole sphere about the origin, so every place in it has
a cell. No ray keeps a cell of its own: that is looked up from the ray's position at every step.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mesh import Cutter, Mesh, Segments
from hraman_cli.physics.monte_carlo.gas.ray_lines import RayLines
from hraman_cli.physics.monte_carlo.vectors import dot

# Each wall is moved by this share toward the lower index. So a ray that runs along a wall, as one in the equator does,
# lies in the cell above it all the way, whatever the rounding.
WALL_SHIFT = 1e-12
_NUDGE = 1e-10  # of the radius: a ray's cell is that of a place this far ahead, past the wall that it has just reached
_CUTS_AT_ONCE = 2**16  # so that the arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class SphericalMesh(Mesh):
    """Rising walls in r from 0, in θ from 0 to π, and in φ over one whole turn from any start."""

    radii: Array
    polar_angles: Array
    azimuths: Array

    @property
    def walls(self) -> tuple[Array, Array, Array]:
        return self.radii, self.polar_angles, self.azimuths

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.radii) - 1, len(self.polar_angles) - 1, len(self.azimuths) - 1

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    @cached_property
    def cosines(self) -> Array:
        """The cosines of the walls in θ, which fall from 1 to −1."""
        return np.cos(self.polar_angles)

    @cached_property
    def _spheres(self) -> Array:
        return self.radii * (1 - WALL_SHIFT)

    @cached_property
    def _cones(self) -> Array:
        """The cosines of the walls as rays meet them. The two poles are no walls, and are NaN."""
        return np.concatenate([[np.nan], self.cosines[1:-1] + WALL_SHIFT * np.sin(self.polar_angles[1:-1]), [np.nan]])

    @cached_property
    def _planes(self) -> tuple[Array, Array]:
        """The cosines and the sines of the walls in φ, as rays meet them."""
        return np.cos(self.azimuths - WALL_SHIFT), np.sin(self.azimuths - WALL_SHIFT)

    @cached_property
    def _keys(self) -> tuple[Array, Array, Array]:
        """The inner walls of each axis, as the rising values that `indices_at` searches."""
        return self._spheres[1:-1], -self._cones[1:-1], self.azimuths[1:-1] - self.azimuths[0]

    def flat_index(self, indices: Array) -> Array:
        _, cones, planes = self.shape
        return (indices[0].astype(np.intp, copy=False) * cones + indices[1]) * planes + indices[2]

    def indices_of(self, cell: Array) -> Array:
        return np.array(np.unravel_index(cell, self.shape))

    def indices_at(self, position: Array) -> Array:
        """The indices (3, points) of the cells that hold some points. One beyond the mesh gets the outermost."""
        spheres, cones, planes = self._keys
        indices, radius = np.zeros(position.shape, np.intp), np.sqrt(dot(position, position))
        indices[0] = np.searchsorted(spheres, radius)
        if len(cones):
            indices[1] = np.searchsorted(cones, -position[2] / np.maximum(radius, 1e-300))
        if len(planes):
            turns = (np.arctan2(position[1], position[0]) - self.azimuths[0] + WALL_SHIFT) * (0.5 / np.pi)
            indices[2] = np.searchsorted(planes, (turns - np.floor(turns)) * (2 * np.pi))
        return indices

    def nudge(self, position: Array) -> Array:
        """A distance that is far above the rounding of each position, and far below the size of a cell there."""
        return _NUDGE * (np.sqrt(dot(position, position)) + self.radii[1] / 100)

    def span(self, line: RayLines) -> tuple[Array, Array]:
        """The distances ahead at which each ray enters and leaves the whole mesh. Both are 0 for one that misses."""
        enters, leaves = line.to_sphere(self._spheres[-1])
        return np.fmax(enters, 0), np.fmax(leaves, 0)

    def way_out(self, line: RayLines, low: Array, high: Array) -> Array:
        """The distance to the first wall of each ray's box of cells, which runs from the indices `low` up to `high`.

        Both are (3, rays). The mirror image of a wall may end the way early, which costs a step and does no harm.
        """
        enters_inner, _ = line.to_sphere(self._spheres.take(low[0]))
        _, leaves_outer = line.to_sphere(self._spheres.take(high[0]))
        # Rounding can put a ray that only touches its outer sphere inside it. A short step then takes it out.
        nearest = np.fmax(leaves_outer, _NUDGE * np.sqrt(line.radius_squared))
        crossings = [enters_inner]
        _, cones, planes = self.shape
        if (high[1] - low[1] < cones).any():
            crossings += [*line.to_cone(self._cones.take(low[1])), *line.to_cone(self._cones.take(high[1]))]
        if (is_wedge := high[2] - low[2] < planes).any():
            cos, sin = self._planes
            crossings += [
                np.where(is_wedge, line.to_plane(cos.take(wall), sin.take(wall)), 0) for wall in (low[2], high[2])
            ]
        with np.errstate(divide="ignore", invalid="ignore"):
            for crossing in crossings:
                # Dividing by False gives infinity or NaN, which fmin ignores. It is far quicker than `where`.
                nearest = np.fmin(nearest, np.abs(crossing) / (crossing > 0))
        return nearest

    def _all_crossings(self, line: RayLines) -> list[Array]:
        """The distances (walls, rays) to the inner walls of each kind. A ray from the origin only meets spheres."""
        enters, leaves = line.to_sphere(self._spheres[1:-1, None])
        if not line.position.any():
            return [leaves]
        crossings = [enters, leaves, *line.to_cone(self._cones[1:-1, None])]
        if self.shape[2] > 1:
            cos, sin = self._planes
            crossings.append(line.to_plane(cos[:-1, None], sin[:-1, None]))
        return crossings

    def segments(self, position: Array, direction: Array, more_cuts: Array | None = None) -> Iterator[Segments]:
        """The segments of some rays, a few rays at a time. `more_cuts` (cuts, rays) are further distances to cut at."""
        line = RayLines.of(position, direction)
        enters, leaves = self.span(line)
        hits, shortest = np.flatnonzero(leaves > enters), self.nudge(position)
        at_once = max(_CUTS_AT_ONCE // (2 * sum(self.shape) + (0 if more_cuts is None else len(more_cuts))), 1)
        for first in range(0, len(hits), at_once):
            rays = hits[first : first + at_once]
            ends = np.array([enters[rays], leaves[rays]])
            cuts = [ends, *self._all_crossings(line.at(rays)), *([] if more_cuts is None else [more_cuts[:, rays]])]
            # fmin also turns the NaN of a wall that is missed into the ray's end.
            distances = np.sort(np.maximum(np.fmin(np.concatenate(cuts), ends[1]), ends[0]).T)
            lengths = np.diff(distances)
            row, column = np.nonzero(lengths > shortest[rays, None])
            ray, start, length = rays[row], distances[row, column], lengths[row, column]
            middle = position.take(ray, axis=1) + (start + length / 2) * direction.take(ray, axis=1)
            yield Segments(ray, self.flat_index(self.indices_at(middle)), start, length)

    def cutter(self, cell: Array) -> Cutter:
        return self.segments

    def with_walls(self, kept: Sequence[Array]) -> "SphericalMesh":
        """A coarser mesh, which keeps the walls with these indices on each axis. They hold both ends of θ and of φ."""
        return SphericalMesh(*(walls[indices] for walls, indices in zip(self.walls, kept, strict=True)))

    def _per_cell(self, cell: Array, of_r: Array, of_theta: Array, of_phi: Array) -> Array:
        """The product of three factors, each of which has a value for each step of its axis."""
        return (of_r[:, None, None] * of_theta[:, None] * of_phi).take(cell)

    def _mean_radii(self) -> tuple[Array, Array, Array]:
        """For each step in r, the integral of r² dr, and the means of r and of r² through its volume."""
        inner, outer = self.radii[:-1], self.radii[1:]

        def mean_of_power(power: int) -> Array:
            """The mean of r^power along each step. As a sum of products, it keeps its digits in a thin shell."""
            return np.mean([inner**k * outer ** (power - k) for k in range(power + 1)], axis=0)

        weight = mean_of_power(2)  # a volume has r² dr
        return weight * (outer - inner), mean_of_power(3) / weight, mean_of_power(4) / weight

    def volumes(self, cell: Array) -> Array:
        return self._per_cell(cell, self._mean_radii()[0], -np.diff(self.cosines), np.diff(self.azimuths))

    def centres(self, cell: Array) -> Array:
        theta, phi, mean_radius = self.polar_angles, self.azimuths, self._mean_radii()[1]
        mean_sin = np.diff(theta - np.sin(2 * theta) / 2) / (-2 * np.diff(self.cosines))
        mean_cos = (self.cosines[1:] + self.cosines[:-1]) / 2
        return np.array(
            [
                self._per_cell(cell, mean_radius, mean_sin, np.diff(np.sin(phi)) / np.diff(phi)),
                self._per_cell(cell, mean_radius, mean_sin, -np.diff(np.cos(phi)) / np.diff(phi)),
                self._per_cell(cell, mean_radius, mean_cos, np.ones(self.shape[2])),
            ]
        )

    def spreads(self, cell: Array) -> Array:
        centres = self.centres(cell)
        mean_square = self._mean_radii()[2].take(cell // (self.shape[1] * self.shape[2]))
        return np.maximum(mean_square - dot(centres, centres), 0)

    def random_points(self, cell: Array, random: Generator) -> Array:
        cubed, cos, phi = (
            walls[index] + random.random(len(cell)) * (walls[index + 1] - walls[index])
            for walls, index in zip((self.radii**3, self.cosines, self.azimuths), self.indices_of(cell), strict=True)
        )
        sin = np.sqrt(1 - cos * cos)
        return np.cbrt(cubed) * np.array([sin * np.cos(phi), sin * np.sin(phi), cos])

    def in_cartesian(self, components: Array, position: Array) -> Array:
        """Vectors in x, y and z. `components` may hold only the radial one."""
        radius = np.maximum(np.sqrt(dot(position, position)), 1e-300)
        if len(components) == 1:
            return position * (components[0] / radius)
        radial, polar, azimuthal = components
        x, y, z = position
        from_axis = np.sqrt(x * x + y * y)
        is_on_axis = from_axis == 0  # where the azimuth is taken as 0
        cos_phi, sin_phi = (x + is_on_axis) / (from_axis + is_on_axis), y / (from_axis + is_on_axis)
        cos, sin = z / radius, from_axis / radius
        outward = radial * sin + polar * cos
        return np.array(
            [
                outward * cos_phi - azimuthal * sin_phi,
                outward * sin_phi + azimuthal * cos_phi,
                radial * cos - polar * sin,
            ]
        )
