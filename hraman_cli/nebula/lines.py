"""H-alpha and He II 6560, and the nebula's frame."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares
from scipy.signal import find_peaks
from scipy.stats import median_abs_deviation

from hraman_cli.nebula.spectrum import (
    FASTEST_NEBULA,
    H_ALPHA,
    H_ALPHA_IN_VACUUM,
    HE_II,
    N_II_6548,
    N_II_6583,
    NEEDED,
    WINDOW,
    WINDOW_MAY_LACK,
    CannotMeasure,
    Excerpt,
)
from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, FWHM_PER_SIGMA

_BRIGHT_LINES = {
    H_ALPHA: 2,
    HE_II: 1,
    N_II_6548: 1,
    N_II_6583: 1,
}  # with their weights: only H-alpha is sure to be there
_STATED_SPEED = 500  # km/s: the fastest nebula that is found whether its wavelengths are in air or in vacuum
_CLEAR_LINE = 6  # in units of the typical noise, by which a line stands out beyond doubt
_WIDER_THAN_A_LINE = 12  # Å
_SAME_LINE = 1.2  # Å, between a peak and the centre of a line that may be double

# What it takes to believe in He II 6560.
_HE_II_WITHIN = 0.75  # Å, of where the bright lines put it
_HE_II_PROMINENCE = 3  # in units of the typical noise, by which its peak must stand out
_HE_II_PRECISION = 0.08  # to which its flux must be known
_HE_II_WIDTHS = (10, 100)  # km/s. The least FWHM is that of helium atoms at 1e4 K


class HeliumLine(NamedTuple):
    area: float  # in the flux's unit, times Å
    relative_error: float  # of the area
    centre: float
    sigma: float  # Å

    @property
    def fwhm_km_s(self) -> float:
        return FWHM_PER_SIGMA * self.sigma / self.centre * C_KM_S

    def own_fwhm_km_s(self, resolution: float) -> float:
        """The FWHM without that of the instrument."""
        return max(self.fwhm_km_s**2 - (C_KM_S / resolution) ** 2, _HE_II_WIDTHS[0] ** 2) ** 0.5


def _clear_lines(spectrum: Excerpt) -> Array:
    """The wavelengths of the peaks that are emission lines beyond doubt, the brightest first."""
    excess = spectrum.without_spikes() - spectrum.running_median(_WIDER_THAN_A_LINE)
    padded = np.pad(excess, 1)  # since an end of the spectrum may cut a line
    # A bump on the flank of a line, where the noise is greater, rises by little of its own height.
    peaks, _ = find_peaks(padded, height=_CLEAR_LINE, prominence=np.maximum(padded / 2, _CLEAR_LINE))
    peaks -= 1
    return spectrum.wavelength[peaks[np.argsort(-excess[peaks])]]


def _has_line(lines: Array, centre: float) -> bool:
    return bool((np.abs(lines - centre) < _SAME_LINE).any())


def _best_place_for_h_alpha(spectrum: Excerpt) -> float:
    """The observed wavelength of H-alpha, if the spectrum is a nebula's.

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
    for line, weight in _BRIGHT_LINES.items():
        score += weight * np.interp(places * line / H_ALPHA, even, brightness, left=0, right=0)
    return float(places[score.argmax()])


def roughly_at_rest(spectrum: Excerpt) -> Excerpt:
    """The spectrum in the frame of its bright lines. It is declined if it lacks those, or the range that is needed."""
    lines, end = _clear_lines(spectrum), spectrum.wavelength[-1]
    if not len(lines):
        raise CannotMeasure("it has no nebular emission lines near H-alpha")
    h_alpha = _best_place_for_h_alpha(spectrum)
    found = [line for line in _BRIGHT_LINES if _has_line(lines, h_alpha * line / H_ALPHA)]
    if len(found) < 2:  # a lone line could be any
        could_be_nitrogen = abs(lines[0] / N_II_6548 - 1) * C_KM_S < _STATED_SPEED
        if could_be_nitrogen and end < lines[0] * H_ALPHA / N_II_6548:
            raise CannotMeasure(
                f"its range is too short: it ends at {end:.1f} Angstrom, so the line at {lines[0]:.1f} seems to be "
                f"[N II] 6548, and H-alpha to lie beyond the end. It must cover {NEEDED} at rest"
            )
    at_rest = spectrum.scaled(H_ALPHA / h_alpha)
    first, last = at_rest.wavelength[[0, -1]]
    if found and (first > WINDOW[0] + WINDOW_MAY_LACK or last < H_ALPHA):
        raise CannotMeasure(f"its range is too short: {first:.1f} to {last:.1f} at rest, and not {NEEDED}")
    if len(found) < 3 and not any(abs(lines[0] - h_alpha * line / H_ALPHA) < 2 * _SAME_LINE for line in found):
        raise CannotMeasure(
            f"its brightest line, at {lines[0]:.1f} Angstrom, fits no nebula that moves at under {_STATED_SPEED} km/s. "
            "If this one is faster, divide its wavelengths by 1 + z first"
        )
    return at_rest


