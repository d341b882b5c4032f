"""Which lines above a text table's rows hold its names and its units. Any of them may be in a comment."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

from hraman_cli.messages import counted
from hraman_cli.readers.formats.numbers import marks
from hraman_cli.readers.formats.text.header_cells import HeaderCells, is_unit
from hraman_cli.readers.formats.text.records import Record
from hraman_cli.readers.formats.text.shape import Shape, has_number
from hraman_cli.readers.names import names_an_axis, names_an_energy
from hraman_cli.readers.source import Selection

_NO_UNIT = re.compile(r"[\[(]?[-. ]*[\])]?")
_DECIMALS = re.compile(r"[0-9]\.([0-9]{3,})")
_MOST_HEADER_LINES = 4
_EXAMPLE_ROWS = 3


class Heading(NamedTuple):
    names: list[str]  # empty texts where there are none
    units: list[str]
    first_line: int  # of the rows
    remarks: list[str]
    lines: range = range(0)  # its own
    doubt: str = ""  # why the names can't be matched to the columns


@dataclass(frozen=True)
class _Page:
    """The first lines of a file. An index here is one into `records`, and no line number."""

    records: list[Record]
    shape: Shape
    words: HeaderCells
    first_row: int  # the index of the first record that is a whole row, or that the user says is one
    described_until: int  # the last line that describes a column, or 0. What stands above it is a title

    def names(self, index: int) -> list[str]:
        """A record's words as a name for each column. It is empty if they don't fit."""
        return self.words.names(self.records[index])[0]

    def names_over_numbers(self, index: int) -> list[str]:
        return self.shape.numeric_cells(self.names(index))

    @property
    def text_above(self) -> list[int]:
        """The records above the rows that are neither comments nor rows, the lowest first."""
        above = reversed(list(enumerate(self.records[: self.first_row])))
        return [index for index, one in above if not one.comment and not self.shape.is_row(one.cells)]

    @property
    def comments_above(self) -> list[int]:
        return [index for index in reversed(range(self.first_row)) if self.records[index].comment]

    @property
    def text_below_a_title(self) -> list[int]:
        """A title such as "Table 1" passes for a row of a label and a number. The real names then follow it."""
        first = self.records[self.first_row : self.first_row + 1]
        if not (self.shape.blanks and first) or all(map(marks, first[0].cells)):
            return []
        return [index for index in range(self.first_row + 1, len(self.records)) if not self.records[index].comment][:1]


def _page(shape: Shape, records: list[Record], first_line: int, described_until: int) -> _Page:
    allowed = [index for index, record in enumerate(records) if not record.comment and record.line >= first_line]
    whole_rows = (index for index in allowed if shape.is_row(records[index].cells))
    examples = list(islice(whole_rows, _EXAMPLE_ROWS))
    first_row = next(iter(allowed if first_line else examples), len(records))
    return _Page(records, shape, HeaderCells(shape, [records[index] for index in examples]), first_row, described_until)


def _line_that_names_the_wavelengths(page: _Page) -> int | None:
    """The index of the line that names the wavelengths.

    Plain text counts before a comment, and a lower line before a higher one.
    """
    for index in (*page.text_above, *page.text_below_a_title, *page.comments_above):
        names = page.names_over_numbers(index)
        if any(map(names_an_axis, names)) or any(map(names_an_energy, names[:1])):
            return index
    # A separator leaves no doubt about a name's column, even if that holds no numbers.
    last = page.first_row - 1
    if last >= 0 and not page.shape.blanks and page.shape.width > 1 and any(map(names_an_axis, page.names(last))):
        return last
    return None


def _line_of_other_names(page: _Page, lines: list[int]) -> int | None:
    """The lowest of some lines that has a word over the numbers, unless those are the units of a line above it."""

    def has_names(index: int) -> bool:
        names = page.names_over_numbers(index)
        return any(names) and all(names[1:]) and not page.shape.could_be_row(page.records[index].cells)

    below_descriptions = [index for index in lines if page.records[index].line > page.described_until]
    candidates = list(filter(has_names, below_descriptions))
    if len(candidates) > 1:
        lowest = page.names_over_numbers(candidates[0])
        if all(is_unit(cell) or _NO_UNIT.fullmatch(cell) for cell in lowest):
            return candidates[1]
    return next(iter(candidates), None)


def _line_of_names(page: _Page, is_header: Callable[[Sequence[str]], bool] | None) -> int | None:
    """The index of the line of names: the one that names the wanted columns, or else any that reads like names."""
    if is_header is None:
        index = _line_that_names_the_wavelengths(page)
        return _line_of_other_names(page, page.text_above) if index is None else index
    index = next((at for at in (*page.text_above, *page.comments_above) if is_header(page.names(at))), None)
    # Such a table is of no use without names, so even a comment that only may hold them is worth showing.
    return _line_of_other_names(page, page.text_above or page.comments_above[:1]) if index is None else index


def _stacked(*lines: list[str]) -> list[str]:
    """Each column's words from several lines, as one name."""
    return [" ".join(filter(None, cells)) for cells in zip_longest(*lines, fillvalue="")][: len(lines[-1])]


@dataclass
class _Header:
    """The records from `start` up to `stop`, and what they say."""

    start: int
    stop: int
    names: list[str]
    units: list[str]
    remarks: list[str]


