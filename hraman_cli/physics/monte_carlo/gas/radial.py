"""Where the gas is, how dense it is and how it flows. See docs/simulate-method.md, "The gas"."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.drift import Flow, Surroundings
from hraman_cli.physics.monte_carlo.vectors import dot, in_meridian

_ON_THE_SURFACE = 1e-11  # a crossing nearer than this is the one that was just made
_ALONG_A_CONE = 1e-13  # in the cosine: rounding must not decide whether a view along the axis or a cone meets gas
_NEAR_THE_CENTRE = 1e-9  # photons start here, since the centre itself has no direction of flow
_MOST_CROSSINGS = 6  # of one ray with two spheres and two cones, before it leaves
_WIND_END = 100.0  # in separations
_LEAST_SINE = 1e-3  # in Taylor & Seaquist's integral, which diverges through the giant's centre
_SHORT_STEP = 0.05  # of the radius: the ionized zone's surface bends from such a chord by 3e-4 of it
_ZONE_ANGLES = 2048
_LEAST_IMPACT = 1e-7  # of a ray, over its radius
_PATH_PANELS = 32
_SKY_RAYS = 64


class Stretch(NamedTuple):
    """The next part of each ray that lies in the gas, as distances along it."""

    start: Array  # infinite if there is none
    length: Array


class Start(NamedTuple):
    """Photons that leave the source, where they first may meet the gas."""

    position: Array
    direction: Array
    share: Array | float  # of the source's light that all of them stand for, as each one has it


class Filling(NamedTuple):
    empty: Array  # whether each step has no gas at all
    full: Array  # whether it has gas all along


class Path(NamedTuple):
    """Points along some rays, for integrals over their gas. Each array has the shape (points, rays)."""

    column: Array  # that each point stands for
    shift: Array  # k·v/c there: its gas sees the ray's wavelength times 1 + shift


def impact_parameter(along: Array, radius_squared: Array) -> Array:
    """Each ray's least distance from the centre, from its position · direction and its position²."""
    return np.sqrt(np.maximum(radius_squared - along * along, _LEAST_IMPACT**2 * radius_squared))


