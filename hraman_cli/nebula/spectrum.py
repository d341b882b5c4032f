"""The part of an observed spectrum around H-alpha, and the lines that it should hold."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S

N_II_6548, HE_II, H_ALPHA, C_II, N_II_6583 = 6548.05, 6560.10, 6562.80, 6578.05, 6583.45
H_ALPHA_IN_VACUUM = 6564.61
WINDOW = (6535.0, 6557.0)  # in which the feature is fitted
WINDOW_MAY_LACK = 2  # at its blue end
NEEDED = "6535 to 6564 Angstrom"
FASTEST_NEBULA = 600  # km/s. It leaves room for the 83 km/s between air and vacuum

_REDDEST_USED = 6594
_FEWEST_PIXELS = 30
_NARROWEST_LINE = 0.4  # at its foot


class CannotMeasure(Exception):
    """The spectrum gives neither a value nor a limit. The message says why."""


class Excerpt(NamedTuple):
    """Some pixels: their rising wavelengths, and the flux and its standard deviation in units of the typical noise."""

    wavelength: Array
    flux: Array
    error: Array

    def only(self, pixels: Array) -> "Excerpt":
        return Excerpt(self.wavelength[pixels], self.flux[pixels], self.error[pixels])

    def between(self, low: float, high: float) -> "Excerpt":
        return self.only((self.wavelength >= low) & (self.wavelength <= high))

    def scaled(self, factor: float) -> "Excerpt":
        """The same pixels, with their wavelengths multiplied by a factor."""
        return self._replace(wavelength=self.wavelength * factor)

    @property
    def step(self) -> float:
        """The usual distance from one pixel to the next."""
        return float(np.median(np.diff(self.wavelength)))

    def running_median(self, width: float, fewest_pixels: int = 1) -> Array:
        """The flux without anything that is under half as wide as `width`, in Å."""
        pixels = min(max(round(width / self.step), fewest_pixels), len(self.flux))
        return median_filter(self.flux, size=pixels // 2 * 2 + 1, mode="mirror")

    def without_spikes(self) -> Array:
        """The flux without anything that is narrower than a nebula's lines can be."""
        return self.running_median(_NARROWEST_LINE)

    def rough_continuum(self) -> float:
        """The lower quartile of the flux, which the lines don't raise."""
        return float(np.quantile(self.flux, 0.25))


def around_h_alpha(wavelength: Array, flux: Array, error: Array) -> Excerpt:
    """The pixels of a whole spectrum that can hold the lines, and that have errors."""
    greatest_shift = H_ALPHA * FASTEST_NEBULA / C_KM_S + (H_ALPHA_IN_VACUUM - H_ALPHA)
    near = Excerpt(wavelength, flux, error).between(WINDOW[0] - greatest_shift, _REDDEST_USED + greatest_shift)
    if len(near.flux) < _FEWEST_PIXELS or np.ptp(near.wavelength) < H_ALPHA - WINDOW[0] - WINDOW_MAY_LACK:
        raise CannotMeasure(
            f"its range has too little of {NEEDED}. It runs from {wavelength[0]:.1f} to {wavelength[-1]:.1f}, "
            f"and has {len(near.flux)} pixels near H-alpha"
        )
    near = near.only(near.error > 0)
    if len(near.flux) < _FEWEST_PIXELS:
        raise CannotMeasure("it has neither errors near H-alpha, nor any noise from which to estimate them")
    # Fitters fail on fluxes such as 1e-17, and only ratios matter here.
    unit = np.median(near.error)
    return Excerpt(near.wavelength, near.flux / unit, near.error / unit)
