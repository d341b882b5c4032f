"""Measure the column density of H I in a planetary nebula, from its Raman He II 6545.

    python fit_nebula.py SPECTRUM --resolution R [--covering F] [-o result.ecsv] [--plot fit.png]

The spectrum must cover 6535 to 6564 Å at rest. It may be in air or vacuum and in any unit of flux, and needs no errors.
docs/fitting.md explains the method. To follow the steps, start at the function `measure`.
"""

import argparse
import sys
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from astropy.stats import mad_std
from astropy.table import Table
from rich.console import Console
from rich.progress import track
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import binary_dilation, gaussian_filter1d, maximum_filter, median_filter
from scipy.optimize import least_squares
from scipy.signal import find_peaks
from scipy.stats import norm

import hraman_cli

# The nebula. The H I is a torus of even density, which expands at one speed.
COVERING = 0.6  # the share of the sky that it covers, as seen from the star
OTHER_COVERINGS = (0.3, 0.9)
INNER_RADIUS = 0.6  # as a share of the outer radius
OTHER_INNER_RADII = (0.1, 0.9)
PHOTON_RATIO = 0.64  # He II 1025 over He II 6560, in case B at 1.5e4 K (Storey & Hummer 1995)
FASTEST_NEBULA = 600  # km/s. It leaves room for the 83 km/s between air and vacuum

# The fit. Wavelengths are in Å, in air and at rest.
WINDOW = (6535, 6557)
LEAST_MASK = 2.2  # to each side of [N II] 6548. A broad line gets more
MASK_CHANGE = 0.4  # by which the mask is narrowed and widened, to see how much it matters
WINDOW_MAY_LACK = 2  # at its blue end
SPIKE = 4  # in standard deviations: a pixel that stands out by more is left out
SIGNIFICANT = 3  # in standard deviations, for a detection and for a limit
POOR_FIT, NO_FIT = 2, 5  # in χ² for each degree of freedom
WING_IS_SEEN = 2  # in standard deviations, from which the continuum gets a wing of H-alpha
SATURATED = 0.95  # of the greatest efficiency. Above this, more gas makes next to no more light

# The table of models.
LOG_N = np.linspace(18.4, 21.55, 8)
SPEEDS = np.linspace(-6, 48, 10)  # km/s
MODEL_RANGE = (6520, 6590)  # wide enough to hold all the Raman light
MODEL_STEP = 0.4
PHOTONS = 16_000  # for each model
FEWEST_PHOTONS = 1000  # that simulate takes
JOBS = 2
# The other radii and coverings only show a trend, so they get fewer models and photons.
ROUGH_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 6)
ROUGH_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 7)
ROUGH_SHARE_OF_PHOTONS = 0.25

# The lines, and what it takes to believe in He II 6560.
HE_II_1025 = 1025.27  # in vacuum
HE_II, H_ALPHA, N_II_6548, N_II_6583 = 6560.10, 6562.80, 6548.05, 6583.45
H_ALPHA_IN_VACUUM = 6564.61
HE_II_WITHIN = 0.75  # Å, of where the bright lines put it
HE_II_PROMINENCE = 3  # in standard deviations, by which its peak must stand out
HE_II_PRECISION = 0.08  # to which its flux must be known
HE_II_WIDTHS = (10, 100)  # km/s. The least FWHM is that of helium atoms at 1e4 K

C_KM_S = 299792.458
FWHM_PER_SIGMA = 2.3548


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


# Step 1. Read the spectrum.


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


# Step 2. Find the lines, and go to the nebula's frame.


