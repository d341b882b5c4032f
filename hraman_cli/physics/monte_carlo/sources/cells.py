"""A source that is spread over cells, each of which emits evenly through its volume."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mesh import Mesh
from hraman_cli.physics.monte_carlo.gas.speed_scale import ScalableSpeeds
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins


class EmittingCells(ScalableSpeeds, Emitter):
    def __init__(self, mesh: Mesh, cells: Array, emissivity: Array, velocity: Array) -> None:
        """Prepare the draw of cells, which are flat indices.

        `emissivity` is the light for each unit of volume, above 0 and in any scale. `velocity` is (3, cells), over c,
        along the mesh's own axes.
        """
        super().__init__(velocity)
        self._mesh = mesh
        self._cells = cells
        light = emissivity / emissivity.max() * mesh.volumes(cells)
        self._cumulative = np.cumsum(light / light.sum())
        self._velocity = velocity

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
