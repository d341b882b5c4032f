"""A user's table of cells: which of a file's tables it is, what its columns hold, and whether that can be gas."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted, warning
from hraman_cli.physics.monte_carlo.cell_model import CellTable
from hraman_cli.readers.cells.cartesian import cartesian_grid
from hraman_cli.readers.cells.names import AXES, DENSITIES, VELOCITIES, cell_columns, is_header, near_misses, title_of
from hraman_cli.readers.cells.values import read_values, refuse_rows, unit_factors
from hraman_cli.readers.meaning.tables import first_table, named_tables
from hraman_cli.readers.opening import read_tables
from hraman_cli.readers.source import NeedsLayout, Selection, Source


class ReadCells(NamedTuple):
    table: CellTable
    used: list[str]  # the names of columns
    skipped: list[str]
    assumed: list[str]  # in words


def _table_of_cells(sources: list[Source], selection: Selection) -> Source:
    if selection.hdu:
        if len(chosen := named_tables(sources, selection.hdu)) > 1:
            raise InputError("--hdu names several tables, and --cells takes one. Stack them first.")
        return chosen[0]
    tables = [source for source in sources if cell_columns(source).keys() >= set(AXES)]
    if len(tables) > 1:
        raise NeedsLayout(
            f"several of its tables hold cells: {listed(one.full_label for one in tables)}. Choose one with --hdu."
        )
    return tables[0] if tables else first_table(sources)


def _check_contents(table: CellTable, top_speed_km_s: float) -> None:
    for name, column in (("n_h", table.atoms_cm3), ("n_e", table.electrons_cm3), ("emissivity", table.emissivity)):
        if column is not None:
            refuse_rows(column < 0, f"{quoted(name)} below 0", "Correct it")
    too_fast = np.linalg.norm(table.velocity_km_s, axis=0) > top_speed_km_s * (1 + 1e-9)
    refuse_rows(too_fast, f"a speed above {top_speed_km_s:g} km/s", "Check the unit of the velocities")
    if not ((table.atoms_cm3 + table.electrons_cm3 > 0) & ~table.opaque).any():
        raise InputError("it holds no gas: n_h and n_e are 0 in every cell that isn't opaque.")
    if table.emissivity is not None and not table.emissivity[~table.opaque].any():
        raise InputError(
            "its emissivity is 0 in every cell that isn't opaque. Without that column the source is a point."
        )


def _read(source: Source, top_speed_km_s: float) -> ReadCells:
    columns = cell_columns(source)
    if not columns.keys() >= set(AXES) or not columns.keys() & set(DENSITIES):
        names = listed(map(title_of, source.fields)) or "no table"
        raise InputError(f"--cells needs the columns x, y, z, and n_h or n_e. It has {names}.")
    assumed: list[str] = []
    values = read_values(source, columns, unit_factors(columns, assumed))
    grid, nothing = cartesian_grid(values, assumed), np.zeros(len(values["x"]))
    atoms, electrons = (values.pop(name, nothing) for name in DENSITIES)
    velocity = np.array([values.pop(name, nothing) for name in VELOCITIES])
    table = CellTable(*grid, atoms, electrons, velocity, values.get("emissivity"), values.get("opaque", nothing) > 0)
    _check_contents(table, top_speed_km_s)
    taken = {column.index for column in columns.values()}
    skipped = [field for index, field in enumerate(source.fields) if index not in taken]
    if doubtful := near_misses(skipped, list(columns)):
        warning(
            f"--cells skipped {listed(doubtful)}. To use such a column, give it one of the names vx, vy, vz, n_h, n_e, "
            "emissivity and opaque."
        )
    used = [f"{name} (as logarithms)" if column.log_base else name for name, column in columns.items()]
    return ReadCells(table, used, list(map(title_of, skipped)), assumed)


def read_cells(selection: Selection, top_speed_km_s: float) -> ReadCells:
    """Read and check a user's table of cells. No cell may move faster than the top speed."""

    def read(sources: list[Source], tried: Selection) -> ReadCells:
        return _read(_table_of_cells(sources, tried), top_speed_km_s)

    return read_tables(selection._replace(is_header=is_header), read)
