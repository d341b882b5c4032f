"""How far a photon flies, by null collisions. See docs/simulate-method.md, "Flights".

Along a ray the flow's Doppler shift only rises or only falls, so a step's two ends and any line between them bound its
opacity. A place is drawn from that bound, and is a real collision with the chance that the true opacity has of it.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.radial import Shape, impact_parameter
from hraman_cli.physics.monte_carlo.opacity import Local, Opacity
from hraman_cli.physics.monte_carlo.vectors import dot

MOST_STEPS = 50_000  # of one photon
_FREE_PATHS = 3.0  # of the bound, in a step over which the opacity varies
_GROWTH = 4.0  # the most by which one step may differ from the last
_ROUNDING = 1e-6  # by which an opacity may exceed its bound
_FAINT = 0.05  # a ray that has been dimmed to this plays Russian roulette
_CAREFUL_FAINT = 1e-20
_CAREFUL_DEPTH = 0.5  # that a careful step leaves to chance
_MOST_SHORTENINGS = 6


@dataclass
class Rays:
    """Each lies in a stretch of the gas."""

    origin: Array  # its index among those that were first sent out
    position: Array
    direction: Array
    wavelength: Array  # in the source's frame
    weight: Array  # the share of it that is left
    left: Array  # of its stretch
    stride: Array  # the longest that its next step may be

    def at(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, field.name).take(rows, axis=-1) for field in fields(self)))

    def __len__(self) -> int:
        return len(self.weight)

    def enter_gas(self, shape: Shape, rows: Array) -> None:
        """Move these rays, which are new or have turned or reached a surface, to their next stretch. -1 is none."""
        position, direction = self.position.take(rows, axis=1), self.direction.take(rows, axis=1)
        start, length = shape.stretch(position, direction)
        meets_gas = np.isfinite(start)
        self.left[rows] = np.where(meets_gas, length, -1)
        apart = np.flatnonzero(meets_gas & (start > 0))
        self.position[:, rows[apart]] += start[apart] * direction.take(apart, axis=1)


class Step(NamedTuple):
    """The next part of each ray, and what bounds its optical depth."""

    length: Array
    along: Array  # position · direction at its start
    radius_squared: Array  # there
    column: Array  # ∫ ds of the envelope: 1/r² for a steep density, and else 1
    upper: Array  # the opacity times the density is at most this times the envelope
    lower: Array  # and about this, at the least
    local: Local | None  # the opacity, where it is the same all along

    def next_stride(self, stride: Array, depth: Array) -> Array:
        """About three mean free paths of the bound, after a step of this depth. A close bound serves anywhere."""
        with np.errstate(divide="ignore"):
            fitting = self.length * np.clip(_FREE_PATHS / depth, 1 / _GROWTH, _GROWTH)
        loose = (depth > _FREE_PATHS) & (self.upper > 2 * self.lower)
        return np.where(loose, fitting, np.maximum(stride, np.maximum(fitting, self.length)))


class Point(NamedTuple):
    """A place in each step."""

    share: Array  # of the step's column that lies before it
    distance: Array
    position: Array
    velocity: Array | None  # of the flow
    wavelength: Array  # in the frame of the flow
    density: Array | float  # over the envelope
    local: Local


def _is_steep(shape: Shape) -> bool:
    return shape.density_slope > 1


def _over_envelope(shape: Shape, radius_squared: Array) -> Array | float:
    power = (2 if _is_steep(shape) else 0) - shape.density_slope
    return shape.density_at_one * radius_squared ** (power / 2) if power else shape.density_at_one


def next_step(shape: Shape, opacity: Opacity, rays: Rays) -> Step:
    along = dot(rays.position, rays.direction)
    radius_squared = dot(rays.position, rays.position)
    length = np.minimum(rays.left, rays.stride)
    follows_envelope = shape.density_slope in (0, 2)
    if not follows_envelope:  # keep the density's range within a step small
        length = np.minimum(length, np.sqrt(radius_squared))
    end_along = along + length
    end_radius_squared = radius_squared + length * (along + end_along)

    column = length
    if _is_steep(shape):  # the angle that the step sweeps at the centre, over the ray's impact parameter
        impact = impact_parameter(along, radius_squared)
        column = np.arctan2(impact * length, radius_squared + along * length) / impact

    local = None
    if shape.speed and opacity.hydrogen:
        start_wavelength = rays.wavelength * (1 + shape.flow_rate(radius_squared) * along)
        end_wavelength = rays.wavelength * (1 + shape.flow_rate(end_radius_squared) * end_along)
        lower, upper = opacity.extremes(start_wavelength, end_wavelength)
    else:
        local = opacity.at(rays.wavelength)
        lower = upper = local.extinction

    if follows_envelope:
        lower, upper = shape.density_at_one * lower, shape.density_at_one * upper
    else:
        nearest = radius_squared - along**2 + np.clip(0, along, end_along) ** 2
        near = _over_envelope(shape, nearest)
        far = _over_envelope(shape, np.maximum(radius_squared, end_radius_squared))
        lower, upper = np.minimum(near, far) * lower, np.maximum(near, far) * upper
    if (filling := shape.filling(rays.position, rays.direction, length)) is not None:
        lower, upper = np.where(filling.full, lower, 0), np.where(filling.empty, 0, upper)
    return Step(length, along, radius_squared, column, upper, lower, local)


class MajorantExceeded(ArithmeticError):
    """The opacity somewhere in a step is above the bound from which its collisions were drawn."""


def _check_majorant(extinction: Array, majorant: Array, wavelength: Array) -> None:
    """Too low a bound would lose collisions, and bias the result with no other sign."""
    if (exceeds := extinction > majorant * (1 + _ROUNDING)).any():
        raise MajorantExceeded(
            f"The opacity at {wavelength[exceeds][0]:.10g} Angstrom is above its bound, so the result would be wrong. "
            "This is a fault in hraman: please report the command."
        )


def point_in(
    shape: Shape, opacity: Opacity, rays: Rays, step: Step, depth: Array, random: Generator
) -> tuple[Array, Point]:
    """The chance of a collision in a step of this optical depth, and the place that it would have."""
    chance = -np.expm1(-depth)
    uniform = random.random(len(rays))
    with np.errstate(invalid="ignore"):
        share = np.where(depth > 0, -np.log1p(-uniform * chance) / depth, uniform)
    distance = share * step.column
    if _is_steep(shape):
        impact = impact_parameter(step.along, step.radius_squared)
        tangent = np.tan(distance * impact)
        distance = np.clip(step.radius_squared * tangent / (impact - step.along * tangent), 0, step.length)

    position = rays.position + distance * rays.direction
    along = step.along + distance
    radius_squared = step.radius_squared + distance * (step.along + along)
    velocity, wavelength = None, rays.wavelength
    if shape.speed:
        rate = shape.flow_rate(radius_squared)
        velocity = rate * position
        wavelength = rays.wavelength * (1 + rate * along)
    density = _over_envelope(shape, radius_squared)
    if (neutral := shape.neutral(position)) is not None:
        density = np.where(neutral & (step.upper > 0), density, 0)  # a step that counts as empty is so throughout
    local = step.local or opacity.at(wavelength)
    _check_majorant(density * local.extinction, step.upper, wavelength)
    return chance, Point(share, distance, position, velocity, wavelength, density, local)


def move(rays: Rays, step: Step, depth: Array, collides: Array, point: Point) -> None:
    """To the point where a ray collides, and else to the end of its step."""
    distance = np.where(collides, point.distance, step.length)
    rays.position += distance * rays.direction
    rays.left -= distance
    rays.stride = step.next_stride(rays.stride, depth)


def roulette(weight: Array, least: float, random: Generator) -> Array:
    """Weights below the least become it or 0, by a chance that keeps their mean."""
    faint = np.flatnonzero(weight < least)
    weight[faint] = np.where(least * random.random(len(faint)) < weight[faint], least, 0)
    return weight


def _careful_step(shape: Shape, opacity: Opacity, rays: Rays) -> Step:
    """A step in which the opacity's two bounds differ little, as far as a few tries can find one."""
    step = next_step(shape, opacity, rays)
    for _ in range(_MOST_SHORTENINGS):
        is_dark = step.lower * step.column > -np.log(_CAREFUL_FAINT)
        too_long = ((step.upper - step.lower) * step.column > _CAREFUL_DEPTH) & ~is_dark
        if not too_long.any():
            break
        rays.stride = np.where(too_long, step.length / _GROWTH, step.length)
        step = next_step(shape, opacity, rays)
    return step


