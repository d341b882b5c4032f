"""Spectra that fall on the gas."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, FWHM_PER_SIGMA

_STEEPEST_CONTINUUM = 8  # |d ln flux / d ln λ|


class Spectrum(Protocol):
    @property
    def features(self) -> Array:
        """Wavelengths between which it is smooth."""

    def __call__(self, wavelength: Array) -> Array: ...


@dataclass(frozen=True)
class PowerLaw:
    """f_ν ∝ ν^alpha, and 1 at the pivot."""

    alpha: float
    pivot: float
    photon_power: int

    @property
    def features(self) -> Array:
        return np.empty(0)

    def __call__(self, wavelength: Array) -> Array:
        return (wavelength / self.pivot) ** (-self.alpha - 1 - self.photon_power)


@dataclass(frozen=True)
class GaussianLine:
    centre: float
    flux: float
    fwhm_km_s: float

    @property
    def _deviation(self) -> float:
        return self.centre * self.fwhm_km_s / C_KM_S / FWHM_PER_SIGMA

    @property
    def features(self) -> Array:
        return self.centre + self._deviation * np.arange(-8, 9)

    def __call__(self, wavelength: Array) -> Array:
        distance = (wavelength - self.centre) / self._deviation
        return self.flux / (self._deviation * np.sqrt(2 * np.pi)) * np.exp(-(distance**2) / 2)


class Sampled:
    """A spectrum from samples in any order, averaged where they repeat, and 0 beyond their ends.

    Neighbours are joined by a power law where they could lie on a continuum, which makes a coarse model
    exact. Steeper or negative pairs, such as noise, are joined by a straight line, which keeps their mean.
    """

    def __init__(self, wavelength: Array, flux: Array) -> None:
        self.wavelength, self.flux = wavelength, flux
        if not (wavelength[1:] > wavelength[:-1]).all():
            self.wavelength, group, counts = np.unique(wavelength, return_inverse=True, return_counts=True)
            self.flux = np.bincount(group, flux) / counts
        self.gaps = np.zeros(max(len(self.wavelength) - 1, 1), bool)  # the pairs between which nothing was measured

    @property
    def features(self) -> Array:
        return self.wavelength

    def _pair(self, wavelength: Array) -> Array:
        return np.searchsorted(self.wavelength[1:-1], wavelength, side="right")

    def bridges(self, wavelength: Array) -> Array:
        """Whether the flux there is only interpolated across a gap."""
        pair = self._pair(wavelength)
        return self.gaps[pair] & (wavelength > self.wavelength[pair]) & (wavelength < self.wavelength[-1])

    def covers(self, wavelength: Array) -> Array:
        return (wavelength >= self.wavelength[0]) & (wavelength <= self.wavelength[-1])

    def __call__(self, wavelength: Array) -> Array:
        flux, covered = np.zeros(len(wavelength)), self.covers(wavelength)
        inside, pair = wavelength[covered], self._pair(wavelength[covered])
        ends = [pair, np.minimum(pair + 1, len(self.flux) - 1)]
        (left, right), (first, second) = self.wavelength[ends], self.flux[ends]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            slope = (np.log(second) - np.log(first)) / np.log(right / left)
            straight = np.where(inside == right, second, first + (second - first) * (inside - left) / (right - left))
            flux[covered] = np.where(np.abs(slope) <= _STEEPEST_CONTINUUM, first * (inside / left) ** slope, straight)
        return flux


@dataclass(frozen=True)
class Light:
    """The sum of some spectra, as the gas sees it."""

    parts: Sequence[Spectrum]
    photon_power: int  # photons per Å are proportional to the flux times λ to this power
    stretch: float  # of the source's wavelengths, which keeps its photons

    @property
    def features(self) -> Array:
        return np.concatenate([part.features for part in self.parts]) * self.stretch

    def __call__(self, wavelength: Array) -> Array:
        at_source = np.sum([part(wavelength / self.stretch) for part in self.parts], axis=0)
        return at_source / self.stretch ** (1 + self.photon_power)