def find_h_alpha(spectrum):
    """The observed wavelength of H-alpha.

    It needn't be the brightest line, since it may be saturated. So this slides the pattern of all four lines along the
    logarithm of the flux, in which a flat top matters little.
    """
    step, blur = 0.02, 0.4  # Å
    even = np.arange(spectrum.wavelength[0], spectrum.wavelength[-1], step)
    excess = spectrum.without_spikes() - spectrum.rough_continuum()
    brightness = np.interp(even, spectrum.wavelength, np.log1p(np.maximum(excess, 0)))
    brightness = gaussian_filter1d(brightness - np.median(brightness), blur / step)

    places = H_ALPHA_IN_VACUUM * (1 + np.arange(-FASTEST_NEBULA, FASTEST_NEBULA) / C_KM_S)
    score = np.zeros(len(places))
    weights = {H_ALPHA: 2, HE_II: 1, N_II_6548: 1, N_II_6583: 1}  # only H-alpha is sure to be there
    for line, weight in weights.items():
        score += weight * np.interp(places * line / H_ALPHA, even, brightness, left=0, right=0)
    return places[score.argmax()]


class Line(NamedTuple):
    area: float  # in the flux's unit, times Å
    centre: float
    sigma: float  # Å

    @property
    def fwhm_km_s(self):
        return FWHM_PER_SIGMA * self.sigma / self.centre * C_KM_S


