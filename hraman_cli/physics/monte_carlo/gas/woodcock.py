"""Woodcock tracking through gas that flows along radii. See docs/simulate-method.md, "Flights".

Along a ray the flow's Doppler shift only rises or only falls, so a step's two ends and any line between them bound its
opacity. That bound is the majorant. A place is drawn from it, and is a real collision with the chance that the true
opacity has of it. Any other is a null collision, which changes nothing (Woodcock et al. 1965).
"""

from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Local, Opacity
from hraman_cli.physics.monte_carlo.gas.region import Flight, Point, Transmission
from hraman_cli.physics.monte_carlo.rays import MOST_STEPS, Rays, roulette
from hraman_cli.physics.monte_carlo.vectors import dot

_FREE_PATHS = 3.0  # of the majorant, in a step over which the opacity varies
_GROWTH = 4.0  # the most by which one step may differ from the last
_LEAST_IMPACT = 1e-7  # of a ray, over its radius
_ROUNDING = 1e-6  # by which an opacity may exceed its majorant
_FAINT = 0.05  # a ray that has been dimmed to this plays Russian roulette
_CAREFUL_FAINT = 1e-20
_CAREFUL_DEPTH = 0.5  # that a careful step leaves to chance
_MOST_SHORTENINGS = 6


class Envelope(Enum):
    """A law of density whose integral along a ray can be inverted. Its value is the power of 1/r."""

    UNIFORM = 0
    INVERSE_SQUARE = 2


class Filling(NamedTuple):
    empty: Array  # whether each step has no gas at all
    full: Array  # whether it has gas all along


class Tracked(Protocol):
    """What the tracking asks of the gas. `RadialRegion` explains each."""

    @property
    def speed(self) -> float: ...
    @property
    def envelope(self) -> Envelope: ...
    @property
    def follows_envelope(self) -> bool: ...
    def over_envelope(self, radius_squared: Array) -> Array | float: ...
    def flow_rate(self, radius_squared: Array) -> Array | float: ...
    def neutral(self, position: Array) -> Array | None: ...
    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None: ...
    def enter(self, rays: Rays, rows: Array) -> None: ...


class MajorantExceeded(ArithmeticError):
    """The opacity somewhere in a step is above the bound from which its collisions were drawn."""


def impact_parameter(along: Array, radius_squared: Array) -> Array:
    """Each ray's least distance from the centre, from its position · direction and its position²."""
    return np.sqrt(np.maximum(radius_squared - along * along, _LEAST_IMPACT**2 * radius_squared))


class _Segment(NamedTuple):
    """A straight piece of each ray."""

    along: Array  # position · direction at its start
    radius_squared: Array  # there
    length: Array

    def at(self, distance: Array) -> tuple[Array, Array]:
        """Each ray's position · direction and its position², at this distance along the segment."""
        along = self.along + distance
        return along, self.radius_squared + distance * (self.along + along)

    def column(self, envelope: Envelope) -> Array:
        """The integral of the envelope. For 1/r² it is the angle swept at the centre, over the impact parameter."""
        if envelope == Envelope.UNIFORM:
            return self.length
        impact = impact_parameter(self.along, self.radius_squared)
        return np.arctan2(impact * self.length, self.radius_squared + self.along * self.length) / impact

    def distance_to(self, column: Array, envelope: Envelope) -> Array:
        """The distance at which that integral has reached this value."""
        if envelope == Envelope.UNIFORM:
            return column
        impact = impact_parameter(self.along, self.radius_squared)
        tangent = np.tan(column * impact)
        return np.clip(self.radius_squared * tangent / (impact - self.along * tangent), 0, self.length)


class _Step(NamedTuple):
    """The next piece of each ray, and the bounds on its opacity."""

    segment: _Segment
    column: Array  # of the envelope
    upper: Array  # the majorant: the opacity times the density is at most this times the envelope
    lower: Array  # and about this, at the least
    local: Local | None  # the opacity, where it is the same all along


