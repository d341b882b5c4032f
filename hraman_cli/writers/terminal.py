"""A table for a person: as much as fits the screen, and a caption that says what was left out."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from hraman_cli.messages import counted, escape, listed
from hraman_cli.table import Column, Table
from hraman_cli.writers.table import shown, shown_unit

_WIDEST_TEXT = 24
_HEADING_LINES = 4  # with the blank line below a block
_CAPTION_LINES = 5  # with the command and the next prompt
_FEWEST_LINES = 9
_GAP = 2
_SHORT_TABLE = 100  # rows, which all show even if the screen must scroll
_LONGEST_LIST = 10_000  # only a script asks for more, and rich would take minutes


def _even_rows(table: Table, count: int) -> list[tuple[object, ...]]:
    """Some rows, evenly spaced from the first row to the last. Only the chunks that show are computed."""
    wanted = np.rint(np.linspace(0, table.rows - 1, count)).astype(np.int64)
    starts = np.cumsum([0, *map(table.rows_in, range(table.chunks))])
    owners, rows = np.searchsorted(starts, wanted, "right") - 1, list[tuple[object, ...]]()
    for index in np.unique(owners).tolist():
        chunk, places = table.chunk(index), wanted[owners == index] - starts[index]
        rows += zip(*(chunk[column.name][places].tolist() for column in table.columns), strict=True)
    return rows


def _by_importance(table: Table) -> list[int]:
    """The columns after the first: what was asked for, the user's own label for each row, and the rest."""
    names = [column.name for column in table.columns]
    answers = [names.index(name) for name in table.answers if name in names]
    labels = [index for index, column in enumerate(table.columns) if column.carried and column.kind == "text"]
    return list(dict.fromkeys([0, *answers, *labels[:1], *range(len(names))]))[1:]


def _blocks(widths: list[int], order: list[int], room: int) -> Iterator[list[int]]:
    """The columns in sets that fit across the screen, each led by the first column."""
    block = [0]
    for index in order:
        if len(block) > 1 and sum(widths[other] + _GAP for other in block) + widths[index] > room:
            yield sorted(block)
            block = [0]
        block.append(index)
    yield sorted(block)


def _grid(columns: list[tuple[Column, int]], cells: list[list[str]]) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for column, width in columns:
        heading = Text.assemble(escape(column.name), "\n", (shown_unit(column), "dim not bold"))
        grid.add_column(heading, justify="left" if column.kind == "text" else "right", no_wrap=True, max_width=width)
    for row in zip(*cells, strict=True):
        grid.add_row(*map(Text, row))
    return grid


def _caption(table: Table, rows_shown: int, hidden: list[str], clipped: bool) -> str:
    constants = "".join(f", {card.value} constants" for card in table.header if card.key == "CONSTANT")
    caption = f"{counted(table.rows, 'row')}{constants}."
    header = {card.key: card.value for card in table.header}
    if "EFFICIEN" in header:
        caption += f" Raman photons for each of the lines': {header['EFFICIEN']:.4g} +- {header['EFFICERR']:.1g}."
    if "NOISE" in header:
        caption += f" Noise: {header['NOISE']:.1%}."
    left_out = []
    if rows_shown < table.rows:
        left_out.append(f"{counted(table.rows - rows_shown, 'row')} in between")
    if hidden:
        left_out.append(f"{counted(len(hidden), 'column')} ({listed(hidden, most=5)})")
    if clipped:
        left_out.append("the ends of long texts")
    if left_out:
        caption += f" Not shown: {' and '.join(left_out)}. Use --columns, -o FILE or a pipe for the rest."
    return caption


def _row_count(table: Table, lines: int) -> int:
    """How many rows to show on so many lines. If that isn't all of them it is odd, so that they have a middle."""
    room = lines - _HEADING_LINES
    if table.rows <= max(room, _LONGEST_LIST if table.is_list else _SHORT_TABLE):
        return table.rows
    return room - 1 + room % 2


def _needed_width(column: Column, cells: list[str]) -> int:
    return max(map(cell_len, [escape(column.name), shown_unit(column), "...", *cells]))


def _fitting_blocks(
    table: Table, rows: list[tuple[object, ...]], widths: list[int], lines: int, screen_width: int
) -> list[list[int]]:
    """The indices of the columns in each block that there is room for.

    A column of zeros that nobody asked for only fills what room is left in the last block.
    """
    order = _by_importance(table)
    unasked = [index for index in order if table.columns[index].name not in table.answers]
    zeros = {index for index in unasked if all(row[index] == 0 for row in rows)}
    telling = [index for index in order if index not in zeros]
    needed = len(list(_blocks(widths, telling, screen_width)))
    fitting = max(lines // (len(rows) + _HEADING_LINES), 1)
    return list(islice(_blocks(widths, telling + sorted(zeros), screen_width), min(needed, fitting)))


def show_table(table: Table, digits: int | None, console: Console) -> None:
    """Print a table for a person. Columns that don't fit across go in further blocks below, while there is room."""
    lines = max(console.height - _CAPTION_LINES, _FEWEST_LINES)
    rows, columns = _even_rows(table, _row_count(table, lines)), list(table.columns)
    cells = [[shown(column, row[index], digits) for row in rows] for index, column in enumerate(columns)]
    needs = list(map(_needed_width, columns, cells))
    widths = [min(need, _WIDEST_TEXT) if column.carried else need for need, column in zip(needs, columns, strict=True)]
    visible: set[int] = set()
    for block in _fitting_blocks(table, rows, widths, lines, console.width):
        console.print(_grid([(columns[index], widths[index]) for index in block], [cells[index] for index in block]))
        console.print()
        visible.update(block)
    hidden = [column.name for index, column in enumerate(columns) if index not in visible]
    clipped = any(needs[index] > widths[index] for index in visible)
    console.print(Text(_caption(table, len(rows), hidden, clipped), "dim"))
