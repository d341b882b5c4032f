"""A user's table of cells: which of a file's tables it is, what its columns hold, and whether that can be gas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellTable
from hraman_cli.readers.cells.cartesian import cartesian_grid
from hraman_cli.readers.cells.grid import CellGrid
from hraman_cli.readers.cells.hydrogen import with_neutral_atoms
from hraman_cli.readers.cells.names import (
    CARTESIAN,
    DENSITIES,
    CellColumn,
    Naming,
    candidates,
    cell_columns,
    is_header,
    naming_of,
    refuse_numbered_axes,
    title_of,
)
from hraman_cli.readers.cells.spherical import spherical_grid
from hraman_cli.readers.cells.values import read_values, refuse_rows, unit_factors
from hraman_cli.readers.meaning.tables import first_table, named_tables
from hraman_cli.readers.opening import read_tables
from hraman_cli.readers.source import Field, NeedsLayout, Selection, Source


class ReadCells(NamedTuple):
    table: CellTable
    gapped_axes: Sequence[str]  # these two are as in `CellGrid`
    doubtful_walls: Mapping[str, Array]
    naming: Naming
    length_unit: str  # that of x or r, as the table spells it
    length_unit_cm: float
    used: dict[str, CellColumn]  # by our names for them
    skipped: list[Field]
    assumed: list[str]  # in words


def _table_of_cells(sources: list[Source], selection: Selection) -> Source:
    if selection.hdu:
        if len(chosen := named_tables(sources, selection.hdu)) > 1:
            raise InputError("--hdu names several tables, and --cells takes one. Stack them first.")
        return chosen[0]
    tables = [source for source in sources if naming_of(source)]
    tables = [source for source in tables if naming_of(source) == CARTESIAN] or tables
    if len(tables) > 1:
        raise NeedsLayout(
            f"several of its tables hold cells: {listed(one.full_label for one in tables)}. Choose one with --hdu."
        )
    return tables[0] if tables else first_table(sources)


def _columns(source: Source) -> tuple[Naming, dict[str, CellColumn]]:
    """The kind of a table's grid, and the columns that are used."""
    refuse_numbered_axes(source)
    naming, found = naming_of(source), with_neutral_atoms(source, candidates(source))
    missing = [] if naming else ["the cells' centres, as r or as x, y and z"]
    missing += [] if found.keys() & set(DENSITIES) else ["a density, as n_hi for neutral atoms or n_e for electrons"]
    if naming is None or missing:
        names = listed(map(title_of, source.fields)) or "no table"
        raise InputError(f"--cells needs a column with {', and one with '.join(missing)}. It has {names}.")
    return naming, cell_columns(found, naming)


def _check_contents(values: dict[str, Array]) -> None:
    for name in (*DENSITIES, "emissivity"):
        if name in values:
            refuse_rows(values[name] < 0, f"{quoted(name)} below 0", "Correct it")
    is_clear = values["opaque"] == 0 if "opaque" in values else slice(None)
    if not any(values[name][is_clear].any() for name in DENSITIES if name in values):
        raise InputError("it holds no gas: n_hi (or n_h) and n_e are 0 in every cell that isn't opaque.")
    if "emissivity" in values and not values["emissivity"][is_clear].any():
        raise InputError(
            "its emissivity is 0 in every cell that isn't opaque. Without that column the source is a point."
        )


def _cell_table(values: dict[str, Array], naming: Naming, grid: CellGrid) -> CellTable:
    """The checked contents of the cells."""
    _check_contents(values)
    nothing = np.zeros(len(values[naming.axes[0]]))
    velocity = np.array([values.pop(name, nothing) for name in naming.velocities])
    atoms, electrons = values.get("n_hi", values.get("n_h", nothing)), values.get("n_e", nothing)
    emissivity, opaque = values.get("emissivity"), values.get("opaque", nothing) > 0
    return CellTable(grid.mesh, grid.unit_cm, grid.cells, atoms, electrons, velocity, emissivity, opaque)


def _read(source: Source) -> ReadCells:
    naming, columns = _columns(source)
    assumed: list[str] = []
    factors = unit_factors(columns, assumed)
    values = read_values(source, columns, factors)
    grid = cartesian_grid(values, assumed) if naming == CARTESIAN else spherical_grid(values, factors)
    table = _cell_table(values, naming, grid)
    unit, unit_cm = columns[naming.axes[0]].unit, factors[naming.axes[0]]
    taken = {column.index for column in columns.values()}
    skipped = [field for index, field in enumerate(source.fields) if index not in taken]
    return ReadCells(table, grid.gapped_axes, grid.doubtful_walls, naming, unit, unit_cm, columns, skipped, assumed)


def read_cells(selection: Selection) -> ReadCells:
    """Read and check a user's table of cells."""

    def read(sources: list[Source], tried: Selection) -> ReadCells:
        return _read(_table_of_cells(sources, tried))

    return read_tables(selection._replace(is_header=is_header), read)