def _path_quadrature() -> tuple[Array, Array]:
    """Points from 0 to 1 and their weights, as columns: Gauss's rule of six points in each of some equal panels."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    points = (np.arange(_PATH_PANELS)[:, None] + (nodes + 1) / 2) / _PATH_PANELS
    return points.reshape(-1, 1), np.tile(weights / (2 * _PATH_PANELS), _PATH_PANELS)[:, None]


def _sphere_crossings(along: Array, radius_squared: Array, sphere: float) -> tuple[Array, Array]:
    """The distances at which a ray enters and leaves a sphere about the centre. NaN if it misses."""
    with np.errstate(invalid="ignore"):
        half_chord = np.sqrt(along * along - radius_squared + sphere * sphere)
    return -along - half_chord, -along + half_chord


def _cone_crossings(along: Array, radius_squared: Array, z: Array, dz: Array, cosine: float) -> tuple[Array, Array]:
    """The distances at which z² = cosine² r² along a ray. NaN if it misses. Those of the mirrored cone do no harm."""
    a = dz * dz - cosine**2
    half_b = z * dz - cosine**2 * along
    c = z * z - cosine**2 * radius_squared
    with np.errstate(divide="ignore", invalid="ignore"):
        # For the equator the two roots are one, and rounding must not lose it.
        root = np.sqrt(half_b * half_b - a * c) if abs(cosine) > 1e-9 else 0.0
        stable = -half_b - np.copysign(root, half_b)
        return stable / a, c / stable


@dataclass(frozen=True)
class Shape:
    """The density goes as r^−density_slope, and the speed as r^velocity_slope."""

    speed: float  # outward at r = 1, over c
    density_slope: float
    velocity_slope: float

    def flow_rate(self, radius_squared: Array) -> Array | float:
        """The velocity over the position."""
        if self.velocity_slope == 0:
            return self.speed / np.sqrt(radius_squared)
        if self.velocity_slope == 1:
            return self.speed
        return self.speed * radius_squared ** ((self.velocity_slope - 1) / 2)

    @property
    def radii(self) -> tuple[float, float]:
        """Between which the radial column is 1."""
        raise NotImplementedError

    @cached_property
    def density_at_one(self) -> float:
        inner, outer = self.radii
        power = 1 - self.density_slope
        if inner == 0:
            return power / outer**power
        if power == 0:
            return 1 / math.log(outer / inner)
        if math.isinf(outer):
            return -power / inner**power
        return power / (inner**power * math.expm1(power * math.log(outer / inner)))

    def start(self, uniform: Array) -> Start:
        """Photons aimed at the gas, from numbers that are uniform from 0 to 1. All are at the azimuth 0."""
        raise NotImplementedError

    def source_position(self, direction: Array) -> Array:
        """(3, photons), for light that leaves it in these directions."""
        raise NotImplementedError

    def first_gas(self, direction: Array) -> Array:
        """The place (3, photons) up to which light that leaves the source in these directions meets no gas."""
        return self.source_position(direction)

    def ways_out(self, uniform: Array) -> Start:
        """Rays that stand for all those from the source which pass through gas, and don't end on a solid body."""
        raise NotImplementedError

    @property
    def clear_share(self) -> float:
        """The share of the source's light that gets out, and that `ways_out` doesn't stand for."""
        raise NotImplementedError

    @property
    def source_shifts(self) -> tuple[float, float]:
        """Bounds on k·v/c of the gas along any ray from the source."""
        raise NotImplementedError

    def surroundings(self) -> Surroundings:
        position, direction, share = self.start((np.arange(_SKY_RAYS) + 0.5) / _SKY_RAYS)
        shares = np.broadcast_to(share, _SKY_RAYS) / _SKY_RAYS
        flow = Flow(reddening=max(self.speed, 0), blueing=max(-self.speed, 0))
        return Surroundings(self.path(position, direction).column.sum(axis=0), shares, flow)

    def stretch(self, position: Array, direction: Array) -> Stretch:
        raise NotImplementedError

    def path(self, position: Array, direction: Array) -> Path:
        """Along rays from `first_gas`, which cross one stretch at the most.

        The points are even in t, where a ray is b sinh t past its closest approach b. Then r = b cosh t and ds = r dt,
        so any power of the radius is smooth in t, however near the ray comes to the centre.
        """
        start, length = self.stretch(position, direction)
        meets_gas = np.isfinite(start)
        position = position + np.where(meets_gas, start, 0) * direction
        along = dot(position, direction)
        impact = impact_parameter(along, dot(position, position))
        first, last = np.arcsinh(along / impact), np.arcsinh((along + np.where(meets_gas, length, 0)) / impact)
        points, weights = _path_quadrature()
        t = first + (last - first) * points
        radius = impact * np.cosh(t)
        column = self.density_at_one * radius ** (1 - self.density_slope) * (last - first) * weights
        return Path(column, self.flow_rate(radius * radius) * impact * np.sinh(t))

    def shadowed(self, position: Array, direction: Array) -> Array | None:
        """Whether each ray ends on a solid body. None if the shape has no such body."""
        return None

    def neutral(self, position: Array) -> Array | None:
        """Whether there is any gas at places within a stretch. None if there always is."""
        return None

    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None:
        """What is sure of the gas in some steps within a stretch. None if every step is full of it."""
        return None


