"""Text tables that follow no standard: finding the title, the names, the units and the first row."""

import re
from collections import Counter
from dataclasses import dataclass

from hraman_cli.io.names import names_an_axis
from hraman_cli.io.readers.delimited import DelimitedSource, Layout
from hraman_cli.io.readers.delimiter import find_delimiter, has_number, sample_records, voters
from hraman_cli.io.readers.numbers import marks, settled_mark, unwrap
from hraman_cli.io.readers.raw import Raw
from hraman_cli.io.readers.records import BLANKS, WIDE_BLANKS, Record
from hraman_cli.io.readers.source import Field, Source
from hraman_cli.io.units import parse_unit, try_spectral_unit
from hraman_cli.messages import InputError, counted, notice

_PROSE = re.compile(r"of|the|for|and|from|are|is|with|in|to|wavelengths", re.IGNORECASE)
_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_NO_UNIT = re.compile(r"[\[(]?[-. ]*[\])]?")
_TITLE_ROWS = 10


@dataclass(frozen=True)
class _Shape:
    """What the later rows of the sample have in common."""

    blanks: bool
    width: int
    numeric: list[int]

    @property
    def text_tail(self) -> bool:
        return self.numeric[-1] + 1 < self.width

    def numeric_cells(self, cells: list[str]) -> list[str]:
        return [cells[index] for index in self.numeric if index < len(cells)]

    def fits(self, cells: list[str]) -> bool:
        if self.blanks and not self.text_tail:
            return len(cells) == self.width
        return len(cells) > self.numeric[-1] and len(cells) >= min(self.width, 2)

    def is_row(self, cells: list[str]) -> bool:
        numbers = self.numeric_cells(cells)
        return self.fits(cells) and has_number(numbers) and all(marks(cell) or not cell for cell in numbers)

    def could_be_row(self, cells: list[str]) -> bool:
        """Even a faulty one, which must give an error and not pass for a title."""
        starts = [bool(re.match(r"[-+]?[.,]?[0-9]", unwrap(cell))) for cell in self.numeric_cells(cells)]
        return any(starts) and (self.fits(cells) or all(map(marks, cells[:1])))

    def names(self, record: Record) -> list[str] | None:
        """A line's cells as column names, if they could be."""
        cells = record.cells
        if self.blanks:
            cells = (
                [" ".join(cells)]
                if self.width == 1
                else re.findall(r"[^\n]+", re.sub(r"\n(?=[\[(])", " ", "\n".join(cells)))
            )
        prose = self.blanks and (
            len(record.cells) > 5 if self.width == 1 else record.comment and any(map(_PROSE.fullmatch, cells))
        )
        return cells if self.fits(cells) and not self.could_be_row(cells) and not prose else None


def _shape(found: list[Record], delimiter: str) -> _Shape:
    rows = [row.cells for row in voters(found) if has_number(row.cells)]
    rows = rows or [row.cells for row in found if not row.comment and has_number(row.cells)]
    if not rows:
        line = next((f" (see line {row.line})" for row in voters(found)), "")
        raise InputError(f"it has no rows of numbers{line}. It should be a table or a column of wavelengths.")
    widths, blanks = Counter(map(len, rows)), delimiter in (BLANKS, WIDE_BLANKS)
    width = max(widths, key=lambda size: (widths[size], size)) if blanks else max(widths)
    votes = [
        [bool(marks(row[index])) for row in rows if index < len(row) and row[index]] for index in range(width)
    ]
    most = max(map(sum, votes))
    numeric = [
        index
        for index, vote in enumerate(votes)
        if any(vote) and (sum(vote) >= len(vote) / 2 or sum(vote) == most)
    ]
    if blanks and len(widths) > 1:
        # Rows of several lengths: words after the numbers are one last column of text.
        texts = [
            index
            for index in range(max(widths))
            if any(index < len(row) and not marks(row[index]) for row in rows)
        ]
        if tail := [index for index in texts if index > numeric[0]]:
            numeric, width = [index for index in numeric if index < tail[0]], tail[0] + 1
    return _Shape(blanks, width, numeric)


def _is_unit(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell) or try_spectral_unit(cell) or parse_unit(cell) is not None)


