"""Photoionization of H(1s), in σ_T. See docs/method.md, "The Lyman limit"."""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import ALPHA

_AT_LIMIT = 64 * np.pi / ALPHA**3 * np.exp(-4)
_SLOPE_AT_LIMIT = 8 / 3 * _AT_LIMIT  # dσ/du


def photoionization(u: Array) -> Array:
    """The closed form, with k the electron's wavenumber. It is 0 longward of the limit; the limit itself ionizes."""
    sigma = np.zeros(len(u))
    free = u <= 0
    k = np.sqrt(np.maximum(-u[free], 1e-200))
    coulomb = np.exp(-4 * np.arctan(k) / k) / -np.expm1(-2 * np.pi / k)
    sigma[free] = 64 * np.pi / ALPHA**3 * coulomb / (1 - u[free]) ** 4
    return sigma


def warm_photoionization(u: Array, w: Array) -> Array:
    """The edge smoothed by a Gaussian of 1/e half width w, across which σ is taken as linear."""
    from scipy.special import erfc

    sigma = photoionization(u)
    edge = np.abs(u) < 8 * w
    u = u[edge]
    w = w[edge]
    continued = np.where(u <= 0, sigma[edge], _AT_LIMIT + _SLOPE_AT_LIMIT * u)
    sigma[edge] = (continued * erfc(u / w) - _SLOPE_AT_LIMIT * w / np.sqrt(np.pi) * np.exp(-((u / w) ** 2))) / 2
    return sigma