def gaussian(wavelength, area, centre, sigma):
    return area * np.exp(-0.5 * ((wavelength - centre) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


def find_he_ii(spectrum):
    """He II 6560 in a spectrum that is nearly at rest: its rough centre, its height, and the dip before H-alpha."""
    flux = spectrum.without_spikes()
    peaks, found = find_peaks(flux, prominence=HE_II_PROMINENCE * spectrum.error)
    is_near = np.abs(spectrum.wavelength[peaks] - HE_II) < HE_II_WITHIN
    if not is_near.any():
        raise CannotMeasure("there is no He II 6560 that stands clear of the noise and of H-alpha, within its range")
    peaks, heights = peaks[is_near], found["prominences"][is_near]  # an expanding nebula may split the line in two
    before_h_alpha = np.searchsorted(spectrum.wavelength, H_ALPHA - HE_II_WITHIN)
    dip = peaks[-1] + flux[peaks[-1] : before_h_alpha].argmin()
    centre = np.average(spectrum.wavelength[peaks], weights=heights)
    return centre, flux[peaks].max() - spectrum.rough_continuum(), spectrum.wavelength[dip]


def fit_he_ii(spectrum, resolution):
    """He II 6560 as the near and the far side of the nebula, on a sloping continuum and on the flank of H-alpha."""
    rough_centre, height, dip = find_he_ii(spectrum)
    blue_reach, past_the_dip = 3.0, 0.2  # Å
    start, end = rough_centre - blue_reach, dip + past_the_dip
    near = spectrum.between(start, end)
    # No real line has quite this shape, so its bright core must not be trusted to the last photon.
    error_of_the_shape = 0.03 * height
    error = np.hypot(near.error, error_of_the_shape)

    def misfit(values):
        area, centre, sigma, split, red_share, level, slope, flank, h_alpha_sigma = values
        blue = gaussian(near.wavelength, area * (1 - red_share), centre - split * red_share, sigma)
        red = gaussian(near.wavelength, area * red_share, centre + split * (1 - red_share), sigma)
        h_alpha = np.exp(-0.5 * ((near.wavelength - H_ALPHA) ** 2 - (end - H_ALPHA) ** 2) / h_alpha_sigma**2)
        background = level + slope * (near.wavelength - start) + flank * h_alpha
        return (blue + red + background - near.flux) / error

    # Each value's first guess, its least and its greatest. The widths and the split are in Å.
    guesses = {
        "area": (height, 0, np.inf),
        "centre": (rough_centre, rough_centre - HE_II_WITHIN, rough_centre + HE_II_WITHIN),
        "sigma": (0.25, 0.01, 2),
        "split": (0.4, 0, 1.5),
        "red_share": (0.5, 0.25, 0.75),
        "level": (near.rough_continuum(), -np.inf, np.inf),
        "slope": (0, -np.inf, np.inf),
        "flank": (1, 0, np.inf),
        "h_alpha_sigma": (0.4, 0.1, 1),
    }
    pixels_for_each_value = 1.5
    if len(near.flux) < pixels_for_each_value * len(guesses):
        raise CannotMeasure("He II 6560 has too few pixels for a fit")
    first, least, greatest = np.transpose(list(guesses.values()))
    fit = least_squares(misfit, first, bounds=(least, greatest), loss="soft_l1", x_scale="jac")
    area, centre, sigma, split, red_share, *_background = fit.x
    line = Line(area, centre, np.sqrt(sigma**2 + red_share * (1 - red_share) * split**2))

    scatter = mad_std(fit.fun) * np.sqrt(len(near.flux) / (len(near.flux) - len(guesses)))
    # In a single line the split can stand in for the width, so those two values have no error that means anything.
    is_telling = [name not in ("split", "red_share") for name in guesses]
    area_error = scatter * np.linalg.norm(np.linalg.pinv(fit.jac[:, is_telling])[0])
    if area_error > HE_II_PRECISION * area:
        raise CannotMeasure("He II 6560 is absent, or too faint or too close to H-alpha for its flux to be measured")
    check_width(line, resolution)
    return line


def check_width(line, resolution):
    """Decline a line that is too narrow or too broad for He II 6560, such as a cosmic ray or a line of the sky."""
    narrowest, widest = np.hypot(HE_II_WIDTHS, C_KM_S / resolution)
    room_for_noise = 0.8
    if not room_for_noise * narrowest < line.fwhm_km_s < widest:
        raise CannotMeasure(
            f"there is no He II 6560. What lies there is {line.fwhm_km_s:.0f} km/s wide, and at this resolution the "
            f"line would have {narrowest:.0f} to {widest:.0f}"
        )


def own_fwhm(line, resolution):
    """A line's FWHM in km/s, without that of the instrument."""
    return np.sqrt(max(line.fwhm_km_s**2 - (C_KM_S / resolution) ** 2, HE_II_WIDTHS[0] ** 2))


def check_range(spectrum):
    """Decline a spectrum at rest that lacks the continuum on either side of the feature."""
    first, last = spectrum.wavelength[[0, -1]]
    if first > WINDOW[0] + WINDOW_MAY_LACK or last < H_ALPHA:
        raise CannotMeasure(f"its range is too short: {first:.1f} to {last:.1f} Angstrom at rest, and not 6535 to 6564")


# Step 3. Choose the pixels to fit.


def mask_for_nitrogen(spectrum, he_ii):
    """The half width of the mask over [N II] 6548, in Å. The line may be double, and 700 times the continuum."""
    search, fewest_pixels = 4, 5  # Å to each side, and pixels within that
    near = spectrum.between(N_II_6548 - search, N_II_6548 + search)
    if len(near.flux) < fewest_pixels:  # the line has been cut out already
        return LEAST_MASK
    excess = near.without_spikes() - spectrum.rough_continuum()
    brightest_raman = 0.2 * he_ii.area  # no covering makes the feature this high
    foot = 0.05 * excess.max()
    is_line = excess > max(foot, brightest_raman, SPIKE)
    reach = np.abs(near.wavelength - N_II_6548)[is_line].max(initial=0)
    beyond_the_foot = 1.75  # so much further out, a Gaussian has fallen from 5% of its peak to 1e-4
    return max(LEAST_MASK, beyond_the_foot * reach)


def pixels_to_fit(spectrum, he_ii, mask, has_errors):
    """The part of the spectrum that is clear of [N II], of He II 6560, and of spikes and faint narrow lines."""
    reach_of_he_ii = 5 * he_ii.sigma
    window = spectrum.between(WINDOW[0], min(WINDOW[1], HE_II - reach_of_he_ii))
    clear = window.only(np.abs(window.wavelength - N_II_6548) > mask)
    bluer = np.count_nonzero(clear.wavelength < N_II_6548)
    fewest_bluer, fewest_redder = 10, 3
    if bluer < fewest_bluer or len(clear.flux) - bluer < fewest_redder:
        raise CannotMeasure("too few pixels are left on one side of [N II] 6548")
    if not has_errors:  # the noise is higher in a bright feature than in the continuum
        pixels_for_the_noise, least_noise = 101, clear.error / 2
        local_noise = median_filter(roughness(clear.flux), size=pixels_for_the_noise, mode="mirror")
        clear.error = np.maximum(local_noise, least_noise)
    smooth = clear.running_median(width=1.5, fewest_pixels=7)  # wider than a line, and narrower than the feature
    excess = (clear.flux - smooth) / clear.error
    is_spike = np.abs(excess) > SPIKE * max(mad_std(excess), 1)
    return clear.only(~binary_dilation(is_spike))


# Step 4. Compute the models.


class Torus:
    """Smooth models over log N and the speed, for each photon of He II 1025."""

    def __init__(self, fwhm, resolution, covering, inner, photons, is_rough):
        table = hraman_cli.simulate(
            line=(HE_II_1025, 1, fwhm),
            range=MODEL_RANGE,
            step=MODEL_STEP,
            air=True,
            resolution=resolution,
            log_n=ROUGH_LOG_N if is_rough else LOG_N,
            expansion=ROUGH_SPEEDS if is_rough else SPEEDS,
            covering=covering,
            inner=inner,
            photons=max(round(photons * ROUGH_SHARE_OF_PHOTONS), FEWEST_PHOTONS) if is_rough else photons,
            jobs=JOBS,
        )
        # The feature's strength grows tenfold with N, while its shape hardly changes. Apart, each needs few models.
        table["shape"] = table["raman"] / table["efficiency"]
        table["shape_error"] = table["raman_error"] / table["efficiency"]
        table["log_efficiency"] = np.log10(table["efficiency"])
        # The shape may be a few per cent off in its worst pixel. That earns a warning, but hardly moves log N.
        with warnings.catch_warnings(action="ignore"):
            self._shape = hraman_cli.interpolator(table, "shape", air=True)
            self._log_efficiency = hraman_cli.interpolator(table, "log_efficiency", air=True)

    def efficiency(self, log_n, speed):
        any_wavelength = N_II_6548
        return 10 ** float(self._log_efficiency(any_wavelength, log_n=log_n, expansion=speed))

    def profile(self, wavelength, log_n, speed):
        return self.efficiency(log_n, speed) * self._shape(wavelength, log_n=log_n, expansion=speed)

    def saturation(self, speed):
        """The log N above which more gas makes next to no more light."""
        efficiencies = np.array([self.efficiency(log_n, speed) for log_n in TRIED_LOG_N])
        return TRIED_LOG_N[np.argmax(efficiencies >= SATURATED * efficiencies[-1])]


def compute_tori(fwhm, resolution, covering, photons):
    """The torus for each covering and inner radius, under that pair."""
    standard = (covering, INNER_RADIUS)
    shapes = [(covering, inner) for inner in OTHER_INNER_RADII]
    shapes += [(other, INNER_RADIUS) for other in OTHER_COVERINGS if other != covering]
    tori = {}
    for shape in track([*shapes, standard], "Simulating", console=Console(stderr=True), transient=True):
        tori[shape] = Torus(fwhm, resolution, *shape, photons, is_rough=shape != standard)
    return tori


# Step 5. Fit. χ² is worked out over the whole table, so there is no first guess, and no false minimum to end in.

# χ² is computed at the tried values, and interpolated between them to the fine ones: 0.001 dex and 0.1 km/s apart.
TRIED_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 64)
TRIED_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 28)
FINE_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 3151)
FINE_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 541)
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


