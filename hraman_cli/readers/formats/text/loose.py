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
from hraman_cli.readers.formats.text.comments import described_columns, describing_lines, keywords_in
from hraman_cli.readers.formats.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.formats.text.delimiter import find_delimiter
from hraman_cli.readers.formats.text.ends import End, Form, form, has_a_summarys_label
from hraman_cli.readers.formats.text.heading import Heading, find_heading
from hraman_cli.readers.formats.text.records import BLANKS, RUN_TOGETHER, WIDE_BLANKS, Record, records, split
from hraman_cli.readers.formats.text.shape import Sample, Shape, find_shape, has_number, locate_rows
from hraman_cli.readers.names import Role, described_meaning, names_an_axis
from hraman_cli.readers.source import AxisColumn, Field, Selection, Source, Span
from hraman_cli.units import try_spectral_unit

_HEADER_LINES = 300  # that are looked at above the rows which the user gives, and at the top
_EXAMPLES = 300  # rows, that show how the columns are written
_FOOTER_LINES = 3000
_BARE = re.compile(r".*[0-9.]|")  # a number with no unit on it, or an empty cell
_WRAPPED = "it isn't a table, but one list of numbers that runs on from line to line. Write one wavelength to a line."


def _sample_lines(raw: Raw, rows: Span) -> list[tuple[int, str]]:
    numbered = enumerate(islice(raw.lines(), rows.last), 1)
    before = islice(numbered, max(rows.first - 1, 0))
    above = [*islice(before, _HEADER_LINES), *deque(before, _HEADER_LINES)]
    if not (lines := list(enumerate(sample_of(line for _, line in numbered), max(rows.first, 1)))):
        raise InputError(f"it has fewer than {rows.first:,} lines. Start --rows higher up.")
    return above + lines


def _has_loose_labels(sample: Sample, found: list[Record], described: int) -> bool:
    """Whether labels with blanks in them shift the numbers, from row to row or against the names.

    `described` is the number of columns that comments describe, or 0.
    """

    def anchor(cells: list[str]) -> int:
        """The place of the first number with decimals. One with a leading zero, such as 074,112, is a label."""
        return next((at for at, cell in enumerate(cells) if marks(cell) and not re.match(r"[0-9]+$|0[0-9]", cell)), -1)

    body = set(sample.body)
    rows = [row.cells for row in found if row.line in body and has_number(row.cells)][-200:]
    if len(rows) > 1 and has_a_summarys_label(rows[-1]):
        del rows[-1]  # a total is written in its own way
    glued = list(map(rewrites.glued, rows))
    if glued == rows or len(set(map(anchor, glued))) > 1:
        return False
    headers = {len(row.cells) for row in found if row.line < sample.body[0] and any(map(names_an_axis, row.cells))}
    headers = headers or {described}
    widths = set(map(len, rows))
    # Rows that differ only in the words after their numbers are read as they are.
    as_they_are = min(widths) in headers and not (len(widths) > 1 and all(marks(row[-1]) for row in rows))
    return len(set(map(anchor, rows))) > 1 or bool(headers & set(map(len, glued)) and not as_they_are)


def _cell_marks(sample: Sample, selection: Selection, described: int) -> tuple[str, rewrites.Rewrite]:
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
        if delimiter == BLANKS and _has_loose_labels(sample, found, described):
            return BLANKS, rewrites.quote_labels
    return delimiter, iter


def _unbordered(found: Iterable[Record]) -> list[Record]:
    return [row if row.cells[0] or len(row.cells) == 1 else row._replace(cells=row.cells[1:]) for row in found]


def _last_row(lines: Iterable[tuple[int, str]], shape: Shape, delimiter: str, bordered: bool) -> Record | None:
    """The last row of a table. Whatever follows it is a footer."""
    for number, line in reversed(deque(lines, _FOOTER_LINES)):
        found = [Record(number, split(line, delimiter))]
        with suppress(InputError):  # a quote that doesn't close on its line
            found = list(records(iter([(number, line)]), delimiter))
        for row in _unbordered(found) if bordered else found:
            whole = not shape.blanks and len(row.cells) == shape.width > 1 and all(row.cells) and ", " not in line
            run_together = len(row.cells) <= shape.width and RUN_TOGETHER.search(line)
            if not row.comment and (whole or run_together or shape.could_be_row(row.cells)):
                return row._replace(text=line)
    return None


def _likely_decimal(numbers: list[str], delimiter: str) -> str | None:
    """The decimal mark that the numbers suggest. Semicolons separate where commas are the decimal mark."""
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


class _SplitSample(NamedTuple):
    """A sample of a text, split into cells."""

    sample: Sample
    records: list[Record]
    delimiter: str
    rewrite: rewrites.Rewrite  # of its lines, before they are split
    bordered: bool  # each row starts with a bar


def _describing_lines(lines: list[tuple[int, str]], first_line: int) -> set[int]:
    """The numbers of the lines above the rows that describe columns."""
    found = describing_lines(lines)
    body = locate_rows([one for one in lines if one[0] not in found], first_line).body if found else []
    return {number for number in found if body and number < body[0]}


