"""Pieces of a simulation, made by hand for the tests of its small parts."""

import numpy as np

from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.monte_carlo.gas.opacity import Hydrogen, Opacity
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.products.simulate import Options

X, Y, Z = np.eye(3)


def vectors(vector, count=1):
    """One vector, repeated to the shape (3, count)."""
    return np.repeat(np.array(vector, float)[:, None], count, axis=1)


def hydrogen(doppler=0.0, column=1e20):
    return Opacity(Hydrogen(Gas(MEASURED[Species.H], doppler_km_s=doppler), column, [2]))


def built_in_gas(**options):
    """The region of gas that some options of `simulate` describe."""
    return Options({"wavelength": 6000, "log_n": 20} | options).system().region


def first_points(region, opacity, position, direction, wavelength, count, random):
    """Where so many like photons would first collide."""
    rays = Rays.starting(vectors(position, count), vectors(direction, count), np.full(count, wavelength))
    region.enter(rays, rays.origin)
    return region.next_flight(rays, opacity, random).point
