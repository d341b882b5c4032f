"""The wind of a giant star, with the source in it. See docs/simulate-method.md, "The gas"."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.ionized_zone import IonizedZone
from hraman_cli.physics.monte_carlo.gas.radial import (
    NO_MORE_GAS,
    ON_THE_SURFACE,
    RadialRegion,
    Stretch,
    sphere_crossings,
)
from hraman_cli.physics.monte_carlo.gas.radial_steps import Envelope, Filling
from hraman_cli.physics.monte_carlo.gas.region import Start
from hraman_cli.physics.monte_carlo.vectors import dot, in_meridian

_GIANT_RADIUS = 1.0  # it is the unit of length
_WIND_END = 100.0  # in separations
_SURFACE_SPEED = 0.05  # over the terminal speed, where the wind speeds up
_SHORT_STEP = 0.05  # of the radius: the ionized zone's surface bends from such a chord by 3e-4 of it


def speed_ratio(radius: Array, beta: float) -> Array | float:
    """The β law: the wind's speed over its terminal speed, at radii in the giant's. Inside it is the surface's."""
    if not beta:
        return 1.0
    return _SURFACE_SPEED + (1 - _SURFACE_SPEED) * np.maximum(1 - _GIANT_RADIUS / radius, 0) ** beta


@lru_cache(maxsize=16)  # the blocks of a table often share it
def _zone(separation: float, ionization: float, beta: float) -> IonizedZone:
    return IonizedZone(ionization, lambda distance: speed_ratio(separation * distance, beta))


@dataclass(frozen=True)
class Wind(RadialRegion):
    """The wind of a giant of radius 1, which absorbs all light. The source is at z = separation.

    Mass is conserved, so the density is 1/r² over the speed's ratio. The unit of column is that at the terminal speed.
    """

    speed: float  # the terminal one
    separation: float
    ionization: float = 0.0  # Taylor & Seaquist's X. The ionized zone is empty
    beta: float = 0.0

    has_shadows = True

    @property
    def envelope(self) -> Envelope:
        return Envelope.INVERSE_SQUARE

    @property
    def follows_envelope(self) -> bool:
        return not self.beta

    def over_envelope(self, radius_squared: Array) -> Array | float:
        return 1 / speed_ratio(np.sqrt(radius_squared), self.beta) if self.beta else 1.0

    def flow_rate(self, radius_squared: Array) -> Array | float:
        radius = np.sqrt(radius_squared)
        return self.speed * speed_ratio(radius, self.beta) / radius

    @property
    def source_shifts(self) -> tuple[float, float]:
        return -abs(self.speed), abs(self.speed)

    def _front(self, cos: Array) -> Array:
        """The distance from the source to the ionization front, at these cosines of the angle from the giant."""
        return self.separation * _zone(self.separation, self.ionization, self.beta).front(cos)

    def first_gas(self, source: Array, direction: Array) -> Array:
        if not self.ionization:
            return source
        front = self._front(-direction[2])
        to_giant, _ = sphere_crossings(dot(source, direction), dot(source, source), _GIANT_RADIUS)
        return source + direction * np.where(to_giant > 0, np.fmin(front, to_giant), front)

    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        # Most of the gas lies toward the giant, so the photons are even in that angle and not in its cosine.
        direction = in_meridian(-np.cos(np.pi * uniform))
        return Start(self.first_gas(source, direction), direction, np.pi / 2 * direction[0])

    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        # The cosine of the direction that grazes the giant.
        limb = -math.sqrt(1 - _GIANT_RADIUS**2 / self.separation**2)
        direction = in_meridian(limb + uniform * (1 - limb))
        return Start(self.first_gas(source, direction), direction, (1 - limb) / 2)

    def stretch(self, position: Array, direction: Array) -> Stretch:
        """Every ray is in the wind from where it is, until it hits the giant or reaches the wind's end."""
        along = dot(position, direction)
        radius_squared = dot(position, position)
        outer_radius = _WIND_END * self.separation
        to_giant, _ = sphere_crossings(along, radius_squared, _GIANT_RADIUS)
        _, to_the_end = sphere_crossings(along, radius_squared, outer_radius)
        hits_giant = (along < 0) & ~np.isnan(to_giant)
        length = np.where(hits_giant, to_giant, to_the_end)
        has_gas_ahead = length > ON_THE_SURFACE * outer_radius  # and has not just arrived at one of the two
        return Stretch(start=np.where(has_gas_ahead, 0.0, NO_MORE_GAS), length=length)

    def shadowed(self, position: Array, direction: Array) -> Array:
        along = dot(position, direction)
        impact_squared = dot(position, position) - along * along
        return (along < 0) & (impact_squared < _GIANT_RADIUS**2)

    def neutral(self, position: Array) -> Array | None:
        return ~self._is_ionized(position) if self.ionization else None

    def _is_ionized(self, position: Array) -> Array:
        toward_giant = self.separation - position[2]
        distance = np.sqrt(position[0] * position[0] + position[1] * position[1] + toward_giant * toward_giant)
        cos = toward_giant / np.maximum(distance, 1e-300)
        return distance < self._front(cos)

    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None:
        """Which steps lie wholly in the ionized zone, and which wholly in neutral gas.

        A short step is taken to be as both its ends are. Without this, light in a line's core would crawl.
        """
        if not self.ionization:
            return None
        short = np.flatnonzero(length * length < _SHORT_STEP**2 * dot(position, position))
        near = position[:, short]
        starts_in, ends_in = self._is_ionized(near), self._is_ionized(near + length[short] * direction[:, short])
        empty, full = np.zeros((2, len(length)), bool)
        empty[short] = starts_in & ends_in
        full[short] = ~(starts_in | ends_in)
        return Filling(empty, full)
