"""Wavelengths at which something happens: line cores, τ = 1, and the zeros of Rayleigh scattering."""

from collections.abc import Callable

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import SIGMA_T_CM2

# Kokubo (2024), Section 3.1: the widths of Lyα to Lyδ at 1e22 cm⁻².
_FITTED_WIDTHS_KM_S = {2: 10124.0, 3: 2048.0, 4: 772.0, 5: 377.0}
_TRANSPARENT_ANGSTROM = 1e10
DOPPLER_OFFSETS = np.array([1, 2, 3, 4, 6, 10, 16, 32])
_NATURAL_OFFSETS = 8.0 ** -np.arange(1, 10)  # in line spacings, down to the natural width


def line_features(gas: Gas, upper: Array) -> Array:
    """Rising wavelengths that close in on some lines and on the limit, so that a search can't miss their cores."""
    found = []
    for _, pure in gas.constituents:
        centres, room = pure.line_centres(upper)[..., None], 1 / upper[:, None] ** 3.0
        offsets = np.hstack([2 * room * _NATURAL_OFFSETS, np.outer(np.ones(len(upper)), pure.speed * DOPPLER_OFFSETS)])
        offsets = np.where((offsets < room) & (offsets >= pure.speed), offsets, 0)
        for side in (-1, 1):
            found += [
                (centres * (1 + side * offsets)).ravel(),
                pure.levels.limit * (1 + side * pure.speed * DOPPLER_OFFSETS),
            ]
    return np.unique(np.concatenate(found))


def _bisect(holds: Callable[[Array], Array], inside: Array, outside: Array) -> Array:
    """Where a condition ends, between points where it holds and points where it doesn't."""
    for _ in range(64):
        middle = np.sqrt(inside * outside)
        found = holds(middle)
        inside, outside = np.where(found, middle, inside), np.where(found, outside, middle)
    return inside


def _windows(gas: Gas, upper: Array) -> Array:
    """The least opaque wavelength between each line and the next higher one."""
    blue, red = gas.levels.line(upper + 1), gas.levels.line(upper)
    lines = np.arange(len(upper))
    for _ in range(7):
        samples = np.linspace(blue, red, 34)
        best = np.add(*gas.totals(samples[1:-1].ravel())).reshape(32, -1).argmin(axis=0)
        blue, red = samples[best, lines], samples[best + 2, lines]
    return (blue + red) / 2


def thick_intervals(gas: Gas, upper_max: int, column_densities: Array) -> tuple[Array, Array, Array]:
    """The blue and red τ = 1 points for each column density (rows) and line (columns), and which centres are thick.

    A point is NaN where the centre is thin, or where τ stays above 1 all the way to the next line.
    """
    upper = np.arange(2, upper_max + 1)
    windows = _windows(gas, upper)
    sides = np.stack([windows, np.append(_TRANSPARENT_ANGSTROM, windows[:-1])])
    outside, centres, density = np.broadcast_arrays(sides[:, None], gas.levels.line(upper), column_densities[:, None])

    def thick(wavelength: Array) -> Array:
        return np.add(*gas.totals(wavelength.ravel())).reshape(density.shape) * SIGMA_T_CM2 * density >= 1

    thick_centre = thick(centres)
    blue, red = np.where(thick_centre & ~thick(outside), _bisect(thick, centres, outside), np.nan)
    return blue, red, thick_centre[0]


def fitted_width_km_s(upper: Array, column_density: Array) -> Array:
    return np.array([_FITTED_WIDTHS_KM_S.get(n, np.nan) for n in upper]) * np.sqrt(column_density / 1e22)


def rayleigh_zeros(gas: Gas, upper: Array) -> Array:
    """The zero of the Rayleigh amplitude between each line and the next higher one."""
    return _bisect(lambda at: gas.polarizability(at) > 0, gas.levels.line(upper + 1), gas.levels.line(upper))
