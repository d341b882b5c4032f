"""The total cross-section around Lyα, arranged to cost less than a Voigt profile.

On either side σ is a series in t = 1 − λ_α/λ that starts at t⁻². Its Maxwellian average is another such
series, whose coefficients are polynomials in (b/c)². In the core a Faddeeva function replaces the negative powers.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from hraman_cli.physics import Array
from hraman_cli.physics.atom.doppler import mean_inverse, poles
from hraman_cli.physics.atom.fine_structure import WEIGHTS, component_wavelengths
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.atom.totals import level_sum

REACH = (-0.1, 0.15)  # in t: 1105 to 1430 Å for hydrogen
_HIGHEST_POWER = 10  # of t, and of 1/t
_SQUARES = _HIGHEST_POWER // 2
_DOPPLER_CORE = 12.0  # Doppler widths, beyond which the series is good to 1e-8
_NATURAL_CORE = 1e4  # natural widths, beyond which damping changes less than that
_ENERGY = 0.75  # ε at the line


def _averaging_terms(series: Array) -> Array:
    """Term j of the average is (b/c)^2j (1 − t)^2j σ^(2j)(t)/(4^j j!). Coefficients run from the lowest power."""
    exponents = np.arange(-_HIGHEST_POWER, _HIGHEST_POWER + 1)
    terms, derivative = [], np.pad(series, (len(exponents) - len(series), 0))
    for j in range(_SQUARES):
        energy = np.array([(-1) ** k * math.comb(2 * j, k) for k in range(2 * j + 1)])
        terms.append(np.convolve(derivative, energy)[: len(exponents)] / (4**j * math.factorial(j)))
        derivative = np.append((derivative * exponents * (exponents - 1))[2:], [0, 0])
    return np.array(terms)


class LymanAlpha:
    def __init__(self, levels: Levels) -> None:
        self.centre = float(levels.line(2))
        self._component_ratios = component_wavelengths(levels, np.array([2.0])) / self.centre
        bare = Gas(levels, damping=False)
        sides = []
        for end in REACH:
            fit = Chebyshev.interpolate(
                lambda t: t * t * bare.extinction(self.centre / (1 - t)), _HIGHEST_POWER + 2, sorted([0, end])
            )
            terms = _averaging_terms(fit.convert(kind=Polynomial).coef)
            pairs = np.pad(terms, ((0, 0), (0, 1))).reshape(len(terms), -1, 2)  # of t^2k and t^(2k + 1)
            rising, falling = pairs[:, _SQUARES:], pairs[:, _SQUARES::-1].copy()
            falling[:, 0] = 0
            sides.append(np.stack([rising, falling], axis=2).reshape(len(terms), -1, 2).T)
        self._series = np.concatenate(sides)  # by side and parity, power of t², and power of (b/c)²
        self._orders = 2.0 * np.arange(len(terms))
        _, widths, p, q = poles(level_sum(1, None), 2)
        self._width = float(widths[0]) * levels.width_factor
        self._residue = complex(q[0, 0], p[0, 0] / self._width) * levels.scattering_factor
        # Measured levels stretch u a little on the blue side.
        self._blue_slope = float(levels.photon(np.array([self.centre / (1 + 1e-4)]))[0][0] - 0.25) / -1e-4

    def cross_section(self, t: Array, speed: float) -> Array:
        """σ/σ_T, within the reach."""
        # Even and odd terms share the powers of t² and 1/t², which halves what passes through the processor's cache.
        terms = np.empty((_SQUARES + 1, 2, len(t)))
        terms[0] = 1
        power = first = terms[1]
        square, inverse = np.multiply(t, t, first[0]), first[1]
        core = (square < (_DOPPLER_CORE * speed + _NATURAL_CORE * self._width) ** 2).nonzero()[0]
        inverse[:] = square
        inverse[core] = np.inf
        np.reciprocal(inverse, inverse)
        for row in terms[2:]:  # `powers` would make a fitter's call a tenth slower
            power = np.multiply(power, first, row)
        sums = self._series.dot(speed**self._orders).dot(terms.reshape(-1, len(t)))
        blue, sigma = sums[0] + t * sums[1], sums[2] + t * sums[3]
        np.putmask(sigma, t < 0, blue)
        if len(core):
            near = t[core]
            x = np.minimum(self._blue_slope * near, _ENERGY * near)  # the blue slope is the steeper
            detuning = x + 1j * self._width
            mean = mean_inverse(detuning, speed * (_ENERGY - x)) if speed else 1 / detuning
            sigma[core] += (self._residue * mean).real
        return sigma

    def split_cross_section(self, t: Array, speed: float) -> Array:
        """The same with fine structure."""
        return np.dot(WEIGHTS, [self.cross_section(one, speed) for one in 1 - (1 - t) * self._component_ratios])


@lru_cache(maxsize=4)
def lyman_alpha(levels: Levels) -> LymanAlpha:
    return LymanAlpha(levels)
