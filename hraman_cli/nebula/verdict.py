"""A detection, a limit or neither."""

from typing import NamedTuple

import numpy as np

from hraman_cli.nebula.settings import LOG_N, NO_FIT, SIGNIFICANT, SPEEDS
from hraman_cli.nebula.spectrum import CannotMeasure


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
