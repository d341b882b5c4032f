"""χ² over a whole table of models, with a continuum. There is no first guess, and no false minimum to end in."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RectBivariateSpline

from hraman_cli.nebula.lines import HeliumLine
from hraman_cli.nebula.pixels import FittedPixels
from hraman_cli.nebula.spectrum import H_ALPHA, N_II_6548
from hraman_cli.nebula.tori import LOG_N_RANGE, SPEED_RANGE, Torus
from hraman_cli.physics import Array

PHOTON_RATIO = 0.64  # He II 1025 over He II 6560, in case B at 1.5e4 K (Storey & Hummer 1995)

# χ² is computed at the tried values, and interpolated between them to the fine ones: 0.002 dex and 0.2 km/s apart.
_TRIED_LOG_N, _TRIED_SPEEDS = np.linspace(*LOG_N_RANGE, 64), np.linspace(*SPEED_RANGE, 28)
_FINE_LOG_N, _FINE_SPEEDS = np.linspace(*LOG_N_RANGE, 1576).round(3), np.linspace(*SPEED_RANGE, 271).round(1)


class _LinearFit(NamedTuple):
    """The best continuum and strength for each of some features. The arrays have the features' own axes first."""

    chi2: Array
    strength: Array  # the factor for the feature, which is 1 but for the noise of He II 6560 and of the models
    coefficients: Array  # (..., terms), of the continuum


def _h_alpha_wing(wavelength: Array) -> Array:
    return (wavelength - H_ALPHA) ** -2.0


def _least_squares(terms: Array, flux: Array, features: Array, strength_error: float) -> _LinearFit:
    """The fit of each feature (..., pixels) and some terms (terms, pixels) to the flux. All are over the errors.

    χ² is |flux − strength × feature − coefficients · terms|² + ((strength − 1) / strength_error)².
    """
    to_coefficients = np.linalg.pinv(terms)
    of_flux, of_features = flux @ to_coefficients, features @ to_coefficients
    # What the terms can't mimic is all that tells the strength.
    flux, features = flux - of_flux @ terms, features - of_features @ terms
    overlap, power, weight = features @ flux, np.sum(features**2, axis=-1), strength_error**-2
    strength = (overlap + weight) / (power + weight)
    chi2 = flux @ flux - 2 * strength * overlap + strength**2 * power + weight * (strength - 1) ** 2
    return _LinearFit(chi2, strength, of_flux - strength[..., None] * of_features)


def _with_no_negative_wing(terms: Array, flux: Array, features: Array, strength_error: float) -> _LinearFit:
    """The same fit, in which the last term, the wing of H-alpha, is left out wherever it would be negative."""
    with_wing = _least_squares(terms, flux, features, strength_error)
    without = _least_squares(terms[:-1], flux, features, strength_error)
    has_wing = with_wing.coefficients[..., -1] > 0
    padded = np.append(without.coefficients, np.zeros((*has_wing.shape, 1)), axis=-1)
    return _LinearFit(
        np.where(has_wing, with_wing.chi2, without.chi2),
        np.where(has_wing, with_wing.strength, without.strength),
        np.where(has_wing[..., None], with_wing.coefficients, padded),
    )


def _noise_factor(residuals: Array, chi2: float, feature: Array) -> float:
    """By how much the fit's variances must be raised, if the pixels scatter more than stated or move together.

    The scatter counts above all under the feature, which is in standard deviations as the residuals are. The pixels
    beside a bright line are noisier than an estimate over many shows.
    """
    under_the_feature = float(np.average(residuals**2, weights=feature**2))
    lags = (1, 2, 3)  # in pixels. Resampling a spectrum ties so many neighbours together
    correlations = [np.mean(residuals[lag:] * residuals[:-lag]) / np.mean(residuals**2) for lag in lags]
    return max(chi2, under_the_feature, 1) * max(1 + 2 * float(sum(correlations)), 1)


