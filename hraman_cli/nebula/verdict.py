"""A detection, a limit or neither. docs/fitting.md has the rules."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hraman_cli.nebula.fit import Fit
from hraman_cli.nebula.tori import LOG_N_RANGE, SPEED_RANGE
from hraman_cli.physics.light.noise import local_noise

SIGNIFICANT = 3  # in standard deviations, for a detection and for a limit
POOR_FIT = 2  # in χ² for each degree of freedom
_NO_FIT = 5  # the same, with the errors that the scatter of nearby pixels shows


class Outcome(StrEnum):
    DETECTION = "detection"
    UPPER_LIMIT = "upper limit"
    LOWER_LIMIT = "lower limit"
    DECLINED = "declined"


class Finding(NamedTuple):
    result: Outcome
    log_n: float = np.nan
    error: float = np.nan
    reason: str = ""  # why there is no number, or why a feature counts only as a limit

    @property
    def has_feature(self) -> bool:
        return self.result in (Outcome.DETECTION, Outcome.LOWER_LIMIT)

    def __str__(self) -> str:
        if self.result == Outcome.DETECTION:
            return f"log N = {self.log_n:.2f} +- {self.error:.{2 if self.error >= 0.01 else 3}f}"
        if self.result == Outcome.DECLINED:
            return "no constraint"
        return f"log N {'<' if self.result == Outcome.UPPER_LIMIT else '>'} {self.log_n:.2f}"


def _saturation(fit: Fit, log_n: float) -> float:
    """The log N at which the feature saturates, for the speed that fits best at some other."""
    return fit.torus.saturation(fit.speed_at(log_n))


def _bounds(fit: Fit, deviations: float) -> tuple[float, float]:
    """The least and the greatest log N that a fit allows. An end that it leaves open is infinite."""
    low, high = fit.log_n_range(deviations)
    saturation = _saturation(fit, high)
    return min(low, saturation) if low > LOG_N_RANGE[0] else -np.inf, high if high < saturation else np.inf


def _fits_nothing(fit: Fit) -> bool:
    """Whether the residuals hold far more than noise. Errors that are merely too small don't make that so."""
    scatter = np.median(local_noise(fit.pixels.data.wavelength, fit.residuals))
    return bool(fit.chi2 > _NO_FIT * max(scatter**2, 1))


def _doubt(standard: Fit, curved: Fit) -> str:
    """Why a feature that the standard fit shows can't be believed. It is empty if it can."""
    doubts = []
    if standard.speed in SPEED_RANGE:
        doubts.append("what lies near 6545 fits no speed from {:g} to {:g} km/s".format(*SPEED_RANGE))
    if curved.significance < SIGNIFICANT:
        doubts.append(
            f"the feature has only {np.floor(10 * curved.significance) / 10} sigma if the continuum may curve"
        )
    return ", and ".join(doubts)


def judge(standard: Fit, curved: Fit) -> Finding:
    """The verdict of two fits to the same pixels, of which the second has a continuum that may curve."""
    low, high = _bounds(standard, SIGNIFICANT)
    seems_present = standard.significance >= SIGNIFICANT and np.isfinite(low)
    doubt = _doubt(standard, curved) if seems_present else ""
    if seems_present and not doubt:
        if np.isinf(high):
            return Finding(Outcome.LOWER_LIMIT, low, reason="the feature may be saturated")
        least, greatest = standard.log_n_range(1)
        return Finding(Outcome.DETECTION, standard.log_n, round((greatest - least) / 2, 3))

    if _fits_nothing(curved):
        return Finding(
            Outcome.DECLINED, reason=f"there is something near 6545 that no model fits: chi2 is {curved.chi2:.1f}"
        )
    limit = max(high, _bounds(curved, SIGNIFICANT)[1])
    if np.isinf(limit):
        cause = f"{doubt}, and the data allow" if doubt else "it is so noisy that it allows both no feature and"
        return Finding(Outcome.DECLINED, reason=f"{cause} a saturated one")
    return Finding(Outcome.UPPER_LIMIT, limit, reason=doubt)


def range_over_choices(verdict: Finding, fits: Iterable[Fit]) -> tuple[float, float]:
    """The least and the greatest log N that any of the fits allows. An end that one of them leaves open is infinite."""
    deviations = 1 if verdict.result == Outcome.DETECTION else SIGNIFICANT
    lows, highs = zip(*(_bounds(fit, deviations) for fit in fits), strict=True)
    return min(lows) if verdict.has_feature else -np.inf, max(highs)
