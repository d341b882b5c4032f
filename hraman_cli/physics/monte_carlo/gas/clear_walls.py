"""Tiny moves of a spherical mesh's walls, after which rounding no longer decides which cells a ray meets.

See docs/simulate-method.md, "Spherical cells".
"""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import WALL_SHIFT, SphericalMesh

_THINNEST = 1e-7  # of its radius. It is a thousand times the nudge that takes a ray past a wall
_OTHER_WAY = 2 * WALL_SHIFT  # the mesh gives a wall to the step after it. One that is moved by this goes to that before
_ROUND_ANGLES = np.radians(0.5)  # the multiples of this are the views that users type
_ROUNDING = 1e-4  # in radians, of an angle that was printed with four decimals
_LEAST_OF_A_CELL = 1e-3


def with_thin_zones_widened(mesh: SphericalMesh) -> tuple[SphericalMesh, Array]:
    """The mesh with no step in r so thin that rays would skip it, and the factor by which each step has grown.

    A zone's density must be divided by that factor. Light then meets the same column in what is still a plane layer.
    """
    widths = np.diff(mesh.radii)
    added = np.maximum(_THINNEST * mesh.radii[1:] - widths, 0)
    radii = mesh.radii + np.append(0, np.cumsum(added))
    return SphericalMesh(radii, mesh.polar_angles, mesh.azimuths), np.diff(radii) / widths


def _without_rounding(walls: Array) -> Array:
    """Walls in angle. Any that misses a round number of degrees only by the rounding of its digits is put on it."""
    round_walls = np.rint(walls / _ROUND_ANGLES) * _ROUND_ANGLES
    is_near = np.abs(round_walls - walls) < min(_ROUNDING, _LEAST_OF_A_CELL * np.diff(walls).min())
    return np.where(is_near, round_walls, walls)


def with_sightlines_settled(mesh: SphericalMesh, filled: Array) -> SphericalMesh:
    """The mesh in which a sightline along a wall lies on a side that mirror images agree on.

    If only one side of the wall has any of the `filled` cells, that is the side. Otherwise it is the one nearer to the
    equator, the south for the equator itself, and the greater azimuth.
    """
    _, polar, azimuthal = mesh.indices_of(filled)
    _, cones, planes = mesh.shape

    has_gas, inner = np.bincount(polar, minlength=cones) > 0, _without_rounding(mesh.polar_angles)[1:-1]
    goes_south = np.where(has_gas[:-1] == has_gas[1:], inner < np.pi / 2 + WALL_SHIFT, has_gas[1:])
    polar_angles = np.concatenate([[0], inner + np.where(goes_south, 0, _OTHER_WAY), [np.pi]])

    has_gas = np.bincount(azimuthal, minlength=planes) > 0
    goes_forward = has_gas | ~np.roll(has_gas, 1)
    azimuths = _without_rounding(mesh.azimuths)[:-1] + np.where(goes_forward, 0, _OTHER_WAY)
    return SphericalMesh(mesh.radii, polar_angles, np.append(azimuths, azimuths[0] + 2 * np.pi))
