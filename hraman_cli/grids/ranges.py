"""Evenly spaced grids, computed a slice at a time so that their size costs no memory."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from hraman_cli.grids.grid import Grid, described
from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.table import MAX_ROWS, Column, Slices
from hraman_cli.units import SpectralUnit

VELOCITY = Column("velocity", "Velocity from the centre of the grid", "spect.dopplerVeloc.opt", "km / s")


@dataclass(frozen=True)
class Spaced:
    """A range of values from first to last, both exact."""

    first: float
    last: float
    size: int
    log: bool = False

    def __call__(self, start: int, stop: int) -> Array:
        steps = np.arange(start, stop, dtype=float)
        if self.log:
            values = self.first * np.exp(steps * math.log(self.last / self.first) / (self.size - 1))
        else:
            values = self.first + steps * (self.last - self.first) / (self.size - 1)
        values[self.size - 1 - start :] = self.last
        return values


@dataclass(frozen=True)
class Stepped:
    """A range of values a step apart, worked in whole numbers where they fit, so that 912 + 3 × 0.1 is 912.3."""

    first: Fraction
    step: Fraction

    def __call__(self, start: int, stop: int) -> Array:
        scale = math.lcm(self.first.denominator, self.step.denominator)
        if scale > 2**53:
            scale = 1
        return (float(self.first * scale) + np.arange(start, stop) * float(self.step * scale)) / scale


def _converted(values: Slices, unit: SpectralUnit, air: bool, start: int, stop: int) -> Array:
    return unit.to_vacuum(values(start, stop), air)


def spaced_grid(first: float, last: float, unit: SpectralUnit, air: bool, points: int, log: bool) -> Grid:
    """A grid of so many points from first to last, even in the unit or in its logarithm."""
    text = f"{first!r} to {last!r} {unit.name}, {points} points{' spaced in the logarithm' if log else ''}"
    return Grid(
        points,
        partial(_converted, Spaced(first, last, points, log), unit, air),
        [described(text, air and not unit.inverse)],
    )


def stepped_grid(first: float, last: float, unit: SpectralUnit, air: bool, step: float) -> Grid:
    """A grid from first to last, with a step in the same unit."""
    start, stride = Fraction(repr(first)), Fraction(repr(step))
    span = Fraction(repr(last)) - start
    size = abs(span) // stride + 1
    if size > MAX_ROWS:
        raise InputError(
            f"--step {step:g} makes more than {MAX_ROWS:,} rows, the most a table holds. Take a larger step."
        )
    values = Stepped(start, stride if span > 0 else -stride)
    text = f"{first!r} to {last!r} {unit.name}, step {step!r}"
    return Grid(size, partial(_converted, values, unit, air), [described(text, air and not unit.inverse)])


def _shifted(centre: float, velocities: Slices, start: int, stop: int) -> Array:
    return centre * (1 + velocities(start, stop) / C_KM_S)


def velocity_grid(centre: float, span: float, points: int) -> Grid:
    """A grid that is even in velocity around a wavelength in Å. Its span is in km/s."""
    velocities = Spaced(-span, span, points)
    text = f"within {span!r} km/s of {centre!r} Angstrom, {points} points"
    return Grid(points, partial(_shifted, centre, velocities), [described(text)], [(VELOCITY, velocities)])
