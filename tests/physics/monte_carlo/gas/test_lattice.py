"""The cells that rays cross, against a slow walk along each."""

import itertools

import numpy as np
import pytest
from support import close

from hraman_cli.physics.monte_carlo.gas.lattice import Lattice, span_in_box

LATTICE = Lattice(np.array([[-2.0], [-3], [-1]]), np.array([[1], [1.5], [0.5]]), (4, 4, 6))
CELLS = LATTICE.flat_index(np.indices(LATTICE.shape).reshape(3, -1))
BOX = LATTICE.box_around(CELLS)
VALUES = np.zeros(LATTICE.size)
VALUES[CELLS] = np.random.default_rng(0).uniform(1, 2, len(CELLS))


def integrals(position, direction):
    start, length = span_in_box(position, direction, *BOX)
    found = np.zeros(len(start))
    for steps in LATTICE.crossings(position + start * direction, direction, length):
        pieces = steps.pieces_in(VALUES > 0)
        found[steps.rays] = np.bincount(pieces.ray, VALUES[pieces.cell] * pieces.length, steps.ray_count)
        ends, same_ray = steps.entry + steps.length.sum(axis=0), np.diff(steps.ray) == 0
        close(ends[:-1][same_ray], steps.entry[1:][same_ray], rtol=0, atol=1e-8)
    return found


def by_small_steps(position, direction, step=1e-3):
    points = position[:, None] + direction[:, None] * np.arange(step / 2, 16, step)
    index = np.floor((points - LATTICE.corner) / LATTICE.spacing).astype(int)
    inside = ((index >= 0) & (index < np.array(LATTICE.shape)[:, None])).all(axis=0)
    return VALUES[LATTICE.flat_index(index[:, inside])].sum() * step


def test_any_ray_has_the_integral_of_its_cells():
    random = np.random.default_rng(1)
    position, direction = random.uniform(-4, 4, (3, 6000)), random.normal(size=(3, 6000))
    direction /= np.linalg.norm(direction, axis=0)
    found = integrals(position, direction)[::40]
    close(found, list(map(by_small_steps, position.T[::40], direction.T[::40])), rtol=0, atol=4e-3)
    assert 30 < np.count_nonzero(found) < 150


@pytest.mark.parametrize("start", [(0, 0, 0), (-2, -3, -1), (2, 3, 2), (1, 0.3, 0.5), (-5, 0, 0)])
def test_rays_along_walls_and_through_corners_neither_stick_nor_leak(start):
    steps = np.array([one for one in itertools.product([-1, 0, 1], repeat=3) if any(one)]).T * LATTICE.spacing
    direction = steps / np.linalg.norm(steps, axis=0)
    position = np.repeat(np.array(start, float)[:, None], 26, axis=1)
    close(integrals(position, direction), list(map(by_small_steps, position.T, direction.T)), rtol=0, atol=4e-3)