def _opacity_bounds(gas: Tracked, opacity: Opacity, rays: Rays, segment: _Segment) -> tuple[Array, Array, Local | None]:
    """The least and the greatest opacity of a unit column, and the opacity itself if no flow changes it."""
    if not (gas.speed and opacity.hydrogen):
        local = opacity.at(rays.wavelength)
        return local.extinction, local.extinction, local
    end_along, end_radius_squared = segment.at(segment.length)
    at_start = rays.wavelength * (1 + gas.flow_rate(segment.radius_squared) * segment.along)
    at_end = rays.wavelength * (1 + gas.flow_rate(end_radius_squared) * end_along)
    return *opacity.extremes(at_start, at_end), None


def _density_bounds(gas: Tracked, segment: _Segment) -> tuple[Array, Array]:
    """The least and the greatest density over the envelope. They lie nearest to the centre and furthest from it."""
    end_along, end_radius_squared = segment.at(segment.length)
    nearest = segment.radius_squared - segment.along**2 + np.clip(0, segment.along, end_along) ** 2
    near, far = gas.over_envelope(nearest), gas.over_envelope(np.maximum(segment.radius_squared, end_radius_squared))
    return np.minimum(near, far), np.maximum(near, far)


def _next_step(gas: Tracked, opacity: Opacity, rays: Rays) -> _Step:
    radius_squared = dot(rays.position, rays.position)
    segment = _Segment(dot(rays.position, rays.direction), radius_squared, np.minimum(rays.left, rays.stride))
    if gas.follows_envelope:
        least = greatest = gas.over_envelope(radius_squared)
    else:  # a step is kept short enough to bound its density closely
        segment = segment._replace(length=np.minimum(segment.length, np.sqrt(radius_squared)))
        least, greatest = _density_bounds(gas, segment)
    lower, upper, local = _opacity_bounds(gas, opacity, rays, segment)
    lower, upper = least * lower, greatest * upper
    if (filling := gas.filling(rays.position, rays.direction, segment.length)) is not None:
        lower, upper = np.where(filling.full, lower, 0), np.where(filling.empty, 0, upper)
    return _Step(segment, segment.column(gas.envelope), upper, lower, local)


class _Trial(NamedTuple):
    """A collision that may happen in each step."""

    chance: Array  # that there is one, real or null
    share: Array  # of the step's column that lies before it
    distance: Array
    density: Array | float  # there, over the envelope
    point: Point


def _check_majorant(extinction: Array, majorant: Array, wavelength: Array) -> None:
    """Raise an error if an opacity is above its bound.

    Too low a bound would lose collisions, and bias the result with no other sign.
    """
    if (exceeds := extinction > majorant * (1 + _ROUNDING)).any():
        raise MajorantExceeded(
            f"The opacity at {wavelength[exceeds][0]:.10g} Angstrom is above its bound, so the result would be wrong. "
            "This is a fault in hraman: please report the command."
        )


def _trial(gas: Tracked, opacity: Opacity, rays: Rays, step: _Step, depth: Array, random: Generator) -> _Trial:
    """Draw the place of the first collision in steps of this optical depth, given that there is one."""
    chance = -np.expm1(-depth)
    uniform = random.random(len(rays))
    with np.errstate(invalid="ignore"):
        share = np.where(depth > 0, -np.log1p(-uniform * chance) / depth, uniform)
    distance = step.segment.distance_to(share * step.column, gas.envelope)
    position = rays.position + distance * rays.direction
    along, radius_squared = step.segment.at(distance)
    velocity, wavelength = None, rays.wavelength
    if gas.speed:
        rate = gas.flow_rate(radius_squared)
        velocity = rate * position
        wavelength = rays.wavelength * (1 + rate * along)
    density = gas.over_envelope(radius_squared)
    if (neutral := gas.neutral(position)) is not None:
        density = np.where(neutral & (step.upper > 0), density, 0)  # a step that counts as empty is so throughout
    local = step.local or opacity.at(wavelength)
    _check_majorant(density * local.extinction, step.upper, wavelength)
    return _Trial(chance, share, distance, density, Point(position, velocity, wavelength, local))


