"""Woodcock tracking, for gas whose opacity changes along a ray. See docs/simulate-method.md, "Flights".

The gas gives a bound on the opacity in each step, which is the majorant. A place is drawn from it, and is a real
collision with the chance that the true opacity has of it. Any other is a null collision, which changes nothing
(Woodcock et al. 1965).
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.region import Flight, Point, Region, Transmission
from hraman_cli.physics.monte_carlo.rays import MOST_STEPS, Rays, roulette

_FREE_PATHS = 3.0  # of the majorant, in a step over which the opacity varies
_GROWTH = 4.0  # the most by which one step may differ from the last
_ROUNDING = 1e-6  # by which an opacity may exceed its majorant
_FAINT = 0.05  # a ray that has been dimmed to this plays Russian roulette
_CAREFUL_FAINT = 1e-20
_CAREFUL_DEPTH = 0.5  # that a careful step leaves to chance
_MOST_SHORTENINGS = 6


class Reached(NamedTuple):
    """One place in each ray's step."""

    distance: Array  # from the start of the step
    density: Array | float  # times the point's extinction, this is what `Step.upper` bounds
    point: Point


class Step(NamedTuple):
    """The next piece of each ray, and the bounds on its optical depth."""

    length: Array
    column: Array  # the measure along the step in which the bounds hold: its length, or the integral of a simple law
    upper: Array  # the majorant: the optical depth is at most this for each unit of that column
    lower: Array  # and about this, at the least
    reach: Callable[[Array], Reached]  # the place that has a given share of the column before it


class TrackedRegion(Region):
    """Gas that photons cross by Woodcock tracking. It only has to bound the opacity in a step."""

    @abstractmethod
    def next_step(self, rays: Rays, opacity: Opacity, careful: bool) -> Step:
        """A step no longer than each ray's `left` and `stride`. If `careful`, close bounds are worth more steps."""

    def next_flight(self, rays: Rays, opacity: Opacity, random: Generator) -> Flight:
        return _next_flight(self, rays, opacity, random)

    def transmission(self, rays: Rays, opacity: Opacity, random: Generator, careful: bool) -> Transmission:
        count = len(rays)
        if self.has_shadows:
            rays = rays.at(np.flatnonzero(~self.shadowed(rays.position, rays.direction)))
        return _transmission(self, rays, count, opacity, random, careful)


class MajorantExceeded(ArithmeticError):
    """The opacity somewhere in a step is above the bound from which its collisions were drawn."""


class _Trial(NamedTuple):
    """A collision that may happen in each step."""

    chance: Array  # that there is one, real or null
    share: Array  # of the step's column that lies before it
    distance: Array
    density: Array | float  # as in `Reached`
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


def _trial(step: Step, depth: Array, random: Generator) -> _Trial:
    """Draw the place of the first collision in steps of this optical depth, given that there is one."""
    chance = -np.expm1(-depth)
    uniform = random.random(len(depth))
    with np.errstate(invalid="ignore"):
        share = np.where(depth > 0, -np.log1p(-uniform * chance) / depth, uniform)
    distance, density, point = step.reach(share)
    _check_majorant(density * point.local.extinction, step.upper, point.wavelength)
    return _Trial(chance, share, distance, density, point)


def _next_stride(stride: Array, step: Step, depth: Array) -> Array:
    """The length of each ray's next step: about three mean free paths of the majorant, after a step of this depth.

    A close majorant serves anywhere.
    """
    length = step.length
    with np.errstate(divide="ignore"):
        fitting = length * np.clip(_FREE_PATHS / depth, 1 / _GROWTH, _GROWTH)
    is_loose = (depth > _FREE_PATHS) & (step.upper > 2 * step.lower)
    return np.where(is_loose, fitting, np.maximum(stride, np.maximum(fitting, length)))


def _move(rays: Rays, step: Step, depth: Array, collides: Array, trial: _Trial) -> None:
    """Move each ray to the place where it collides, and else to the end of its step."""
    distance = np.where(collides, trial.distance, step.length)
    rays.position += distance * rays.direction
    rays.left -= distance
    rays.stride = _next_stride(rays.stride, step, depth)


def _next_flight(gas: TrackedRegion, rays: Rays, opacity: Opacity, random: Generator) -> Flight:
    """The next step of each ray, with the place at which it may collide."""
    step = gas.next_step(rays, opacity, careful=False)
    depth = step.upper * step.column
    trial = _trial(step, depth, random)
    exposure = trial.chance * trial.density / np.maximum(step.upper, 1e-300)

    def take() -> Array:
        uniform = random.random(len(rays))
        _move(rays, step, depth, uniform < trial.chance, trial)
        return np.flatnonzero(uniform < exposure * trial.point.local.extinction)

    return Flight(trial.point, exposure, take)


def _careful_step(gas: TrackedRegion, opacity: Opacity, rays: Rays) -> Step:
    """A step in which the opacity's two bounds differ little, as far as a few tries can find one."""
    step = gas.next_step(rays, opacity, careful=True)
    for _ in range(_MOST_SHORTENINGS):
        is_dark = step.lower * step.column > -np.log(_CAREFUL_FAINT)
        too_long = ((step.upper - step.lower) * step.column > _CAREFUL_DEPTH) & ~is_dark
        if not too_long.any():
            break
        rays.stride = np.where(too_long, step.length / _GROWTH, step.length)
        step = gas.next_step(rays, opacity, careful=True)
    return step


def _dim(rays: Rays, step: Step, random: Generator) -> None:
    """Take a step. Its lower opacity dims the rays exactly, and null collisions estimate only the excess over that."""
    excess = step.upper - step.lower
    depth = excess * step.column
    trial = _trial(step, depth, random)
    collides = random.random(len(rays)) < trial.chance
    with np.errstate(divide="ignore", invalid="ignore"):
        passing = np.where(collides, (step.upper - trial.density * trial.point.local.extinction) / excess, 1)
    flown = np.where(collides, trial.share, 1)
    rays.weight *= np.maximum(passing, 0) * np.exp(-step.lower * step.column * flown)  # below 0 only by rounding
    _move(rays, step, depth, collides, trial)


def _transmission(
    gas: TrackedRegion, rays: Rays, count: int, opacity: Opacity, random: Generator, careful: bool
) -> Transmission:
    """The share of the light that gets out, by residual ratio tracking (Novák, Selle & Jarosz 2014).

    There are `count` rays in all, and `rays` are those that no body blocks.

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
        step = _careful_step(gas, opacity, rays) if careful else gas.next_step(rays, opacity, careful=False)
        _dim(rays, step, random)
        gas.enter(rays, np.flatnonzero((rays.left <= 0) & (rays.weight > 0)))
    return Transmission(share, rays.origin)