def _add_lines_below(header: _Header, page: _Page) -> None:
    """Take in a line of units and any further lines of names, until a line is neither."""
    names_record, own_names = page.records[header.start], header.names
    # Below a title that passed for a row, only a line of units may follow the names.
    last = header.stop + 1 if header.start > page.first_row else min(page.first_row, header.stop + _MOST_HEADER_LINES)
    for record in page.records[header.stop : last]:
        cells = page.words.more(names_record, own_names, record)
        follows_directly = record.line == page.records[header.stop - 1].line + 1
        if not header.units and any(map(is_unit, page.shape.numeric_cells(cells))):
            header.units = ["" if _NO_UNIT.fullmatch(cell) else cell for cell in cells]
        elif cells and follows_directly and not record.comment and not has_number(record.cells):
            padded = cells + [""] * (len(header.names) - len(cells))
            header.names = _stacked(header.names, padded)[: len(own_names)]
            header.remarks.append(f"Took line {record.line} for more of the column names.")
        else:
            return
        header.stop += 1


def _add_line_above(header: _Header, page: _Page) -> None:
    """Take in the line above the header, if it is needed.

    Names that repeat, such as Wavelength under Observed and under Ritz, start a line higher.
    """
    filled = list(filter(None, header.names))
    if len(set(filled)) == len(filled) or header.start == 0 or page.records[header.start - 1].comment:
        return
    if upper := page.names(header.start - 1):
        header.names = _stacked(upper, header.names)
        header.start -= 1


def _header_around(page: _Page, index: int) -> _Header:
    """The whole header of which a line of names is part."""
    names, matched = page.words.names(page.records[index])
    remarks = [f"Took the names in line {page.records[index].line} for {matched}."] if matched else []
    header = _Header(index, index + 1, names, [], remarks)
    _add_lines_below(header, page)
    _add_line_above(header, page)
    return header


def _left_out(title: list[Record], unnamed: bool) -> list[str]:
    """A remark on the lines above the header. Of the comments, only one that reads like a header is worth it."""
    last_comment = [one for one in title[-1:] if unnamed and len(one.cells) > 1 and any(map(names_an_axis, one.cells))]
    lines = [record.line for record in title if not record.comment or record in last_comment]
    reason = "as a title or a header that doesn't fit"
    return [f"Left out {counted(len(lines), 'line')} above the table, from line {lines[0]}, {reason}."] if lines else []


def _under_a_short_header(page: _Page, above: list[Record], short: Record, unnamed: Heading, tell: bool) -> Heading:
    """Where a header has too few names. Its first ones are kept, if they can only be the first columns'."""
    width = page.shape.width
    problem = f"line {short.line} has fewer names than the rows have cells, which is {width}"
    # A line below it may hold units, which can't be matched either.
    names = page.words.leading_names(short) if short is above[-1] else []
    if not names:
        return unnamed._replace(doubt=f"{problem}. Give every column a name.")
    remarks = _left_out(above[:-1], unnamed=False) if tell else []
    remarks.append(f"The header in {problem}. It is taken to start at the first column.")
    padded = names + [""] * (width - len(names))
    return unnamed._replace(names=padded, remarks=remarks, lines=range(short.line, short.line + 1))


def _is_a_crowded_row(record: Record, row: Record) -> bool:
    """Whether a line just above a row has a number with just as many decimals, three or more. It is then no title."""
    decimals, of_row = ({len(digits) for digits in _DECIMALS.findall(one.text)} for one in (record, row))
    return record.line + 1 == row.line and not record.comment and bool(decimals & of_row) and "=" not in record.text


def _without_names(page: _Page, first_line: int) -> Heading:
    """Where no line has a name for each column. The rows start at the first line that could be one, even if faulty."""
    start = page.first_row
    if not first_line:
        possible = (at for at, one in enumerate(page.records) if not one.comment and page.shape.could_be_row(one.cells))
        start = next(possible, 0)
        while start and _is_a_crowded_row(page.records[start - 1], page.records[start]):
            start -= 1
    above, width = page.records[:start], page.shape.width
    remarks = [] if first_line else _left_out(above, unnamed=True)
    unnamed = Heading([""] * width, [], first_line or page.records[start].line, remarks)
    if short := next(filter(page.words.is_too_short, reversed(above[-2:])), None):
        return _under_a_short_header(page, above, short, unnamed, tell=not first_line)
    if above and page.words.starts_with_another_column(above[-1]):
        doubt = f"the names in line {above[-1].line} don't fit its rows of {width} cells. Part any numbers that touch."
        return unnamed._replace(doubt=doubt)
    return unnamed


def find_heading(shape: Shape, records: list[Record], selection: Selection, described_until: int) -> Heading:
    """The names and units above a table's rows.

    `described_until` is the last line above the rows that describes one column, or 0.
    """
    first_line = selection.rows.first  # of the rows, if the user gives it, and else 0
    page = _page(shape, records, first_line, described_until)
    if (index := _line_of_names(page, selection.is_header)) is None:
        return _without_names(page, first_line)
    header = _header_around(page, index)
    lines = range(records[header.start].line, records[header.stop - 1].line + 1)
    of_title = [] if first_line else _left_out(records[: header.start], unnamed=False)
    return Heading(header.names, header.units, max(first_line, lines.stop), of_title + header.remarks, lines)
