"""A user's cells as a source and a region of gas."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, SIGMA_T_CM2
from hraman_cli.physics.monte_carlo.gas.cartesian_cells import CartesianCells, Contents
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.sources.cells import EmittingCells
from hraman_cli.physics.monte_carlo.sources.emitter import Emitter
from hraman_cli.physics.monte_carlo.sources.point import PointSource
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.physics.monte_carlo.vectors import dot


class CellTable(NamedTuple):
    """Some cells of an even grid, each once. At least one of them holds gas and isn't opaque."""

    first_centre_cm: Array  # (3,): of the cell with the indices 0, 0, 0
    spacing_cm: Array  # (3,)
    indices: Array  # (3, cells)
    atoms_cm3: Array
    electrons_cm3: Array
    velocity_km_s: Array  # (3, cells)
    emissivity: Array | None  # None for a point source at the origin
    opaque: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        columns, rows, layers = (self.indices.max(axis=1) + 1).tolist()
        return columns, rows, layers


class CellModel(NamedTuple):
    system: System
    column_density: float  # the region's unit of column for its atoms, in cm⁻²
    electron_tau: float  # and the Thomson depth of that for its electrons


def _dilution(lattice: Lattice, cells: Array, emissivity: Array | None) -> tuple[Array, Array]:
    """The dilution of the source's light at each cell, which is about 1/4πd², and the source's middle (3, 1).

    d is never much less than the size of the source or of a cell.
    """
    offset, middle, size_squared = lattice.centres(cells), np.zeros((3, 1)), float((lattice.spacing**2).sum()) / 12
    if emissivity is not None:
        middle = np.average(offset, axis=1, weights=emissivity)[:, None]
        offset -= middle
        size_squared += np.average(dot(offset, offset), weights=emissivity)
    return 1 / (4 * np.pi * (dot(offset, offset) + size_squared)), middle


def cell_model(table: CellTable) -> CellModel:
    """The source and the gas that a table of cells describes, in the simulation's own units."""
    unit_cm = table.spacing_cm.min()
    spacing = table.spacing_cm[:, None] / unit_cm
    lattice = Lattice(table.first_centre_cm[:, None] / unit_cm - spacing / 2, spacing, table.shape)
    cells, velocity = lattice.flat_index(table.indices), table.velocity_km_s / C_KM_S
    dilution, middle = _dilution(lattice, cells, table.emissivity)

    def in_mean_columns(density_cm3: Array) -> tuple[Array, float]:
        """The densities in units of their mean column over the source's sky, and that column in cm⁻²."""
        per_length = np.where(table.opaque, 0, density_cm3 * unit_cm)
        mean_column = float(per_length @ dilution * spacing.prod())
        return per_length / (mean_column or 1), mean_column

    (atoms, atom_column), (electrons, electron_column) = map(in_mean_columns, (table.atoms_cm3, table.electrons_cm3))
    region = CartesianCells(lattice, Contents(cells, atoms, electrons, velocity, table.opaque), dilution, middle)
    emitter: Emitter = PointSource()
    if table.emissivity is not None:
        emits = table.emissivity > 0
        emitter = EmittingCells(lattice, cells[emits], table.emissivity[emits], velocity[:, emits])
    return CellModel(System(region, emitter), atom_column, SIGMA_T_CM2 * electron_column)


def is_source_buried(table: CellTable) -> bool:
    """Whether the source is a point, and every cell that it touches is opaque."""
    if table.emissivity is not None:
        return False
    place = -table.first_centre_cm / table.spacing_cm  # in cells
    lowest, highest = (np.floor(place + 0.5 + nudge)[:, None] for nudge in (-1e-6, 1e-6))
    touches = ((table.indices >= lowest) & (table.indices <= highest)).all(axis=0)
    return bool(np.count_nonzero(table.opaque[touches]) == np.prod(highest - lowest + 1))
