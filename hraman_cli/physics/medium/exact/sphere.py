"""A point source at the centre of a uniform sphere. See docs/transfer-method.md, "A sphere"."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from hraman_cli.physics import Array
from hraman_cli.physics.medium.exact.modes import BLOCKS, MU, WEIGHTS, each_solved, each_times, find_modes

_SERIES_BELOW = 0.1  # in x, where the closed forms cancel
# Taylor series in x², which follow from those of x/sinh x and of coth x.
_DEFICIT_SERIES = (1 / 6, -7 / 360, 31 / 15120, -127 / 604800)
_BEND_SERIES = (-1 / 45, 2 / 945, -1 / 4725, 2 / 93555)


class _BesselRatios(NamedTuple):
    """Ratios of the modified spherical Bessel functions i₀ and i₁ at x = kτ. Each is (problems, modes)."""

    at_centre: Array  # 1/i₀
    deficit: Array  # (1 − 1/i₀)/x²
    slope: Array  # i₁/(x i₀)
    bend: Array  # (slope − 1/3)/x²


def _bessel_ratios(x: Array) -> _BesselRatios:
    """The ratios of the Bessel functions at x = kτ. At small x, series replace the forms that would cancel."""
    small = x < _SERIES_BELOW
    large_x = np.maximum(x, _SERIES_BELOW)
    small_square = np.minimum(x, _SERIES_BELOW) ** 2
    at_centre = 2 * x * np.exp(-x) / -np.expm1(-2 * x)
    deficit = np.where(small, polyval(small_square, _DEFICIT_SERIES), (1 - at_centre) / large_x**2)
    large_slope = (1 / np.tanh(large_x) - 1 / large_x) / large_x
    bend = np.where(small, polyval(small_square, _BEND_SERIES), (large_slope - 1 / 3) / large_x**2)
    return _BesselRatios(at_centre, deficit, np.where(small, 1 / 3 + small_square * bend, large_slope), bend)


def _first_interactions_by_rays(tau: Array) -> Array:
    """What the rays make of the share that interacts at all, which should be 1 − e^(−τ)."""
    depth = tau[:, None] / MU
    return (-np.expm1(-depth) - depth * np.exp(-depth)) @ WEIGHTS


def sphere_interactions(tau: Array, loss: Array) -> Array:
    """The mean number for each photon. By reciprocity it is Φ₀ at the centre of a sphere that emits uniformly."""
    mu, k, vectors, tensors = find_modes(0, tau, loss)
    radius = tau[:, None]
    f, g = tensors[:, 0], tensors[:, 1]  # (problems, modes): the trace and the axial part of each mode
    at_centre, deficit, slope, bend = _bessel_ratios(k * radius)

    # No light comes in at the surface: an equation for each ray, here divided by 1 + μ/τ. Both are (problems, rays).
    reach = mu / (1 + mu / radius)
    curvature = 3 * (1 - loss[:, None]) * (mu * BLOCKS[0].sent[:, 1])
    matrix = vectors * (1 + reach[..., None] * (k * k * radius * slope)[:, None])
    matrix -= curvature[..., None] * (g * slope)[:, None]
    emission = reach * each_times(vectors, f * radius * slope)
    emission -= curvature * (f * g * bend * radius**2).sum(axis=1, keepdims=True)
    strengths = each_solved(matrix, emission)

    by_rays = (f * (f * deficit * radius**2 + strengths * at_centre)).sum(axis=1)
    # The rays can't resolve the first interaction in very thin gas, but it is known.
    return by_rays - _first_interactions_by_rays(tau) - np.expm1(-tau)
