"""Pieces of a simulation, made by hand for the tests of its small parts."""

import numpy as np

from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.monte_carlo.gas.woodcock import Rays, next_step, point_in
from hraman_cli.physics.monte_carlo.opacity import Hydrogen, Opacity

X, Y, Z = np.eye(3)


def vectors(vector, count=1):
    """One vector, repeated to the shape (3, count)."""
    return np.repeat(np.array(vector, float)[:, None], count, axis=1)


def hydrogen(doppler=0.0, column=1e20):
    return Opacity(Hydrogen(Gas(MEASURED[Species.H], doppler_km_s=doppler), column, [2]))


def first_points(shape, opacity, position, direction, wavelength, count, random):
    """Where so many like photons would first collide."""
    starts, ones = (vectors(position, count), vectors(direction, count)), np.ones(count)
    rays = Rays(np.arange(count), *starts, wavelength * ones, ones, np.empty(count), np.inf * ones)
    rays.enter_gas(shape, np.arange(count))
    step = next_step(shape, opacity, rays)
    return point_in(shape, opacity, rays, step, step.upper * step.column, random)[1]
