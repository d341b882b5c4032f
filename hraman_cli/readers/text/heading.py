"""The lines above a text table's rows: a title, the names and the units, any of them perhaps in a comment."""

import re
from typing import NamedTuple

from hraman_cli.messages import counted, notice
from hraman_cli.readers.names import names_an_axis
from hraman_cli.readers.numbers import marks, unwrap
from hraman_cli.readers.text.records import Record
from hraman_cli.readers.text.shape import Shape, has_number
from hraman_cli.units import parse_unit, try_spectral_unit

_PROSE = re.compile(r"of|the|for|and|from|are|is|with|in|to|wavelengths", re.IGNORECASE)
_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_NO_UNIT = re.compile(r"[\[(]?[-. ]*[\])]?")
_LONGEST_NAME_WORDS = 5


class Heading(NamedTuple):
    names: list[str]  # empty texts where there are none
    units: list[str]
    end: int  # the index of the first record below it


def _is_prose(shape: Shape, record: Record) -> bool:
    return shape.blanks and record.comment and any(map(_PROSE.fullmatch, record.cells))


def _as_names(shape: Shape, record: Record) -> list[str]:
    """A line's cells as a name for each column, or none if they can't be that."""
    names = [unwrap(cell).strip() for cell in record.cells]
    if shape.blanks and shape.width == 1:
        names = [" ".join(names)] * (len(names) <= _LONGEST_NAME_WORDS)
    elif _is_prose(shape, record):
        return []
    elif shape.blanks:
        names = re.split(r"\n(?![\[(])", "\n".join(names))  # a unit in brackets belongs to the name before it
        names = [name.replace("\n", " ") for name in names]
    return names if shape.fits(names) else []


def _is_unit(cell: str) -> bool:
    return bool(cell and (_BRACKETED.fullmatch(cell) or try_spectral_unit(cell) or parse_unit(cell) is not None))


def _under_names(names: list[str], names_line: str, units_line: str) -> list[str]:
    """Each word of the units' line, given to the name that it stands under."""
    middles, position = [], 0
    for name in names:
        position = max(names_line.find(name.partition(" ")[0], position), position)
        middles.append(position + len(name) / 2)
        position += len(name)
    words: list[list[str]] = [[] for _ in names]
    for word in re.finditer(r"[^\s#%!]+", units_line):
        distances = [abs(middle - sum(word.span()) / 2) for middle in middles]
        words[distances.index(min(distances))].append(word[0])
    return [" ".join(unit) for unit in words]


def _as_units(shape: Shape, header: Record, below: Record, sample: list[str]) -> list[str]:
    """The line below the names as a unit for each, or none if it isn't that."""
    cells, names = below.cells, _as_names(shape, header)
    if has_number(cells) or _is_prose(shape, below):
        return []
    if shape.blanks and len(cells) != len(names):  # columns without a unit leave gaps
        cells = _under_names(names, sample[header.line - 1], sample[below.line - 1])
    if not any(map(_is_unit, shape.numeric_cells(cells))):
        return []
    return ["" if _NO_UNIT.fullmatch(cell) else cell for cell in cells]


def _names_index(shape: Shape, found: list[Record]) -> int | None:
    """Which record names the columns: best one that names a spectral axis, and better not a comment."""

    def over_numbers(index: int) -> list[str]:
        return shape.numeric_cells(_as_names(shape, found[index]))

    def names_axis(index: int) -> bool:
        return any(map(names_an_axis, over_numbers(index)))

    lines = [index for index, record in enumerate(found) if not record.comment]
    first_row = next((index for index in lines if shape.is_row(found[index].cells)), len(found))
    above, comments = [index for index in lines if index < first_row], set(range(first_row)) - set(lines)
    # A title such as "Table 1" passes for a row, but the real names follow it.
    titled = shape.blanks and first_row < len(found) and not all(map(marks, found[first_row].cells))
    for candidates in (above, lines[len(above) + 1 :][:1] * titled, sorted(comments)):
        if (index := next(filter(names_axis, reversed(candidates)), None)) is not None:
            return index
    plain = [
        index for index in above if all(over_numbers(index) or [""]) and not shape.could_be_row(found[index].cells)
    ]
    if len(plain) > 1 and all(_is_unit(cell) or _NO_UNIT.fullmatch(cell) for cell in over_numbers(plain[-1])):
        plain.pop()
    return plain[-1] if plain else None


def _report_title(shape: Shape, title: list[Record]) -> None:
    """Only lines that might have been meant as rows are worth a notice."""
    suspects = [
        line
        for line, cells, comment in title
        if not comment and (has_number(cells) or (not shape.blanks and shape.fits(cells) and all(cells)))
    ]
    if suspects:
        notice(f"Took {counted(len(suspects), 'line')} above the table, from line {suspects[0]}, for a title.")


def find_heading(shape: Shape, found: list[Record], sample: list[str]) -> Heading:
    if (index := _names_index(shape, found)) is None:
        rows = (index for index, record in enumerate(found) if not record.comment and shape.could_be_row(record.cells))
        end = next(rows, 0)
        _report_title(shape, found[:end])
        return Heading([""] * shape.width, [], end)
    _report_title(shape, found[:index])
    units = _as_units(shape, found[index], found[index + 1], sample) if index + 1 < len(found) else []
    return Heading(_as_names(shape, found[index]), units, index + 1 + bool(units))