# Step 6. Decide what was measured.


class Verdict(NamedTuple):
    result: str  # "detection", "upper limit", "lower limit", or "nothing" if the data allow any log N
    log_n: float
    error: float = np.nan

    def __str__(self):
        if self.result == "detection":
            return f"log N = {self.log_n:.2f} +- {self.error:.{2 if self.error >= 0.01 else 3}f}"
        if self.result == "nothing":
            return "no constraint"
        return f"log N {'<' if self.result == 'upper limit' else '>'} {self.log_n:.2f}"


def judge(fit):
    """A value if the data rule out both an absent feature and a saturated one, and else a limit."""
    least, greatest = fit.log_n_range(SIGNIFICANT)
    saturation = fit.torus.saturation(fit.speed_at(greatest))
    may_be_absent, may_be_saturated = least == LOG_N[0], greatest >= saturation
    if may_be_absent and may_be_saturated:
        return Verdict("nothing", np.nan)
    if may_be_absent:
        return Verdict("upper limit", greatest)
    if may_be_saturated:
        return Verdict("lower limit", min(least, saturation))
    return Verdict("detection", fit.log_n, np.ptp(fit.log_n_range(1)) / 2)


def range_over_choices(result, fits):
    """The least and the greatest log N that any of the fits allows. An end that one of them leaves open is infinite."""
    lows, highs = [], []
    for fit in fits:
        low, high = fit.log_n_range(1 if result == "detection" else SIGNIFICANT)
        saturation = fit.torus.saturation(fit.speed_at(high))
        lows.append(min(low, saturation) if low > LOG_N[0] else -np.inf)
        highs.append(high if high < saturation else np.inf)
    return min(lows), max(highs)


