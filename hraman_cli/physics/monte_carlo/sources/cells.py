"""A source that is spread over cells, each of which emits evenly through its volume."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins
from hraman_cli.physics.monte_carlo.vectors import dot


class EmittingCells(Emitter):
    def __init__(self, lattice: Lattice, cells: Array, emissivity: Array, velocity: Array) -> None:
        """Prepare the draw of cells.

        `cells` are flat indices, `emissivity` is above 0 and in any scale, and `velocity` is (3, cells), over c.
        """
        self._lattice = lattice
        self._cells = cells
        self._cumulative = np.cumsum(emissivity / emissivity.sum())
        self._velocity = velocity
        self._top_speed = float(np.sqrt(dot(velocity, velocity).max()))

    @property
    def top_speed(self) -> float:
        return self._top_speed

    @property
    def is_still_point(self) -> bool:
        return False

    def origins(self, groups: Groups, random: Generator) -> Origins:
        chosen = np.searchsorted(self._cumulative[:-1], groups.evenly_mixed(random, dimension=1), side="right")
        within = self._lattice.spacing * (random.random((3, groups.photons)) - 0.5)
        velocity = self._velocity.take(chosen, axis=1) if self._top_speed else None
        return Origins(self._lattice.centres(self._cells[chosen]) + within, velocity)
