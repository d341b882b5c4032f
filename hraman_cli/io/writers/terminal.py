"""A table for a person: as much as fits the screen, and a caption that says what was left out."""

from collections.abc import Iterable
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from hraman_cli.messages import counted, escape, listed
from hraman_cli.table import Column, Table

_DIGITS = 6
_EXACT_DIGITS = 10
_WIDEST_TEXT = 24
_FRAME_LINES = 11  # the heading, the caption and the shell's prompt
_FEWEST_ROWS = 6
_GAP = 2


def _end_rows(table: Table, count: int, from_end: bool) -> list[tuple[Any, ...]]:
    """Only the chunks that show are computed."""
    rows: list[tuple[Any, ...]] = []
    step = -1 if from_end else 1
    for index in range(table.chunks)[::step]:
        if len(rows) == count:
            break
        chunk = table.chunk(index)
        rows += zip(
            *(chunk[column.name][::step][: count - len(rows)].tolist() for column in table.columns),
            strict=True,
        )
    return rows[::step]


def _show(column: Column, value: Any, digits: int | None) -> str:
    if not isinstance(value, float):
        return escape(str(value))
    if column.exact:
        return repr(value) if digits else f"{value:.{_EXACT_DIGITS}g}"
    return f"{value:.{digits or _DIGITS}g}"


def _unit(column: Column) -> str:
    return "sigma_T" if "units of SIGMA_T" in column.description else escape(column.unit)


def _fitting(columns: Iterable[tuple[int, int]], room: int) -> list[int]:
    shown: list[int] = []
    for index, width in columns:
        room -= width + _GAP
        if room < -_GAP and shown:
            break
        shown.append(index)
    return sorted(shown)


def show_table(table: Table, digits: int | None, console: Console) -> None:
    room = max(console.height - _FRAME_LINES, _FEWEST_ROWS)
    first = table.rows if table.rows <= room else room // 2
    last = 0 if first == table.rows else room - first - 1
    rows = _end_rows(table, first, False) + _end_rows(table, last, True)
    cells = [
        [_show(column, row[index], digits) for row in rows] for index, column in enumerate(table.columns)
    ]
    headings = [(escape(column.name), _unit(column)) for column in table.columns]
    needs = [max(map(cell_len, [*heading, *values])) for heading, values in zip(headings, cells, strict=True)]
    widths = [
        min(need, _WIDEST_TEXT) if column.carried else need
        for need, column in zip(needs, table.columns, strict=True)
    ]
    # The user's own label for each row, such as a line's name, matters more than one more number.
    label = next(
        (index for index, column in enumerate(table.columns) if column.carried and column.kind == "text"), 0
    )
    shown = _fitting(
        ((index, widths[index]) for index in dict.fromkeys([0, label, *range(len(widths))])), console.width
    )

    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index in shown:
        name, unit = headings[index]
        justify: Any = "left" if table.columns[index].kind == "text" else "right"
        grid.add_column(
            Text.assemble(name, "\n", (unit, "dim not bold")),
            justify=justify,
            no_wrap=True,
            max_width=widths[index] + 1,
        )
    for number in range(len(rows)):
        if number == first:
            grid.add_row(*(Text("...", "dim") for _ in shown))
        grid.add_row(*(Text(cells[index][number]) for index in shown))
    console.print(grid)

    settings = {card.key: card.value for card in table.header}
    caption = f"{counted(table.rows, 'row')}, {settings['CONSTANT']} constants."
    left_out = [counted(table.rows - len(rows), "row")] * (len(rows) < table.rows)
    if hidden := [column.name for index, column in enumerate(table.columns) if index not in shown]:
        left_out.append(f"{counted(len(hidden), 'column')} ({listed(hidden, most=5)})")
    if any(needs[index] > widths[index] for index in shown):
        left_out.append("the ends of long texts")
    if left_out:
        caption += f" Not shown: {' and '.join(left_out)}. Use --columns, -o FILE or a pipe for the rest."
    console.print(Text(caption, "dim"))
