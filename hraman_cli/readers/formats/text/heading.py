"""The lines above a text table's rows: a title, the names and the units, any of them perhaps in a comment."""

import re
from itertools import zip_longest
from typing import NamedTuple

from hraman_cli.messages import counted
from hraman_cli.readers.formats.numbers import marks
from hraman_cli.readers.formats.text.header_cells import HeaderCells, is_unit
from hraman_cli.readers.formats.text.records import Record
from hraman_cli.readers.formats.text.shape import Shape, has_number
from hraman_cli.readers.names import names_an_axis

_NO_UNIT = re.compile(r"[\[(]?[-. ]*[\])]?")
_MOST_HEADER_LINES = 4


class Heading(NamedTuple):
    names: list[str]  # empty texts where there are none
    units: list[str]
    first_line: int  # of the rows
    remarks: list[str]
    lines: range = range(0)  # its own
    doubt: str = ""  # why the names can't be matched to the columns


def _names_index(header: HeaderCells, found: list[Record], first_row: int) -> int | None:
    """Which record names the columns: best one that names a spectral axis, and better not a comment."""
    shape = header.shape

    def over_numbers(index: int) -> list[str]:
        return shape.numeric_cells(header.names(found[index])[0])

    above = [index for index in range(first_row) if not found[index].comment and not shape.is_row(found[index].cells)]
    comments = [index for index in range(first_row) if found[index].comment]
    # A title such as "Table 1" passes for a row, but the real names follow it.
    titled = shape.blanks and first_row < len(found) and not all(map(marks, found[first_row].cells))
    following = [index for index in range(first_row + 1, len(found)) if not found[index].comment][:1] if titled else []
    for candidates in (above, following, comments):
        for index in reversed(candidates):
            if any(map(names_an_axis, over_numbers(index))):
                return index
    plain = [index for index in above if all(over_numbers(index)[1:]) and any(over_numbers(index))]
    plain = [index for index in plain if not shape.could_be_row(found[index].cells)]
    if len(plain) > 1 and all(is_unit(cell) or _NO_UNIT.fullmatch(cell) for cell in over_numbers(plain[-1])):
        plain.pop()
    return plain[-1] if plain else None


def _left_out(title: list[Record], unnamed: bool) -> list[str]:
    """Of the comments, only one that reads like a header is worth a notice."""
    last_comment = [one for one in title[-1:] if unnamed and len(one.cells) > 1 and any(map(names_an_axis, one.cells))]
    lines = [record.line for record in title if not record.comment or record in last_comment]
    reason = "as a title or a header that doesn't fit"
    return [f"Left out {counted(len(lines), 'line')} above the table, from line {lines[0]}, {reason}."] if lines else []


def _stacked(*lines: list[str]) -> list[str]:
    return [" ".join(filter(None, cells)) for cells in zip_longest(*lines, fillvalue="")][: len(lines[-1])]


def _without_fitting_names(header: HeaderCells, above: list[Record], first_line: int, tell_title: bool) -> Heading:
    """Where no line has a name for each column."""
    width = header.shape.width
    remarks = _left_out(above, unnamed=True) if tell_title else []
    short = next(filter(header.is_too_short, reversed(above[-2:])), None)
    if short is None:
        doubt = ""
        if above and header.starts_with_another_column(above[-1]):
            doubt = (
                f"the names in line {above[-1].line} don't fit its rows of {width} cells. Part any numbers that touch."
            )
        return Heading([""] * width, [], first_line, remarks, doubt=doubt)
    problem = f"line {short.line} has fewer names than the rows have cells, which is {width}"
    # A line below it may hold units, which can't be matched either.
    names = header.leading_names(short) if short is above[-1] else []
    if not names:
        return Heading([""] * width, [], first_line, remarks, doubt=f"{problem}. Give every column a name.")
    remarks = _left_out(above[:-1], unnamed=False) if tell_title else []
    remarks.append(f"The header in {problem}. It is taken to start at the first column.")
    return Heading(names + [""] * (width - len(names)), [], first_line, remarks, range(short.line, short.line + 1))


def find_heading(shape: Shape, found: list[Record], first_line: int) -> Heading:
    """`first_line` is that of the rows if the user gives it, and else 0."""
    data = [index for index, record in enumerate(found) if not record.comment and record.line >= first_line]
    whole = [index for index in data[:400] if shape.is_row(found[index].cells)]
    whole = whole or [index for index in data if shape.is_row(found[index].cells)]
    header = HeaderCells(shape, [found[index] for index in whole[:3]])
    first_row = next(iter(data if first_line else whole), len(found))
    if (index := _names_index(header, found, first_row)) is None:
        end = first_row if first_line else next((at for at in data if shape.could_be_row(found[at].cells)), 0)
        return _without_fitting_names(header, found[:end], first_line or found[end].line, tell_title=not first_line)
    (names, matched), units, start, end = header.names(found[index]), list[str](), index, index + 1
    remarks = [f"Took the names in line {found[index].line} for {matched}."] if matched else []
    own = names
    # Below a title that passed for a row, only a line of units may follow the names.
    last = end + 1 if index > first_row else min(first_row, end + _MOST_HEADER_LINES)
    for record in found[end:last]:
        cells = header.more(found[index], own, record)
        if not units and any(map(is_unit, shape.numeric_cells(cells))):
            units = ["" if _NO_UNIT.fullmatch(cell) else cell for cell in cells]
        elif cells and not record.comment and not has_number(record.cells) and record.line == found[end - 1].line + 1:
            names = _stacked(names, cells + [""] * (len(names) - len(cells)))[: len(own)]
            remarks.append(f"Took line {record.line} for more of the column names.")
        else:
            break
        end += 1
    # Names that repeat, such as Wavelength under Observed and under Ritz, start a line higher.
    repeats = len({*filter(None, names)}) < len([*filter(None, names)])
    if repeats and index and not found[index - 1].comment and (upper := header.names(found[index - 1])[0]):
        names, start = _stacked(upper, names), index - 1
    lines = range(found[start].line, found[end - 1].line + 1)
    if not first_line:
        remarks = _left_out(found[:start], False) + remarks
    return Heading(names, units, max(first_line, lines.stop), remarks, lines)
