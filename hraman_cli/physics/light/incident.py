"""Spectra that fall on the gas. Each gives its flux at any wavelengths, and `features` between which it is smooth."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, FWHM_PER_SIGMA

_STEEPEST_CONTINUUM = 8  # |d ln flux / d ln λ|
_LINE_BODY = 8  # in σ: a Gaussian holds 1e-15 of its light further out
_LINE_END = 39  # in σ: further out it is below the smallest double


@dataclass(frozen=True)
class PowerLaw:
    """A continuum with f_ν ∝ ν^alpha, and 1 at the pivot."""

    alpha: float
    pivot: float
    photon_power: int

    @property
    def features(self) -> Array:
        return np.empty(0)

    def __call__(self, wavelength: Array) -> Array:
        return (wavelength / self.pivot) ** (-self.alpha - 1 - self.photon_power)


class GaussianLine(NamedTuple):
    centre: float  # in Å
    flux: float  # its integral over Å
    fwhm_km_s: float

    @property
    def deviation(self) -> float:
        """The line's standard deviation σ, in Å."""
        return self.centre * self.fwhm_km_s / C_KM_S / FWHM_PER_SIGMA


class Lines:
    """Any number of Gaussians. Each is evaluated only where it has light, so the cost grows as their number."""

    def __init__(self, lines: Sequence[GaussianLine]) -> None:
        self.centre = np.array([line.centre for line in lines])
        self.flux = np.array([line.flux for line in lines])
        self.deviation = np.array([line.deviation for line in lines])

    @property
    def features(self) -> Array:
        """Wavelengths that follow the lines, about one in each σ.

        They lie on lattices of powers of 2, so that lines which overlap share them.
        """
        spacing = 2 ** np.floor(np.log2(self.deviation))[:, None]
        steps = np.arange(-2 * _LINE_BODY, 2 * _LINE_BODY + 1)
        points = (np.rint(self.centre[:, None] / spacing) + steps) * spacing
        return np.unique(points[np.abs(points - self.centre[:, None]) <= _LINE_BODY * self.deviation[:, None]])

    @cached_property
    def peaks(self) -> Array:
        """The flux per Å at the centre of each line, which is below 0 for an absorption."""
        return self.flux / (self.deviation * np.sqrt(2 * np.pi))

    def __call__(self, wavelength: Array) -> Array:
        order = np.argsort(wavelength, kind="stable")
        rising = wavelength[order]
        starts = np.searchsorted(rising, self.centre - _LINE_END * self.deviation)
        stops = np.searchsorted(rising, self.centre + _LINE_END * self.deviation)
        total = np.zeros(len(wavelength))
        for line in np.flatnonzero(stops > starts).tolist():
            near = slice(starts[line], stops[line])
            distance = (rising[near] - self.centre[line]) / self.deviation[line]
            total[near] += self.peaks[line] * np.exp(-(distance**2) / 2)
        flux = np.empty(len(wavelength))
        flux[order] = total
        return flux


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
        """The index of the sample at which each wavelength's interval starts."""
        return np.searchsorted(self.wavelength[1:-1], wavelength, side="right")

    def bridges(self, wavelength: Array) -> Array:
        """Whether the flux there is only interpolated across a gap."""
        if not self.gaps.any():
            return np.zeros(np.shape(wavelength), bool)
        pair = self._pair(wavelength)
        return self.gaps[pair] & (wavelength > self.wavelength[pair]) & (wavelength < self.wavelength[-1])

    def covers(self, wavelength: Array) -> Array:
        return (wavelength >= self.wavelength[0]) & (wavelength <= self.wavelength[-1])

    def __call__(self, wavelength: Array) -> Array:
        flux = np.zeros(len(wavelength))
        covered = self.covers(wavelength)
        inside = wavelength[covered]
        before = self._pair(inside)
        after = np.minimum(before + 1, len(self.flux) - 1)
        left, right = self.wavelength[before], self.wavelength[after]
        first, second = self.flux[before], self.flux[after]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            slope = (np.log(second) - np.log(first)) / np.log(right / left)
            straight = np.where(inside == right, second, first + (second - first) * (inside - left) / (right - left))
            flux[covered] = np.where(np.abs(slope) <= _STEEPEST_CONTINUUM, first * (inside / left) ** slope, straight)
        return flux


@dataclass(frozen=True)
class Light:
    """The source's spectrum, as the gas sees it."""

    lines: Lines
    continuum: PowerLaw | Sampled | None
    photon_power: int  # photons per Å are proportional to the flux times λ to this power
    stretch: float = 1.0  # of the source's wavelengths, which keeps its photons

    @cached_property
    def features(self) -> Array:
        """Rising wavelengths in Å between which the light is smooth."""
        of_continuum = self.continuum.features if self.continuum else np.empty(0)
        return np.union1d(self.lines.features, of_continuum) * self.stretch

    @property
    def negligible(self) -> float:
        """The photons per ln λ that would be lost in the rounding of the faintest line's own. It is 0 with no lines."""
        photons = np.abs(self.lines.flux) * self.lines.centre**self.photon_power
        return float(np.finfo(float).eps * photons.min()) if len(photons) else 0.0

    def __call__(self, wavelength: Array) -> Array:
        emitted = wavelength / self.stretch
        flux = self.continuum(emitted) if self.continuum else np.zeros(len(wavelength))
        if len(self.lines.centre):
            flux += self.lines(emitted)
        return flux / self.stretch ** (1 + self.photon_power)
