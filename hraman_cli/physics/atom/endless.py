"""Sums over all final levels, extrapolated from the first 48. See totals.py.

At the limit, level m takes a share that falls only as m^(−7/3), so no plain sum converges in time. But what the high
levels add is a series in z = ε′^(1/3) ∝ m^(−2/3), and a few of its terms can be fitted to the levels that are known.
"""

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.states import END_TERMS
from hraman_cli.physics.series import NODES, TERMS, gauss_nodes, interpolate, powers

EXACT_LEVELS = 48
FITTED_LEVELS = np.arange(EXACT_LEVELS // 2, EXACT_LEVELS + 1)
_DEGREE_IN_Z = 6


def _approach_to_limit(nu: Array) -> Array:
    """The functions of ν (functions, photons) in which a sum over the open levels, m < ν, nears its value at the limit.

    With t ∝ ν^(−2/3), the levels that are still closed would add Σ m^(−7/3) ∝ t², so there is no term in t. Each
    further power of z adds a power of t. Beside each whole power of u ∝ t³, one term is Σ 1/m, which gives a logarithm.
    """
    t = (EXACT_LEVELS / nu) ** (2 / 3)
    one, _, t2, t3, t4, t5, t6 = powers(t, 7)
    log_t = np.log(t)
    return np.array([one, t2, t3, t4, t5, t6, t3 * log_t, t6 * log_t])


class LimitNumerator:
    """The numerator T = σ sin²πν of all levels together, with bare poles.

    It is what is left when the lines are multiplied out.

    A level opens at each whole ν, so T is smooth only along ν = n + φ at a fixed fraction φ. It is fitted along each
    of those, and the coefficients are interpolated in φ.
    """

    # (fitted levels, fractions): where it must be sampled
    NU = FITTED_LEVELS[:, None] + (NODES + 1) / 2

    def __init__(self, sigma: Array) -> None:
        """Fit the numerator from the bare σ/σ_T (rows, photons) at u = NU⁻², flattened."""
        u = self.NU.ravel() ** -2
        line = np.rint(self.NU.ravel())
        # The sine is formed from the distance to the line, as the poles are. ν's own rounding would cost two digits.
        offset = u - 1 / line**2
        nu_over_line_less_one = np.expm1(-np.log1p(offset * line**2) / 2)
        sine = np.sin(np.pi * line * nu_over_line_less_one)
        samples = (sigma * sine**2).reshape(-1, *self.NU.shape)  # (rows, fitted levels, fractions)
        fits = []
        for fraction in range(TERMS):
            functions = _approach_to_limit(self.NU[:, fraction])
            coefficients, *_ = np.linalg.lstsq(functions.T, samples[..., fraction].T, rcond=None)
            fits.append(coefficients.T)
        self._series = interpolate(np.stack(fits, axis=-1))  # (rows, functions of ν, powers of φ)

    def __call__(self, nu: Array, fraction: Array) -> Array:
        """The numerator T (rows, photons), in σ_T."""
        coefficients = self._series @ powers(2 * fraction - 1)
        return (coefficients * _approach_to_limit(nu)).sum(axis=1)


def levels_beyond(sigma: Array, u: float) -> Array:
    """The cross-sections of all the levels above the fitted ones, for one photon short of the limit.

    `sigma` is σ/σ_T as (fitted levels, rows), and the result has a value for each row.

    m³ε′σ is a smooth function G of z, and the sum is (3/2) ∫ G dz/z, with Euler–Maclaurin end terms.
    """
    outgoing = 1 / FITTED_LEVELS**2 - u
    lowest_z, highest_z = np.cbrt(-u), np.cbrt(outgoing[0])

    def basis(z: Array) -> Array:
        return chebyshev.chebvander((2 * z - lowest_z - highest_z) / (highest_z - lowest_z), _DEGREE_IN_Z)

    smooth = sigma * (FITTED_LEVELS**3 * outgoing)[:, None]
    fit = np.linalg.lstsq(basis(np.cbrt(outgoing)), smooth, rcond=None)[0]
    z, dz = gauss_nodes(np.array([lowest_z, np.cbrt((EXACT_LEVELS + 0.5) ** -2 - u)]), 24)
    integral = 1.5 * dz / z @ basis(z)
    end_levels = EXACT_LEVELS + np.arange(-1.0, 3.0)
    end_outgoing = 1 / end_levels**2 - u
    ends = END_TERMS / (end_levels**3 * end_outgoing) @ basis(np.cbrt(end_outgoing))
    return (integral + ends) @ fit
