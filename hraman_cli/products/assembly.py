"""Tables from a product's formulae: over a grid of wavelengths, or over rows of its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hraman_cli import about
from hraman_cli.grids.grid import Bounds, Grid
from hraman_cli.grids.request import bounds_for
from hraman_cli.messages import InputError
from hraman_cli.options.table import TableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.products.columns import COLUMN_DENSITY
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

# A formula that gives other than one row a wavelength adds this entry: each row's index in its input.
SOURCE_ROW = "source row"

Formula = Callable[[Array], Chunk]


def _header(options: TableOptions, rows: int, extra: Sequence[Card]) -> list[Card]:
    if rows > MAX_ROWS:
        raise InputError(f"That makes more than {MAX_ROWS:,} rows, the most a table holds. Ask for fewer.")
    return [
        Card("CREATOR", CREATOR, "the program that wrote this table"),
        Card("VERSION", about.VERSION, "its version"),
        Card("FORMATV", FORMAT_VERSION, "version of the table format"),
        Card("COMMAND", type(options).__module__.rpartition(".")[2], "its command"),
        Card("NROWS", rows, "number of rows"),
        Card("DOI", "10.1093/mnras/stae515", "Kokubo (2024), the paper implemented"),
        *(card for card in options.cards() if card not in extra),
        *extra,
    ]


@dataclass(frozen=True)
class _GridChunks:
    grid: Grid
    bounds: Bounds
    blocks: Sequence[Formula]
    given: str
    extras: Sequence[tuple[Column, Slices]]
    size: int

    @property
    def per_block(self) -> int:
        return -(-self.grid.size // self.size)

    def __call__(self, index: int) -> Chunk:
        block, part = divmod(index, self.per_block)
        start, stop = part * self.size, min((part + 1) * self.size, self.grid.size)
        wavelength = self.grid.wavelengths(start, stop)
        computable = np.clip(wavelength, *self.bounds)
        chunk = self.blocks[block](computable)
        rows = chunk.pop(SOURCE_ROW, slice(None))
        if (outside := (computable != wavelength)[rows]).any():
            for name, values in chunk.items():
                if values.dtype.kind != "i" and name != COLUMN_DENSITY.name:
                    chunk[name] = np.where(outside, np.nan if values.dtype.kind == "f" else "", values)
        chunk[self.given] = wavelength[rows]
        return chunk | {column.name: values(start, stop)[rows] for column, values in self.extras}


def scan(grid: Grid, gas: Gas, size: int = 2**16) -> Iterator[Array]:
    """The wavelengths as the formulae will see them, for counting before anything is written."""
    for start in range(0, grid.size, size):
        yield np.clip(grid.wavelengths(start, min(start + size, grid.size)), *bounds_for(gas))


def grid_table(
    options: TableOptions,
    grid: Grid,
    gas: Gas,
    columns: Sequence[Column],
    blocks: Sequence[Formula],
    *,
    cards: Sequence[Card] = (),
    given: str = "wavelength",
    rows: int | None = None,
    fan_out: int = 1,
    last: Sequence[Column] = (),
) -> Table:
    """One block of rows for each formula. The grid fills the column `given`, and rows outside the range are NaN.

    A formula that gives up to `fan_out` rows a wavelength comes with its count of `rows`. The `last` columns
    follow those that the grid brings, which keep their released places.
    """
    rows = grid.size * len(blocks) if rows is None else rows
    own = {column.name for column in (*columns, *last)}
    extras = [(column, values) for column, values in grid.extras if column.carried or column.name not in own]
    names = unique_names([column.name for column, _ in extras], "_in", reserved=own)
    extras = [(replace(column, name=name), values) for name, (column, values) in zip(names, extras, strict=True)]
    columns = [*columns, *(column for column, _ in extras), *last]
    cells = sum(column.cells if column.carried else 1 for column in columns)
    size = max(CHUNK_CELLS // max(cells * fan_out, channel_count(gas.n_max)), 1)
    chunks = _GridChunks(grid, bounds_for(gas), blocks, given, extras, size)
    return Table(columns, _header(options, rows, [*cards, *grid.header]), rows, chunks.per_block * len(blocks), chunks)


def _row_chunk(formula: Callable[[int, int], Chunk], rows: int, size: int, index: int) -> Chunk:
    return formula(index * size, min((index + 1) * size, rows))


def row_table(
    options: TableOptions,
    columns: Sequence[Column],
    rows: int,
    formula: Callable[[int, int], Chunk],
    cards: Sequence[Card] = (),
) -> Table:
    """A table whose formula takes the start and stop of a run of rows."""
    size = CHUNK_CELLS // len(columns)
    return Table(
        columns, _header(options, rows, cards), rows, -(-rows // size), partial(_row_chunk, formula, rows, size)
    )


def _cut(whole: Chunk, start: int, stop: int) -> Chunk:
    return {name: values[start:stop] for name, values in whole.items()}


def small_table(options: TableOptions, columns: Sequence[Column], whole: Chunk) -> Table:
    """A table that is computed already."""
    return row_table(options, columns, len(whole[columns[0].name]), partial(_cut, whole))


def ratio(part: Array, whole: Array) -> Array:
    """NaN, quietly, where it has no meaning."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return part / whole
