"""Cells that are half of a model: how to tell, and the whole that --bipolar makes of them."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellTable
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.mirror import NEAR, across_the_equator, has_even_image, mirrored
from hraman_cli.readers.cells.grid import refuse_too_many

_X, _Z = 0, 2


class _Reach(NamedTuple):
    """How the layers that hold gas lie about 0 along one axis."""

    side: int  # 1 or −1: that on which they reach further
    nearest: float  # their end wall on the other side, in layers from 0. It is below 0 if they cross
    layers: int

    @property
    def has_layer_about_zero(self) -> bool:
        return abs(self.nearest + 0.5) < NEAR

    @property
    def ends_at_zero(self) -> bool:
        return abs(self.nearest) < NEAR or (self.has_layer_about_zero and self.layers > 1)


def _reach(walls: Array, indices: Array) -> _Reach:
    """The reach of the layers with some indices, between rising walls."""
    walls = walls[indices.min() : indices.max() + 2]
    side = 1 if abs(walls[-1]) >= abs(walls[0]) else -1
    first, second = side * walls[::side][:2]
    return _Reach(side, first / (second - first), len(walls) - 1)


def is_half_a_model(table: CellTable, source_cm: Array) -> bool:
    """Whether the gas lies on one side of the equator, and reaches it."""
    axis, walls = across_the_equator(mesh := table.mesh)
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
    if reach.nearest < -0.5 - NEAR or (reach.has_layer_about_zero and layers.min() == layers.max()):
        raise _cannot_mirror("these cells have gas on both sides. Drop --bipolar")
    if reach.nearest < -NEAR and not reach.has_layer_about_zero:
        raise _cannot_mirror("these cells reach a little across it. Put a wall or a centre there")
    return reach.side


def with_mirror_image(table: CellTable) -> CellTable:
    """The cells on the side of the equator that holds the gas, and their mirror images."""
    axis, walls = across_the_equator(table.mesh)
    side = _side_with_gas(table, walls, table.mesh.indices_of(table.cells)[axis])
    if isinstance(table.mesh, Lattice) and not has_even_image(table.mesh):
        raise _cannot_mirror("their image would be off the even grid. Shift them so that a wall lies at z = 0")
    mesh, cells, rows, first_image, axis = mirrored(table.mesh, table.cells, side)
    extents = np.ptp(mesh.indices_of(cells), axis=1) + 1
    refuse_too_many(extents, "Take larger cells, since --bipolar doubles their number")
    velocity = table.velocity_km_s[:, rows]
    velocity[axis, first_image:] *= -1
    atoms, electrons, opaque = table.atoms_cm3[rows], table.electrons_cm3[rows], table.opaque[rows]
    emissivity = None if table.emissivity is None else table.emissivity[rows]
    return CellTable(mesh, table.unit_cm, cells, atoms, electrons, velocity, emissivity, opaque)
