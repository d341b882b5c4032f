"""The zone that the source ionizes in a giant's wind (Taylor & Seaquist 1984). See docs/simulate-method.md, "The gas".

Lengths here are in separations, and the angle θ is that at the source from the direction of the giant.
"""

from collections.abc import Callable

import numpy as np

from hraman_cli.physics import Array

_ANGLES = 2048  # they are even in sin(θ/2), which needs no arc cosine and is finest toward the giant
_DISTANCES = 300  # along each
_LEAST_SINE = 1e-3  # the integral diverges through the giant's centre
_FURTHEST = 102.0  # beyond the wind's end


def _recombinations(cos: Array, speed_ratio: Callable[[Array], Array | float]) -> tuple[Array, Array]:
    """Some distances u (rays, distances), and at each f = ∫₀ᵘ t² dt / [r⁴ (v/V)²], where r² = t² − 2t cos θ + 1.

    A ray is sin θ sinh s past its closest approach to the giant. Simpson's rule is applied in the square root of the
    change in s, which puts points close to the source too.
    """
    sin = np.sqrt(np.maximum(1 - cos * cos, _LEAST_SINE**2))[:, None]
    cos = np.copysign(np.sqrt(1 - sin * sin), cos[:, None])
    first, last = np.arcsinh(-cos / sin), np.arcsinh((_FURTHEST - cos) / sin)
    root = np.linspace(0, 1, 2 * _DISTANCES + 1)
    s = first + (last - first) * root**2
    distance, radius = np.maximum(cos + sin * np.sinh(s), 0), sin * np.cosh(s)
    rate = distance * distance / (radius * radius * radius * speed_ratio(radius) ** 2)  # df/ds, since dt = r ds
    rate *= 2 * root
    steps = (rate[:, :-2:2] + 4 * rate[:, 1::2] + rate[:, 2::2]) * (last - first) / (6 * _DISTANCES)
    return distance[:, ::2], np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))


class IonizedZone:
    """The gas is ionized where f is below X. f rises along each ray, so the front is one distance for each angle."""

    def __init__(self, ionization: float, speed_ratio: Callable[[Array], Array | float]) -> None:
        """Tabulate the zone's front.

        `speed_ratio` gives the wind's speed over its terminal speed, at distances from the giant.
        """
        half_sine = np.linspace(0, 1, _ANGLES + 1)
        distances, integrals = _recombinations(1 - 2 * half_sine**2, speed_ratio)
        # The cube root of f is nearly a straight line near the source.
        rays = zip(np.cbrt(integrals), distances, strict=True)
        front = np.array([np.interp(np.cbrt(ionization), root, distance) for root, distance in rays])
        self._nearness = 1 / (1 + front)  # unlike the distance, this stays smooth where the zone opens

    def front(self, cos: Array) -> Array:
        """The distance from the source to the ionization front, at these cosines of θ."""
        place = np.sqrt(np.maximum(0.5 - 0.5 * cos, 0)) * _ANGLES
        index = np.minimum(place.astype(np.intp), _ANGLES - 1)
        before = self._nearness.take(index)
        return 1 / (before + (place - index) * (self._nearness.take(index + 1) - before)) - 1
