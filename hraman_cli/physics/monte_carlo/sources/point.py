"""A source that is a point at rest."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins


@dataclass(frozen=True)
class PointSource(Emitter):
    height: float = 0.0  # on the z axis

    @property
    def top_speed(self) -> float:
        return 0.0

    @property
    def is_still_point(self) -> bool:
        return True

    def origins(self, groups: Groups, random: Generator) -> Origins:
        position = np.zeros((3, groups.photons))
        position[2] = self.height
        return Origins(position, None)
