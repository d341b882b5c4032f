"""Cells that are half of a model: how to tell, and the whole that --bipolar makes of them."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellTable
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.readers.cells.grid import refuse_too_many
from hraman_cli.readers.cells.walls import EQUATOR, ROUNDING

_NEAR = 0.1  # of a layer: a wall or a centre that is nearer than this to the equator lies on it
_X, _THETA, _Z = 0, 1, 2


class _Reach(NamedTuple):
    """How the layers that hold gas lie about 0 along one axis."""

    side: int  # 1 or −1: that on which they reach further
    nearest: float  # their end wall on the other side, in layers from 0. It is below 0 if they cross
    layers: int

    @property
    def has_layer_about_zero(self) -> bool:
        return abs(self.nearest + 0.5) < _NEAR

    @property
    def ends_at_zero(self) -> bool:
        return abs(self.nearest) < _NEAR or (self.has_layer_about_zero and self.layers > 1)


def _reach(walls: Array, indices: Array) -> _Reach:
    """The reach of the layers with some indices, between rising walls."""
    walls = walls[indices.min() : indices.max() + 2]
    side = 1 if abs(walls[-1]) >= abs(walls[0]) else -1
    first, second = side * walls[::side][:2]
    return _Reach(side, first / (second - first), len(walls) - 1)


def _across_the_equator(mesh: Lattice | SphericalMesh) -> tuple[int, Array]:
    """The axis that crosses the equator, and its rising walls as measured from there."""
    return (_Z, mesh.walls_along(_Z)) if isinstance(mesh, Lattice) else (_THETA, mesh.polar_angles - EQUATOR)


def is_half_a_model(table: CellTable, source_cm: Array) -> bool:
    """Whether the gas lies on one side of the equator, and reaches it."""
    axis, walls = _across_the_equator(mesh := table.mesh)
    indices = mesh.indices_of(table.cells[table.has_gas])
    # Many codes put the origin in the corner of the box, and then z = 0 is no equator.
    if isinstance(mesh, Lattice) and (source_cm[_Z] or _reach(mesh.walls_along(_X), indices[_X]).ends_at_zero):
        return False
    return _reach(walls, indices[axis]).ends_at_zero


def _cannot_mirror(problem: str) -> InputError:
    return InputError(f"--bipolar mirrors a grid that lies on one side of the equator, and {problem}.")


def _side_with_gas(table: CellTable, walls: Array, layers: Array) -> int:
    """The side of the equator that is to be mirrored, as 1 or −1. `layers` are the cells' indices between `walls`."""
    is_filled = table.has_gas | table.opaque
    if table.emissivity is not None:
        is_filled |= table.emissivity > 0
    reach = _reach(walls, layers[is_filled])
    if reach.nearest < -0.5 - _NEAR or (reach.has_layer_about_zero and layers.min() == layers.max()):
        raise _cannot_mirror("these cells have gas on both sides. Drop --bipolar")
    if reach.nearest < -_NEAR and not reach.has_layer_about_zero:
        raise _cannot_mirror("these cells reach a little across it. Put a wall or a centre there")
    return reach.side


def _whole_lattice(lattice: Lattice, middles: Array) -> tuple[Lattice, Array]:
    """The lattice with both halves, and each cell's layer in it. `middles` are the heights of the cells' centres."""
    half_steps = 2 * middles / lattice.spacing[_Z]
    if np.abs(half_steps - np.rint(half_steps)).max() > _NEAR:
        raise _cannot_mirror("their image would be off the even grid. Shift them so that a wall lies at z = 0")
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
    if abs(walls[nearest] - EQUATOR) < min(ROUNDING, _NEAR * thinner_layer):
        is_kept[nearest] = False
    kept = walls[is_kept]
    whole = np.sort([*kept, EQUATOR, *(np.pi - kept)])
    return SphericalMesh(mesh.radii, whole, mesh.azimuths), layers + (len(whole) - len(walls) if side > 0 else 0)


def mirrored(table: CellTable) -> CellTable:
    """The cells on the side of the equator that holds the gas, and their mirror images."""
    axis, walls = _across_the_equator(table.mesh)
    indices = table.mesh.indices_of(table.cells)
    side = _side_with_gas(table, walls, indices[axis])
    middles, widths = (walls[1:] + walls[:-1]) / 2, np.diff(walls)
    own = np.flatnonzero((side * middles > -_NEAR * widths)[indices[axis]])
    indices = indices[:, own]
    mesh: Lattice | SphericalMesh
    if isinstance(table.mesh, Lattice):
        mesh, indices[axis] = _whole_lattice(table.mesh, middles[indices[axis]])
    else:
        mesh, indices[axis] = _whole_sphere(table.mesh, indices[axis], side)
    images = indices.copy()
    images[axis] = mesh.shape[axis] - 1 - indices[axis]
    has_image = images[axis] != indices[axis]  # a Cartesian layer about z = 0 is its own
    indices, rows = np.hstack([indices, images[:, has_image]]), np.append(own, own[has_image])
    refuse_too_many(np.ptp(indices, axis=1) + 1, "Take larger cells, since --bipolar doubles their number")
    velocity = table.velocity_km_s[:, rows]
    velocity[axis, len(own) :] *= -1
    atoms, electrons, opaque = table.atoms_cm3[rows], table.electrons_cm3[rows], table.opaque[rows]
    emissivity = None if table.emissivity is None else table.emissivity[rows]
    return CellTable(mesh, table.unit_cm, mesh.flat_index(indices), atoms, electrons, velocity, emissivity, opaque)
