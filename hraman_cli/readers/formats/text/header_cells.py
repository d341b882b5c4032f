"""The words of a line above a table, matched to the table's columns."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hraman_cli.readers.formats.numbers import unwrap
from hraman_cli.readers.formats.text.records import COMMENT, PROSE, RUN_TOGETHER, WORD, Record
from hraman_cli.readers.formats.text.rewrites import by_position
from hraman_cli.readers.formats.text.shape import Shape, has_number
from hraman_cli.readers.names import Role, meaning, names_an_axis, names_an_energy, only_qualifies, words
from hraman_cli.units import is_length_spelling, parse_unit, try_flux_unit, try_spectral_unit

_BRACKETED = re.compile(r"\[.*\]|\(.*\)")
_WAVELENGTH_INSIDE = re.compile(r"wave|lambda|wl[_\[(]", re.IGNORECASE)
_DECIMALS = re.compile(r"[-+]?[0-9]+\.[0-9]{2}")  # a faulty row, and no header
_RUNS_ON = re.compile(r"[\])]\w|\S#\w|_(nm|um|angstrom)[^\W_]", re.IGNORECASE)  # after a unit, or into a mark
_LONGEST_NAME_WORDS = 5
_SHORTEST_NAME, _LONGEST_NAME = 3, 30  # letters, of a column that holds a flux or an error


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
    """A record's line, with blanks for the comment's mark and any bars."""
    mark = match.end() if (match := COMMENT.match(record.text)) else 0
    return " " * mark + re.sub(r"\||-{3,}", lambda found: " " * len(found[0]), record.text[mark:])


def is_unit(cell: str) -> bool:
    """Whether a word of a header is a unit."""
    return bool(cell and (_BRACKETED.fullmatch(cell) or try_spectral_unit(cell) or parse_unit(cell) is not None))


def _is_bare_unit(word: str) -> bool:
    return word[0] not in "[(" and bool(is_length_spelling(word) or ("/" in word and try_flux_unit(word)))


def _is_two_names(cell: str) -> bool:
    """Whether a cell of a header looks like two names that touch, as in wave[um]pixel and errwavelength."""
    beside_wavelength = (re.sub("wavelengths?", " ", word) for word in words(cell) if "wavelength" in word)
    if _RUNS_ON.search(cell) or any(rest.strip() and not only_qualifies(rest) for rest in beside_wavelength):
        return True
    parted = (f"{cell[:cut]} {cell[cut:]}" for cut in range(_SHORTEST_NAME, len(cell[:_LONGEST_NAME])))
    return names_an_axis(cell) and any(meaning(name).role in (Role.FLUX, Role.ERROR) for name in parted)


@dataclass
class HeaderCells:
    """The reader of header lines, which gives a cell for each column of the rows."""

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
        """Whether it names the wavelengths, but after some other column. A title may have that word in it too."""
        first, *others = record.cells or [""]
        is_header = any(map(names_an_axis, others)) and not any(map(PROSE.fullmatch, others))
        with_a_unit = any(names_an_axis(name) and meaning(name).unit for name in others)
        is_too_long = len(record.cells) > self.shape.width > 1 and with_a_unit and not only_qualifies(first)
        return (
            is_header and not names_an_axis(first) and (meaning(first).role in (Role.FLUX, Role.ERROR) or is_too_long)
        )

    def leading_names(self, record: Record) -> list[str]:
        """The first one or two names of a header that is too short.

        They count only if they can be no other names than the wavelength's and the flux's.
        """
        cells = self._words(record)
        may_be_labels = not record.comment and all(row.cells[0].isdigit() for row in self.rows)
        if may_be_labels or any(map(_is_two_names, cells)) or not names_an_axis(cells[0]):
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
        ways = re.split(r"\s{2,}|, +", line), re.split(r"(?<=[\])]) +(?![\[(])", with_units), re.split(r"\s{2,}", line)
        fitting = (way for way in ways if len(way) == self.shape.width)
        return next((way for way in fitting if any(map(names_an_axis, way)) or names_an_energy(way[0])), names)

    def _lacks_row_labels(self, record: Record, names: list[str]) -> bool:
        """Whether the names are those of every column but the first, as R writes them."""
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
        is_blank_above = not line[: _spans(row, cells)[0][1]].strip()
        first = 1 if is_blank_above and all(row.cells[0].isdigit() for row in self.rows) else 0
        return names if all(names[index] for index in self.shape.numeric[:8] if first <= index < len(names)) else []

    def _spanning(self, record: Record) -> list[str]:
        """The name over each column.

        Between bars that line up with the rows' own, a name may span several columns, as in NIST's tables.
        """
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
        is_faulty_row = any(map(_DECIMALS.match, numbers)) or RUN_TOGETHER.search(record.text)
        if has_number(numbers) or is_faulty_row or self.is_prose(record):
            return []
        if self.shape.blanks and len(cells) != len(names):  # columns without a unit leave gaps
            placed, first = by_position(_bare(record), _cuts(header, names)), cells[0]
            crowded = len(names) == 2 and placed[0] not in ("", first) and is_length_spelling(first)
            cells = [first, " ".join(cells[1:])] if crowded else placed
        return cells if any(self.shape.numeric_cells(cells)) else []