def conclude(fit, other_fits):
    """The row of the result, from the standard fit and those with other choices."""
    verdict = judge(fit)
    if verdict.result == "nothing":
        raise CannotMeasure("the spectrum is so noisy that it allows both no feature and a saturated one")
    if verdict.result != "upper limit" and fit.speed in (SPEEDS[0], SPEEDS[-1]):
        raise CannotMeasure(f"what lies near 6545 fits no speed from {SPEEDS[0]:g} to {SPEEDS[-1]:g} km/s")
    low, high = range_over_choices(verdict.result, [fit, *other_fits])
    if verdict.result == "detection" and np.isinf(low):  # the feature comes and goes with the fit's own choices
        verdict = Verdict("upper limit", fit.log_n_range(SIGNIFICANT)[1])
        low, high = range_over_choices(verdict.result, [fit, *other_fits])

    if verdict.result == "upper limit" and fit.chi2 > NO_FIT:
        raise CannotMeasure(f"there is something near 6545 that no model fits: chi2 is {fit.chi2:.1f}")

    slowest, fastest = fit.speed_range(1)
    has_speed = verdict.result != "upper limit" and SPEEDS[0] < slowest and fastest < SPEEDS[-1]
    return {
        "result": verdict.result,
        "log_n": verdict.log_n,
        "log_n_error": verdict.error,
        "log_n_low": low,
        "log_n_high": high,
        "expansion": fit.speed if has_speed else np.nan,
        "expansion_error": (fastest - slowest) / 2 if has_speed else np.nan,
        "efficiency": fit.torus.efficiency(verdict.log_n, fit.speed_at(verdict.log_n)),
        "chi2": fit.chi2,
    }


# All the steps in turn.


class Measurement(NamedTuple):
    spectrum: Spectrum  # at rest
    he_ii: Line
    mask: float
    fit: Fit
    choices: dict  # the other fits, each under the words for its choice
    coverings: dict  # the fit for each covering
    row: dict