def _units(
    shape: _Shape, header: Record, below: Record, sample: list[str], names: list[str]
) -> list[str] | None:
    """The line below the names as a unit for each, if that is what it holds."""
    cells = below.cells
    if has_number(cells) or (below.comment and shape.blanks and any(map(_PROSE.fullmatch, cells))):
        return None
    if shape.blanks and len(cells) != len(names):
        # Columns without a unit leave gaps, so each unit goes to the name that it stands under.
        above, position, starts = sample[header.line - 1], 0, []
        for name in names:
            position = max(above.find(name.split()[0], position), position)
            starts.append(position + len(name) / 2)
            position += len(name)
        cells = [""] * len(names)
        for word in re.finditer(
            r"[^\s#%!]+(?: [^\s]+)*" if len(below.cells) > len(names) else r"[^\s#%!]+",
            sample[below.line - 1],
        ):
            cells[min(range(len(names)), key=lambda index: abs(starts[index] - sum(word.span()) / 2))] += (
                word[0]
            )
    if not any(cell and _is_unit(cell) for cell in shape.numeric_cells(cells)):
        return None
    return ["" if _NO_UNIT.fullmatch(cell) else cell for cell in cells]


def _header(shape: _Shape, found: list[Record]) -> int | None:
    """The index of the record that names the columns."""
    first_row = next(
        (index for index, row in enumerate(found) if not row.comment and shape.is_row(row.cells)), len(found)
    )
    # A title such as "Table 1" can pass for a row, but only if the real header follows soon.
    leading = [(index, row) for index, row in enumerate(found) if index >= first_row and not row.comment][
        :_TITLE_ROWS
    ]
    titles = [index for index, row in leading[:2] if not all(map(marks, row.cells))] if shape.blanks else []
    reach = titles[-1] + 2 if titles and titles[0] == first_row else first_row
    named = [(index, row, names) for index, row in enumerate(found[:reach]) if (names := shape.names(row))]
    for comment in (False, True):
        with_axis = [
            index
            for index, row, names in named
            if row.comment == comment and any(map(names_an_axis, shape.numeric_cells(names)))
        ]
        if (
            with_axis := [index for index in with_axis if index < first_row]
            or with_axis[: 0 if comment else 1]
        ):
            return with_axis[-1]
    plain = [(index, names) for index, row, names in named if not row.comment and index < first_row]
    if len(plain) > 1 and all(
        _is_unit(cell) or _NO_UNIT.fullmatch(cell) for cell in shape.numeric_cells(plain[-1][1])
    ):
        plain.pop()
    return plain[-1][0] if plain else None


def _report_title(above: list[Record]) -> None:
    if suspects := [row.line for row in above if not row.comment and has_number(row.cells)]:
        notice(
            f"Took {counted(len(suspects), 'line')} above the table, from line {suspects[0]}, for a title."
        )


def read_text(raw: Raw, sample: list[str], decimal: str | None) -> Source:
    delimiter = find_delimiter(sample, decimal)
    found = sample_records(sample, delimiter)
    bordered = delimiter == "|" and not any(row.cells[0] for row in voters(found))
    if bordered:
        found = [row._replace(cells=row.cells[1:]) if not row.cells[0] else row for row in found]
    shape = _shape(found, delimiter)
    names, units = [""] * shape.width, None
    if (header := _header(shape, found)) is None:
        start = next(
            (
                index
                for index, row in enumerate(found)
                if not row.comment and (shape.is_row(row.cells) or shape.could_be_row(row.cells))
            ),
            0,
        )
        _report_title(found[:start])
    else:
        _report_title(found[:header])
        names, start = [unwrap(name).strip() for name in shape.names(found[header]) or names], header + 1
        if start < len(found) and (units := _units(shape, found[header], found[start], sample, names)):
            start += 1
    rows = [row.cells for row in found[start:] if not row.comment]
    while (
        len(names) > 1 and not names[-1] and not any(cell for row in rows for cell in row[len(names) - 1 :])
    ):
        names.pop()  # a separator at the end of each line
    likely = settled_mark(cell for row in voters(found) for cell in shape.numeric_cells(row.cells))
    layout = Layout(
        delimiter,
        first_line=found[start - 1].line + 1 if start else 1,
        loose=True,
        numeric_until=shape.numeric[-1] + 1,
        bordered=bordered,
        decimal=decimal,
        likely_decimal=likely
        or (
            ","
            if delimiter == ";" and not any("." in cell for row in rows for cell in shape.numeric_cells(row))
            else None
        ),
    )
    fields = [
        Field(name, unit) for name, unit in zip(names, [*(units or []), *[""] * len(names)], strict=False)
    ]
    return DelimitedSource(fields, raw=raw, layout=layout)