def _split_into_cells(lines: list[tuple[int, str]], describing: set[int], selection: Selection) -> _SplitSample:
    """The `describing` lines are left out, but tell how many columns there are."""
    described, _ = described_columns("".join(line for number, line in lines if number in describing))
    lines = [(number, line) for number, line in lines if number not in describing]
    sample = locate_rows(lines, selection.rows.first)
    delimiter, rewrite = _cell_marks(sample, selection, max(described, default=0))
    if rewrite is not iter:
        sample = locate_rows(list(rewrite(iter(lines))), selection.rows.first)
    found = sample.records(delimiter)
    bordered = delimiter == "|" and all(row.text.lstrip()[0] == "|" for row in sample.voters(found))
    return _SplitSample(sample, _unbordered(found) if bordered else found, delimiter, rewrite, bordered)


def _first_row(found: list[Record], first_line: int) -> Record | None:
    return next((one for one in found if one.line >= first_line and not one.comment), None)


def _unit_in_a_remark(rows: list[Record], shape: Shape) -> bool:
    """Whether words after the first row's numbers mention a unit, as in Cloudy's "units Hz"."""
    return bool(rows) and shape.blanks and any(map(try_spectral_unit, rows[0].cells[shape.width :]))


def _layout(
    raw: Raw, selection: Selection, cells: _SplitSample, shape: Shape, heading: Heading, rows: list[Record]
) -> Layout:
    """How to read all the rows, of which `rows` are the first."""
    # An end that the user gives is data.
    first = None if selection.rows.first else _first_row(cells.records, heading.first_line)
    last = None
    if selection.rows.last == Span().last:
        last = _last_row(cells.rewrite(enumerate(raw.lines(), 1)), shape, cells.delimiter, cells.bordered)
    last_line = last.line if last else selection.rows.last
    inner = [row.cells for row in rows if row.line not in (first and first.line, last_line)][:_EXAMPLES]
    ends = [End(first, inner + ([last.cells] if last else []), is_first=True)] if first else []
    ends += [End(last, inner + ([first.cells] if first else []), is_first=False)] if last else []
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
        examples=inner,
        ends=ends,
    )


def _with_units_marked(found: list[Record], shape: Shape) -> list[Record]:
    """The records, with brackets around units such as 0.1nm in a row of units, where they would pass for values.

    That is certain if the row's other cells are no numbers, or if no wavelength could be so short, and the rows below
    have bare numbers there.
    """
    rows = (at for at, one in enumerate(found) if not one.comment and has_number(shape.numeric_cells(one.cells)))
    first, second = next(rows, None), next(rows, None)
    if first is None or second is None or Form.WITH_UNIT in map(form, found[second].cells):
        return found
    cells = found[first].cells
    numbers = [cell for cell in shape.numeric_cells(cells) if marks(cell)]
    if any(form(cell) != Form.WITH_UNIT for cell in numbers) or not _BARE.fullmatch(
        shape.numeric_cells(found[second].cells)[0]
    ):
        return found
    if shape.is_row(cells) and not any(cell.replace(" ", "") == "0.1nm" for cell in numbers):
        return found
    marked = found[first]._replace(cells=[f"[{cell}]" if cell in numbers else cell for cell in cells])
    return [*found[:first], marked, *found[first + 1 :]]


def _doubt(heading: Heading, shape: Shape, rows: list[Record], described: dict[int, str]) -> str:
    """Why the wavelengths can't be found unasked, if they can't."""
    if shape.blanks and not any(map(names_an_axis, heading.names)) and _is_wrapped([row.cells for row in rows[:2]]):
        return _WRAPPED
    of_wavelengths = [number for number, text in described.items() if described_meaning(text).role == Role.WAVELENGTH]
    if of_wavelengths and min(of_wavelengths) > shape.width:
        return f"its comments put the wavelengths in column {min(of_wavelengths)}, but its rows have {shape.width}."
    return "" if described else heading.doubt


def read_text(raw: Raw, selection: Selection) -> Source:
    """The steps are those that this package's docstring tells."""
    lines = _sample_lines(raw, selection.rows)
    describing = _describing_lines(lines, selection.rows.first)
    cells = _split_into_cells(lines, describing, selection)
    shape, body = _shape_and_body(cells.sample, cells.records, cells.delimiter, selection.rows.first)
    heading = find_heading(shape, _with_units_marked(cells.records, shape), selection, max(describing, default=0))
    rows = [row for row in body if row.line >= heading.first_line]
    above = "".join(line for number, line in lines if number < heading.first_line and number not in heading.lines)
    described, notes = described_columns(above)
    return DelimitedSource(
        _fields(heading, shape, [row.cells for row in rows], described),
        keywords_in(notes),
        notes=notes,
        remarks=heading.remarks,
        doubt="" if selection.chars else _doubt(heading, shape, rows, described),
        axis=AxisColumn(0) if selection.chars else None,
        mentions_a_unit=_unit_in_a_remark(rows, shape),
        raw=raw,
        layout=_layout(raw, selection, cells, shape, heading, rows),
    )
