"""Approximations to the Rayleigh cross-section, in σ_T, as the paper prints them in Appendix D."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from hraman_cli.physics import Array
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.constants import C_ANGSTROM_S, SIGMA_T_CM2

_LYMAN_ALPHA_RATE_PER_S = 6.2649e8
# The paper doesn't print these; they follow from the polarizability's expansion in ε².
_LEE = (
    *(81 / 64, 957 / 256, 8.81393093533, 19.1537950186, 39.9230323251),
    *(81.1088115168, 161.908916606, 319.023163043, 622.267980854, 1203.89150847),
)


def _lorentzian(levels: Levels, wavelength: Array) -> tuple[float, Array, Array]:
    """The scale 3λ²/8π, ω/ω_Lyα, and the distance from the line in decay rates."""
    line = float(levels.line(2))
    frequency = line / wavelength
    detuning = 2 * np.pi * C_ANGSTROM_S / line * (1 - frequency) / _LYMAN_ALPHA_RATE_PER_S
    return 3 * (line * 1e-8) ** 2 / (8 * np.pi * SIGMA_T_CM2), frequency, detuning


def peebles(levels: Levels, wavelength: Array) -> Array:
    """The paper's equation D1."""
    scale, frequency, detuning = _lorentzian(levels, wavelength)
    return scale * frequency**4 / (detuning**2 + frequency**6 / 4)


def lee(levels: Levels, wavelength: Array) -> Array:
    """The paper's equation D3."""
    energy = levels.limit / wavelength
    return energy**4 * polyval(energy**2, _LEE)


def colgan(levels: Levels, wavelength: Array) -> Array:
    """The paper's equation D4."""
    energy = levels.limit / wavelength
    return energy**4 * polyval(energy**2, (1.266, 3.738, 8.814))


def ferland(levels: Levels, wavelength: Array) -> Array:
    """The paper's equation D5."""
    energy = levels.limit / wavelength
    scale, _, detuning = _lorentzian(levels, wavelength)
    with np.errstate(divide="ignore"):
        return np.where(
            wavelength > 1410, 1.264 * energy**4 + 5.066 * energy**6 + 708.0 * energy**14, scale / detuning**2
        )


def rohrmann(levels: Levels, wavelength: Array) -> Array:
    """The paper's equations D6 and D7, which hold only to the red of Lyα."""
    energy = np.where(wavelength > levels.line(2), levels.limit / wavelength, np.nan)
    turn = 0.48083
    correction = np.select(
        [energy < turn, energy < 0.73, energy < 0.745],
        [0.0017 * np.sin(8.2 * energy**1.33) - 0.000093, -0.00163 * np.sin(16.86 * np.abs(energy - turn) ** 1.2), 0.0],
        -(10 ** (-4.9 + 0.205 * (0.7501 - energy) ** -0.3)),
    )
    polarizability = (1.46486 / (0.950713 - energy**2.172) + 1.66478 / (0.562516 - energy**2)) / (1 - correction)
    return energy**4 * polarizability**2 / 16


FITS = {
    "peebles": (peebles, "Peebles (1993)"),
    "lee": (lee, "Lee (2005)"),
    "colgan": (colgan, "Colgan et al. (2016)"),
    "ferland": (ferland, "Ferland (Cloudy)"),
    "rohrmann": (rohrmann, "Rohrmann et al. (2022)"),
}
