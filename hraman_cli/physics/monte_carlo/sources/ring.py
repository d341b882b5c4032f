"""The white dwarf of a symbiotic binary: a small accretion ring, on an orbit around the giant (Lee & Kang 2007)."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter, Origins


@dataclass(frozen=True)
class OrbitingRing(Emitter):
    """A small ring on an orbit.

    It lies on the z axis and moves along +x, so the orbit's pole is +y. The ring's own size doesn't matter.
    """

    height: float
    orbit_speed: float  # over c
    ring_speed: float  # over c, in the orbit's plane

    @property
    def top_speed(self) -> float:
        return abs(self.orbit_speed) + self.ring_speed

    @property
    def is_still_point(self) -> bool:
        return False

    def origins(self, groups: Groups, random: Generator) -> Origins:
        position, velocity = np.zeros((2, 3, groups.photons))
        position[2] = self.height
        angle = 2 * np.pi * groups.evenly_mixed(random, dimension=1)
        velocity[0] = self.orbit_speed + self.ring_speed * np.cos(angle)
        velocity[2] = self.ring_speed * np.sin(angle)
        return Origins(position, velocity)
