"""All the steps for one spectrum."""

from typing import NamedTuple

from hraman_cli.nebula.fit import Fit, fit_with_two_continua
from hraman_cli.nebula.lines import Line, check_range, find_h_alpha, fit_he_ii, own_fwhm
from hraman_cli.nebula.pixels import mask_for_nitrogen, pixels_to_fit
from hraman_cli.nebula.settings import (
    COVERING,
    H_ALPHA,
    HE_II,
    INNER_RADIUS,
    MASK_CHANGE,
    OTHER_COVERINGS,
    OTHER_INNER_RADII,
    PHOTONS,
)
from hraman_cli.nebula.spectrum import Spectrum
from hraman_cli.nebula.tori import compute_tori
from hraman_cli.nebula.verdict import conclude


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
