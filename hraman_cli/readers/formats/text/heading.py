"""The lines above a text table's rows: a title, the names and the units, any of them perhaps in a comment."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from hraman_cli.messages import counted
from hraman_cli.readers.formats.numbers import marks, unwrap
from hraman_cli.readers.formats.text.records import COMMENT, PROSE, WORD, Record
from hraman_cli.readers.formats.text.rewrites import by_position
from hraman_cli.readers.formats.text.shape import Shape, has_number
from hraman_cli.readers.names import Role, meaning, names_an_axis
from hraman_cli.units import is_length_spelling, parse_unit, try_flux_unit, try_spectral_unit

_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_NO_UNIT = re.compile(r"[\[(]?[-. ]*[\])]?")
_WAVELENGTH_INSIDE = re.compile(r"wave|lambda|wl[_\[(]", re.IGNORECASE)
_DECIMALS = re.compile(r"[-+]?[0-9]+\.[0-9]{2}")  # a faulty row, and no header
_RUN_ON_UNIT = re.compile(r"_(nm|um|angstrom)[^\W_]", re.IGNORECASE)
_LONGEST_NAME_WORDS = 5
_MOST_HEADER_LINES = 4


class Heading(NamedTuple):
    names: list[str]  # empty texts where there are none
    units: list[str]
    first_line: int  # of the rows
    remarks: list[str]
    lines: range = range(0)  # its own
    doubt: str = ""  # why the names can't be matched to the columns


def _spans(record: Record, cells: list[str]) -> list[tuple[int, int]]:
    """Where some cells stand in their line."""
    spans, position = [], 0
    for cell in cells:
        position = max(record.text.find(cell.partition(" ")[0], position), position) if cell else position + 1
        spans.append((position, position := position + len(cell)))
    return spans


def _cuts(record: Record, cells: list[str]) -> Sequence[float]:
    if len(bars := [bar.start() for bar in re.finditer(r"(?<=.)\|", record.text.rstrip())]) >= len(cells) - 1 > 0:
        return [*bars[-len(record.cells) + 1 :]][: len(cells) - 1]
    return [(left[1] + right[0]) / 2 for left, right in pairwise(_spans(record, cells))]


def _bare(record: Record) -> str:
    """Its line, with blanks for the comment's mark and any bars."""
    mark = match.end() if (match := COMMENT.match(record.text)) else 0
    return " " * mark + re.sub(r"\||-{3,}", lambda found: " " * len(found[0]), record.text[mark:])


def _is_unit(cell: str) -> bool:
    return bool(cell and (_BRACKETED.fullmatch(cell) or try_spectral_unit(cell) or parse_unit(cell) is not None))


def _is_bare_unit(word: str) -> bool:
    return word[0] not in "[(" and bool(is_length_spelling(word) or ("/" in word and try_flux_unit(word)))


