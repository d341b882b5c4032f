"""The noise of a spectrum that has no errors, from the scatter of nearby pixels. docs/python.md has the method."""

import numpy as np
from scipy.ndimage import binary_dilation, convolve1d, median_filter, minimum_filter1d

from hraman_cli.physics import Array

_LAG = 2  # in pixels. Next neighbours share much of their noise in most spectra (Stoehr et al. 2008, ASPC 394, 505)
_FEWEST_BENDS = 5
_WINDOW = 101  # pixels, over which the noise is taken to be the same
_SURROUNDINGS = 5 * _WINDOW
_RAISED = 2  # times the least noise of the surroundings
_BRIGHT = 10  # in standard deviations, by which such a line stands out
_MEDIAN_OF_UNIT_NOISE = 0.6745  # of the size of a Gaussian deviate
_OUTLIER = 3.5  # in standard deviations: a greater bend belongs to a line or a spike
_VARIANCE_WITHIN_THAT = 0.994  # of a Gaussian of unit variance that is cut off there
_OWN_SCATTER = 0.15  # of the estimate. One that is low by chance must not cut off true noise, and so fall further
_PASSES = 4


def _bends(wavelength: Array, flux: Array) -> Array:
    """How far each pixel lies from the line through one on either side, scaled to have the noise of one pixel.

    The first and the last few pixels have none.
    """
    before, middle, after = slice(None, -2 * _LAG), slice(_LAG, -_LAG), slice(2 * _LAG, None)
    span = wavelength[after] - wavelength[before]
    share = np.divide(wavelength[middle] - wavelength[before], span, out=np.full(len(span), 0.5), where=span > 0)
    on_the_line = flux[before] + share * (flux[after] - flux[before])
    return np.abs(flux[middle] - on_the_line) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _is_flat(flux: Array) -> Array:
    """Whether all the pixels under each bend are the same, as where a spectrum is padded or saturated."""
    changes = np.append(0, np.cumsum(flux[1:] != flux[:-1]))
    return changes[2 * _LAG :] == changes[: -2 * _LAG]


def _by_the_median(bends: Array) -> Array:
    """The noise that the median of the bends around each one shows."""
    return median_filter(bends, size=min(_WINDOW, len(bends)), mode="mirror") / _MEDIAN_OF_UNIT_NOISE


def _is_in_broad_line(bends: Array, flux: Array) -> Array:
    """Whether each bend lies in a line or a blend that is wide enough to raise their median.

    A stretch that is merely noisier raises it too, but its flux doesn't stand out from that around it.
    """
    noise = _by_the_median(bends)
    is_raised = noise > _RAISED * minimum_filter1d(noise, _SURROUNDINGS)
    if not is_raised.any():
        return is_raised
    excess = flux - median_filter(flux, size=min(_SURROUNDINGS, len(flux)), mode="mirror")
    return binary_dilation(is_raised & (np.abs(excess) > _BRIGHT * noise), iterations=_LAG)


def _running_deviation(bends: Array) -> Array:
    """The root mean square of the bends around each one, without those of lines and spikes."""
    by_the_median = _by_the_median(bends)
    by_the_median[by_the_median == 0] = np.inf  # in fluxes that are rounded more coarsely than their noise
    weights, noise = np.hanning(3 * _WINDOW // 2), by_the_median
    for _ in range(_PASSES):
        # The flanks of a line go with its core, though they bend too little to stand out.
        limit = _OUTLIER * np.minimum(noise * (1 + _OWN_SCATTER), by_the_median)
        is_kept = ~binary_dilation(bends > limit, iterations=_LAG + 1)
        squares = convolve1d(bends**2 * is_kept, weights, mode="constant")
        counts = convolve1d(_VARIANCE_WITHIN_THAT * is_kept, weights, mode="constant")
        noise = np.sqrt(np.divide(squares, counts, out=noise**2, where=counts > _FEWEST_BENDS))
    return noise


def local_noise(wavelength: Array, flux: Array) -> Array:
    """The standard deviation of each flux, at rising wavelengths. It is NaN if there are too few, or no noise."""
    places = np.flatnonzero(~_is_flat(flux)) if len(flux) > 2 * _LAG else np.empty(0, int)
    if len(places) < _FEWEST_BENDS:
        return np.full(len(flux), np.nan)
    bends = _bends(wavelength, flux)
    for _ in range(_PASSES):  # each takes out the brightest part of what is left of a line
        is_line = _is_in_broad_line(bends[places], flux[places + _LAG])
        if not is_line.any() or np.sum(~is_line) < _FEWEST_BENDS:
            break
        places = places[~is_line]
    noise = _running_deviation(bends[places])
    noise[np.isinf(noise) | (noise == 0)] = np.nan
    return np.interp(np.arange(len(flux)), places + _LAG, noise)
