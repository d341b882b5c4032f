"""Each p level split into j = 1/2 and 3/2, whose poles lie δ apart.

The cross-section is that of two shifted atoms, weighted 1 : 2. Their interference X shows only in the phase matrix.
"""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.doppler import WING_REACH, Cold, WarmGas, mean_inverse
from hraman_cli.physics.atom.levels import Levels

WEIGHTS = (1 / 3, 2 / 3)
_PLACES = np.array([[2 / 3], [-1 / 3]])  # in δ from the line's mean, in u
_SPLITTING = 0.50116  # Dirac's 1/2, with the electron's anomalous moment


def _nearest_line(u: Array) -> Array:
    return np.maximum(np.rint(1 / np.sqrt(np.maximum(u, 1e-40))), 2)


def shifts(levels: Levels, line: Array, energy: Array) -> Array:
    """What j = 1/2 and j = 3/2 (rows) take from u and add to ε. As a share of ε it is like a Doppler shift."""
    return _PLACES * (_SPLITTING * levels.fine_per_cm / levels.rydberg_per_cm * energy / (line * (line * line - 1)))


def components(levels: Levels, u: Array, energy: Array) -> list[tuple[Array, Array]]:
    """The photon as each of the two atoms sees it."""
    return [(u - shift, energy + shift) for shift in shifts(levels, _nearest_line(u), energy) * (u > 0)]


def component_wavelengths(levels: Levels, upper: Array) -> Array:
    """Of j = 1/2 and j = 3/2 (rows)."""
    wavelength = levels.line(upper) * np.ones((2, 1))
    for _ in range(3):  # each pass gains five digits
        u, energy = levels.photon(wavelength)
        wavelength = wavelength * (1 - (u - shifts(levels, upper, energy) - 1 / upper**2) / energy)
    return wavelength


def _at_line(levels: Levels, cold: Cold, line: Array, u: Array, energy: Array, speed: float, damping: float) -> Array:
    """X = p δ²/(3 |ab|²), with a and b the distances from the two poles."""
    distinct, index = np.unique(line, return_inverse=True)
    width, apart = damping * scaled_width(line) / line**3, shifts(levels, line, energy)
    (a, b), split = u - apart - 1 / line**2 + 1j * width, apart[0] - apart[1]
    if speed:
        a, b = mean_inverse(a, speed * energy), mean_inverse(b, speed * energy)
        shape = -(a + b).imag / width - 2 * ((a - b.conj()) / (split - 2j * width)).real
    else:
        shape = (split / np.abs(a * b)) ** 2
    return cold.strengths(distinct)[:, index] * shape / 3


def interference(levels: Levels, cold: Cold, u: Array, energy: Array, speed: float, damping: float) -> Array:
    """X of the ideal atom, for each of the rows."""
    found, apart = np.zeros((len(cold.thresholds), len(u))), u > 0
    if speed:
        warm = WarmGas(cold, speed, damping)
        apart = ~warm.merged(u)
        found[:, ~apart] = 2 / 3 * warm.cores(u[~apart], energy[~apart])
    rows, reach = np.flatnonzero(apart), WING_REACH * speed * energy[apart]
    line, last = _nearest_line(u[rows] + reach), _nearest_line(np.maximum(u[rows] - reach, u[rows] / 2))
    with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
        while len(rows):
            found[:, rows] += _at_line(levels, cold, line, u[rows], energy[rows], speed, damping)
            rows, line, last = (values[line < last] for values in (rows, line + 1, last))
    return found