@dataclass
class _Header:
    """Reads lines as a cell for each column of the rows."""

    shape: Shape
    rows: list[Record]  # the first few whole ones

    def is_prose(self, record: Record) -> bool:
        return self.shape.blanks and record.comment and any(map(PROSE.fullmatch, record.cells))

    def is_too_short(self, record: Record) -> bool:
        """Whether it reads like a header with the wavelengths in it, but has fewer names than the rows have cells."""
        cells = self._words(record)
        if (
            len(cells) >= self.shape.width
            or has_number(cells)
            or "=" in record.text
            or any(map(PROSE.fullmatch, cells))
        ):
            return False
        if not any(names_an_axis(cell) or _WAVELENGTH_INSIDE.search(cell) for cell in cells):
            return False
        if names_an_axis(cells[0]):
            return True
        # A title may mention wavelengths too, but has no other names of columns, nor units.
        return sum(bool(meaning(cell).role) for cell in cells) > 1 or not re.fullmatch(
            r"[^\W_]+(?: [^\W_]+)+", _bare(record).strip()
        )

    def starts_with_another_column(self, record: Record) -> bool:
        """Whether it names the wavelengths, but after a flux or an error."""
        first, *others = record.cells or [""]
        is_header = any(map(names_an_axis, others)) and not any(map(PROSE.fullmatch, others))
        return is_header and meaning(first).role in (Role.FLUX, Role.ERROR)

    def leading_names(self, record: Record) -> list[str]:
        """Of a header that is too short: the first one or two, if they can only be the wavelength's and the flux's."""
        cells = self._words(record)
        may_be_labels = not record.comment and all(row.cells[0].isdigit() for row in self.rows)
        touching = any(re.search(r"[\])]\w", cell) for cell in cells)
        if may_be_labels or touching or not names_an_axis(cells[0]) or _RUN_ON_UNIT.search(cells[0]):
            return []
        is_flux = len(cells) > 1 and meaning(cells[1]).role == Role.FLUX and "err" not in cells[1].lower()
        return cells[:2] if is_flux else cells[:1]

    def _words(self, record: Record) -> list[str]:
        names = [unwrap(cell).strip() for cell in record.cells]
        if not self.shape.blanks:
            while len(names) > self.shape.width and not names[-1]:
                names.pop()
            return names
        if self.shape.width == 1:
            return [" ".join(names)] if len(names) <= _LONGEST_NAME_WORDS else []
        # A unit in brackets belongs to the name before it, with any blanks that it holds.
        joined = re.sub(r"\n?(\[[^\]]*\]|\([^)]*\))", lambda unit: unit[0].replace("\n", " "), "\n".join(names))
        names, line = joined.split("\n"), _bare(record).strip()
        if self.shape.fits(names) or has_number(names):
            return names
        # Names of several words end at wide blanks or commas, or with their unit.
        with_units = " ".join(f"({word})" if _is_bare_unit(word) else word for word in line.split())
        ways = re.split(r"\s{2,}|, +", line), re.split(r"(?<=[\])]) +(?![\[(])", with_units)
        return next((way for way in ways if len(way) == self.shape.width and any(map(names_an_axis, way))), names)

    def _lacks_row_labels(self, record: Record, names: list[str]) -> bool:
        """R names every column but the first."""
        first = [row.cells[0] for row in self.rows]
        if not first or len(names) != self.shape.width - 1:
            return False
        labels = 0 not in self.shape.numeric or (len(first) > 1 and first[:2] in (["0", "1"], ["1", "2"]))
        return (labels and names_an_axis(names[0])) or record.text[:1] == self.rows[0].text[:1] == '"'

    def _above_cells(self, record: Record, exactly: bool) -> list[str]:
        """The words over each cell. With `exactly`, only if a name starts or ends where its number does."""
        if not self.rows or "\t" in record.text or not re.search(r"  |\|", self.rows[0].text):
            return []
        row, line = self.rows[0], _bare(record)
        cells = row.cells[: self.shape.width]
        names = by_position(line, _cuts(row, cells))
        if exactly and "|" not in record.text:
            edges = {edge for word in WORD.finditer(line) for edge in ((word.start(), 0), (word.end(), 1))}
            spans = [span for at, span in enumerate(_spans(row, cells)) if names[at] and at in self.shape.numeric]
            if not all((start, 0) in edges or (end, 1) in edges for start, end in spans):
                return []
        # Only a first column that numbers the rows may go without a name.
        first = 1 if all(row.cells[0].isdigit() for row in self.rows) else 0
        return names if all(names[index] for index in self.shape.numeric[:8] if first <= index < len(names)) else []

    def _spanning(self, record: Record) -> list[str]:
        """Between bars that line up with the rows' own, a name may span several columns, as in NIST's tables."""
        if not self.rows or "|" not in record.text or "|" not in self.rows[0].text:
            return []
        own, below = ([bar.start() for bar in re.finditer(r"\|", one.text)] for one in (record, self.rows[0]))
        if not set(own) < set(below):
            return []
        texts = [cell.strip(" -#\n") for cell in record.text.split("|")]
        names = [texts[bisect_left(own, end)] for end in [*below, len(self.rows[0].text)]]
        is_bordered = self.rows[0].text.lstrip().startswith("|")
        return names[1 if is_bordered else 0 :][: self.shape.width]

    def names(self, record: Record) -> tuple[list[str], str]:
        """A name for each column, or none; and how they were matched, if not one for one."""
        if self.is_prose(record) and self.shape.width > 1:
            return [], ""
        if names := self._spanning(record):
            return names, ""
        names = self._words(record)
        fits = self.shape.fits(names)
        if len(names) == self.shape.width or (len(names) > self.shape.width and fits):
            return names, ""
        if self._lacks_row_labels(record, names):
            return ["", *names], "all but its first column, which labels the rows"
        placed = [] if has_number(names) else self._above_cells(record, exactly=fits)
        if placed and ("|" in record.text or any(map(names_an_axis, self.shape.numeric_cells(placed)))):
            return placed, "the columns below them"
        return names if fits else [], ""

    def more(self, header: Record, names: list[str], record: Record) -> list[str]:
        """Another line of the header as a cell for each name, or none if it is no such line."""
        cells = self._spanning(record) or record.cells
        numbers = self.shape.numeric_cells(cells)
        if has_number(numbers) or any(map(_DECIMALS.match, numbers)) or self.is_prose(record):
            return []
        if self.shape.blanks and len(cells) != len(names):  # columns without a unit leave gaps
            placed, first = by_position(_bare(record), _cuts(header, names)), cells[0]
            crowded = len(names) == 2 and placed[0] not in ("", first) and is_length_spelling(first)
            cells = [first, " ".join(cells[1:])] if crowded else placed
        return cells if any(self.shape.numeric_cells(cells)) else []


def _names_index(header: _Header, found: list[Record], first_row: int) -> int | None:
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
    if len(plain) > 1 and all(_is_unit(cell) or _NO_UNIT.fullmatch(cell) for cell in over_numbers(plain[-1])):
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


def _without_fitting_names(header: _Header, above: list[Record], first_line: int, tell_title: bool) -> Heading:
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
    header = _Header(shape, [found[index] for index in whole[:3]])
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
        if not units and any(map(_is_unit, shape.numeric_cells(cells))):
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
