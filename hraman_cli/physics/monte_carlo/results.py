"""The means and the errors over many batches. See docs/simulate-method.md, "Errors"."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Counts(NamedTuple):
    """What one batch finds. Each flux is a mean over the pixel, in the incident flux's unit."""

    unconverted: Array
    raman: Array
    unconverted_q: Array  # Stokes Q, with a view
    raman_q: Array
    raman_photons: float  # in all the pixels
    abandoned: float  # the share of the batch's light that could not be followed to its end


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