def measure(spectrum, has_errors, resolution, covering=COVERING, photons=PHOTONS):
    """Measure a spectrum as `read` gives it."""
    spectrum = spectrum.scaled(H_ALPHA / find_h_alpha(spectrum))
    check_range(spectrum)
    he_ii = fit_he_ii(spectrum, resolution)
    # The feature's parent is a line of He II, so that ion's own frame is the one to be in.
    spectrum, he_ii = spectrum.scaled(HE_II / he_ii.centre), he_ii._replace(centre=HE_II)

    mask = mask_for_nitrogen(spectrum, he_ii)
    pixels = pixels_to_fit(spectrum, he_ii, mask, has_errors)
    other_masks = {}
    for width in (mask - MASK_CHANGE, mask + MASK_CHANGE):
        other_masks[width] = pixels_to_fit(spectrum, he_ii, width, has_errors)
    tori = compute_tori(own_fwhm(he_ii, resolution), resolution, covering, photons)
    torus = tori[covering, INNER_RADIUS]

    fit, other = fit_with_two_continua(pixels, he_ii, torus)
    choices = {other.continuum_kind: other}
    for width, its_pixels in other_masks.items():
        choices[f"a mask of {width:.1f} Angstrom"] = Fit(its_pixels, he_ii, torus, fit.continuum_kind)
    for inner in OTHER_INNER_RADII:
        choices[f"an inner radius of {inner:g}"] = Fit(pixels, he_ii, tori[covering, inner], fit.continuum_kind)
    coverings = {covering: fit}
    for share in set(OTHER_COVERINGS) - {covering}:
        coverings[share] = Fit(pixels, he_ii, tori[share, INNER_RADIUS], fit.continuum_kind)
    row = conclude(fit, choices.values()) | {"covering": covering}
    return Measurement(spectrum, he_ii, mask, fit, choices, dict(sorted(coverings.items())), row)


# Step 7. Tell the result.


def verdict_of(row):
    return Verdict(row["result"], row["log_n"], row["log_n_error"])


def report(measurement):
    """Print the result in words."""
    row = measurement.row
    kind = "A detection" if row["result"] == "detection" else f"The {row['result']} at {SIGNIFICANT} sigma"
    print(f"{kind}: {verdict_of(row)}, for a covering of {row['covering']:g}.")
    if np.isnan(row["expansion"]):
        print("The speed is not measured.")
    else:
        print(f"The gas expands at {row['expansion']:.1f} +- {row['expansion_error']:.1f} km/s.")
    bound = {"detection": "", "upper limit": "under ", "lower limit": "over "}[row["result"]]
    print(f"The efficiency is {bound}{row['efficiency']:.3f}.")
    print(f"chi2 is {row['chi2']:.2f} for each degree of freedom.")
    if row["chi2"] > POOR_FIT:
        print("That is a poor fit, and the errors have been raised to match. Look at it with --plot.")

    continuum = measurement.fit.continuum_kind
    print(f"\nThe fit has {continuum}, a mask of {measurement.mask:.1f} Angstrom to each side of [N II],")
    print(f"and an inner radius of {INNER_RADIUS:g}. Other choices give:")
    for choice, fit in measurement.choices.items():
        print(f"  {choice:36}{judge(fit)}")
    low = f"above {row['log_n_low']:.2f}" if np.isfinite(row["log_n_low"]) else "without a lower limit"
    high = f"below {row['log_n_high']:.2f}" if np.isfinite(row["log_n_high"]) else "without an upper limit"
    print(f"Over all of these and the noise, log N is {low}, and {high}.")

    print("\nThe spectrum can't tell the covering, so take that from an image:")
    for covering, fit in measurement.coverings.items():
        print(f"  {f'a covering of {covering:g}':36}{judge(fit)}")


def write_row(measurement, spectrum_name, path):
    table = Table([measurement.row | {"spectrum": spectrum_name}])
    table["expansion"].unit = table["expansion_error"].unit = "km/s"
    table.write(path, format="ascii.ecsv", overwrite=True)


