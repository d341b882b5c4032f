"""Wavelengths at which something happens: line cores, τ = 1, and the zeros of Rayleigh scattering.

See docs/method.md, "Widths".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import SIGMA_T_CM2

# The paper's equations 58 to 61: the widths of Lyα to Lyδ at 1e22 cm⁻².
_FITTED_WIDTHS_KM_S = {2: 10124.0, 3: 2048.0, 4: 772.0, 5: 377.0}
_TRANSPARENT_ANGSTROM = 1e10
DOPPLER_OFFSETS = np.array([1, 2, 3, 4, 6, 10, 16, 32])
_NATURAL_OFFSETS = 8.0 ** -np.arange(1, 10)  # in line spacings, down to the natural width


def line_features(gas: Gas, upper: Array) -> Array:
    """Rising wavelengths that close in on some lines and on the limit, so that a search can't miss their cores."""
    found = []
    half_spacing = 1 / upper[:, None] ** 3.0  # to the next line, as a share of the wavelength
    for _, pure in gas.constituents:
        doppler = pure.speed * DOPPLER_OFFSETS
        offsets = np.hstack([2 * half_spacing * _NATURAL_OFFSETS, np.tile(doppler, (len(upper), 1))])
        # An offset that is inside the Doppler core, or nearer to another line, falls back on the centre.
        offsets = np.where((offsets < half_spacing) & (offsets >= pure.speed), offsets, 0)
        centres = pure.line_centres(upper)[..., None]
        for side in (-1, 1):
            found.append((centres * (1 + side * offsets)).ravel())
            found.append(pure.levels.limit * (1 + side * doppler))
    return np.unique(np.concatenate(found))


def _bisect(holds: Callable[[Array], Array], inside: Array, outside: Array) -> Array:
    """Where a condition ends, between points where it holds and points where it doesn't."""
    for _ in range(64):
        middle = np.sqrt(inside * outside)
        found = holds(middle)
        inside = np.where(found, middle, inside)
        outside = np.where(found, outside, middle)
    return inside


def _scattering(gas: Gas, wavelength: Array) -> Array:
    """The scattering cross-section σ/σ_T in the shape of `wavelength`."""
    rayleigh, raman = gas.totals(wavelength.ravel())
    return (rayleigh + raman).reshape(wavelength.shape)


def _windows(gas: Gas, upper: Array) -> Array:
    """The least opaque wavelength between each line and the next higher one."""
    blue, red = gas.levels.line(upper + 1), gas.levels.line(upper)
    lines = np.arange(len(upper))
    for _ in range(7):  # each pass narrows the interval 16 times
        samples = np.linspace(blue, red, 34)  # (samples, lines)
        best = 1 + _scattering(gas, samples[1:-1]).argmin(axis=0)
        blue, red = samples[best - 1, lines], samples[best + 1, lines]
    return (blue + red) / 2


class ThickIntervals(NamedTuple):
    """The intervals of wavelength around the lines in which the gas is thick.

    Each array is (column densities, lines from Lyα).

    An end is NaN where the centre is thin, or where τ stays above 1 all the way to the next line.
    """

    blue: Array  # where τ = 1, in Å
    red: Array
    centre_is_thick: Array


def thick_intervals(gas: Gas, upper_max: int, column_densities: Array) -> ThickIntervals:
    """The intervals around the lines in which τ exceeds 1. τ is that of scattering: the paper's equation 54."""
    upper = np.arange(2, upper_max + 1)
    blue_windows = _windows(gas, upper)
    red_windows = np.append(_TRANSPARENT_ANGSTROM, blue_windows[:-1])
    centres = np.tile(gas.levels.line(upper), (len(column_densities), 1))

    def is_thick(wavelength: Array) -> Array:
        return _scattering(gas, wavelength) * SIGMA_T_CM2 * column_densities[:, None] >= 1

    def end_toward(windows: Array) -> Array:
        outside = np.broadcast_to(windows, centres.shape)
        return np.where(is_thick(centres) & ~is_thick(outside), _bisect(is_thick, centres, outside), np.nan)

    return ThickIntervals(end_toward(blue_windows), end_toward(red_windows), is_thick(centres))


def fitted_width_km_s(upper: Array, column_density: Array) -> Array:
    """The paper's power laws. NaN for the lines that it doesn't fit."""
    return np.array([_FITTED_WIDTHS_KM_S.get(n, np.nan) for n in upper]) * np.sqrt(column_density / 1e22)


def rayleigh_zeros(gas: Gas, upper: Array) -> Array:
    """The zero of the Rayleigh amplitude between each line and the next higher one."""
    return _bisect(lambda at: gas.polarizability(at) > 0, gas.levels.line(upper + 1), gas.levels.line(upper))
