"""Spectra that fall on the slab."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S

Spectrum = Callable[[Array], Array]
_STEEPEST_CONTINUUM = 8  # |d ln flux / d ln λ|


@dataclass(frozen=True)
class PowerLaw:
    """f_ν ∝ ν^alpha, in photons per Å, and 1 at the pivot."""

    alpha: float
    pivot: float

    def __call__(self, wavelength: Array) -> Array:
        return (wavelength / self.pivot) ** (-self.alpha - 1)


@dataclass(frozen=True)
class GaussianLine:
    centre: float
    flux: float
    fwhm_km_s: float

    def __call__(self, wavelength: Array) -> Array:
        deviation = self.centre * self.fwhm_km_s / C_KM_S / np.sqrt(8 * np.log(2))
        return (
            self.flux / (deviation * np.sqrt(2 * np.pi)) * np.exp(-(((wavelength - self.centre) / deviation) ** 2) / 2)
        )


class Sampled:
    """A spectrum from samples in any order, averaged where they repeat, and 0 beyond their ends.

    Neighbours are joined by a power law where they could lie on a continuum, which makes a coarse model
    exact. Steeper or negative pairs, such as noise, are joined by a straight line, which keeps their mean.
    """

    def __init__(self, wavelength: Array, flux: Array) -> None:
        self.wavelength, group, counts = np.unique(wavelength, return_inverse=True, return_counts=True)
        self.flux = np.bincount(group, flux) / counts
        self.gaps = np.zeros(max(len(self.wavelength) - 1, 1), bool)  # the pairs between which nothing was measured
        with np.errstate(divide="ignore", invalid="ignore"):
            self._slopes = np.append(np.diff(np.log(self.flux)) / np.diff(np.log(self.wavelength)), np.nan)

    def _pair(self, wavelength: Array) -> Array:
        return np.searchsorted(self.wavelength[1:-1], wavelength, side="right")

    def bridges(self, wavelength: Array) -> Array:
        """Whether the flux there is only interpolated across a gap."""
        pair = self._pair(wavelength)
        return self.gaps[pair] & (wavelength > self.wavelength[pair]) & (wavelength < self.wavelength[-1])

    def covers(self, wavelength: Array) -> Array:
        return (wavelength >= self.wavelength[0]) & (wavelength <= self.wavelength[-1])

    def __call__(self, wavelength: Array) -> Array:
        flux = np.interp(wavelength, self.wavelength, self.flux, left=0, right=0)
        pair = self._pair(wavelength)
        smooth = self.covers(wavelength) & (np.abs(self._slopes[pair]) <= _STEEPEST_CONTINUUM)
        pair = pair[smooth]
        flux[smooth] = self.flux[pair] * (wavelength[smooth] / self.wavelength[pair]) ** self._slopes[pair]
        return flux


def combined(parts: Sequence[Spectrum], wavelength: Array) -> Array:
    return np.sum([part(wavelength) for part in parts], axis=0)
