"""The whole mesh that half of one makes together with its mirror image across the equator."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh

EQUATOR = np.pi / 2
ROUNDING = np.radians(0.5)  # the most by which a stated wall may miss a pole, the equator or a full turn
NEAR = 0.1  # of a layer: a wall or a centre that is nearer than this to the equator lies on it
_THETA, _Z = 1, 2


class Mirrored(NamedTuple):
    """The cells of one side, followed by their images."""

    mesh: Lattice | SphericalMesh
    cells: Array  # their flat indices
    rows: Array  # for each, the index of the given cell that it is, or is the image of
    first_image: int
    axis: int  # along which the images are reversed


def across_the_equator(mesh: Lattice | SphericalMesh) -> tuple[int, Array]:
    """The axis that crosses the equator, and its rising walls as measured from there."""
    return (_Z, mesh.walls_along(_Z)) if isinstance(mesh, Lattice) else (_THETA, mesh.polar_angles - EQUATOR)


def has_even_image(lattice: Lattice) -> bool:
    """Whether a wall or a centre of the grid, were it long enough, lies at z = 0."""
    half_steps = 2 * lattice.corner[_Z, 0] / lattice.spacing[_Z, 0]
    return bool(abs(half_steps - np.rint(half_steps)) <= NEAR)


def _whole_lattice(lattice: Lattice, middles: Array) -> tuple[Lattice, Array]:
    """The lattice with both halves, and each cell's layer in it. `middles` are the heights of the cells' centres."""
    half_steps = 2 * middles / lattice.spacing[_Z]
    count = round(np.abs(half_steps).max()) + 1
    corner = np.vstack([lattice.corner[:_Z], -count / 2 * lattice.spacing[_Z]])
    layers = np.rint((half_steps + count - 1) / 2).astype(np.intp)
    return Lattice(corner, lattice.spacing, (lattice.shape[0], lattice.shape[1], count)), layers


def _whole_sphere(mesh: SphericalMesh, layers: Array, side: int) -> tuple[SphericalMesh, Array]:
    """The mesh with both halves, and each cell's layer in it. A layer about the equator is cut there."""
    walls = mesh.polar_angles
    is_kept = side * (walls - EQUATOR) > 0
    # The equator takes the place of a wall that misses it only by rounding, as judged by the layers on both its sides.
    nearest = np.abs(walls - EQUATOR).argmin()
    thinner_layer = np.diff(walls)[max(nearest - 1, 0) : nearest + 1].min()
    if abs(walls[nearest] - EQUATOR) < min(ROUNDING, NEAR * thinner_layer):
        is_kept[nearest] = False
    kept = walls[is_kept]
    whole = np.sort([*kept, EQUATOR, *(np.pi - kept)])
    return SphericalMesh(mesh.radii, whole, mesh.azimuths), layers + (len(whole) - len(walls) if side > 0 else 0)


def mirrored(mesh: Lattice | SphericalMesh, cells: Array, side: int) -> Mirrored:
    """Those of some cells that lie on one side of the equator, which is 1 or −1, and their mirror images."""
    axis, walls = across_the_equator(mesh)
    indices = mesh.indices_of(cells)
    middles, widths = (walls[1:] + walls[:-1]) / 2, np.diff(walls)
    own = np.flatnonzero((side * middles > -NEAR * widths)[indices[axis]])
    indices = indices[:, own]
    whole: Lattice | SphericalMesh
    if isinstance(mesh, Lattice):
        whole, indices[axis] = _whole_lattice(mesh, middles[indices[axis]])
    else:
        whole, indices[axis] = _whole_sphere(mesh, indices[axis], side)
    images = indices.copy()
    images[axis] = whole.shape[axis] - 1 - indices[axis]
    has_image = images[axis] != indices[axis]  # a Cartesian layer about z = 0 is its own
    indices, rows = np.hstack([indices, images[:, has_image]]), np.append(own, own[has_image])
    return Mirrored(whole, whole.flat_index(indices), rows, len(own), axis)