class Fit:
    """The fit of one torus to some pixels. The feature's strength is no free parameter: He II 6560 sets it.

    The continuum is a level, a slope and a wing of H-alpha. If it may curve, it has a bend too.
    """

    def __init__(self, pixels: FittedPixels, he_ii: HeliumLine, torus: Torus, may_curve: bool) -> None:
        self.pixels, self.torus, self._may_curve = pixels, torus, may_curve
        self._photons_1025 = PHOTON_RATIO * he_ii.area
        tried = self._features(_TRIED_LOG_N, _TRIED_SPEEDS, pixels.data.wavelength)
        strength_error = float(np.hypot(he_ii.relative_error, torus.relative_noise))

        # A first fit shows how noisy the pixels truly are. The second has their errors raised to match.
        self._find_best(tried, strength_error, noise_factor=1)
        feature = self._best_feature(pixels.data.wavelength) / pixels.data.error
        noise_factor = _noise_factor(self.residuals, self.chi2, feature)
        chi2 = self._find_best(tried, strength_error, noise_factor)
        self._excess = chi2 - chi2.min()  # (fine log N, fine speeds)
        with_no_feature = self._solve(np.zeros_like(tried[0, 0]), strength_error, noise_factor).chi2
        self.significance = float(np.sqrt(max(with_no_feature - chi2.min(), 0)))

    def _features(self, log_n: Array, speeds: Array, wavelength: Array) -> Array:
        """The feature's flux, as (log N, speeds, wavelengths)."""
        return self._photons_1025 * self.pixels.like_the_data(partial(self.torus.profiles, log_n, speeds), wavelength)

    def _terms(self, wavelength: Array) -> Array:
        """The shapes (terms, wavelengths) of which the continuum is a sum."""
        powers = [(wavelength - N_II_6548) ** power for power in range(3 if self._may_curve else 2)]
        return np.array([*powers, self.pixels.like_the_data(_h_alpha_wing, wavelength)])

    def _solve(self, features: Array, strength_error: float, noise_factor: float) -> _LinearFit:
        wavelength, flux, error = self.pixels.data
        error = error * np.sqrt(noise_factor)
        return _with_no_negative_wing(self._terms(wavelength) / error, flux / error, features / error, strength_error)

    def _find_best(self, tried: Array, strength_error: float, noise_factor: float) -> Array:
        """Set the best model and its residuals, and give χ² at all the fine values."""
        coarse = self._solve(tried, strength_error, noise_factor).chi2
        chi2 = RectBivariateSpline(_TRIED_LOG_N, _TRIED_SPEEDS, coarse)(_FINE_LOG_N, _FINE_SPEEDS)
        row, column = np.unravel_index(chi2.argmin(), chi2.shape)
        self.log_n, self.speed = float(_FINE_LOG_N[row]), float(_FINE_SPEEDS[column])

        wavelength, flux, error = self.pixels.data
        self._best = self._solve(self._best_feature(wavelength), strength_error, noise_factor)
        self.residuals = (flux - self.model(wavelength)) / error
        free_values = 2 + len(self._best.coefficients)  # log N, the speed, and the terms of the continuum
        self.chi2 = float(np.sum(self.residuals**2) / (len(flux) - free_values))  # for each degree of freedom
        return chi2

    def _best_feature(self, wavelength: Array) -> Array:
        return self._features(np.array([self.log_n]), np.array([self.speed]), wavelength)[0, 0]

    def continuum(self, wavelength: Array) -> Array:
        return self._best.coefficients @ self._terms(wavelength)

    def model(self, wavelength: Array) -> Array:
        """The best feature on its continuum."""
        return self.continuum(wavelength) + self._best.strength * self._best_feature(wavelength)

    def log_n_range(self, deviations: float) -> tuple[float, float]:
        """The least and the greatest log N that fit within so many standard deviations, at any speed."""
        allowed = _FINE_LOG_N[self._excess.min(axis=1) <= deviations**2]
        return float(allowed[0]), float(allowed[-1])

    def speed_range(self) -> tuple[float, float]:
        """The least and the greatest speed that fit within one standard deviation."""
        allowed = _FINE_SPEEDS[self._excess.min(axis=0) <= 1]
        return float(allowed[0]), float(allowed[-1])

    def efficiency_error(self) -> float:
        """Half the range of the efficiencies that fit within one standard deviation."""
        return float(np.ptp(self.torus.efficiencies(_FINE_LOG_N, _FINE_SPEEDS)[self._excess <= 1]) / 2)

    def speed_at(self, log_n: float) -> float:
        """The speed that fits best at one log N."""
        return float(_FINE_SPEEDS[self._excess[np.abs(_FINE_LOG_N - log_n).argmin()].argmin()])
