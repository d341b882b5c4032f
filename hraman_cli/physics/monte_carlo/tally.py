"""The pixels that collect the light, and the means and errors over many batches.

See docs/simulate-method.md, "Errors".
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.light.instrument import REACH, observed
from hraman_cli.physics.light.quadrature import Named, cell_moments

# The instrument cuts its Gaussian off, which leaves steps this far above the rounding of a line's flux.
_SPREAD_FLOOR = 1e12


def pixel_edges(wavelength: Array) -> Array:
    """Halfway between the rising wavelengths. An end pixel is symmetric."""
    middles = (wavelength[1:] + wavelength[:-1]) / 2
    return np.concatenate([[2 * wavelength[0] - middles[0]], middles, [2 * wavelength[-1] - middles[-1]]])


@dataclass(frozen=True)
class Pixels:
    edges: Array  # rising, in Å in the source's frame
    resolution: Array | None  # the resolving power at each

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def _sigma(self) -> Array:
        """The instrument's, in ln λ."""
        return np.zeros(len(self)) if self.resolution is None else 1 / (FWHM_PER_SIGMA * self.resolution)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The wavelengths that can reach them through the instrument."""
        spread = np.exp(REACH * self._sigma)
        return float((self.edges[:-1] / spread).min()), float((self.edges[1:] * spread).max())

    @cached_property
    def _even_width(self) -> float | None:
        widths = np.diff(self.edges)
        return float(widths.mean()) if np.ptp(widths) < 1e-9 * widths.mean() else None

    def index(self, wavelength: Array) -> Array:
        """From 1. Light that misses on the blue side gets 0, and on the red side one more than the last."""
        if self._even_width is None:
            return np.searchsorted(self.edges, wavelength, side="right")
        place = (wavelength - self.edges[0]) * (1 / self._even_width) + 1
        return np.clip(place, 0, len(self) + 1).astype(np.intp)

    def through_instrument(self, wavelength: Array, random: Generator) -> tuple[Array, Array | float]:
        """Where each photon is recorded, and a weight that gives every pixel its own resolving power."""
        if self.resolution is None:
            return wavelength, 1.0
        kick = random.standard_normal(len(wavelength))
        if not np.ptp(self._sigma):
            return wavelength * np.exp(self._sigma[0] * kick), 1.0
        # The kicks are wider than any pixel nearby needs, so that no weight is large.
        drawn = 1.2 * self._sigma.take(self.index(wavelength) - 1, mode="clip")
        recorded = wavelength * np.exp(drawn * kick)
        ratio = drawn / self._sigma.take(self.index(recorded) - 1, mode="clip")
        return recorded, ratio * np.exp(kick * kick * (1 - ratio * ratio) / 2)

    def mean_of(self, light: Light) -> Array:
        """The source's flux in each, through the instrument. It is an integral, with no noise."""
        power = light.photon_power + 1  # to photons per ln λ
        features = light.features

        def photons(at: Array) -> Named:
            return {"light": light(at) * at**power}

        def flux_times_wavelength(at: Array) -> Named:
            if self.resolution is None:
                return {"light": light(at) * at}
            resolution = self.resolution.take(self.index(at) - 1, mode="clip")
            spread = observed(photons, light.features, at, resolution, light.negligible)["light"]
            return {"light": spread * at ** (1 - power)}

        if self.resolution is not None:  # only the lines stay narrow, and they are now as wide as the instrument
            centres = light.lines.centre * light.stretch
            sigma = self._sigma.take(self.index(centres) - 1, mode="clip")
            width = np.hypot(sigma, light.lines.deviation / light.lines.centre)
            features = np.unique(centres[:, None] * np.exp(width[:, None] * np.arange(-6, 7)))
        floor = _SPREAD_FLOOR if self.resolution is not None else 1.0
        floor *= light.negligible * self.edges[0] ** (1 - power)
        integrals = cell_moments(flux_times_wavelength, self.edges[:-1], self.edges[1:], features, floor)
        return integrals["light"][:, 0] / np.diff(self.edges)


class Counts(NamedTuple):
    """What one batch finds. Each flux is a mean over the pixel, in the incident flux's unit."""

    unconverted: Array
    raman: Array
    unconverted_q: Array  # Stokes Q, with a view
    raman_q: Array
    raman_photons: float  # in all the pixels
    abandoned: float  # the share of the batch's light that could not be followed to its end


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


class Estimate(NamedTuple):
    value: Array
    error: Array  # one standard deviation


@dataclass
class _Scatter:
    """The running mean of two quantities over the batches, and their covariance, by Welford's method."""

    count: int = 0
    mean: Array = field(default_factory=lambda: np.zeros((2, 1)))  # (2, pixels)
    squares: Array = field(default_factory=lambda: np.zeros((2, 2, 1)))  # (2, 2, pixels), in units of `scale`
    scale: float = 0.0  # fluxes may be too large or too small to square

    def add(self, first: Array, second: Array) -> None:
        values = np.array([first, second])
        self.count += 1
        self.scale = self.scale or float(np.abs(values).max())
        before = values - self.mean
        self.mean = self.mean + before / self.count
        if self.scale:
            self.squares = self.squares + (before / self.scale)[:, None] * ((values - self.mean) / self.scale)

    def _error_of(self, factors: Array) -> Array:
        """Of the mean of a sum of the two, with these factors (2, pixels)."""
        variance = (factors[:, None] * self.squares * factors).sum(axis=(0, 1)) / (self.count * (self.count - 1))
        return self.scale * np.sqrt(np.maximum(variance, 0))

    @property
    def first(self) -> Estimate:
        return Estimate(self.mean[0], self._error_of(np.outer([1, 0], np.ones(self.mean.shape[1]))))

    @property
    def ratio(self) -> Estimate:
        """The second over the first. NaN where there is no light."""
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.where(self.mean[0] == 0, np.nan, self.mean[1] / self.mean[0])
            return Estimate(value, self._error_of(np.array([-value, np.ones(len(value))])) / np.abs(self.mean[0]))


class Results:
    """Takes the batches one by one, in memory that doesn't grow with their number."""

    def __init__(self) -> None:
        self._unconverted = _Scatter()
        self._raman = _Scatter()
        self._total = _Scatter()
        self._overall = _Scatter()
        self._abandoned = 0.0

    @property
    def batches(self) -> int:
        return self._overall.count

    def add(self, counts: Counts) -> None:
        self._unconverted.add(counts.unconverted, counts.unconverted_q)
        self._raman.add(counts.raman, counts.raman_q)
        self._total.add(counts.unconverted + counts.raman, counts.unconverted_q + counts.raman_q)
        self._overall.add(np.array([counts.raman_photons]), np.zeros(1))
        self._abandoned += counts.abandoned

    @property
    def unconverted(self) -> Estimate:
        return self._unconverted.first

    @property
    def raman(self) -> Estimate:
        return self._raman.first

    @property
    def raman_polarization(self) -> Estimate:
        """Q/I."""
        return self._raman.ratio

    @property
    def total_polarization(self) -> Estimate:
        return self._total.ratio

    @property
    def raman_photons(self) -> tuple[float, float]:
        """In all the pixels, and its error."""
        value, error = self._overall.first
        return value.item(), error.item()

    @property
    def abandoned(self) -> float:
        return self._abandoned / self._overall.count

    @property
    def noise(self) -> float:
        """The error as a share of the flux, for the worse of the two kinds of light. It is 0 if all is dark."""
        shares = [error.sum() / np.abs(value).sum() for value, error in (self.raman, self.unconverted) if value.any()]
        return float(max(shares, default=0))
