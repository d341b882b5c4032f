"""Single rays through spherical cells, against a slow integral that looks up the cell at many points."""

import numpy as np
import pytest
from simulation_parts import hydrogen, vectors
from spherical_tables import spherical
from support import C_KM_S, SIGMA_T, close

from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.ray_lines import RayLines
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.physics.monte_carlo.gas.spherical_shifts import shift_bounds
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.products.simulate import Options

POLAR, AZIMUTHS = np.array([0, 10, 45, 80, 90, 135, 180]), np.array([-180, -90, 0, 30, 90, 180])
RADII = {"from the origin": np.array([0, 0.1, 0.3, 0.5, 1]), "eight decades": np.geomspace(1e-8, 1, 25)}
SPECIAL_RAYS = {
    "up the axis": ((0, 0, 0), (0, 0, 1)),
    "down the whole axis": ((0, 0, 2), (0, 0, -1)),
    "beside the axis": ((0.2, 0.01, -2), (0, 0, 1)),
    "out along the equator": ((0, 0, 0), (0.6, 0.8, 0)),
    "across the equator's plane": ((-2, 0.05, 0), (1, 0, 0)),
    "out along a cone": ((0, 0, 0), (0.6, 0.8, 1)),
    "parallel to a cone": ((-0.5, -0.6, -0.9), (0.6, 0.8, 1)),
    "through the origin": ((-1, -2, -3), (1, 2, 3)),
    "out along the seam": ((0, 0, 0), (-1, 0, 0.3)),
    "within the seam": ((-0.4, 0, -2), (0.01, 0, 1)),
    "across the seam": ((-0.4, -2, 0.1), (0, 1, 0)),
    "from a wall along its tangent": ((0.3 * 0.6, 0.3 * 0.8, 0), (0, 0, 1)),
    "close by the origin": ((3e-8, -2, 2e-8), (0, 1, 0)),
}


def thomson_depths(radii):
    """For each unit of length in each cell. Every step in r has about the same depth."""
    depths = np.random.default_rng(1).uniform(0.2, 1, (len(radii) - 1, len(POLAR) - 1, len(AZIMUTHS) - 1))
    return depths / (np.diff(radii)[:, None, None] * len(radii))


def slow_depth(radii, position, direction):
    """A ray that runs along a wall lies in the cell above it."""
    nearest = -position @ direction
    offsets = np.geomspace(1e-11, 5, 400_000)
    cuts = np.unique(np.clip(np.concatenate([nearest - offsets, nearest + offsets]), 0, None))
    x, y, z = (position + nearest * direction)[:, None] + ((cuts[1:] + cuts[:-1]) / 2 - nearest) * direction[:, None]
    radius = np.sqrt(x * x + y * y + z * z)
    polar, azimuth = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)]) + 1e-9
    indices = (
        np.searchsorted(radii[1:-1], radius),
        np.searchsorted(POLAR[1:-1], polar),
        np.searchsorted(AZIMUTHS[1:-1], (azimuth + 180) % 360 - 180),
    )
    return (thomson_depths(radii)[indices] * (radius > radii[0]) * (radius < 1)) @ np.diff(cuts)


@pytest.mark.parametrize("radii", RADII.values(), ids=RADII)
@pytest.mark.parametrize("name", SPECIAL_RAYS)
def test_a_ray_neither_sticks_nor_leaks(radii, name):
    position, direction = np.array(SPECIAL_RAYS[name], float)
    direction /= np.linalg.norm(direction)
    cells = spherical(radii, POLAR, AZIMUTHS, n_e=thomson_depths(radii) / SIGMA_T)
    model, count = Options({"wavelength": 6000, "cells": cells}).users_gas.model, 4000
    expected = slow_depth(radii, position, direction)
    path = model.region.path(vectors(position), vectors(direction))
    close(model.electron_tau * path.electrons.sum(), expected, rtol=1e-3)
    rays = Rays.starting(vectors(position, count), vectors(direction, count), np.full(count, 6000.0))
    passed = model.region.transmission(rays, Opacity(None, model.electron_tau), np.random.default_rng(2), careful=False)
    assert not len(passed.unfinished)
    assert abs(passed.share.mean() - np.exp(-expected)) < 4 * passed.share.std() / np.sqrt(count) + 1e-3


def test_rays_that_graze_the_axis_stay_below_their_majorant():
    speeds = np.random.default_rng(4).normal(0, 60, (2, 1, len(POLAR) - 1, len(AZIMUTHS) - 1))
    cells = spherical([0, 1], POLAR, AZIMUTHS, n_h=1e18, vtheta=speeds[0], vphi=speeds[1])
    region, random, count = (
        Options({"wavelength": 6000, "cells": cells}).system().region,
        np.random.default_rng(5),
        4000,
    )
    position = np.array([*random.normal(0, 5e-11, (2, count)), np.full(count, 0.4)])
    rays = Rays.starting(position, vectors((1, 0, 0), count), random.uniform(1025.5, 1025.9, count))
    rays.stride[:] = 5e-11
    assert not len(region.transmission(rays, hydrogen(column=1e18), random, careful=False).unfinished)


@pytest.mark.parametrize("length", [1e-4, 0.05, 3])
def test_the_bounds_on_a_steps_shift_hold_and_close_in(length):
    random, count = np.random.default_rng(3), 3000
    position, direction, velocity = random.normal(size=(3, 3, count))
    position[:2, :200] *= 1e-3  # near the axis
    direction[:2, 100:300] = 0  # parallel to it
    direction /= np.linalg.norm(direction, axis=0)
    velocity *= 30 / C_KM_S
    least, greatest = shift_bounds(RayLines.of(position, direction), np.full(count, length), np.array([velocity] * 2))
    mesh = SphericalMesh(np.array([0, 9.0]), np.array([0, np.pi]), np.array([0, 2 * np.pi]))
    places = [position + distance * direction for distance in np.linspace(0, length, 40)]
    shifts = np.array([(mesh.in_cartesian(velocity, place) * direction).sum(axis=0) for place in places])
    assert (shifts >= least - 1e-17).all()
    assert (shifts <= greatest + 1e-17).all()
    assert np.median(greatest - least) < 3 * length * 30 / C_KM_S
