"""Rays as they leave the source: where they start, where they go, and their emitter's Doppler shift."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.region import Region, Start
from hraman_cli.physics.monte_carlo.sampling.batches import Groups
from hraman_cli.physics.monte_carlo.sampling.drift import Surroundings
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter
from hraman_cli.physics.monte_carlo.vectors import dot, random_turn, turned_about_axis


class Departures(NamedTuple):
    position: Array
    direction: Array
    share: Array | float  # the mean of this over the rays is the share of the source's light that they stand for
    shift: Array | float  # k·v/c of the emitter. Light of the wavelength λ in its frame leaves at λ/(1 + shift)


class System(NamedTuple):
    """A source and the gas around it."""

    region: Region
    emitter: Emitter

    @property
    def is_symmetric(self) -> bool:
        """Whether it looks the same from every azimuth about the z axis."""
        return self.region.is_symmetric and self.emitter.is_still_point

    def _departures(
        self,
        choose: Callable[[Array, Array, Generator], Start],
        groups: Groups,
        uniform: Array,
        random: Generator,
        azimuth_matters: bool,
    ) -> Departures:
        """Photons that leave the source in the directions that `choose` gives.

        Symmetric gas chooses them in one meridian, so they are turned about the axis wherever the azimuth matters.
        """
        source, velocity = self.emitter.origins(groups, random)
        position, direction, share = choose(source, uniform, random)
        if self.region.is_symmetric and (azimuth_matters or not self.is_symmetric):
            turn = random_turn(random, groups.photons)
            position, direction = turned_about_axis(position, *turn), turned_about_axis(direction, *turn)
        return Departures(position, direction, share, 0.0 if velocity is None else dot(velocity, direction))

    def toward_the_gas(self, groups: Groups, random: Generator, has_view: bool) -> Departures:
        """The photons to follow through the gas."""
        return self._departures(self.region.aim, groups, groups.evenly_mixed(random), random, has_view)

    def ways_out(self, groups: Groups, uniform: Array, random: Generator) -> Departures:
        """Rays of the direct light in all directions, one for each of some numbers that cover 0 to 1 evenly."""
        rays = self._departures(self.region.ways_out, groups, uniform, random, azimuth_matters=False)
        if not isinstance(rays.share, np.ndarray):
            return rays
        # Rays of unequal shares cover the whole sky. Scaled to exactly that, they add no noise where the gas is clear.
        share = rays.share.reshape(groups)
        share = (share / share.mean(axis=1, keepdims=True)).ravel()
        if self.region.has_shadows:
            share[self.region.shadowed(rays.position, rays.direction)] = 0
        return rays._replace(share=share)

    def toward(self, view: Array, groups: Groups, random: Generator) -> Departures:
        """Rays of the direct light in one direction, which has the shape (3, 1)."""
        source, velocity = self.emitter.origins(groups, random)
        direction = np.repeat(view, groups.photons, axis=1)
        share = np.where(self.region.shadowed(source, direction), 0.0, 1.0) if self.region.has_shadows else 1.0
        shift = 0.0 if velocity is None else dot(velocity, direction)
        return Departures(self.region.first_gas(source, direction), direction, share, shift)

    def columns(self) -> tuple[Array, Array, Array]:
        """The columns of atoms and of electrons on some rays from the source, and the share of its light on each.

        They only steer the sampling, so any seed will do.
        """
        count = self.region.sky_rays
        uniform = (np.arange(count) + 0.5) / count
        rays = self._departures(self.region.aim, Groups(1, count), uniform, np.random.default_rng(0), False)
        path = self.region.path(rays.position, rays.direction)
        atoms, electrons = (np.bincount(path.ray, column, count) for column in (path.atoms, path.electrons))
        return atoms, electrons, np.broadcast_to(rays.share, count) / count

    def surroundings(self) -> Surroundings:
        atoms, electrons, shares = self.columns()
        return Surroundings(atoms if atoms.any() else electrons, shares, self.region.flow, self.emitter.top_speed)