class Transmission(NamedTuple):
    share: Array  # of each ray's light that gets out unscattered. It is noisy, but its mean is exact
    unfinished: Array  # the indices of any rays that met the bound on their steps. They count as dark


def transmission(
    shape: Shape,
    opacity: Opacity,
    position: Array,
    direction: Array,
    wavelength: Array,
    random: Generator,
    careful: bool = False,
) -> Transmission:
    """The lower opacity of each step dims a ray exactly, and null collisions estimate only the rest.

    That is residual ratio tracking (Novák, Selle & Jarosz 2014). If `careful`, steps are short enough to leave little
    to chance, and rays are followed far deeper. That costs more, but measures even light that is dimmed by e⁻²⁰.
    """
    count = len(wavelength)
    share = np.zeros(count)
    rays = Rays(
        np.arange(count),
        position.copy(),
        direction,
        wavelength,
        np.ones(count),
        np.empty(count),
        np.full(count, np.inf),
    )
    if (shadowed := shape.shadowed(position, direction)) is not None:
        rays = rays.at(np.flatnonzero(~shadowed))
    rays.enter_gas(shape, np.arange(len(rays)))
    for _ in range(MOST_STEPS):
        out = rays.left < 0
        share[rays.origin[out]] = rays.weight[out]
        rays.weight = roulette(rays.weight, _CAREFUL_FAINT if careful else _FAINT, random)
        rays = rays.at(np.flatnonzero(~out & (rays.weight > 0)))
        if not len(rays):
            break
        step = _careful_step(shape, opacity, rays) if careful else next_step(shape, opacity, rays)
        excess = step.upper - step.lower
        depth = excess * step.column
        chance, point = point_in(shape, opacity, rays, step, depth, random)
        collides = random.random(len(rays)) < chance
        with np.errstate(divide="ignore", invalid="ignore"):
            passing = np.where(collides, (step.upper - point.density * point.local.extinction) / excess, 1)
        flown = np.where(collides, point.share, 1)
        rays.weight *= np.maximum(passing, 0) * np.exp(-step.lower * step.column * flown)  # below 0 only by rounding
        move(rays, step, depth, collides, point)
        rays.enter_gas(shape, np.flatnonzero((rays.left <= 0) & (rays.weight > 0)))
    return Transmission(share, rays.origin)
