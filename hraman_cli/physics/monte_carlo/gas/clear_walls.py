"""Tiny moves of a spherical mesh's walls, after which rounding no longer decides which cells a ray meets.

See docs/simulate-method.md, "Spherical cells".
"""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh

_THINNEST = 1e-7  # of its radius. It is a thousand times the nudge that takes a ray past a wall


def with_thin_zones_widened(mesh: SphericalMesh) -> tuple[SphericalMesh, Array]:
    """The mesh with no step in r so thin that rays would skip it, and the factor by which each step has grown.

    A zone's density must be divided by that factor. Light then meets the same column in what is still a plane layer.
    """
    widths = np.diff(mesh.radii)
    added = np.maximum(_THINNEST * mesh.radii[1:] - widths, 0)
    radii = mesh.radii + np.append(0, np.cumsum(added))
    return SphericalMesh(radii, mesh.polar_angles, mesh.azimuths), np.diff(radii) / widths
