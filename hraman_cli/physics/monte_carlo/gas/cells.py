"""What gas in cells has in common on any mesh: its contents, and the aim of the source's rays at it."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.cell_aim import Targets, isotropic, probing_rays
from hraman_cli.physics.monte_carlo.gas.region import Region, Start
from hraman_cli.physics.monte_carlo.gas.speed_scale import ScalableSpeeds
from hraman_cli.physics.monte_carlo.sampling.drift import Flow

_TEST_RAYS = 256
_ALL_AROUND = 0.3  # if half the sky has this share of the mean column, aiming would gain too little
_AIMED_SHARE = 0.8
_AIMED_SHARE_OF_DIRECT_LIGHT = 0.5


class Contents(NamedTuple):
    """What some cells hold. A density is in the region's units of column, for each of its units of length."""

    cells: Array  # their flat indices in the mesh
    atoms: Array
    electrons: Array
    velocity: Array  # (3, cells), over c, along the mesh's own axes
    opaque: Array

    @property
    def is_gas(self) -> Array:
        return (self.atoms + self.electrons > 0) & ~self.opaque


class Lighting(NamedTuple):
    """Where the source is, and roughly how much of its light each cell gets."""

    middle: Array  # (3, 1)
    is_point: bool
    shares: Array  # for each of the contents' cells, its volume times the source's 1/4πd² there


class CellRegion(ScalableSpeeds, Region):
    """Gas in cells. Its units of column are about the means over the source's sky, for atoms and for electrons."""

    is_symmetric = False
    sky_rays = 1024

    def __init__(self, contents: Contents) -> None:
        """Take in what any mesh needs. A subclass then calls `_choose_aim`, once it can give a `path`."""
        self.has_shadows = bool(contents.opaque.any())
        super().__init__(contents.velocity, contents.is_gas)
        self._targets: Targets | None = None

    def _choose_aim(self, contents: Contents, lighting: Lighting) -> None:
        """Aim at the gas, unless it lies all around the source."""
        if self._surrounds(lighting.middle, contents):
            return
        # Thin gas scatters in proportion to its mass, and thick gas to its size. Each gets half the aimed rays.
        is_gas = contents.is_gas
        by_size = lighting.shares[is_gas]
        by_mass = by_size * (contents.atoms + contents.electrons)[is_gas]
        chances = by_mass / by_mass.sum() + by_size / by_size.sum()
        self._targets = self._aim_at(contents.cells[is_gas], chances, lighting)

    @abstractmethod
    def _aim_at(self, cells: Array, chances: Array, lighting: Lighting) -> Targets:
        """The targets for the source's rays, from how often each cell should be aimed at."""

    def _surrounds(self, source: Array, contents: Contents) -> bool:
        path = self.path(*probing_rays(source, _TEST_RAYS))
        medians = [np.median(np.bincount(path.ray, column, _TEST_RAYS)) for column in (path.atoms, path.electrons)]
        is_there = [contents.atoms.any(), contents.electrons.any()]
        return all(median > _ALL_AROUND for median, there in zip(medians, is_there, strict=True) if there)

    @property
    def flow(self) -> Flow:
        return Flow(self.top_speed, self.top_speed)

    @property
    def source_shifts(self) -> tuple[float, float]:
        return -self.top_speed, self.top_speed

    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        if self._targets is None:
            return Start(source, isotropic(uniform, random), 1.0)
        return self._targets.rays(source, uniform, random, _AIMED_SHARE)

    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        if self._targets is None:
            return Start(source, isotropic(uniform, random), np.ones(len(uniform)))
        return self._targets.rays(source, uniform, random, _AIMED_SHARE_OF_DIRECT_LIGHT)
