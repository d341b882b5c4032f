"""Tables from a product's formulae: over a grid of wavelengths, or over rows of its own."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli import about
from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import bounds_for
from hraman_cli.messages import InputError
from hraman_cli.options.table import TableOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.light.air import vacuum_to_air
from hraman_cli.products.columns import AIR, COLUMN_DENSITY
from hraman_cli.table import (
    CHUNK_CELLS,
    CREATOR,
    FORMAT_VERSION,
    MAX_ROWS,
    Card,
    Chunk,
    Column,
    Slices,
    Table,
    unique_names,
)
from hraman_cli.units import Bounds

# A formula that gives other than one row a wavelength adds this entry: each row's index in its input.
SOURCE_ROW = "source row"

Formula = Callable[..., Chunk]  # of wavelengths, and of any values that come beside them


def _header(options: TableOptions, rows: int, extra: Sequence[Card]) -> list[Card]:
    if rows > MAX_ROWS:
        raise InputError(f"That makes more than {MAX_ROWS:,} rows, the most a table holds. Ask for fewer.")
    return [
        Card("CREATOR", CREATOR, "the program that wrote this table"),
        Card("VERSION", about.VERSION, "its version"),
        Card("FORMATV", FORMAT_VERSION, "version of the table format"),
        Card("COMMAND", options.command, "its command"),
        Card("NROWS", rows, "number of rows"),
        Card("DOI", "10.1093/mnras/stae515", "Kokubo (2024), the paper implemented"),
        *(card for card in options.cards() if card not in extra),
        *extra,
    ]


@dataclass(frozen=True)
class _GridChunks:
    """The maker of a table's chunks: `size` wavelengths at a time, through the whole grid for each block in turn."""

    grid: Grid
    bounds: Bounds
    blocks: Sequence[Formula]
    given: str
    extras: Sequence[tuple[Column, Slices]]
    size: int
    beside: Slices | None
    count: Callable[[Array], int] | None

    @property
    def per_block(self) -> int:
        return -(-self.grid.size // self.size)

    def _span(self, index: int) -> tuple[int, int]:
        start = index % self.per_block * self.size
        return start, min(start + self.size, self.grid.size)

    def rows_in(self, index: int) -> int:
        start, stop = self._span(index)
        return self.count(np.clip(self.grid.wavelengths(start, stop), *self.bounds)) if self.count else stop - start

    def __call__(self, index: int) -> Chunk:
        start, stop = self._span(index)
        wavelength = self.grid.wavelengths(start, stop)
        computable = np.clip(wavelength, *self.bounds)
        chunk = self.blocks[index // self.per_block](computable, *([self.beside(start, stop)] if self.beside else []))
        rows = chunk.pop(SOURCE_ROW, slice(None))
        if (outside := (computable != wavelength)[rows]).any():
            for name, values in chunk.items():
                if values.dtype.kind != "i" and name != COLUMN_DENSITY.name:
                    chunk[name] = np.where(outside, np.nan if values.dtype.kind == "f" else "", values)
        chunk[self.given] = wavelength[rows]
        return chunk | {column.name: values(start, stop)[rows] for column, values in self.extras}


class FanOut(NamedTuple):
    """The row counts of a formula that gives any number of rows a wavelength."""

    most: int
    rows: int
    count: Callable[[Array], int]  # the rows that some wavelengths give


def scan(grid: Grid, gas: Gas, size: int = 2**16) -> Iterator[Array]:
    """The wavelengths as the formulae will see them, for counting before anything is written."""
    for start in range(0, grid.size, size):
        yield np.clip(grid.wavelengths(start, min(start + size, grid.size)), *bounds_for(gas))


def _grid_columns(grid: Grid, own: set[str]) -> list[tuple[Column, Slices]]:
    """The columns that come with the wavelengths.

    If the table has the name, a kept one is renamed and any other dropped.
    """
    extras = [(column, values) for column, values in grid.extras if column.carried or column.name not in own]
    names = unique_names([column.name for column, _ in extras], "_in", reserved=own)
    return [(replace(column, name=name), values) for name, (column, values) in zip(names, extras, strict=True)]


def grid_table(
    options: TableOptions,
    grid: Grid,
    gas: Gas,
    columns: Sequence[Column],
    blocks: Sequence[Formula],
    *,
    cards: Sequence[Card] = (),
    given: str = "wavelength",
    fan_out: FanOut | None = None,
    last: Sequence[Column] = (),
    beside: Slices | None = None,
    answers: Sequence[str] = (),
) -> Table:
    """A table with one block of rows for each formula.

    The grid fills the column `given`, and rows outside the range are NaN.

    The `last` columns follow those that the grid brings, which keep their released places. `beside` is a second
    argument of the formulae, with a value for each wavelength. A small screen shows the `answers` first.
    """
    most, rows, count = fan_out or (1, grid.size * len(blocks), None)
    extras = _grid_columns(grid, {column.name for column in (*columns, *last)})
    every_column = [*map(options.described, columns), *(column for column, _ in extras), *last]
    cells_a_row = sum(column.cells if column.carried else 1 for column in every_column)
    size = max(CHUNK_CELLS // max(cells_a_row * most, channel_count(gas.n_max)), 1)
    chunks = _GridChunks(grid, bounds_for(gas), blocks, given, extras, size, beside, count)
    header = _header(options, rows, [*cards, *grid.header])
    leading = [*answers, *(column.name for column, _ in extras if not column.carried)]
    return Table(
        every_column, header, rows, chunks.per_block * len(blocks), chunks, chunks.rows_in, leading, grid.is_list
    )


def _row_chunk(formula: Callable[[int, int], Chunk], rows: int, size: int, index: int) -> Chunk:
    return formula(index * size, min((index + 1) * size, rows))


def _rows_in(rows: int, size: int, index: int) -> int:
    return min(size, rows - index * size)


def row_table(
    options: TableOptions,
    columns: Sequence[Column],
    rows: int,
    formula: Callable[[int, int], Chunk],
    cards: Sequence[Card] = (),
    answers: Sequence[str] = (),
    is_list: bool = True,
) -> Table:
    """A table whose formula takes the start and stop of a run of rows."""
    chunk_rows = CHUNK_CELLS // len(columns)
    chunks = math.ceil(rows / chunk_rows)
    described = [options.described(column) for column in columns]
    # A worker must be able to pickle these two functions of a chunk's index, so they are no closures.
    chunk = partial(_row_chunk, formula, rows, chunk_rows)
    rows_in = partial(_rows_in, rows, chunk_rows)
    return Table(described, _header(options, rows, cards), rows, chunks, chunk, rows_in, answers, is_list)


def combinations(axes: Sequence[Array], start: int, stop: int) -> list[Array]:
    """Some rows of every combination of the axes' values, the last changing fastest."""
    indices = np.unravel_index(np.arange(start, stop), [len(axis) for axis in axes])
    return [axis[index] for axis, index in zip(axes, indices, strict=True)]


def _cut(whole: Chunk, start: int, stop: int) -> Chunk:
    return {name: values[start:stop] for name, values in whole.items()}


def small_table(options: TableOptions, columns: Sequence[Column], whole: Chunk) -> Table:
    """A table that is computed already."""
    return row_table(options, columns, len(whole[columns[0].name]), partial(_cut, whole))


def _block_with_grid(
    block: Callable[[int], Chunk], grid: Grid, extras: Sequence[tuple[Column, Slices]], index: int
) -> Chunk:
    of_grid = {column.name: values(0, grid.size) for column, values in extras}
    return block(index) | of_grid | {"wavelength": grid.wavelengths(0, grid.size)}


def block_table(
    options: TableOptions,
    grid: Grid,
    columns: Sequence[Column],
    block: Callable[[int], Chunk],
    blocks: int,
    cards: Sequence[Card],
    last: Sequence[Column],
    answers: Sequence[str],
) -> Table:
    """A table like that of `grid_table`, where the rows of a block can only be computed all together.

    Each block is a chunk.
    """
    extras = _grid_columns(grid, {column.name for column in (*columns, *last)})
    every_column = [*columns, *(column for column, _ in extras), *last]
    rows = grid.size * blocks
    header = _header(options, rows, [*cards, *grid.header])
    chunk, rows_in = partial(_block_with_grid, block, grid, extras), partial(_rows_in, rows, grid.size)
    return Table(every_column, header, rows, blocks, chunk, rows_in, answers, grid.is_list, runs_itself=True)


def ratio(part: Array, whole: Array) -> Array:
    """A part over its whole, which is NaN, with no warning, where it has no meaning."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return part / whole


def _with_air(chunk: Callable[[int], Chunk], index: int) -> Chunk:
    rows = chunk(index)
    # Rounded, so that a typed 6545 comes back as it was typed.
    return rows | {AIR.name: np.round(vacuum_to_air(rows["wavelength"]), 9)}


def with_air_column(table: Table, options: WavelengthOptions, before: int = 0) -> Table:
    """The table, and with --air a column of the wavelengths as they were asked for. A kept column keeps that name.

    It is the last, but for the `before` columns that were added in later releases.
    """
    if not options.air or AIR.name in (column.name.casefold() for column in table.columns):
        return table
    answers = [AIR.name, *table.answers]
    columns = list(table.columns)
    columns.insert(len(columns) - before, AIR)
    return replace(table, columns=columns, chunk=partial(_with_air, table.chunk), answers=answers)
