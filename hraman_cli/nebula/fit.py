"""χ² over a table of models, with a continuum. There is no first guess, and no false minimum to end in."""

import numpy as np
from scipy.interpolate import RectBivariateSpline

from hraman_cli.nebula.settings import H_ALPHA, N_II_6548, PHOTON_RATIO, WING_IS_SEEN
from hraman_cli.nebula.tori import FINE_LOG_N, FINE_SPEEDS, TRIED_LOG_N, TRIED_SPEEDS

STRAIGHT, WING, CURVED = "a straight continuum", "a wing of H-alpha in the continuum", "a curved continuum"


def continuum_terms(wavelength, kind):
    """The shapes of which the continuum is a sum, as columns: a level, a slope, and perhaps a bend."""
    terms = [np.ones(len(wavelength)), wavelength - N_II_6548]
    if kind == WING:
        terms.append((wavelength - H_ALPHA) ** -2)
    if kind == CURVED:
        terms.append((wavelength - N_II_6548) ** 2)
    return np.transpose(terms)


def noise_factor(residuals, chi2):
    """By how much the fit's variances must be raised, if the pixels scatter more than stated or move together."""
    lags = (1, 2, 3)  # in pixels. Resampling a spectrum ties so many neighbours together
    correlations = [np.mean(residuals[lag:] * residuals[:-lag]) / np.mean(residuals**2) for lag in lags]
    return max(chi2, 1) * max(1 + 2 * sum(correlations), 1)


class Fit:
    """The fit of one torus to some pixels. The feature's strength is no free parameter: He II 6560 sets it."""

    def __init__(self, pixels, he_ii, torus, continuum_kind):
        self.pixels, self.torus, self.continuum_kind = pixels, torus, continuum_kind
        self.photons_1025 = PHOTON_RATIO * he_ii.area
        self._terms = continuum_terms(pixels.wavelength, continuum_kind)
        self._to_continuum = np.linalg.pinv(self._terms / pixels.error[:, None]) / pixels.error

        tried = [[np.sum(self.residuals(log_n, speed) ** 2) for speed in TRIED_SPEEDS] for log_n in TRIED_LOG_N]
        chi2 = RectBivariateSpline(TRIED_LOG_N, TRIED_SPEEDS, tried)(FINE_LOG_N, FINE_SPEEDS)
        row, column = np.unravel_index(chi2.argmin(), chi2.shape)
        self.log_n, self.speed = FINE_LOG_N[row], FINE_SPEEDS[column]

        residuals = self.residuals(self.log_n, self.speed)
        free_values = 2 + self._terms.shape[1]  # log N, the speed, and the terms of the continuum
        self.chi2 = np.sum(residuals**2) / (len(residuals) - free_values)
        self.least_chi2, self.noise_factor = chi2.min(), noise_factor(residuals, self.chi2)
        self._excess = (chi2 - self.least_chi2) / self.noise_factor  # (log N, speeds)

    def feature(self, wavelength, log_n, speed):
        return self.photons_1025 * self.torus.profile(wavelength, log_n, speed)

    def residuals(self, log_n, speed):
        """What is left of each pixel, in standard deviations, with the continuum that suits this feature best."""
        rest = self.pixels.flux - self.feature(self.pixels.wavelength, log_n, speed)
        return (rest - self._terms @ (self._to_continuum @ rest)) / self.pixels.error

    def continuum(self, wavelength):
        rest = self.pixels.flux - self.feature(self.pixels.wavelength, self.log_n, self.speed)
        return continuum_terms(wavelength, self.continuum_kind) @ (self._to_continuum @ rest)

    def log_n_range(self, deviations):
        """The least and the greatest log N that fit within so many standard deviations, at any speed."""
        return FINE_LOG_N[self._excess.min(axis=1) <= deviations**2][[0, -1]]

    def speed_range(self, deviations):
        return FINE_SPEEDS[self._excess.min(axis=0) <= deviations**2][[0, -1]]

    def speed_at(self, log_n):
        """The speed that fits best at one log N."""
        return FINE_SPEEDS[self._excess[np.abs(FINE_LOG_N - log_n).argmin()].argmin()]


def fit_with_two_continua(pixels, he_ii, torus):
    """The standard fit, and one with another continuum that suits the data.

    A straight continuum is the standard unless the data show the wing of H-alpha.
    """
    straight, with_wing = Fit(pixels, he_ii, torus, STRAIGHT), Fit(pixels, he_ii, torus, WING)
    if straight.least_chi2 - with_wing.least_chi2 > WING_IS_SEEN**2 * with_wing.noise_factor:
        return with_wing, Fit(pixels, he_ii, torus, CURVED)
    return straight, with_wing
