"""Each p level split into j = 1/2 and 3/2, whose poles lie δ apart. See docs/method.md, "Fine structure".

The cross-section is that of two shifted atoms, weighted 1 : 2. Their interference X shows only in the phase matrix.
"""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.cold import Cold
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.doppler import WING_REACH, WarmGas, mean_inverse
from hraman_cli.physics.atom.levels import Levels

WEIGHTS = (1 / 3, 2 / 3)
_PLACES = np.array([[2 / 3], [-1 / 3]])  # in δ from the line's mean, in u
_SPLITTING = 0.50116  # Dirac's 1/2, with the electron's anomalous moment


def _nearest_line(u: Array) -> Array:
    return np.maximum(np.rint(1 / np.sqrt(np.maximum(u, 1e-40))), 2)


def shifts(levels: Levels, line: Array, energy: Array) -> Array:
    """What j = 1/2 and j = 3/2 take from u and add to ε, as (2, photons).

    As a share of ε it is like a Doppler shift.
    """
    return _PLACES * (_SPLITTING * levels.fine_per_cm / levels.rydberg_per_cm * energy / (line * (line * line - 1)))


def components(levels: Levels, u: Array, energy: Array) -> list[tuple[Array, Array]]:
    """The photons' u and ε as each of the two atoms sees them. Short of the limit nothing is split."""
    both = np.where(u > 0, shifts(levels, _nearest_line(u), energy), 0)
    return [(u - shift, energy + shift) for shift in both]


def component_wavelengths(levels: Levels, upper: Array) -> Array:
    """The wavelengths in Å (2, lines) of the components j = 1/2 and j = 3/2."""
    wavelength = levels.line(upper) * np.ones((2, 1))
    for _ in range(3):  # each pass gains five digits
        u, energy = levels.photon(wavelength)
        wavelength = wavelength * (1 - (u - shifts(levels, upper, energy) - 1 / upper**2) / energy)
    return wavelength


def _at_line(levels: Levels, cold: Cold, line: Array, u: Array, energy: Array, speed: float, damping: float) -> Array:
    """The interference X = p δ²/(3 |ab|²) of each photon's own line, as (rows, photons).

    a and b are the photon's distances from the line's two poles.
    """
    width = damping * scaled_width(line) / line**3
    shift = shifts(levels, line, energy)
    splitting = shift[0] - shift[1]
    a, b = u - shift - 1 / line**2 + 1j * width
    if speed:
        # δ²/|ab|² in partial fractions, each of which has a Faddeeva function for its average.
        over_a, over_b = mean_inverse(a, speed * energy), mean_inverse(b, speed * energy)
        shape = -(over_a + over_b).imag / width - 2 * ((over_a - over_b.conj()) / (splitting - 2j * width)).real
    else:
        shape = (splitting / np.abs(a * b)) ** 2
    distinct, index = np.unique(line, return_inverse=True)
    return cold.strengths(distinct)[:, index] * shape / 3


def interference(levels: Levels, cold: Cold, u: Array, energy: Array, speed: float, damping: float) -> Array:
    """The interference X/σ_T of the ideal atom, as (rows, photons).

    It comes from the nearest line, and from any other that the atoms' motion reaches.
    """
    found = np.zeros((len(cold.thresholds), len(u)))
    apart = u > 0
    if speed:
        warm = WarmGas(cold, speed, damping)
        apart = ~warm.merged(u)
        found[:, ~apart] = 2 / 3 * warm.cores(u[~apart], energy[~apart])
    photons = np.flatnonzero(apart)
    u, energy = u[apart], energy[apart]
    reach = WING_REACH * speed * energy
    first = _nearest_line(u + reach)
    further_lines = _nearest_line(np.maximum(u - reach, u / 2)) - first
    with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
        for step in range(int(further_lines.max(initial=-1)) + 1):
            near = further_lines >= step
            found[:, photons[near]] += _at_line(levels, cold, first[near] + step, u[near], energy[near], speed, damping)
    return found