def _gaussian(wavelength: Array, area: float, centre: float, sigma: float) -> Array:
    return area * np.exp(-0.5 * ((wavelength - centre) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


def _find_he_ii(spectrum: Excerpt) -> tuple[float, float, float]:
    """He II 6560 in a spectrum that is nearly at rest: its rough centre, its height, and the dip before H-alpha."""
    flux, continuum = spectrum.without_spikes(), spectrum.rough_continuum()
    peaks, found = find_peaks(flux, height=continuum + _HE_II_PROMINENCE, prominence=_HE_II_PROMINENCE)
    is_near = np.abs(spectrum.wavelength[peaks] - HE_II) < _HE_II_WITHIN
    if not is_near.any():
        raise CannotMeasure("there is no He II 6560 that stands clear of the noise and of H-alpha")
    peaks, heights = peaks[is_near], found["prominences"][is_near]  # an expanding nebula may split the line in two
    before_h_alpha = np.searchsorted(spectrum.wavelength, H_ALPHA - _HE_II_WITHIN)
    dip = peaks[-1] + flux[peaks[-1] : before_h_alpha].argmin()
    centre = float(np.average(spectrum.wavelength[peaks], weights=heights))
    return centre, flux[peaks].max() - continuum, spectrum.wavelength[dip]


def _check_width(line: HeliumLine, resolution: float) -> None:
    """Decline a line that is too narrow or too broad for He II 6560, such as a cosmic ray or a line of the sky."""
    narrowest, widest = np.hypot(_HE_II_WIDTHS, C_KM_S / resolution)
    room_for_noise = 0.8
    if not room_for_noise * narrowest < line.fwhm_km_s < widest:
        raise CannotMeasure(
            f"what lies at the place of He II 6560 is {line.fwhm_km_s:.0f} km/s wide, and at a resolution of "
            f"{resolution:g} that line would have {narrowest:.0f} to {widest:.0f}"
        )


def fit_he_ii(spectrum: Excerpt, resolution: float) -> HeliumLine:
    """He II 6560 as the near and the far side of the nebula, on a sloping continuum and on the flank of H-alpha."""
    rough_centre, height, dip = _find_he_ii(spectrum)
    blue_reach, past_the_dip = 3.0, 0.2  # Å
    start, end = rough_centre - blue_reach, dip + past_the_dip
    near = spectrum.between(start, end)
    # No real line has quite this shape, so its bright core must not be trusted to the last photon.
    error_of_the_shape = 0.03 * height
    error = np.hypot(near.error, error_of_the_shape)

    def misfit(values: Array) -> Array:
        area, centre, sigma, split, red_share, level, slope, flank, h_alpha_sigma = values
        blue = _gaussian(near.wavelength, area * (1 - red_share), centre - split * red_share, sigma)
        red = _gaussian(near.wavelength, area * red_share, centre + split * (1 - red_share), sigma)
        h_alpha = np.exp(-0.5 * ((near.wavelength - H_ALPHA) ** 2 - (end - H_ALPHA) ** 2) / h_alpha_sigma**2)
        background = level + slope * (near.wavelength - start) + flank * h_alpha
        return (blue + red + background - near.flux) / error

    # Each value's first guess, its least and its greatest. The widths and the split are in Å.
    guesses = {
        "area": (height, 0, np.inf),
        "centre": (rough_centre, rough_centre - _HE_II_WITHIN, rough_centre + _HE_II_WITHIN),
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
        raise CannotMeasure(f"He II 6560 has only {len(near.flux)} pixels, which are too few for a fit")
    first, least, greatest = np.transpose(list(guesses.values()))
    fit = least_squares(misfit, first, bounds=(least, greatest), loss="soft_l1", x_scale="jac")
    area, centre, sigma, split, red_share, *_background = fit.x

    scatter = median_abs_deviation(fit.fun, scale="normal") * np.sqrt(len(near.flux) / (len(near.flux) - len(guesses)))
    # In a single line the split can stand in for the width, so those two values have no error that means anything.
    is_telling = [name not in ("split", "red_share") for name in guesses]
    area_error = scatter * np.linalg.norm(np.linalg.pinv(fit.jac[:, is_telling])[0])
    if area_error >= _HE_II_PRECISION * area:
        raise CannotMeasure("He II 6560 is absent, or too faint or too close to H-alpha for its flux to be measured")
    line = HeliumLine(area, area_error / area, centre, np.sqrt(sigma**2 + red_share * (1 - red_share) * split**2))
    _check_width(line, resolution)
    return line
