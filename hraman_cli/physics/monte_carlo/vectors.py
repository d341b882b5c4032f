"""Vectors (3, photons), and random directions."""

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array


def dot(first: Array, second: Array) -> Array:
    """The scalar product of vectors (3, photons)."""
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(first: Array, second: Array) -> Array:
    """The cross product of vectors (3, photons). numpy's own is several times slower along the first axis."""
    x, y, z = first
    return np.array([y * second[2] - z * second[1], z * second[0] - x * second[2], x * second[1] - y * second[0]])


def random_turn(random: Generator, count: int) -> tuple[Array, Array]:
    """The cosine and the sine of an angle that is uniform around the circle."""
    # The tangent of half the angle gives both, for the price of one function.
    tangent = np.tan(np.pi * (random.random(count) - 0.5))
    scale = 2 / (1 + tangent * tangent)
    return scale - 1, scale * tangent


def random_directions(random: Generator, count: int) -> Array:
    """Random unit vectors (3, count), uniform over the sphere."""
    cos_polar = 2 * random.random(count) - 1
    sin_polar = np.sqrt(1 - cos_polar * cos_polar)
    cos, sin = random_turn(random, count)
    return np.array([sin_polar * cos, sin_polar * sin, cos_polar])


def in_meridian(cos_polar: Array) -> Array:
    """Unit vectors (3, photons) in the x–z plane."""
    return np.array([np.sqrt(1 - cos_polar * cos_polar), np.zeros(len(cos_polar)), cos_polar])


def random_across(random: Generator, direction: Array) -> Array:
    """Unit vectors (3, photons) at right angles to each direction: the polarization of unpolarized light."""
    across = cross(direction, random_directions(random, direction.shape[1]))
    return across / np.sqrt(dot(across, across))


def turned_about_axis(vectors: Array, cos: Array, sin: Array) -> Array:
    """Vectors (3, photons), each turned about the z axis by the angle of this cosine and sine."""
    x, y, z = vectors
    return np.array([cos * x - sin * y, sin * x + cos * y, z])
