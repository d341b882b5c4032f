"""The light that one batch of photons leaves in the pixels."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.pixels import Pixels


class Tally:
    """Adds up one batch's light of one kind."""

    def __init__(self, pixels: Pixels, photon_power: int) -> None:
        self._pixels = pixels
        self._photon_power = photon_power
        self._intensity = np.zeros(len(pixels) + 2)
        self._stokes_q = np.zeros(len(pixels) + 2)
        self._photons = np.zeros(len(pixels) + 2)

    def add(self, wavelength: Array, photons: Array, stokes_q: Array | None, random: Generator) -> None:
        recorded, weight = self._pixels.through_instrument(wavelength, random)
        self.add_recorded(
            recorded, self._pixels.index(recorded), photons * weight, None if stokes_q is None else stokes_q * weight
        )

    def add_recorded(self, recorded: Array, index: Array, photons: Array, stokes_q: Array | None) -> None:
        """Light that has been through the instrument."""
        size = len(self._intensity)
        counted = np.bincount(index, photons, size)
        self._photons += counted
        to_flux = recorded ** -float(self._photon_power) if self._photon_power else 1.0
        self._intensity += np.bincount(index, photons * to_flux, size) if self._photon_power else counted
        if stokes_q is not None:
            self._stokes_q += np.bincount(index, stokes_q * to_flux, size)

    @property
    def flux(self) -> Array:
        return self._intensity[1:-1] / np.diff(self._pixels.edges)

    @property
    def stokes_q(self) -> Array:
        return self._stokes_q[1:-1] / np.diff(self._pixels.edges)

    @property
    def photons(self) -> float:
        return float(self._photons[1:-1].sum())
