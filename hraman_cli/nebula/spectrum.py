"""The part of a spectrum around H-alpha."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter, median_filter
from scipy.stats import norm

import hraman_cli
from hraman_cli.nebula.settings import (
    C_KM_S,
    FASTEST_NEBULA,
    H_ALPHA,
    H_ALPHA_IN_VACUUM,
    N_II_6583,
    WINDOW,
    WINDOW_MAY_LACK,
)


class CannotMeasure(Exception):
    """The spectrum gives neither a value nor a limit. The message says why."""


@dataclass
class Spectrum:
    """Wavelengths in Å, with the flux and its standard deviation in units of the typical noise."""

    wavelength: np.ndarray
    flux: np.ndarray
    error: np.ndarray

    def only(self, pixels):
        return Spectrum(self.wavelength[pixels], self.flux[pixels], self.error[pixels])

    def between(self, low, high):
        return self.only((self.wavelength >= low) & (self.wavelength <= high))

    def scaled(self, factor):
        """The spectrum with all its wavelengths multiplied by a factor."""
        return Spectrum(self.wavelength * factor, self.flux, self.error)

    def running_median(self, width, fewest_pixels=1):
        """The flux without anything that is under half as wide as `width`, in Å."""
        pixels = max(round(width / np.median(np.diff(self.wavelength))), fewest_pixels)
        return median_filter(self.flux, size=pixels // 2 * 2 + 1, mode="mirror")

    def without_spikes(self):
        """The flux without anything that is narrower than a nebula's lines can be."""
        narrowest_line = 0.4  # Å, at its foot
        return self.running_median(width=narrowest_line)

    def rough_continuum(self):
        """The lower quartile of the flux, which the lines don't raise."""
        return np.quantile(self.flux, 0.25)


def roughness(flux):
    """How far each pixel lies from its neighbours, such that the median of many is their noise (Stoehr et al. 2008)."""
    bends = np.abs(2 * flux[2:-2] - flux[:-4] - flux[4:])
    median_for_unit_noise = norm.ppf(0.75) * np.sqrt(6)  # a bend has six times a pixel's variance
    return np.pad(bends, 2, mode="reflect") / median_for_unit_noise


def continuum_noise(flux):
    """The noise in the fainter half of a spectrum, which is clear of the bright lines."""
    pixels_in_a_bend = 5
    brightest_nearby = maximum_filter(flux, size=pixels_in_a_bend)
    return np.median(roughness(flux)[brightest_nearby <= np.median(brightest_nearby)])


def read(path, **how):
    """The part of a file's spectrum that can hold the lines, and whether the file had errors."""
    table = hraman_cli.read_spectrum(path, **how)
    wavelength, flux = np.asarray(table["wavelength"]), np.asarray(table["flux"])
    has_errors = "error" in table.colnames
    error = np.asarray(table["error"]) if has_errors else np.ones(len(flux))

    greatest_shift = H_ALPHA * FASTEST_NEBULA / C_KM_S + (H_ALPHA_IN_VACUUM - H_ALPHA)
    spectrum = Spectrum(wavelength, flux, error).only(error > 0)
    spectrum = spectrum.between(WINDOW[0] - greatest_shift, N_II_6583 + greatest_shift)
    fewest_pixels, least_span = 30, H_ALPHA - WINDOW[0] - WINDOW_MAY_LACK
    if len(spectrum.flux) < fewest_pixels or np.ptp(spectrum.wavelength) < least_span:
        raise CannotMeasure(
            f"its range has too little of 6535 to 6564 Angstrom. It runs from {wavelength[0]:.1f} to "
            f"{wavelength[-1]:.1f}, and has {len(spectrum.flux)} pixels near H-alpha"
        )
    if not has_errors:
        spectrum.error *= continuum_noise(spectrum.flux)
    # Fitters fail on fluxes such as 1e-17, and only ratios matter here.
    unit = np.median(spectrum.error)
    if unit == 0:
        raise CannotMeasure("the spectrum has neither errors nor any noise from which to estimate them")
    return Spectrum(spectrum.wavelength, spectrum.flux / unit, spectrum.error / unit), has_errors
