"""The pixels that are fitted."""

import numpy as np
from astropy.stats import mad_std
from scipy.ndimage import binary_dilation, median_filter

from hraman_cli.nebula.settings import HE_II, LEAST_MASK, N_II_6548, SPIKE, WINDOW
from hraman_cli.nebula.spectrum import CannotMeasure, roughness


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
