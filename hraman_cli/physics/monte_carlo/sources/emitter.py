"""What the rest of the Monte Carlo asks of any kind of source. Its spectrum is a `Light`, and no part of this."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.sampling.batches import Groups


class Origins(NamedTuple):
    """Where some photons start, and how their emitters move. Each has the shape (3, photons)."""

    position: Array
    velocity: Array | None  # over c. None if all are at rest


class Emitter(ABC):
    """The matter that gives off the source's light, which is isotropic and unpolarized in its own frame."""

    @property
    @abstractmethod
    def top_speed(self) -> float:
        """The greatest speed of any emitter, as a fraction of the speed of light."""

    @property
    @abstractmethod
    def is_still_point(self) -> bool:
        """Whether it is one point at rest, so that all its rays in one direction are alike."""

    @abstractmethod
    def origins(self, groups: Groups, random: Generator) -> Origins: ...
