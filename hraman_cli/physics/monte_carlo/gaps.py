"""The edges of pixels, from their wavelengths. See docs/simulate-method.md, "Pixels"."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hraman_cli.physics import Array

_WIDE = 1.5  # times the steps around it. One missing pixel makes a step twice as wide
_AROUND = 16  # steps on each side
_ALIKE = 1.25  # the greatest ratio of two steps that belong to one even or smoothly varying grid
_LONG_RUN = 6  # so many steps alike are a coarser part of the grid, and no run of gaps


def _alike(steps: Array) -> Array:
    """Whether each step is about as wide as the next."""
    return np.abs(np.diff(np.log(steps))) < np.log(_ALIKE)


def _is_wide(steps: Array) -> Array:
    """Whether each step is much wider than the narrowest that are near it, on both sides."""
    narrowest = sliding_window_view(np.pad(steps, _AROUND, mode="reflect"), _AROUND).min(axis=1)
    before, after = narrowest[: len(steps)], narrowest[_AROUND + 1 :]
    return steps > _WIDE * np.maximum(before, after)


def _is_in_long_run(steps: Array) -> Array:
    run = np.append(0, np.cumsum(~_alike(steps)))
    return np.bincount(run)[run] >= min(_LONG_RUN, len(steps))


def _abrupt(wide: Array, steps: Array) -> Array:
    """Those runs of wide steps that stand out at once from the steps beside them, and didn't grow from those."""
    beside = np.interp(np.arange(len(steps)), np.flatnonzero(~wide), steps[~wide])
    run = np.cumsum(~wide)
    return wide & ~np.isin(run, run[wide & (steps < _WIDE * beside)])


def find_gaps(wavelength: Array) -> Array:
    """Whether pixels were left out between each of the rising wavelengths and the next.

    A grid whose other steps are irregular too has no gaps, since nothing shows what its pixels would have been.
    """
    steps = np.diff(wavelength)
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