def _next_stride(stride: Array, step: _Step, depth: Array) -> Array:
    """The length of each ray's next step: about three mean free paths of the majorant, after a step of this depth.

    A close majorant serves anywhere.
    """
    length = step.segment.length
    with np.errstate(divide="ignore"):
        fitting = length * np.clip(_FREE_PATHS / depth, 1 / _GROWTH, _GROWTH)
    is_loose = (depth > _FREE_PATHS) & (step.upper > 2 * step.lower)
    return np.where(is_loose, fitting, np.maximum(stride, np.maximum(fitting, length)))


def _move(rays: Rays, step: _Step, depth: Array, collides: Array, trial: _Trial) -> None:
    """Move each ray to the place where it collides, and else to the end of its step."""
    distance = np.where(collides, trial.distance, step.segment.length)
    rays.position += distance * rays.direction
    rays.left -= distance
    rays.stride = _next_stride(rays.stride, step, depth)


def next_flight(gas: Tracked, rays: Rays, opacity: Opacity, random: Generator) -> Flight:
    """The next step of each ray, with the place at which it may collide."""
    step = _next_step(gas, opacity, rays)
    depth = step.upper * step.column
    trial = _trial(gas, opacity, rays, step, depth, random)
    exposure = trial.chance * trial.density / np.maximum(step.upper, 1e-300)

    def take() -> Array:
        uniform = random.random(len(rays))
        _move(rays, step, depth, uniform < trial.chance, trial)
        return np.flatnonzero(uniform < exposure * trial.point.local.extinction)

    return Flight(trial.point, exposure, take)


def _careful_step(gas: Tracked, opacity: Opacity, rays: Rays) -> _Step:
    """A step in which the opacity's two bounds differ little, as far as a few tries can find one."""
    step = _next_step(gas, opacity, rays)
    for _ in range(_MOST_SHORTENINGS):
        is_dark = step.lower * step.column > -np.log(_CAREFUL_FAINT)
        too_long = ((step.upper - step.lower) * step.column > _CAREFUL_DEPTH) & ~is_dark
        if not too_long.any():
            break
        rays.stride = np.where(too_long, step.segment.length / _GROWTH, step.segment.length)
        step = _next_step(gas, opacity, rays)
    return step


def _dim(gas: Tracked, opacity: Opacity, rays: Rays, step: _Step, random: Generator) -> None:
    """Take a step. Its lower opacity dims the rays exactly, and null collisions estimate only the excess over that."""
    excess = step.upper - step.lower
    depth = excess * step.column
    trial = _trial(gas, opacity, rays, step, depth, random)
    collides = random.random(len(rays)) < trial.chance
    with np.errstate(divide="ignore", invalid="ignore"):
        passing = np.where(collides, (step.upper - trial.density * trial.point.local.extinction) / excess, 1)
    flown = np.where(collides, trial.share, 1)
    rays.weight *= np.maximum(passing, 0) * np.exp(-step.lower * step.column * flown)  # below 0 only by rounding
    _move(rays, step, depth, collides, trial)


def transmission(
    gas: Tracked, rays: Rays, count: int, opacity: Opacity, random: Generator, careful: bool
) -> Transmission:
    """The light that gets out, by residual ratio tracking (Novák, Selle & Jarosz 2014), for those of `count` rays that
    no body blocks.

    If `careful`, steps are short enough to leave little to chance, and rays are followed far deeper.
    """
    share = np.zeros(count)
    gas.enter(rays, np.arange(len(rays)))
    for _ in range(MOST_STEPS):
        out = rays.left < 0
        share[rays.origin[out]] = rays.weight[out]
        rays.weight = roulette(rays.weight, _CAREFUL_FAINT if careful else _FAINT, random)
        rays = rays.at(np.flatnonzero(~out & (rays.weight > 0)))
        if not len(rays):
            break
        _dim(gas, opacity, rays, (_careful_step if careful else _next_step)(gas, opacity, rays), random)
        gas.enter(rays, np.flatnonzero((rays.left <= 0) & (rays.weight > 0)))
    return Transmission(share, rays.origin)
