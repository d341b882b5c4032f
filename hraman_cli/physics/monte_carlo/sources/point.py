"""A source that is a point at rest."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins


@dataclass(frozen=True)
class PointSource(Emitter):
    place: tuple[float, float, float] = (0.0, 0.0, 0.0)  # in gas that is symmetric about the z axis, it must lie on it

    @property
    def top_speed(self) -> float:
        return 0.0

    @property
    def is_still_point(self) -> bool:
        return True

    def origins(self, groups: Groups, random: Generator) -> Origins:
        return Origins(np.repeat(np.array(self.place)[:, None], groups.photons, axis=1), None)
