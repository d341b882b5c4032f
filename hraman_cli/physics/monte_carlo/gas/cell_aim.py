"""Directions from a source toward gas in cells. See docs/simulate-method.md, "Cells"."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mesh import Mesh
from hraman_cli.physics.monte_carlo.gas.region import Start
from hraman_cli.physics.monte_carlo.vectors import dot, in_meridian, random_turn, turned_about_axis


def isotropic(uniform: Array, random: Generator) -> Array:
    """Isotropic directions (3, rays) whose cosines from the z axis come from some uniform numbers."""
    return turned_about_axis(in_meridian(2 * uniform - 1), *random_turn(random, len(uniform)))


def probing_rays(point: Array, count: int) -> tuple[Array, Array]:
    """The positions and directions of rays that cover the sky of a point (3, 1), the same at every call."""
    return np.repeat(point, count, axis=1), isotropic((np.arange(count) + 0.5) / count, np.random.default_rng(0))


class Targets:
    """The cells at which rays are aimed, each ray at a random point in them.

    So even small and distant clumps get their share of rays.
    """

    def __init__(self, mesh: Mesh, cells: Array, chances: Array) -> None:
        """Prepare the aim. `cells` are flat indices, and `chances` say how often each is aimed at, in any scale."""
        self._mesh = mesh
        self._cells = cells
        self._cut = mesh.cutter(cells)
        self._cumulative = np.cumsum(chances / chances.sum())
        self._chance_per_volume = np.zeros(mesh.size)
        self._chance_per_volume[cells] = chances / (chances.sum() * mesh.volumes(cells))

    def _toward_a_point(self, source: Array, uniform: Array, random: Generator) -> Array:
        chosen = self._cells[np.searchsorted(self._cumulative[:-1], uniform, side="right")]
        offset = self._mesh.random_points(chosen, random) - source
        return offset / np.sqrt(dot(offset, offset))

    def _density(self, source: Array, direction: Array) -> Array:
        """The chance per steradian of aiming in each direction. It is ∫ p r² dr, where p is the chance per volume."""
        density = np.zeros(source.shape[1])
        for ray, cell, near, length in self._cut(source, direction):
            volume = length * (near * (near + length) + length**2 / 3)
            density += np.bincount(ray, self._chance_per_volume.take(cell) * volume, len(density))
        return density

    def rays(self, source: Array, uniform: Array, random: Generator, aimed_share: float) -> Start:
        """Rays from the source, of which a share is aimed at the targets.

        The rest are isotropic, which bounds every weight. A ray's `uniform` number first decides which kind it is, and
        is then stretched back over 0 to 1 to give its direction. Its weight undoes the aiming.
        """
        is_aimed = uniform < aimed_share
        direction = np.empty(source.shape)
        direction[:, is_aimed] = self._toward_a_point(source[:, is_aimed], uniform[is_aimed] / aimed_share, random)
        direction[:, ~is_aimed] = isotropic((uniform[~is_aimed] - aimed_share) / (1 - aimed_share), random)
        over_isotropic = 1 - aimed_share + aimed_share * 4 * np.pi * self._density(source, direction)
        return Start(source, direction, 1 / over_isotropic)
