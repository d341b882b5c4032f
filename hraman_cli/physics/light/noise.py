"""The noise of a spectrum that has no errors, from the scatter of nearby pixels. docs/python.md has the method."""

import numpy as np
from scipy.ndimage import binary_dilation, convolve1d, median_filter

from hraman_cli.physics import Array

_LAG = 2  # in pixels. Next neighbours share much of their noise in most spectra (Stoehr et al. 2008, ASPC 394, 505)
_FEWEST_BENDS = 5
_WINDOW = 101  # pixels, over which the noise is taken to be the same
_MEDIAN_OF_UNIT_NOISE = 0.6745  # of the size of a Gaussian deviate
_OUTLIER = 3.0  # in standard deviations: a greater bend belongs to a line or a spike
_VARIANCE_WITHIN_THAT = 0.9733  # of a Gaussian of unit variance that is cut off there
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


def _running_deviation(bends: Array) -> Array:
    """The root mean square of the bends around each one, without those of lines and spikes."""
    by_the_median = median_filter(bends, size=min(_WINDOW, len(bends)), mode="mirror") / _MEDIAN_OF_UNIT_NOISE
    by_the_median[by_the_median == 0] = np.inf  # in fluxes that are rounded more coarsely than their noise
    weights, noise = np.hanning(3 * _WINDOW // 2), by_the_median
    for _ in range(_PASSES):
        # The flanks of a line go with its core, though they bend too little to stand out.
        is_kept = ~binary_dilation(bends > _OUTLIER * np.minimum(noise, by_the_median), iterations=_LAG + 1)
        squares = convolve1d(bends**2 * is_kept, weights, mode="constant")
        counts = convolve1d(_VARIANCE_WITHIN_THAT * is_kept, weights, mode="constant")
        noise = np.sqrt(np.divide(squares, counts, out=noise**2, where=counts > _FEWEST_BENDS))
    return noise


def local_noise(wavelength: Array, flux: Array) -> Array:
    """The standard deviation of each flux, at rising wavelengths. It is NaN if there are too few, or no noise."""
    places = np.flatnonzero(~_is_flat(flux)) if len(flux) > 2 * _LAG else np.empty(0, int)
    if len(places) < _FEWEST_BENDS:
        return np.full(len(flux), np.nan)
    noise = _running_deviation(_bends(wavelength, flux)[places])
    noise[np.isinf(noise) | (noise == 0)] = np.nan
    return np.interp(np.arange(len(flux)), places + _LAG, noise)
