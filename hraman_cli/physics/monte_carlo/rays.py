"""Rays of light on their way through the gas."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array

MOST_STEPS = 50_000  # of one ray


@dataclass
class Rays:
    """A batch of rays. Vectors have the shape (3, rays)."""

    origin: Array  # each one's index among those that were first sent out
    position: Array
    direction: Array
    wavelength: Array  # in the frame in which the gas's velocities are given
    weight: Array  # the share of its light that is left
    left: Array  # how far it may fly before the region must be asked again. It is -1 once it has left for good
    stride: Array  # the longest that its next step may be

    @classmethod
    def starting(cls, position: Array, direction: Array, wavelength: Array, *more: Array) -> Self:
        """New rays, which a region must `enter` before they fly. `more` are the fields of a subclass."""
        count = len(wavelength)
        return cls(
            np.arange(count),
            position,
            direction,
            wavelength,
            np.ones(count),
            np.empty(count),
            np.full(count, np.inf),
            *more,
        )

    def at(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, field.name).take(rows, axis=-1) for field in fields(self)))

    def __len__(self) -> int:
        return len(self.weight)


def roulette(weight: Array, least: float, random: Generator) -> Array:
    """The weights after Russian roulette: those below the least become it or 0, by a chance that keeps their mean."""
    faint = np.flatnonzero(weight < least)
    weight[faint] = np.where(least * random.random(len(faint)) < weight[faint], least, 0)
    return weight