@dataclass(frozen=True)
class Shell(Shape):
    """From `inner` to the radius 1, between two cones about the axis. The source is at its centre."""

    inner: float = 0.0
    cos_top: float = 1.0
    cos_bottom: float = -1.0

    @property
    def radii(self) -> tuple[float, float]:
        return self.inner, 1.0

    def start(self, uniform: Array) -> Start:
        direction = in_meridian(self.cos_bottom + uniform * (self.cos_top - self.cos_bottom))
        return Start(self.source_position(direction), direction, (self.cos_top - self.cos_bottom) / 2)

    def source_position(self, direction: Array) -> Array:
        return _NEAR_THE_CENTRE * direction

    def ways_out(self, uniform: Array) -> Start:
        return self.start(uniform)

    @property
    def clear_share(self) -> float:
        return 1 - (self.cos_top - self.cos_bottom) / 2

    @property
    def source_shifts(self) -> tuple[float, float]:
        innermost = self.speed * self.inner**self.velocity_slope
        return min(innermost, self.speed), max(innermost, self.speed)

    def stretch(self, position: Array, direction: Array) -> Stretch:
        along = dot(position, direction)
        radius_squared = dot(position, position)
        exit_ = np.fmax(_sphere_crossings(along, radius_squared, 1.0)[1], 0)
        cones = [cosine for cosine in (self.cos_top, self.cos_bottom) if abs(cosine) < 1]
        if not cones:
            return self._stretch_of_whole_shell(along, radius_squared, exit_)
        crossings = list(_sphere_crossings(along, radius_squared, self.inner)) if self.inner else []
        if len(cones) == 2 and abs(sum(cones)) < _ON_THE_SURFACE:  # each is the other's mirror image
            cones.pop()
        for cosine in cones:
            crossings += _cone_crossings(along, radius_squared, position[2], direction[2], cosine)
        return self._first_in_gas(crossings, exit_, along, radius_squared, position[2], direction[2])

    def _stretch_of_whole_shell(self, along: Array, radius_squared: Array, exit_: Array) -> Stretch:
        start, end = np.zeros(len(along)), exit_
        if self.inner:
            enters, leaves = _sphere_crossings(along, radius_squared, self.inner)
            cavity_ahead = enters > _ON_THE_SURFACE
            in_cavity = (leaves > 0) & ~cavity_ahead
            start = np.where(in_cavity, leaves, 0)
            end = np.where(cavity_ahead, enters, exit_)
        return Stretch(np.where(exit_ > _ON_THE_SURFACE, start, np.inf), end - start)

    def _first_in_gas(
        self, crossings: list[Array], exit_: Array, along: Array, radius_squared: Array, z: Array, dz: Array
    ) -> Stretch:
        """Go from one surface's crossing to the next, until the middle of the part between two is in the gas."""
        found = Stretch(np.full(len(along), np.inf), np.zeros(len(along)))
        rays: Array = np.arange(len(along))
        start: Array = np.zeros(len(along))
        for _ in range(_MOST_CROSSINGS + 1):
            end = exit_
            passed = start + _ON_THE_SURFACE
            for crossing in crossings:
                # Dividing by False gives infinity or NaN, which fmin ignores. It is far quicker than `where`.
                with np.errstate(divide="ignore", invalid="ignore"):
                    end = np.fmin(end, np.abs(crossing) / (crossing > passed))
            middle = (start + end) / 2
            radius = np.sqrt(np.maximum(radius_squared + middle * (2 * along + middle), 0))
            height = z + middle * dz
            in_gas = (radius >= self.inner) & (exit_ > _ON_THE_SURFACE)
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
class Wind(Shape):
    """Around a giant of radius 1, which absorbs all light. The source is at z = separation."""

    separation: float
    ionization: float = 0.0  # the gas is ionized, and so empty, where f is below this

    @property
    def radii(self) -> tuple[float, float]:
        return 1.0, math.inf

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

    def first_gas(self, direction: Array) -> Array:
        position = self.source_position(direction)
        return position + self._front(-direction[2]) * direction if self.ionization else position

    def ways_out(self, uniform: Array) -> Start:
        limb = -math.sqrt(1 - 1 / self.separation**2)  # the cosine of the direction that grazes the giant
        direction = in_meridian(limb + uniform * (1 - limb))
        return Start(self.first_gas(direction), direction, (1 - limb) / 2)

    @property
    def clear_share(self) -> float:
        return 0.0

    @property
    def source_shifts(self) -> tuple[float, float]:
        return -abs(self.speed), abs(self.speed)

    def start(self, uniform: Array) -> Start:
        # Most of the gas lies toward the giant, so the photons are even in that angle and not in its cosine.
        angle = np.pi * uniform
        direction = in_meridian(-np.cos(angle))
        position = self.source_position(direction)
        if self.ionization:
            empty = self._zone_radii[np.minimum(uniform * _ZONE_ANGLES, _ZONE_ANGLES - 1).astype(np.intp)]
            to_giant = _sphere_crossings(dot(position, direction), dot(position, position), 1.0)[0]
            position = position + direction * np.where(to_giant > 0, np.fmin(empty, to_giant), empty)
        return Start(position, direction, np.pi / 2 * direction[0])

    def source_position(self, direction: Array) -> Array:
        position = np.zeros_like(direction)
        position[2] = self.separation
        return position

    def stretch(self, position: Array, direction: Array) -> Stretch:
        along = dot(position, direction)
        radius_squared = dot(position, position)
        to_giant = _sphere_crossings(along, radius_squared, 1.0)[0]
        exit_ = _sphere_crossings(along, radius_squared, _WIND_END * self.separation)[1]
        length = np.where((along < 0) & ~np.isnan(to_giant), to_giant, exit_)
        return Stretch(np.where(length > _ON_THE_SURFACE * _WIND_END * self.separation, 0.0, np.inf), length)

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
