"""The edges of pixels, from their wavelengths. See docs/simulate-method.md, "Pixels"."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hraman_cli.physics import Array

# Times the steps around it. A missing pixel makes a step twice as wide, and rounding can make it 1.5 times as wide.
_WIDE = 1.55
_AROUND = 16  # steps on each side
_ALIKE = 1.25  # the greatest ratio of two steps that belong to one even or smoothly varying grid
_LONG_RUN = 6  # so many steps alike are a coarser part of the grid, and no run of gaps
_SAME = 0.02  # the share by which two steps may differ that were rounded to the same length
_FEWEST_RECURRENCES = 3


def _recurs(steps: Array) -> Array:
    """Whether several steps near each one have the same length, as they do in a rounded grid and no random one."""
    recurrences = np.zeros(len(steps), int)
    for offset in range(1, min(_AROUND + 1, len(steps))):
        same = np.abs(steps[offset:] - steps[:-offset]) < _SAME * steps[offset:]
        recurrences[offset:] += same
        recurrences[:-offset] += same
    return recurrences >= _FEWEST_RECURRENCES


def _alike(steps: Array) -> Array:
    """Whether each step is about as wide as the next, or differs from it only by the rounding of the wavelengths."""
    change = np.abs(np.diff(np.log(steps)))
    alike, may_be_rounded = change < np.log(_ALIKE), change < np.log(_WIDE)
    if (alike == may_be_rounded).all():
        return alike
    recurs = _recurs(steps)
    return alike | (may_be_rounded & recurs[1:] & recurs[:-1])


def _without_coarse_rounding(steps: Array) -> Array:
    """The steps, with those halved that are twice as wide only because the wavelengths have so few decimals.

    A step of 0.0137 that is written with two decimals is 0.01 or 0.02, and the second looks like a missing pixel. But
    rounding brings the wide steps at even intervals, which a mask doesn't.
    """
    last_decimal = 10.0 ** np.round(np.log10(steps.min()))
    in_decimals = steps / last_decimal
    doubled = np.flatnonzero(np.abs(in_decimals - 2) < 5 * _SAME)
    if abs(in_decimals.min() - 1) > 5 * _SAME or len(doubled) <= _FEWEST_RECURRENCES:
        return steps
    intervals = np.diff(doubled)
    is_even = np.abs(np.diff(intervals)) <= np.maximum(0.2 * intervals[1:], 1)
    if is_even.mean() < 0.8:
        return steps
    # A wide step that is far from all the others is a missing pixel after all.
    to_nearest = np.minimum(np.append(intervals, np.inf), np.append(np.inf, intervals))
    halved = steps.copy()
    halved[doubled[to_nearest <= 2 * np.median(intervals) + 1]] /= 2
    return halved


def _is_wide(steps: Array) -> Array:
    """Whether each step is much wider than the narrowest that are near it, on both sides."""
    narrowest = sliding_window_view(np.pad(steps, _AROUND, mode="reflect"), _AROUND).min(axis=1)
    before, after = narrowest[: len(steps)], narrowest[_AROUND + 1 :]
    return steps > _WIDE * np.maximum(before, after)


def _is_in_long_run(steps: Array) -> Array:
    run = np.append(0, np.cumsum(~_alike(steps)))
    return np.bincount(run)[run] >= min(_LONG_RUN, len(steps))


def _abrupt(wide: Array, steps: Array) -> Array:
    """The runs of wide steps that stand out at once from the steps beside them, and didn't grow from those."""
    beside = np.interp(np.arange(len(steps)), np.flatnonzero(~wide), steps[~wide])
    run = np.cumsum(~wide)
    return wide & ~np.isin(run, run[wide & (steps < _WIDE * beside)])


def find_gaps(wavelength: Array) -> Array:
    """Whether pixels were left out between each of the rising wavelengths and the next.

    A grid whose other steps are irregular too has no gaps, since nothing shows what its pixels would have been.
    """
    steps = _without_coarse_rounding(np.diff(wavelength))
    gaps = _abrupt(_is_wide(steps) & ~_is_in_long_run(steps), steps)
    alike = _alike(steps[~gaps])
    is_regular = alike.sum() >= max(2 * len(alike) / 3, len(steps) / 5)
    return gaps & is_regular


def pixel_bounds(wavelength: Array, gaps: Array) -> tuple[Array, Array]:
    """Each pixel's two edges. They lie halfway to its neighbours, or to where a missing neighbour would have been."""
    steps, middles = np.diff(wavelength), (wavelength[1:] + wavelength[:-1]) / 2
    low = np.append(wavelength[0] - steps[0] / 2, middles)
    high = np.append(middles, wavelength[-1] + steps[-1] / 2)
    if gaps.any():
        own_middles, own_steps = middles[~gaps], steps[~gaps]
        half = np.interp(wavelength, own_middles, own_steps) / 2
        above = wavelength + np.interp(wavelength + half, own_middles, own_steps) / 2
        below = wavelength - np.interp(wavelength - half, own_middles, own_steps) / 2
        # An end pixel beside a gap has no step of its own on either side.
        high = np.where(np.append(gaps, gaps[-1]), np.minimum(above, high), high)
        low = np.where(np.append(gaps[0], gaps), np.maximum(below, low), low)
    return low, high
