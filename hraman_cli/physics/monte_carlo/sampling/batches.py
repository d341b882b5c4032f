"""How a run's photons are divided. See docs/simulate-method.md, "Errors".

A batch is the photons that move together as arrays. A group is photons that are drawn apart from all others, so that
the scatter between groups gives the errors. A small run is one batch of many groups, and pays for its steps only once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array

_BATCH_PHOTONS = 2**14  # larger arrays would fall out of the processor's cache
_FEWEST_GROUPS = 32  # their scatter then gives each error to an eighth
_MOST_SUMS = 2**20  # in a batch's tally: its groups times its bins
_IRRATIONALS = ((5**0.5 - 1) / 2, 2**0.5 - 1)


class Groups(NamedTuple):
    """Some groups of equal size, which lie one after the other in each array."""

    number: int
    size: int

    @property
    def photons(self) -> int:
        return self.number * self.size

    @property
    def labels(self) -> Array:
        """The index of each photon's group."""
        return np.repeat(np.arange(self.number), self.size)

    def thinned(self, factor: int) -> "Groups":
        return Groups(self.number, max(self.size // factor, 1))

    def stratified(self, random: Generator) -> Array:
        """Uniform numbers that rise within each group, with one in each of `size` equal parts of 0 to 1."""
        uniform = (np.arange(self.size) + random.random((self.number, self.size))) / self.size
        return np.minimum(uniform, np.nextafter(1, 0)).ravel()

    def evenly_mixed(self, random: Generator, dimension: int = 0) -> Array:
        """Uniform numbers of which any run covers 0 to 1 evenly: a Kronecker sequence from a random start.

        Together with the stratified ones, and with those of another dimension, they cover a square or a cube evenly.
        """
        return ((random.random((self.number, 1)) + _IRRATIONALS[dimension] * np.arange(self.size)) % 1).ravel()


def most_views(bins: int) -> int:
    """How many views may share their photons, if the tally of each has so many bins."""
    return max(_MOST_SUMS // (_FEWEST_GROUPS * bins), 1)


def divided(photons: int, bins: int) -> tuple[int, Groups]:
    """The number of batches in a run, and the groups in each."""
    most_groups = max(_MOST_SUMS // bins, 1)
    batches = max(round(photons / _BATCH_PHOTONS), math.ceil(_FEWEST_GROUPS / most_groups))
    groups = math.ceil(_FEWEST_GROUPS / batches)
    return batches, Groups(groups, math.ceil(photons / (batches * groups)))
