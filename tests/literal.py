"""The paper's own method, slow and literal: a sum to n = 1000 and a quadrature at each wavelength.

It follows the velocity-form cross-sections that Kokubo (2024) writes out for levels up to 4
(Section 2.2), and shares no code with the package.
"""

import math

import numpy as np
from scipy.integrate import quad

LIMIT = 1e10 / 10967758.3

# channel: its level m, its constant, and its polynomial in n², for a bound (sign −1) or free (+1) state.
CHANNELS = {
    "1s": (1, 2**7 / 3, lambda n2, sign: 1 / (n2 + sign) ** 2),
    "2s": (2, 2**9.5 / 3, lambda n2, sign: 1 / (n2 + 4 * sign) ** 2),
    "3s": (3, 2**7 * 3**0.5, lambda n2, sign: (7 * n2 + 27 * sign) / (n2 + 9 * sign) ** 3),
    "3d": (3, 2**9 * (3 / 5) ** 0.5, lambda n2, sign: n2 / (n2 + 9 * sign) ** 3),
    "4s": (4, 2**12 / 9, lambda n2, sign: (23 * n2**2 + 288 * sign * n2 + 768) / (n2 + 16 * sign) ** 4),
    "4d": (4, 2**13.5 / 9 / 5**0.5, lambda n2, sign: n2 * (7 * n2 + 48 * sign) / (n2 + 16 * sign) ** 4),
}


def _denominators(m, energy, binding):
    return 1 / (1 - binding - energy) + 1 / (m**-2 - binding + energy)


def _free_strength(channel, n):
    m, _, polynomial = CHANNELS[channel]
    coulomb = math.exp(-2 * n * (math.atan(1 / n) + math.atan(m / n))) / -math.expm1(-2 * math.pi * n)
    return n**3 / (n * n + 1) * polynomial(n * n, 1) * coulomb


def _bound_terms(channel, energy, last):
    m, _, polynomial = CHANNELS[channel]
    n = np.arange(2.0, last + 1)
    n = n[n != m]
    powers = ((n - 1) / (n + 1)) ** n * ((n - m) / (n + m)) ** n
    return n**3 / (n * n - 1) * polynomial(n * n, -1) * powers * _denominators(m, energy, n**-2)


def cross_section(channel, wavelength):
    """σ/σ_T longward of the limit, with bare poles, cut off at 1000 as in the paper."""
    m, constant, _ = CHANNELS[channel]
    energy = LIMIT / wavelength
    outgoing = 1 - (1 - m**-2) / energy
    if outgoing <= 0:
        return 0.0
    free, _ = quad(lambda n: _free_strength(channel, n) * _denominators(m, energy, -(n**-2)), 0, 1000)
    return outgoing * ((m == 1) - constant * (_bound_terms(channel, energy, 1000).sum() + free)) ** 2


def converged_cross_section(channel, wavelength):
    """The same with nothing cut off, and short of the limit with the principal value and the imaginary part."""
    m, constant, _ = CHANNELS[channel]
    energy = LIMIT / wavelength
    exact = {"epsabs": 0, "epsrel": 1e-11, "limit": 200}

    def free(n):
        return _free_strength(channel, n) * _denominators(m, energy, -(n**-2))

    last = 20000
    bound = _bound_terms(channel, energy, last)
    total = bound.sum() + bound[-1] * last**3 / (2 * (last + 0.5) ** 2)  # the terms fall as 1/n³
    if energy < 1:
        total += quad(free, 0, 30, **exact)[0] + quad(free, 30, np.inf, **exact)[0]
    else:
        pole = (energy - 1) ** -0.5

        def without_pole(n):
            gap = n**-2 - pole**-2
            return _free_strength(channel, n) * (
                -(n * n * pole * pole) / (n + pole) + (n - pole) / (m**-2 + gap + 2 * energy - 1)
            )

        total += quad(without_pole, pole / 2, 2 * pole, weight="cauchy", wvar=pole, **exact)[0]
        total += quad(free, 0, pole / 2, **exact)[0] + quad(free, 2 * pole, np.inf, **exact)[0]
        total += 1j * np.pi * without_pole(pole)
    return max(1 - (1 - m**-2) / energy, 0) * abs((m == 1) - constant * total) ** 2
