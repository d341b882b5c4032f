"""Text tables that follow no standard: CSV, TSV, LaTeX, and columns between blanks or bars."""

import re
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.numbers import marks, plain, settled_mark
from hraman_cli.readers.formats.raw import Raw, sample_of
from hraman_cli.readers.formats.text import rewrites
from hraman_cli.readers.formats.text.comments import described_columns, keywords_in
from hraman_cli.readers.formats.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.formats.text.delimiter import find_delimiter
from hraman_cli.readers.formats.text.heading import Heading, find_heading
from hraman_cli.readers.formats.text.records import BLANKS, WIDE_BLANKS, Record, records, split
from hraman_cli.readers.formats.text.shape import Sample, Shape, find_shape, has_number, locate_rows
from hraman_cli.readers.names import names_an_axis
from hraman_cli.readers.source import AxisColumn, Field, Selection, Source, Span

_HEADER_LINES = 300  # that are looked at above the rows which the user gives, and at the top
_FOOTER_LINES = 3000
_LABEL_TOUCHING_NUMBER = re.compile(r"[A-Za-z\]][0-9]+\.[0-9]{3}")  # a faulty row, and no footer
_WRAPPED = "it isn't a table, but one list of numbers that runs on from line to line. Write one wavelength to a line."


def _sample_lines(raw: Raw, rows: Span) -> list[tuple[int, str]]:
    numbered = enumerate(islice(raw.lines(), rows.last), 1)
    before = islice(numbered, max(rows.first - 1, 0))
    above = [*islice(before, _HEADER_LINES), *deque(before, _HEADER_LINES)]
    if not (lines := list(enumerate(sample_of(line for _, line in numbered), max(rows.first, 1)))):
        raise InputError(f"it has fewer than {rows.first:,} lines. Start --rows higher up.")
    return above + lines


def _has_loose_labels(sample: Sample, found: list[Record]) -> bool:
    """Whether labels with blanks in them shift the numbers, from row to row or against the names."""

    def anchor(cells: list[str]) -> int:
        return next((index for index, cell in enumerate(cells) if marks(cell) and not cell.isdigit()), -1)

    body = set(sample.body)
    rows = [row.cells for row in found if row.line in body and has_number(row.cells)][-200:]
    glued = list(map(rewrites.glued, rows))
    if glued == rows or len(set(map(anchor, glued))) > 1:
        return False
    headers = {len(row.cells) for row in found if row.line < sample.body[0] and any(map(names_an_axis, row.cells))}
    widths = set(map(len, rows))
    # Rows that differ only in the words after their numbers are read as they are.
    as_they_are = min(widths) in headers and not (len(widths) > 1 and all(marks(row[-1]) for row in rows))
    return len(set(map(anchor, rows))) > 1 or bool(headers & set(map(len, glued)) and not as_they_are)


def _cell_marks(sample: Sample, selection: Selection) -> tuple[str, rewrites.Rewrite]:
    """The separator, and a rewriting of the lines after which it is the only one."""
    body = set(sample.body)
    rows = [line.rstrip() for number, line in sample.lines if number in body]
    if selection.chars:
        return "\t", rewrites.cut_out(selection.chars, rows)
    if rewrites.is_latex([line for _, line in sample.lines]):
        return "\t", rewrites.from_latex
    if (delimiter := find_delimiter(sample, selection.decimal)) in (BLANKS, WIDE_BLANKS):
        found = sample.records(delimiter)
        numbers = [row.text.partition(" #")[0].rstrip() for row in found if row.line in body and has_number(row.cells)]
        # The first line may be a title or a line of counts.
        if rewrite := rewrites.around_gaps(numbers) or rewrites.around_gaps(numbers[1:]):
            return "\t", rewrite
        if delimiter == BLANKS and _has_loose_labels(sample, found):
            return BLANKS, rewrites.quote_labels
    return delimiter, iter


def _unbordered(found: Iterable[Record]) -> list[Record]:
    return [row if row.cells[0] or len(row.cells) == 1 else row._replace(cells=row.cells[1:]) for row in found]


def _last_row(lines: Iterable[tuple[int, str]], shape: Shape, delimiter: str, bordered: bool) -> int:
    """Its line. Whatever follows is a footer."""
    for number, line in reversed(deque(lines, _FOOTER_LINES)):
        found = [Record(number, split(line, delimiter))]
        with suppress(InputError):  # a quote that doesn't close on its line
            found = list(records(iter([(number, line)]), delimiter))
        for row in _unbordered(found) if bordered else found:
            whole = not shape.blanks and len(row.cells) == shape.width > 1 and all(row.cells) and ", " not in line
            run_together = len(row.cells) <= shape.width and _LABEL_TOUCHING_NUMBER.search(line)
            if not row.comment and (whole or run_together or shape.could_be_row(row.cells)):
                return number
    return Span().last


