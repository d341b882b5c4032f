"""The gas along one ray: its column, its flow and its shadows."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from simulation_parts import X, Z, built_in_gas, first_points, hydrogen, vectors
from support import close

from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.rays import Rays

COUNT = 20_000


def depth(gas, position, direction):
    """Of one ray, through electrons with a radial depth of 1."""
    rays = vectors(position, COUNT), vectors(direction, COUNT), np.full(COUNT, 5000.0)
    return -math.log(
        gas.transmission(Rays.starting(*rays), Opacity(None, 1.0), np.random.default_rng(2), False).share.mean()
    )


@pytest.mark.parametrize("slope", [0, 0.5, 1, 1.5, 2, 4])
def test_a_radius_has_the_whole_column_at_any_density_slope(slope):
    gas = built_in_gas(inner=0.1, density_slope=slope)
    close(depth(gas, 1e-9 * X, X), 1, rtol=0.02)
    close(gas.path(vectors(1e-9 * X), vectors(X)).atoms.sum(), 1, rtol=1e-9)


@pytest.mark.parametrize("slope", [0, 1, 2, 3])
def test_a_chord_through_the_cavity_has_the_integral_of_the_density(slope):
    radial = quad(lambda r: r**-slope, 0.5, 1)[0]
    one_wall = quad(lambda x: math.hypot(x, 0.3) ** -slope, 0.4, math.sqrt(0.91))[0]
    close(depth(built_in_gas(inner=0.5, density_slope=slope), [-0.95, 0.3, 0], X), 2 * one_wall / radial, rtol=0.02)


def test_a_ray_leaves_a_torus_by_its_cone():
    close(depth(built_in_gas(polar=(45, 135)), [0.3, 0, -0.1], Z), 0.4, rtol=1e-9)


def test_a_wind_has_the_column_of_its_inverse_square():
    close(depth(built_in_gas(separation=4), 4 * Z, X), math.acos(0.01) / 4, rtol=1e-9)
    close(depth(built_in_gas(separation=4), Z, Z), 1 - 1 / 400, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "speed_at"),
    [
        ({"separation": 4}, lambda radius: 1),
        ({"inner": 0.2}, lambda radius: 1),
        ({"inner": 0.2, "velocity_slope": 1}, lambda radius: radius),
        ({"inner": 0.2, "velocity_slope": 0.5}, np.sqrt),
    ],
)
def test_an_expansion_is_outward_and_reddens_what_the_gas_sees(options, speed_at):
    start = [0, 0, 4 if "separation" in options else 0.3]
    gas = built_in_gas(expansion=29.9792458, **options)
    point = first_points(gas, hydrogen(), start, X, 1040.0, 100, np.random.default_rng(1))
    radius = np.linalg.norm(point.position, axis=0)
    close(point.velocity, 1e-4 * speed_at(radius) * point.position / radius, rtol=1e-12)
    close(point.wavelength, 1040 * (1 + point.velocity[0]), rtol=1e-14)


def test_a_giant_hides_what_lies_behind_it():
    places = np.array([[0.99, 0, -3], [1.01, 0, -3], [0, 0.5, 3], [0, 0.99, -300]]).T
    assert built_in_gas(separation=4).shadowed(places, vectors(Z)).tolist() == [True, False, False, True]
