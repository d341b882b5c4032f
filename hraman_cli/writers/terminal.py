"""A table for a person: as much as fits the screen, and a caption that says what was left out."""

from collections.abc import Iterator
from itertools import islice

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


def _end_rows(table: Table, count: int, from_end: bool) -> list[tuple[object, ...]]:
    """Only the chunks that show are computed."""
    rows: list[tuple[object, ...]] = []
    step = -1 if from_end else 1
    for index in range(table.chunks)[::step]:
        if len(rows) == count:
            break
        chunk = table.chunk(index)
        rows += zip(
            *(chunk[column.name][::step][: count - len(rows)].tolist() for column in table.columns), strict=True
        )
    return rows[::step]


def _blocks(widths: list[int], order: list[int], room: int) -> Iterator[list[int]]:
    """The columns in sets that fit across the screen, each led by the first column."""
    block = [0]
    for index in order:
        if len(block) > 1 and sum(widths[other] + _GAP for other in block) + widths[index] > room:
            yield sorted(block)
            block = [0]
        block.append(index)
    yield sorted(block)


def _grid(columns: list[tuple[Column, int]], cells: list[list[str]], gap_at: int) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for column, width in columns:
        heading = Text.assemble(escape(column.name), "\n", (shown_unit(column), "dim not bold"))
        grid.add_column(heading, justify="left" if column.kind == "text" else "right", no_wrap=True, max_width=width)
    for number, row in enumerate(zip(*cells, strict=True)):
        if number == gap_at:
            grid.add_row(*(Text("...", "dim") for _ in row))
        grid.add_row(*map(Text, row))
    return grid


def _caption(table: Table, rows_shown: int, hidden: list[str], clipped: bool) -> str:
    constants = next(card.value for card in table.header if card.key == "CONSTANT")
    caption = f"{counted(table.rows, 'row')}, {constants} constants."
    left_out = [counted(table.rows - rows_shown, "row")] * (rows_shown < table.rows)
    left_out += [f"{counted(len(hidden), 'column')} ({listed(hidden, most=5)})"] * bool(hidden)
    left_out += ["the ends of long texts"] * clipped
    if left_out:
        caption += f" Not shown: {' and '.join(left_out)}. Use --columns, -o FILE or a pipe for the rest."
    return caption


def show_table(table: Table, digits: int | None, console: Console) -> None:
    """Columns that don't fit across go in further blocks below, while there is room."""
    lines = max(console.height - _CAPTION_LINES, _FEWEST_LINES)
    room = lines - _HEADING_LINES
    first = table.rows if table.rows <= room else room // 2
    last = 0 if first == table.rows else room - first - 1
    rows = _end_rows(table, first, False) + _end_rows(table, last, True)
    columns = list(table.columns)
    cells = [[shown(column, row[index], digits) for row in rows] for index, column in enumerate(columns)]
    needs = [
        max(map(cell_len, [escape(column.name), shown_unit(column), "...", *values]))
        for column, values in zip(columns, cells, strict=True)
    ]
    widths = [min(need, _WIDEST_TEXT) if column.carried else need for need, column in zip(needs, columns, strict=True)]
    # The user's own label for each row, such as a line's name, matters more than one more number.
    labels = [index for index, column in enumerate(columns) if column.carried and column.kind == "text"]
    order = list(dict.fromkeys([0, *labels[:1], *range(len(columns))]))[1:]
    blocks = list(islice(_blocks(widths, order, console.width), lines // (len(rows) + _HEADING_LINES)))
    for block in blocks:
        console.print(
            _grid([(columns[index], widths[index]) for index in block], [cells[index] for index in block], first)
        )
        console.print()
    visible = {index for block in blocks for index in block}
    hidden = [column.name for index, column in enumerate(columns) if index not in visible]
    clipped = any(needs[index] > widths[index] for index in visible)
    console.print(Text(_caption(table, len(rows), hidden, clipped), "dim"))
