"""A user's cells as a source and a region of gas."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S, SIGMA_T_CM2
from hraman_cli.physics.monte_carlo.gas.cartesian_cells import CartesianCells
from hraman_cli.physics.monte_carlo.gas.cell_aim import probing_rays
from hraman_cli.physics.monte_carlo.gas.cells import CellRegion, Contents, Lighting
from hraman_cli.physics.monte_carlo.gas.clear_walls import with_sightlines_settled, with_thin_zones_widened
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.spherical_cells import SphericalCells
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.physics.monte_carlo.sources.cells import EmittingCells
from hraman_cli.physics.monte_carlo.sources.point import PointSource
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.physics.monte_carlo.vectors import dot

_PROBES = 64  # rays that find out what lies around the source
_TOUCHING = 1e-6  # of a segment's length: one that starts nearer than this to the source touches it


class CellTable(NamedTuple):
    """Some cells of a mesh, each once. At least one of them holds gas and isn't opaque."""

    mesh: Lattice | SphericalMesh
    unit_cm: float  # the mesh's unit of length
    cells: Array  # their flat indices
    atoms_cm3: Array
    electrons_cm3: Array
    velocity_km_s: Array  # (3, cells), along the mesh's own axes
    emissivity: Array | None  # for each unit of volume. None for a point source
    opaque: Array

    @property
    def has_gas(self) -> Array:
        """Whether each cell holds any atoms or electrons."""
        return self.atoms_cm3 + self.electrons_cm3 > 0


class CellModel(NamedTuple):
    region: CellRegion
    source: PointSource | EmittingCells
    column_density: float  # the region's unit of column for its atoms, in cm⁻²
    electron_tau: float  # and the Thomson depth of that for its electrons

    def system(self, speed_factor: float = 1.0) -> System:
        """The gas and its source, with every velocity multiplied by a factor."""
        source = self.source if isinstance(self.source, PointSource) else self.source.with_speeds_times(speed_factor)
        return System(self.region.with_speeds_times(speed_factor), source)


def _lighting(table: CellTable, point: Array) -> Lighting:
    """Where the source is, and about how much of its light each cell gets. `point` (3, 1) is a point source's place.

    The square of a distance is its mean over the cell and over the source, so it is never much less than their sizes.
    """
    mesh, cells = table.mesh, table.cells
    offset, spreads, volumes = mesh.centres(cells), mesh.spreads(cells), mesh.volumes(cells)
    light = None if table.emissivity is None else table.emissivity / table.emissivity.max() * volumes
    middle = point if light is None else np.average(offset, axis=1, weights=light)[:, None]
    offset -= middle
    distance_squared = dot(offset, offset) + spreads
    if light is not None:
        distance_squared += np.average(distance_squared, weights=light)
    return Lighting(middle, light is None, volumes / (4 * np.pi * distance_squared))


def _with_clear_walls(table: CellTable, mesh: SphericalMesh) -> CellTable:
    """The same gas, on a mesh in which rays can follow it."""
    radial, _, _ = mesh.indices_of(table.cells)
    mesh, growth = with_thin_zones_widened(mesh)
    dilution = 1 / growth[radial]
    return table._replace(
        mesh=with_sightlines_settled(mesh, table.cells[table.has_gas | table.opaque]),
        atoms_cm3=table.atoms_cm3 * dilution,
        electrons_cm3=table.electrons_cm3 * dilution,
        emissivity=None if table.emissivity is None else table.emissivity * dilution,
    )


def cell_model(table: CellTable, source_cm: Array) -> CellModel:
    """The source and the gas that a table of cells describes. `source_cm` (3,) is the place of a point source."""
    if isinstance(table.mesh, SphericalMesh):
        table = _with_clear_walls(table, table.mesh)
    mesh, point = table.mesh, source_cm / table.unit_cm
    lighting, velocity = _lighting(table, point[:, None]), table.velocity_km_s / C_KM_S

    def in_mean_columns(density_cm3: Array) -> tuple[Array, float]:
        """The densities in units of their mean column over the source's sky, and that column in cm⁻²."""
        per_length = np.where(table.opaque, 0, density_cm3 * table.unit_cm)
        mean_column = float(per_length @ lighting.shares)
        return per_length / (mean_column or 1), mean_column

    (atoms, atom_column), (electrons, electron_column) = map(in_mean_columns, (table.atoms_cm3, table.electrons_cm3))
    contents = Contents(table.cells, atoms, electrons, velocity, table.opaque)
    region: CellRegion
    if isinstance(mesh, Lattice):
        region = CartesianCells(mesh, contents, lighting)
    else:
        region = SphericalCells(mesh, contents, lighting)
    source: PointSource | EmittingCells = PointSource(tuple(point.tolist()))
    if table.emissivity is not None:
        emits = table.emissivity > 0
        source = EmittingCells(mesh, table.cells[emits], table.emissivity[emits], velocity[:, emits])
    return CellModel(region, source, atom_column, SIGMA_T_CM2 * electron_column)


def is_buried(table: CellTable, point_cm: Array) -> bool:
    """Whether every cell that touches a point (3,) is opaque."""
    if not len(opaque := table.cells[table.opaque]):
        return False
    position, direction = probing_rays(point_cm[:, None] / table.unit_cm, _PROBES)
    starts_in_one = np.zeros(_PROBES, bool)
    for ray, cell, start, length in table.mesh.cutter(opaque)(position, direction):
        touching = np.flatnonzero(start < _TOUCHING * length)
        starts_in_one[ray[touching][np.isin(cell[touching], opaque)]] = True
    return bool(starts_in_one.all())
