"""H-alpha and He II 6560, and the nebula's frame."""

from typing import NamedTuple

import numpy as np
from astropy.stats import mad_std
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from scipy.signal import find_peaks

from hraman_cli.nebula.settings import (
    C_KM_S,
    FASTEST_NEBULA,
    FWHM_PER_SIGMA,
    H_ALPHA,
    H_ALPHA_IN_VACUUM,
    HE_II,
    HE_II_PRECISION,
    HE_II_PROMINENCE,
    HE_II_WIDTHS,
    HE_II_WITHIN,
    N_II_6548,
    N_II_6583,
    WINDOW,
    WINDOW_MAY_LACK,
)
from hraman_cli.nebula.spectrum import CannotMeasure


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
