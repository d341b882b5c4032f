"""The pixels that are fitted: the mask, the spikes, and the twin of [N II] 6548.

[N II] 6583 comes from the same level as 6548, so it has the same profile. It shows any wing or broad base of 6548 that
would pass for the Raman feature. So the flux around it, the twin, is scaled to 6548 and subtracted.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation, uniform_filter1d
from scipy.optimize import least_squares
from scipy.stats import median_abs_deviation

from hraman_cli.nebula.lines import HeliumLine
from hraman_cli.nebula.spectrum import C_II, HE_II, N_II_6548, N_II_6583, WINDOW, CannotMeasure, Excerpt
from hraman_cli.physics import Array

_LEAST_MASK = 2.2  # Å to each side of [N II]. A broad line gets more
_SPIKE = 4  # in standard deviations: a pixel that stands out by more is left out
_SKY_LINE = 0.25  # Å, the FWHM of such a line in an echelle spectrum
_FEWEST_BLUER, _FEWEST_REDDER = 10, 3  # pixels on the two sides of [N II] 6548

_TWIN_RANGE = (6569, 6594)
_TO_THE_TWIN = N_II_6583 / N_II_6548  # the factor from a wavelength to that of its twin
_TWIN_SHARE = _TO_THE_TWIN / 2.96  # of its flux for each Å: 6583 has 2.96 times the energy, over a wider profile
_TWIN_MUST_COVER = 0.8  # of the pixels on each side of [N II] 6548. A spectrum that ends at 6592 Å does
_WIDEST_BRIDGED = 0.5  # Å: in a wider gap between its pixels, the twin is unknown
_FLANK = 1.5  # Å, on each side of C II


class FittedPixels(NamedTuple):
    data: Excerpt
    has_twin: bool  # whether the twin has been subtracted from the data

    def like_the_data(self, model: Callable[[Array], Array], wavelength: Array) -> Array:
        """A function of the wavelength, less its own twin if the data have lost theirs."""
        return (
            model(wavelength) - _TWIN_SHARE * model(wavelength * _TO_THE_TWIN) if self.has_twin else model(wavelength)
        )


def mask_for_nitrogen(spectrum: Excerpt, he_ii: HeliumLine) -> float:
    """The half width of the mask over [N II] 6548, in Å. The line may be double, and 700 times the continuum."""
    search, fewest_pixels = 4, 5  # Å to each side, and pixels within that
    near = spectrum.between(N_II_6548 - search, N_II_6548 + search)
    if len(near.flux) < fewest_pixels:  # the line has been cut out already
        return _LEAST_MASK
    excess = near.without_spikes() - spectrum.rough_continuum()
    brightest_raman = 0.2 * he_ii.area  # no covering makes the feature this high
    foot = 0.05 * excess.max()
    is_line = excess > max(foot, brightest_raman, _SPIKE)
    reach = np.abs(near.wavelength - N_II_6548)[is_line].max(initial=0)
    beyond_the_foot = 1.75  # so much further out, a Gaussian has fallen from 5% of its peak to 1e-4
    return max(_LEAST_MASK, beyond_the_foot * reach)


def _is_by_a_spike(pixels: Excerpt) -> Array:
    """Whether each pixel is in or next to a spike, or a narrow line in emission or absorption."""
    smooth = pixels.running_median(width=1.5, fewest_pixels=7)  # wider than a line, and narrower than the feature
    excess = (pixels.flux - smooth) / pixels.error
    is_spike = np.zeros(len(excess), bool)
    # A faint line of the sky stands out only in the mean over its width.
    for width in (1, max(round(_SKY_LINE / pixels.step), 1) // 2 * 2 + 1):
        mean = uniform_filter1d(np.where(is_spike, 0, excess), width)
        noise = max(median_abs_deviation(mean, scale="normal"), width**-0.5)
        is_spike |= binary_dilation(np.abs(mean) > _SPIKE * noise, iterations=width // 2 + 1)
    return is_spike


def _has_enough(pixels: Excerpt) -> bool:
    bluer = np.count_nonzero(pixels.wavelength < N_II_6548)
    return bool(bluer >= _FEWEST_BLUER and len(pixels.flux) - bluer >= _FEWEST_REDDER)


def _lies_among(wavelength: Array, pixels: Excerpt) -> Array:
    """Whether each wavelength lies between two of some pixels, with no gap between those."""
    padded = np.concatenate([[-np.inf], pixels.wavelength, [np.inf]])
    after = np.searchsorted(padded, wavelength)
    return padded[after] - padded[after - 1] < max(_WIDEST_BRIDGED, 2 * pixels.step)


def _bridged_over_carbon(twin: Excerpt, mask: float) -> Excerpt:
    """The twin with a slope and a wing of [N II] in place of C II 6578. If its flanks are too short, it has a gap."""
    offset = twin.wavelength - C_II
    is_carbon = np.abs(offset) < mask / 2  # it is far fainter than [N II], and needs only half of that mask
    is_flank = ~is_carbon & (np.abs(offset) < mask / 2 + _FLANK)
    if min(np.sum(is_flank & (offset < 0)), np.sum(is_flank & (offset > 0))) * twin.step < _FLANK / 2:
        return twin.only(~is_carbon)
    terms = np.transpose([np.ones(len(offset)), offset, (twin.wavelength - N_II_6583) ** -2.0])

    def misfit(coefficients: Array) -> Array:
        return ((terms @ coefficients - twin.flux) / twin.error)[is_flank]

    first_guess = [np.median(twin.flux[is_flank]), 0, 0]
    fit = least_squares(misfit, first_guess, loss="cauchy", f_scale=2)  # that loss lets no spike pull the fit
    return twin._replace(flux=np.where(is_carbon, terms @ fit.x, twin.flux))


def _less_twin(pixels: Excerpt, spectrum: Excerpt, mask: float) -> Excerpt | None:
    """Some pixels around [N II] 6548 less their twin, and without those that have none. None if the range lacks it."""
    twin, at_twin = spectrum.between(*_TWIN_RANGE), pixels.wavelength * _TO_THE_TWIN
    twin = twin.only(np.abs(twin.wavelength - N_II_6583) > mask)
    if len(twin.flux) < _FEWEST_BLUER:
        return None
    is_covered, is_bluer = _lies_among(at_twin, twin), pixels.wavelength < N_II_6548
    if min(is_covered[is_bluer].mean(), is_covered[~is_bluer].mean()) < _TWIN_MUST_COVER:
        return None
    twin = _bridged_over_carbon(twin, mask)
    flux, error = (_TWIN_SHARE * np.interp(at_twin, twin.wavelength, values) for values in (twin.flux, twin.error))
    subtracted = Excerpt(pixels.wavelength, pixels.flux - flux, np.hypot(pixels.error, error))
    subtracted = subtracted.only(_lies_among(at_twin, twin))
    return subtracted if _has_enough(subtracted) else None


def pixels_to_fit(spectrum: Excerpt, he_ii: HeliumLine, mask: float) -> FittedPixels:
    """The part of a spectrum at rest that is clear of [N II], of He II 6560, and of spikes and faint narrow lines."""
    reach_of_he_ii = 5 * he_ii.sigma
    window = spectrum.between(WINDOW[0], min(WINDOW[1], HE_II - reach_of_he_ii))
    clear = window.only(np.abs(window.wavelength - N_II_6548) > mask)
    subtracted = _less_twin(clear, spectrum, mask) if _has_enough(clear) else None
    clear = clear if subtracted is None else subtracted
    # The spikes of both go only now, since the steep wings that the twin cancels would seem to be spikes too.
    if _has_enough(clear):
        clear = clear.only(~_is_by_a_spike(clear))
    if not _has_enough(clear):
        raise CannotMeasure(f"too few pixels are left on one side of [N II] 6548, whose mask is {mask:.1f} Angstrom")
    return FittedPixels(clear, has_twin=subtracted is not None)
