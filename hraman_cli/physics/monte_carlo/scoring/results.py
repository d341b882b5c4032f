"""The means and the errors over many groups of photons. See docs/simulate-method.md, "Errors"."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Counts(NamedTuple):
    """What one batch finds. A flux has the shape (Stokes parameters, groups, pixels), in the incident flux's unit."""

    unconverted: Array
    raman: Array
    raman_photons: Array  # (groups,), in all the pixels
    abandoned: float  # about the share of the table's scattered light that is missing, as its photons were not followed


class Estimate(NamedTuple):
    value: Array
    error: Array  # one standard deviation


_NO_LIGHT = Estimate(np.zeros(1), np.zeros(1))


class Scatter:
    """The running mean of Stokes parameters over independent samples, and the noise in that mean.

    Samples come in sets, which are merged by the formula of Chan, Golub & LeVeque (1979).
    """

    def __init__(self) -> None:
        self.count = 0
        self._scale = 0.0  # the unit of the two sums below, since fluxes may be too large or too small to square
        self._mean: Array = np.zeros((1, 1))  # (Stokes parameters, pixels)
        self._squares: Array = np.zeros((1, 1))  # of the deviations from the mean
        self._products: Array = np.zeros((1, 1))  # of those deviations with I's

    def add(self, samples: Array) -> None:
        """Take in a set of samples. `samples` has the shape (Stokes parameters, samples, pixels), with I first."""
        samples = np.ascontiguousarray(samples)  # or the order of the sums would depend on whether a worker sent them
        before, added = self.count, samples.shape[1]
        self.count += added
        self._scale = self._scale or float(np.abs(samples).max())
        scale = self._scale or 1.0
        mean = samples.mean(axis=1)
        within = (samples - mean[:, None]) / scale
        between = (mean - self._mean) / scale * np.sqrt(before * added / self.count)
        self._squares = self._squares + (within * within).sum(axis=1) + between * between
        self._products = self._products + (within * within[0]).sum(axis=1) + between * between[0]
        self._mean = self._mean + (mean - self._mean) * (added / self.count)

    def _error(self, squares: Array) -> Array:
        return self._scale * np.sqrt(np.maximum(squares, 0) / (self.count * (self.count - 1)))

    @property
    def intensity(self) -> Estimate:
        return Estimate(self._mean[0], self._error(self._squares[0]))

    def ratio(self, parameter: int, unpolarized: Estimate = _NO_LIGHT) -> Estimate:
        """A Stokes parameter over I, by its index, with any other light added. It is NaN where there is no light."""
        intensity = self._mean[0] + unpolarized.value
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(intensity == 0, np.nan, self._mean[parameter] / intensity)
            squares = self._squares[parameter] - 2 * ratio * self._products[parameter] + ratio**2 * self._squares[0]
            return Estimate(ratio, np.hypot(self._error(squares), ratio * unpolarized.error) / np.abs(intensity))


class Results:
    """The means and the errors of a run.

    It takes the batches one by one, in memory that doesn't grow with their number.
    """

    def __init__(self, direct: Estimate) -> None:
        """Start with no batches. `direct` is the unconverted light that the batches leave out."""
        self.batches = 0
        self._direct = direct
        self._unconverted = Scatter()
        self._raman = Scatter()
        self._total = Scatter()
        self._raman_photons = Scatter()
        self._abandoned = 0.0

    def add(self, counts: Counts) -> None:
        self.batches += 1
        self._unconverted.add(counts.unconverted)
        self._raman.add(counts.raman)
        self._total.add(counts.unconverted + counts.raman)
        self._raman_photons.add(counts.raman_photons[None, :, None])
        self._abandoned += counts.abandoned

    @property
    def unconverted(self) -> Estimate:
        value, error = self._unconverted.intensity
        return Estimate(value + self._direct.value, np.hypot(error, self._direct.error))

    @property
    def raman(self) -> Estimate:
        return self._raman.intensity

    def raman_polarization(self, parameter: int) -> Estimate:
        """The polarization of the Raman light in each pixel: Q/I for the parameter 1, and U/I for 2."""
        return self._raman.ratio(parameter)

    def total_polarization(self, parameter: int) -> Estimate:
        return self._total.ratio(parameter, self._direct)

    @property
    def raman_photons(self) -> tuple[float, float]:
        """The Raman photons in all the pixels, and their standard deviation."""
        value, error = self._raman_photons.intensity
        return value.item(), error.item()

    @property
    def abandoned(self) -> float:
        return self._abandoned / self.batches

    @property
    def noise(self) -> float:
        """The error as a share of the flux, for the worse of the two kinds of light. It is 0 if all is dark."""
        shares = [error.sum() / np.abs(value).sum() for value, error in (self.raman, self.unconverted) if value.any()]
        return float(max(shares, default=0))