def draw(measurement, path):
    """Save a figure of the whole spectrum, of the fit, and of its residuals. Fluxes are in units of the noise."""
    import matplotlib.pyplot as plt  # only a figure needs it

    fit, pixels = measurement.fit, measurement.fit.pixels
    figure, (whole, close_up, below) = plt.subplots(3, figsize=(8, 7), height_ratios=(2, 4, 1.4), layout="constrained")

    shown = measurement.spectrum.between(WINDOW[0], H_ALPHA + 4)
    whole.plot(shown.wavelength, shown.flux, color="0.3", linewidth=0.8)
    whole.set(yscale="symlog", ylabel="Flux / noise", title=str(verdict_of(measurement.row)).replace("+-", "±"))
    whole.margins(x=0, y=0.25)
    for name, centre in [("[N II]", N_II_6548), ("He II", HE_II), ("Hα", H_ALPHA)]:
        whole.text(centre, 0.88, name, ha="center", transform=whole.get_xaxis_transform())

    smooth = np.linspace(*WINDOW, 400)
    continuum = fit.continuum(smooth)
    model = continuum + fit.feature(smooth, fit.log_n, fit.speed)
    close_up.plot(shown.wavelength, shown.flux, color="0.75", linewidth=0.8, label="left out")
    close_up.plot(pixels.wavelength, pixels.flux, ".", color="0.2", markersize=4, label="fitted")
    close_up.plot(smooth, continuum, "--", color="tab:blue", label="continuum")
    close_up.plot(smooth, model, color="tab:red", label="best model")
    low, high = min(model.min(), pixels.flux.min()), max(model.max(), pixels.flux.max())
    close_up.set(xlim=WINDOW, ylim=(low - 0.05 * (high - low), high + 0.2 * (high - low)), ylabel="Flux / noise")

    below.plot(pixels.wavelength, fit.residuals(fit.log_n, fit.speed), ".", color="0.2", markersize=4)
    below.axhline(0, color="tab:red")
    below.set(xlim=WINDOW, xlabel="Air wavelength at rest (Å)", ylabel="Residual / σ")
    masked = (N_II_6548 - measurement.mask, N_II_6548 + measurement.mask)
    for panel in (whole, close_up, below):
        panel.axvspan(*masked, color="tab:orange", alpha=0.15, linewidth=0, label="mask")
    close_up.legend(loc="upper left")
    figure.savefig(path, dpi=120)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spectrum", help="a file that hraman_cli.read_spectrum reads")
    parser.add_argument("--resolution", type=float, required=True, metavar="R", help="the wavelength over the FWHM")
    parser.add_argument("--covering", type=float, default=COVERING, metavar="F", help="default: %(default)s")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result as one row of ECSV")
    parser.add_argument("--plot", metavar="FILE", help="draw the fit")
    parser.add_argument("--photons", type=float, default=PHOTONS, metavar="N", help="for each model")
    for option in ("--column", "--unit", "--flux-column", "--hdu"):
        parser.add_argument(option, help="as in read_spectrum")
    arguments = parser.parse_args()
    if not (arguments.resolution > 0 and 0 < arguments.covering <= 1):
        parser.error("--resolution must be above 0, and --covering above 0 and at most 1")
    return arguments


def show_notice(message, *_where):
    print(message, file=sys.stderr)


def main():
    arguments = parse_arguments()
    warnings.showwarning = show_notice
    how = {name: getattr(arguments, name) for name in ("column", "unit", "flux_column", "hdu")}
    try:
        spectrum, has_errors = read(arguments.spectrum, **how)
        measurement = measure(spectrum, has_errors, arguments.resolution, arguments.covering, arguments.photons)
        report(measurement)
        if arguments.output:
            write_row(measurement, arguments.spectrum, arguments.output)
        if arguments.plot:
            draw(measurement, arguments.plot)
    except CannotMeasure as reason:
        sys.exit(f"Can't measure {arguments.spectrum}: {reason}.")
    except (OSError, ValueError) as error:  # hraman raises the second for bad input, with the cause and the fix
        sys.exit(f"Error: {error}")


if __name__ == "__main__":  # each of the jobs may import this file
    main()
