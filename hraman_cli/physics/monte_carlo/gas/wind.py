"""The wind of a giant star, with the source in it. See docs/simulate-method.md, "The gas"."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.radial import ON_THE_SURFACE, RadialRegion, Stretch, sphere_crossings
from hraman_cli.physics.monte_carlo.gas.region import Start
from hraman_cli.physics.monte_carlo.gas.woodcock import Envelope, Filling
from hraman_cli.physics.monte_carlo.vectors import dot, in_meridian

_WIND_END = 100.0  # in separations
_LEAST_SINE = 1e-3  # in Taylor & Seaquist's integral, which diverges through the giant's centre
_SHORT_STEP = 0.05  # of the radius: the ionized zone's surface bends from such a chord by 3e-4 of it
_ZONE_ANGLES = 2048


def ionization_integral(distance: Array, cos: Array) -> Array:
    """Taylor & Seaquist's (1984) f, at a distance from the source in separations, and a cosine from the giant."""
    sin_squared = np.maximum(1 - cos * cos, _LEAST_SINE**2)
    sin = np.sqrt(sin_squared)
    cos = np.copysign(np.sqrt(1 - sin_squared), cos)
    slope = (cos * cos - sin_squared) / (2 * sin_squared)
    w = distance - cos
    # F(w) − F(−cos), with the two arctangents as one angle.
    angle = np.arctan2(distance * sin, 1 - distance * cos)
    return angle / (2 * sin_squared * sin) + (w * slope - cos) / (w * w + sin_squared) + cos * (slope + 1)


@dataclass(frozen=True)
class Wind(RadialRegion):
    """Around a giant of radius 1, which absorbs all light. The source is at z = separation."""

    speed: float
    separation: float
    ionization: float = 0.0  # the gas is ionized, and so empty, where f is below this

    has_shadows = True

    @property
    def envelope(self) -> Envelope:
        return Envelope.INVERSE_SQUARE

    @property
    def follows_envelope(self) -> bool:
        return True

    def over_envelope(self, radius_squared: Array) -> Array | float:
        return 1.0

    def flow_rate(self, radius_squared: Array) -> Array | float:
        return self.speed / np.sqrt(radius_squared)

    def _front(self, cos: Array) -> Array:
        """The distance from the source to the ionization front, at these cosines of the angle from the giant."""
        inside, outside = np.zeros(len(cos)), np.full(len(cos), _WIND_END + 1)
        for _ in range(40):
            middle = (inside + outside) / 2
            ionized = ionization_integral(middle, cos) < self.ionization
            inside = np.where(ionized, middle, inside)
            outside = np.where(ionized, outside, middle)
        return self.separation * inside

    @cached_property
    def _zone_radii(self) -> Array:
        """For even steps of the angle from the giant: a distance from the source within which all is ionized."""
        front = self._front(np.cos(np.linspace(0, np.pi, _ZONE_ANGLES + 1)))
        return 0.999 * np.minimum(front[:-1], front[1:])

    def first_gas(self, source: Array, direction: Array) -> Array:
        return source + self._front(-direction[2]) * direction if self.ionization else source

    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        limb = -math.sqrt(1 - 1 / self.separation**2)  # the cosine of the direction that grazes the giant
        direction = in_meridian(limb + uniform * (1 - limb))
        return Start(self.first_gas(source, direction), direction, (1 - limb) / 2)

    @property
    def source_shifts(self) -> tuple[float, float]:
        return -abs(self.speed), abs(self.speed)

    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        # Most of the gas lies toward the giant, so the photons are even in that angle and not in its cosine.
        angle = np.pi * uniform
        direction = in_meridian(-np.cos(angle))
        position = source
        if self.ionization:
            empty = self._zone_radii[np.minimum(uniform * _ZONE_ANGLES, _ZONE_ANGLES - 1).astype(np.intp)]
            to_giant = sphere_crossings(dot(position, direction), dot(position, position), 1.0)[0]
            position = position + direction * np.where(to_giant > 0, np.fmin(empty, to_giant), empty)
        return Start(position, direction, np.pi / 2 * direction[0])

    def stretch(self, position: Array, direction: Array) -> Stretch:
        along = dot(position, direction)
        radius_squared = dot(position, position)
        to_giant = sphere_crossings(along, radius_squared, 1.0)[0]
        exit_ = sphere_crossings(along, radius_squared, _WIND_END * self.separation)[1]
        length = np.where((along < 0) & ~np.isnan(to_giant), to_giant, exit_)
        return Stretch(np.where(length > ON_THE_SURFACE * _WIND_END * self.separation, 0.0, np.inf), length)

    def shadowed(self, position: Array, direction: Array) -> Array:
        along = dot(position, direction)
        return (along < 0) & (dot(position, position) - along * along < 1)

    def neutral(self, position: Array) -> Array | None:
        return ~self._is_ionized(position) if self.ionization else None

    def _is_ionized(self, position: Array) -> Array:
        toward_giant = self.separation - position[2]
        distance = np.sqrt(position[0] * position[0] + position[1] * position[1] + toward_giant * toward_giant)
        cos = toward_giant / np.maximum(distance, 1e-300)
        return ionization_integral(distance / self.separation, cos) < self.ionization

    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None:
        """A short step is taken to be as both its ends are. Without this, light in a line's core would crawl."""
        if not self.ionization:
            return None
        short = np.flatnonzero(length * length < _SHORT_STEP**2 * dot(position, position))
        near = position[:, short]
        starts_in, ends_in = self._is_ionized(near), self._is_ionized(near + length[short] * direction[:, short])
        empty, full = np.zeros((2, len(length)), bool)
        empty[short] = starts_in & ends_in
        full[short] = ~(starts_in | ends_in)
        return Filling(empty, full)
