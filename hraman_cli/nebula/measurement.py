"""All the steps for one spectrum: first those that need no models, and then the fits."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hraman_cli.nebula.fit import Fit
from hraman_cli.nebula.lines import HeliumLine, fit_he_ii, roughly_at_rest
from hraman_cli.nebula.pixels import FittedPixels, mask_for_nitrogen, pixels_to_fit
from hraman_cli.nebula.spectrum import HE_II, CannotMeasure, Excerpt
from hraman_cli.nebula.tori import SPEED_RANGE, Torus
from hraman_cli.nebula.verdict import SIGNIFICANT, Finding, Outcome, judge, range_over_choices

_MASK_CHANGE = 0.4  # Å by which the mask is narrowed and widened, to see how much it matters

Row = dict[str, float | str]  # by the names of the table's columns. A number that it lacks is NaN


class Nebula(NamedTuple):
    """A spectrum that is ready to be fitted."""

    spectrum: Excerpt  # at rest
    he_ii: HeliumLine
    fwhm_km_s: float  # He II's own
    mask: float  # Å to each side of [N II]
    pixels: FittedPixels

    def fit(self, torus: Torus, pixels: FittedPixels | None = None, may_curve: bool = False) -> Fit:
        return Fit(pixels or self.pixels, self.he_ii, torus.for_width(self.fwhm_km_s), may_curve)


def prepared(spectrum: Excerpt, resolution: float) -> Nebula:
    """Find the lines, go to the nebula's frame, and choose the pixels to fit."""
    spectrum = roughly_at_rest(spectrum)
    he_ii = fit_he_ii(spectrum, resolution)
    # The feature's parent is a line of He II, so that ion's own frame is the one to be in.
    spectrum, he_ii = spectrum.scaled(HE_II / he_ii.centre), he_ii._replace(centre=HE_II)
    mask = mask_for_nitrogen(spectrum, he_ii)
    return Nebula(spectrum, he_ii, he_ii.own_fwhm_km_s(resolution), mask, pixels_to_fit(spectrum, he_ii, mask))


class Measurement(NamedTuple):
    nebula: Nebula
    standard: Fit
    curved: Fit  # with a continuum that may curve
    choices: dict[str, Fit]  # with other masks and inner radii, each under the words for its choice
    verdict: Finding

    def row(self) -> Row:
        fit, verdict = self.standard, self.verdict
        row: Row = {"result": verdict.result.value, "reason": verdict.reason}
        if verdict.result == Outcome.DECLINED:
            return row
        low, high = range_over_choices(verdict, [fit, self.curved, *self.choices.values()])
        row |= {"log_n": verdict.log_n, "log_n_error": verdict.error, "log_n_low": low, "log_n_high": high}
        slowest, fastest = fit.speed_range()
        if verdict.has_feature and SPEED_RANGE[0] < slowest and fastest < SPEED_RANGE[1]:
            row |= {"expansion": fit.speed, "expansion_error": round((fastest - slowest) / 2, 1)}
        # An upper limit may be that of either continuum, and the speed must be that of the same fit.
        limiting = (
            fit if verdict.has_feature or np.isclose(fit.log_n_range(SIGNIFICANT)[1], verdict.log_n) else self.curved
        )
        row["efficiency"] = fit.torus.efficiency(verdict.log_n, limiting.speed_at(verdict.log_n))
        row["best_efficiency"] = fit.torus.efficiency(fit.log_n, fit.speed)
        row["best_efficiency_error"] = fit.efficiency_error()
        row["nitrogen"] = "subtracted" if fit.pixels.has_twin else "masked"
        return row | {"chi2": fit.chi2, "significance": self.curved.significance}


def measure(nebula: Nebula, torus: Torus, by_inner_radius: Mapping[float, Torus]) -> Measurement:
    """Fit a torus, and see how far other choices move the result."""
    standard, curved, choices = nebula.fit(torus), nebula.fit(torus, may_curve=True), {}
    for mask in (nebula.mask - _MASK_CHANGE, nebula.mask + _MASK_CHANGE):
        with suppress(CannotMeasure):  # a wider mask may leave too few pixels
            pixels = pixels_to_fit(nebula.spectrum, nebula.he_ii, mask)
            choices[f"a mask of {mask:.1f} Angstrom"] = nebula.fit(torus, pixels)
    for inner, other in by_inner_radius.items():
        choices[f"an inner radius of {inner:g}"] = nebula.fit(other)
    return Measurement(nebula, standard, curved, choices, judge(standard, curved))