def _likely_decimal(numbers: list[str], delimiter: str) -> str | None:
    """Semicolons separate where commas are the decimal mark."""
    return settled_mark(numbers) or ("," if delimiter == ";" and "." not in "".join(numbers) else None)


def _is_wrapped(rows: list[list[str]]) -> bool:
    """Whether the numbers go on from each row's end to the next one's start, in steps of much the same size."""
    numbers = [plain(cell, ".") for row in rows for cell in row]
    if len(rows) < 2 or len(rows[0]) < 4 or not all(numbers):
        return False
    with np.errstate(invalid="ignore"):
        steps = np.diff(np.array(numbers, float))
    return bool((steps > 0).all() or (steps < 0).all())


def _fields(heading: Heading, shape: Shape, rows: list[list[str]], comments: dict[int, str]) -> list[Field]:
    names = heading.names
    if not any(names) and not shape.blanks:
        names = [""] * max((index for row in rows for index, cell in enumerate(row, 1) if cell), default=shape.width)
    example = next(filter(shape.is_row, rows), rows[0] if rows else [])
    numeric = set(shape.numeric)
    return [
        Field(name, unit, "", comments.get(index + 1, ""), example=cell, numeric=index in numeric)
        for index, (name, unit, cell) in enumerate(
            zip(names, chain(heading.units, repeat("")), chain(example, repeat("")), strict=False)
        )
    ]


def _shape_and_body(sample: Sample, found: list[Record], delimiter: str, first_line: int) -> tuple[Shape, list[Record]]:
    """What the rows have in common, and the records that could be rows."""
    voters = sample.voters(found)
    if not any(has_number(row.cells) for row in voters):
        voters = [row for row in found if not row.comment]
    shape = find_shape(voters, delimiter)
    # Rows with long notes are light, so the shape is taken again from all that could be rows.
    body = [row for row in found if not row.comment and row.line >= first_line and shape.could_be_row(row.cells)]
    return find_shape(body[len(body) // 2 :][-100:], delimiter) if body else shape, body


class _Cells(NamedTuple):
    """A sample of a text, split into cells."""

    sample: Sample
    records: list[Record]
    delimiter: str
    rewrite: rewrites.Rewrite  # of its lines, before they are split
    bordered: bool  # each row starts with a bar


def _split_into_cells(lines: list[tuple[int, str]], selection: Selection) -> _Cells:
    sample = locate_rows(lines, selection.rows.first)
    delimiter, rewrite = _cell_marks(sample, selection)
    if rewrite is not iter:
        sample = locate_rows(list(rewrite(iter(lines))), selection.rows.first)
    found = sample.records(delimiter)
    bordered = delimiter == "|" and all(row.text.lstrip()[0] == "|" for row in sample.voters(found))
    return _Cells(sample, _unbordered(found) if bordered else found, delimiter, rewrite, bordered)


def _layout(
    raw: Raw, selection: Selection, cells: _Cells, shape: Shape, heading: Heading, rows: list[Record]
) -> Layout:
    """How to read all the rows, of which `rows` are the first."""
    last_line = selection.rows.last
    if last_line == Span().last:
        last_line = _last_row(cells.rewrite(enumerate(raw.lines(), 1)), shape, cells.delimiter, cells.bordered)
    numbers = [cell for row in rows[:100] for cell in shape.numeric_cells(row.cells)]
    return Layout(
        cells.delimiter,
        Span(heading.first_line, last_line),
        shape,
        cells.bordered,
        selection.decimal,
        _likely_decimal(numbers, cells.delimiter),
        cells.rewrite,
        has_footer=last_line != selection.rows.last,
        header=frozenset(one.text for one in cells.records if one.line in heading.lines and not has_number(one.cells)),
    )


def _doubt(heading: Heading, shape: Shape, rows: list[Record], is_described: bool) -> str:
    """Why the wavelengths can't be found unasked, if they can't."""
    if shape.blanks and not any(map(names_an_axis, heading.names)) and _is_wrapped([row.cells for row in rows[:2]]):
        return _WRAPPED
    return "" if is_described else heading.doubt


def read_text(raw: Raw, selection: Selection) -> Source:
    """The steps are those that this package's docstring tells."""
    lines = _sample_lines(raw, selection.rows)
    cells = _split_into_cells(lines, selection)
    shape, body = _shape_and_body(cells.sample, cells.records, cells.delimiter, selection.rows.first)
    heading = find_heading(shape, cells.records, selection.rows.first)
    rows = [row for row in body if row.line >= heading.first_line]
    above = "".join(line for number, line in lines if number < heading.first_line and number not in heading.lines)
    described, notes = described_columns(above)
    return DelimitedSource(
        _fields(heading, shape, [row.cells for row in rows], described),
        keywords_in(notes),
        notes=notes,
        remarks=heading.remarks,
        doubt="" if selection.chars else _doubt(heading, shape, rows, bool(described)),
        axis=AxisColumn(0) if selection.chars else None,
        raw=raw,
        layout=_layout(raw, selection, cells, shape, heading, rows),
    )
