"""A source that is spread over cells, each of which emits evenly through its volume."""

from copy import copy

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mesh import Mesh
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins
from hraman_cli.physics.monte_carlo.vectors import dot


class EmittingCells(Emitter):
    def __init__(self, mesh: Mesh, cells: Array, emissivity: Array, velocity: Array) -> None:
        """Prepare the draw of cells, which are flat indices.

        `emissivity` is the light for each unit of volume, above 0 and in any scale. `velocity` is (3, cells), over c,
        along the mesh's own axes.
        """
        self._mesh = mesh
        self._cells = cells
        light = emissivity / emissivity.max() * mesh.volumes(cells)
        self._cumulative = np.cumsum(light / light.sum())
        self._velocity = velocity
        self._stored_top_speed = float(np.sqrt(dot(velocity, velocity).max()))
        self._speed_factor = 1.0  # by which every stored velocity is multiplied

    def with_speeds_times(self, factor: float) -> "EmittingCells":
        """The same source with all its velocities multiplied. The two share their arrays."""
        scaled = copy(self)
        scaled._speed_factor = factor
        return scaled

    @property
    def top_speed(self) -> float:
        return abs(self._speed_factor) * self._stored_top_speed

    @property
    def is_still_point(self) -> bool:
        return False

    def origins(self, groups: Groups, random: Generator) -> Origins:
        chosen = np.searchsorted(self._cumulative[:-1], groups.evenly_mixed(random, dimension=1), side="right")
        position = self._mesh.random_points(self._cells[chosen], random)
        if not self.top_speed:
            return Origins(position, None)
        components = self._speed_factor * self._velocity.take(chosen, axis=1)
        return Origins(position, self._mesh.in_cartesian(components, position))
