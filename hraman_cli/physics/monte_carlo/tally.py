"""The light that one batch of photons leaves in the pixels."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.pixels import Pixels

STOKES = 2  # I and Q


class Tally:
    """The sums of one kind of light, kept apart for each group of photons so that their scatter gives the errors."""

    def __init__(self, pixels: Pixels, photon_power: int, groups: int) -> None:
        self._pixels = pixels
        self._photon_power = photon_power
        self._groups = groups
        self._bins = len(pixels) + 2  # with one on each side for the light that misses
        self._stokes = np.zeros((STOKES, groups * self._bins))
        self._photons = np.zeros(groups * self._bins) if photon_power else self._stokes[0]

    def add(self, group: Array, wavelength: Array, stokes: Sequence[Array], random: Generator) -> None:
        """Record some light through the instrument. `stokes` holds its I in photons, and its Q if there is a view."""
        recorded, weight = self._pixels.through_instrument(wavelength, random)
        self.add_recorded(group, recorded, stokes if weight is None else [photons * weight for photons in stokes])

    def add_recorded(self, group: Array, recorded: Array, stokes: Sequence[Array]) -> None:
        """Light that has been through the instrument."""
        place = group * self._bins + self._pixels.index(recorded)
        if self._photon_power:
            np.add.at(self._photons, place, stokes[0])
            to_flux = recorded ** -float(self._photon_power)
            stokes = [photons * to_flux for photons in stokes]
        for sums, light in zip(self._stokes, stokes, strict=False):
            np.add.at(sums, place, light)

    def _in_pixels(self, sums: Array) -> Array:
        return sums.reshape(*sums.shape[:-1], self._groups, self._bins)[..., 1:-1]

    @property
    def flux(self) -> Array:
        """The mean flux in each pixel, with the shape (Stokes parameters, groups, pixels)."""
        return self._in_pixels(self._stokes) / np.diff(self._pixels.edges)

    @property
    def photons(self) -> Array:
        """Each group's photons in all the pixels."""
        return self._in_pixels(self._photons).sum(axis=1)
