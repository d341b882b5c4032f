"""A shell, a torus or a cone around the source. See docs/simulate-method.md, "The gas"."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.radial import (
    NO_MORE_GAS,
    ON_THE_SURFACE,
    RadialRegion,
    Stretch,
    sphere_crossings,
)
from hraman_cli.physics.monte_carlo.gas.radial_steps import Envelope
from hraman_cli.physics.monte_carlo.gas.ray_lines import RayLines
from hraman_cli.physics.monte_carlo.gas.region import Start
from hraman_cli.physics.monte_carlo.vectors import dot, in_meridian

_ALONG_A_CONE = 1e-13  # in the cosine: rounding must not decide whether a view along the axis or a cone meets gas
_NEAR_THE_CENTRE = 1e-9  # photons start here, since the centre itself has no direction of flow
_MOST_CROSSINGS = 6  # of one ray with two spheres and two cones, before it leaves


def _distance_out(along: Array, radius_squared: Array) -> Array:
    """The distance at which each ray leaves the shell's outer sphere. It is 0 for one that has left, or misses it."""
    return np.fmax(sphere_crossings(along, radius_squared, 1.0)[1], 0)


@dataclass(frozen=True)
class Shell(RadialRegion):
    """Gas from `inner` to the radius 1, between two cones about the axis. The source is at its centre."""

    speed: float  # at the radius 1
    density_slope: float = 0.0  # the density goes as r to minus this
    velocity_slope: float = 0.0  # and the speed as r to this
    inner: float = 0.0
    cos_top: float = 1.0
    cos_bottom: float = -1.0
    is_mirrored: bool = False  # across the equator. The two cosines are then 0 or more

    has_shadows = False

    @cached_property
    def _density_at_one(self) -> float:
        """The density at the radius 1 that makes the column along a radius 1."""
        power = 1 - self.density_slope
        if self.inner == 0:
            return power
        if power == 0:
            return 1 / math.log(1 / self.inner)
        return power / (self.inner**power * math.expm1(power * math.log(1 / self.inner)))

    @property
    def envelope(self) -> Envelope:
        return Envelope.INVERSE_SQUARE if self.density_slope > 1 else Envelope.UNIFORM

    @property
    def follows_envelope(self) -> bool:
        return self.density_slope == self.envelope.value

    def over_envelope(self, radius_squared: Array) -> Array | float:
        power = self.envelope.value - self.density_slope
        return self._density_at_one * radius_squared ** (power / 2) if power else self._density_at_one

    def flow_rate(self, radius_squared: Array) -> Array | float:
        if self.velocity_slope == 0:
            return self.speed / np.sqrt(radius_squared)
        if self.velocity_slope == 1:
            return self.speed
        return self.speed * radius_squared ** ((self.velocity_slope - 1) / 2)

    @property
    def source_shifts(self) -> tuple[float, float]:
        innermost = self.speed * self.inner**self.velocity_slope
        return min(innermost, self.speed), max(innermost, self.speed)

    @property
    def _covering(self) -> float:
        return (self.cos_top - self.cos_bottom) * (1 if self.is_mirrored else 0.5)

    @property
    def clear_share(self) -> float:
        return 1 - self._covering

    def first_gas(self, source: Array, direction: Array) -> Array:
        return source + _NEAR_THE_CENTRE * direction

    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        span = self.cos_top - self.cos_bottom
        if self.is_mirrored:
            either_side = 2 * uniform - 1
            direction = in_meridian(np.copysign(self.cos_bottom + np.abs(either_side) * span, either_side))
        else:
            direction = in_meridian(self.cos_bottom + uniform * span)
        return Start(self.first_gas(source, direction), direction, self._covering)

    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        return self.aim(source, uniform, random)

    def stretch(self, position: Array, direction: Array) -> Stretch:
        cones = [cosine for cosine in (self.cos_top, self.cos_bottom) if abs(cosine) < 1]
        if not cones:
            return self._stretch_of_whole_shell(dot(position, direction), dot(position, position))
        lines = RayLines.of(position, direction)
        along, radius_squared = lines.along, lines.radius_squared
        crossings = list(sphere_crossings(along, radius_squared, self.inner)) if self.inner else []
        if len(cones) == 2 and abs(sum(cones)) < ON_THE_SURFACE:  # each is the other's mirror image
            cones.pop()
        for cosine in cones:
            crossings += lines.to_cone(cosine)
        exit_ = _distance_out(along, radius_squared)
        return self._first_in_gas(crossings, exit_, along, radius_squared, position[2], direction[2])

    def _stretch_of_whole_shell(self, along: Array, radius_squared: Array) -> Stretch:
        """Each ray's next stretch of gas, where only the cavity can interrupt it."""
        exit_ = _distance_out(along, radius_squared)
        start, end = np.zeros(len(along)), exit_
        if self.inner:
            enters, leaves = sphere_crossings(along, radius_squared, self.inner)
            cavity_ahead = enters > ON_THE_SURFACE
            in_cavity = (leaves > 0) & ~cavity_ahead
            start = np.where(in_cavity, leaves, 0)
            end = np.where(cavity_ahead, enters, exit_)
        return Stretch(np.where(exit_ > ON_THE_SURFACE, start, NO_MORE_GAS), end - start)

    def _first_in_gas(
        self, crossings: list[Array], exit_: Array, along: Array, radius_squared: Array, z: Array, dz: Array
    ) -> Stretch:
        """Each ray's next stretch of gas.

        Go from one surface's crossing to the next, until the middle of the part between two is in the gas.
        """
        found = Stretch(np.full(len(along), NO_MORE_GAS), np.zeros(len(along)))
        rays: Array = np.arange(len(along))
        start: Array = np.zeros(len(along))
        for _ in range(_MOST_CROSSINGS + 1):
            end = exit_
            passed = start + ON_THE_SURFACE
            for crossing in crossings:
                # Dividing by False gives infinity or NaN, which fmin ignores. It is far quicker than `where`.
                with np.errstate(divide="ignore", invalid="ignore"):
                    end = np.fmin(end, np.abs(crossing) / (crossing > passed))
            middle = (start + end) / 2
            radius = np.sqrt(np.maximum(radius_squared + middle * (2 * along + middle), 0))
            height = np.abs(z + middle * dz) if self.is_mirrored else z + middle * dz
            in_gas = (radius >= self.inner) & (exit_ > ON_THE_SURFACE)
            in_gas &= height <= (self.cos_top + _ALONG_A_CONE) * radius
            in_gas &= height >= (self.cos_bottom - _ALONG_A_CONE) * radius
            inside = np.flatnonzero(in_gas)
            found.start[rays.take(inside)] = start.take(inside)
            found.length[rays.take(inside)] = (end - start).take(inside)
            further = np.flatnonzero(~in_gas & (end < exit_))
            if not len(further):
                break
            crossings = [crossing.take(further) for crossing in crossings]
            rays, start, exit_, along, radius_squared, z, dz = (
                values.take(further) for values in (rays, end, exit_, along, radius_squared, z, dz)
            )
        return found
