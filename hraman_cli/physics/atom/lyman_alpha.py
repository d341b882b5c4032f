"""The total cross-section around Lyα, from 1105 to 1430 Å, for less than a Voigt profile.

With t = 1 − λ_α/λ, the cold σ goes as 1/t², and t²σ is smooth on each side of the line. So it is read from a table that
is even in t. With β = b/c, the average over the atoms' motion is

    σ + β² (1 − t)² σ″/4 × (1 + 5x/2 + 35x²/4 + 315x³/8),        x = (β/t)² (1 + κt)

σ″ has a table of its own, and the series is that of the pole p/t² + q/t, with κ = −2 − 2q/15p. Only pixels within 12
Doppler widths of the centre need the Faddeeva function.
"""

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
_STEP = 2e-5  # of the tables, in t: straight lines between their entries are good to 1e-8
_SPARE_ENTRIES = 10  # at each end, for the shifts of fine structure
_CENTRE_INDEX = round(-REACH[0] / _STEP) + _SPARE_ENTRIES
_DEGREE = 12  # of the polynomials that fill them
_DOPPLER_CORE = 12.0  # Doppler widths, beyond which the series is good to 1e-8
_NATURAL_CORE = 1e4  # natural widths, beyond which damping changes less than that
_ENERGY = 0.75  # ε at the line


class _EvenTable:
    """A function of t, given at every step across the reach, and interpolated linearly."""

    def __init__(self, t: Array, values: Array) -> None:
        self._slopes = np.append(np.diff(values) / _STEP, 0)  # of the straight line that starts at each entry
        self._intercepts = values - self._slopes * t

    def __call__(self, index: Array, t: Array) -> Array:
        """The table's values at some t. `index` is that of the last entry before each t."""
        found = self._slopes.take(index, mode="clip")  # which spares the check of each index
        found *= t
        found += self._intercepts.take(index, mode="clip")
        return found


def _smooth_part(levels: Levels, end: float) -> Polynomial:
    """The smooth product t²σ/σ_T of cold gas with a bare pole, from the line's centre to one end of the reach."""
    gas, centre = Gas(levels, damping=False), float(levels.line(2))
    fit = Chebyshev.interpolate(lambda t: t * t * gas.extinction(centre / (1 - t)), _DEGREE, sorted([0, end]))
    return fit.convert(kind=Polynomial)


def _first_doppler_term(smooth: Polynomial, t: Array) -> Array:
    """The first correction for the atoms' motion, t⁴ (1 − t)² σ″/4, where `smooth` is t²σ.

    A Gaussian of 1/e half width (1 − t) b/c adds (b/c)²/t⁴ times this.
    """
    return (1 - t) ** 2 / 4 * (6 * smooth(t) - 4 * t * smooth.deriv()(t) + t * t * smooth.deriv(2)(t))


class LymanAlpha:
    def __init__(self, levels: Levels) -> None:
        self.centre = float(levels.line(2))
        self._component_ratios = component_wavelengths(levels, np.array([2.0])) / self.centre

        blue, red = (_smooth_part(levels, end) for end in REACH)
        t = np.arange(-_CENTRE_INDEX, round(REACH[1] / _STEP) + _SPARE_ENTRIES) * _STEP
        self._cold = _EvenTable(t, np.where(t < 0, blue(t), red(t)))
        self._doppler = _EvenTable(t, np.where(t < 0, _first_doppler_term(blue, t), _first_doppler_term(red, t)))
        # σ less its pole p/t² + q/t, which the core treats exactly.
        self._t = t
        self._background = np.where(t < 0, Polynomial(blue.coef[2:])(t), Polynomial(red.coef[2:])(t))
        # The series in `_wings` is that of p/t². With this tilt of its variable, its first term holds for q/t too.
        p, q = red.coef[:2]
        self._tilt = -2 - 2 / 15 * q / p

        pole = poles(level_sum(1, None), 2)
        self._width = float(pole.widths[0]) * levels.width_factor
        self._residue = complex(pole.q[0, 0], pole.p[0, 0] / self._width) * levels.scattering_factor
        # du/dt is ε to the red of the line. Measured levels stretch it a little on the blue side.
        self._blue_slope = float(levels.photon(np.array([self.centre / (1 + 1e-4)]))[0][0] - 0.25) / -1e-4

    def cross_section(self, t: Array, speed: float) -> Array:
        """The cross-section σ/σ_T at each t within the reach, for the Doppler parameter b = speed × c."""
        square = t * t
        core = (square < (_DOPPLER_CORE * speed + _NATURAL_CORE * self._width) ** 2).nonzero()[0]
        square[core] = 1  # any value but 0 will do, since the core is written over
        sigma = self._wings(t, 1 / square, speed)
        if len(core):
            sigma[core] = self._core(t[core], speed)
        return sigma

    def _wings(self, t: Array, inverse_square: Array, speed: float) -> Array:
        """The mean of 1/t² is (1 + 3x/2 + 15x²/4 + …)/t², with x = (b/ct)². Here the first term, 3x/2, is exact."""
        index = (t * (1 / _STEP) + _CENTRE_INDEX).astype(np.intp)
        smooth = self._cold(index, t)
        if speed:
            # x (1 + 5/2 y + 35/4 y² + 315/8 y³), with y = (1 + tilt t) x. It is done in place, and the speed is kept
            # in the coefficients, since a fitter waits for each pass over the pixels.
            speed_squared = speed**2
            y = speed_squared * self._tilt * t
            y += speed_squared
            y *= inverse_square
            series = 315 / 8 * speed_squared * y
            for coefficient in (35 / 4, 5 / 2):
                series += coefficient * speed_squared
                series *= y
            series += speed_squared
            series *= inverse_square
            series *= self._doppler(index, t)
            smooth += series
        smooth *= inverse_square
        return smooth

    def _core(self, t: Array, speed: float) -> Array:
        offset = np.minimum(self._blue_slope * t, _ENERGY * t)  # u − 1/4: the blue slope is the steeper
        detuning = offset + complex(0, self._width)
        mean = mean_inverse(detuning, speed * (_ENERGY - offset)) if speed else 1 / detuning
        return (self._residue * mean).real + np.interp(t, self._t, self._background)

    def split_cross_section(self, t: Array, speed: float) -> Array:
        """The cross-section σ/σ_T at each t within the reach, with fine structure."""
        shifted = 1 - (1 - t) * self._component_ratios
        return np.dot(WEIGHTS, [self.cross_section(component, speed) for component in shifted])


@lru_cache(maxsize=4)
def lyman_alpha(levels: Levels) -> LymanAlpha:
    """The quick tables of the cross-section around Lyα, for an atom's levels."""
    return LymanAlpha(levels)
