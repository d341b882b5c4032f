"""Where the table is in a text, and what its rows have in common, judged from a sample of the lines."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.numbers import marks, unwrap
from hraman_cli.readers.formats.text.records import BLANKS, COMMENT, WIDE_BLANKS, Record, records
from hraman_cli.readers.source import NeedsLayout

_VOTING_ROWS = 100
_NUMBER_START = re.compile(r"[-+−]?[.,]?[0-9]")
_QUOTED = re.compile("\"[^\"]*\"|'[^']*'")
_LIGHTEST_ROW = 0.4  # of a usual row's weight


class Sample(NamedTuple):
    lines: list[tuple[int, str]]
    body: Sequence[int]  # the lines that most likely are rows

    def records(self, delimiter: str) -> list[Record]:
        found: list[Record] = []
        # The sample may end inside a quote. A real fault is met again when the rows are read.
        with suppress(InputError):
            found.extend(records(iter(self.lines), delimiter))
        return found

    def voters(self, found: Iterable[Record]) -> list[Record]:
        """The later rows, which no title or header is among."""
        body = set(self.body)
        rows = [record for record in found if record.line in body and not record.comment]
        return rows[len(rows) // 2 :][-_VOTING_ROWS:]


def _weight(line: str) -> float:
    """How much a line is like a row: high for many digits and few letters. Labels in quotes don't count."""
    line = _QUOTED.sub(lambda text: "" if re.search("[A-DF-Za-df-z]", text[0]) else text[0], line[:400])
    digits, letters = (len(re.findall(pattern, line)) for pattern in ("[0-9]", r"[^\W\d_]"))
    return max(digits * digits / max(digits + letters, 1), 0.01)


def locate_rows(lines: list[tuple[int, str]], first_line: int) -> Sample:
    """Find the rows among a text's lines.

    Prose has numbers too, but is light. The body runs from the first heavy line to the last.
    """
    weighed = [(number, line) for number, line in lines if number >= first_line and re.search("[0-9]", line)]
    weighed = [(number, line) for number, line in weighed if not COMMENT.match(line)]
    if not weighed:
        return Sample(lines, [])
    weights = np.array([_weight(line) for _, line in weighed])
    ordered = np.sort(weights)
    usual = ordered[np.searchsorted(np.cumsum(np.sqrt(ordered)), np.sqrt(ordered).sum() / 2)]
    heavy = np.flatnonzero(weights >= _LIGHTEST_ROW * usual)
    return Sample(lines, [number for number, _ in weighed[heavy[0] : heavy[-1] + 1]])


def has_number(cells: list[str]) -> bool:
    """Whether any of the cells is a number."""
    return any(map(marks, filter(None, cells)))


@dataclass(frozen=True)
class Shape:
    blanks: bool  # whether blanks separate the cells, so that none can be empty
    width: int
    numeric: list[int]  # the columns of numbers

    def numeric_cells(self, cells: list[str]) -> list[str]:
        return [cells[index] for index in self.numeric if index < len(cells)]

    def fits(self, cells: list[str]) -> bool:
        if self.blanks and self.numeric[-1] + 1 == self.width:
            return len(cells) == self.width
        return len(cells) > self.numeric[-1] and len(cells) >= min(self.width, 2)

    def is_row(self, cells: list[str]) -> bool:
        numbers = self.numeric_cells(cells)
        return self.fits(cells) and has_number(numbers) and all(marks(cell) or not cell for cell in numbers)

    def could_be_row(self, cells: list[str]) -> bool:
        """Whether some cells could be a row: even a faulty one, which must give an error and not pass for prose."""
        filled = [cell for cell in self.numeric_cells(cells) if cell]
        numbers = sum(bool(marks(cell) or _NUMBER_START.match(unwrap(cell))) for cell in filled)
        if self.blanks or not filled:
            return 2 * numbers >= len(self.numeric)
        return 2 * numbers >= len(filled) if self.fits(cells) else all(map(marks, filled))


def _width(rows: list[list[str]], blanks: bool) -> int:
    """The number of columns.

    Between blanks it is the commonest count of cells. Spreadsheets pad their rows with empty ones.
    """
    if blanks:
        widths = Counter(map(len, rows))
        return max(widths, key=lambda size: (widths[size], size))
    return _filled_width(rows)


def _filled_width(rows: list[list[str]]) -> int:
    return max(index for row in rows for index, cell in enumerate(row, 1) if cell)


def _votes(rows: list[list[str]], column: int) -> list[bool]:
    """Whether each filled cell of a column is a number."""
    return [bool(marks(row[column])) for row in rows if column < len(row) and row[column]]


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    """The columns in which half the filled cells are numbers, or as many as in the best column."""
    votes = [_votes(rows, column) for column in range(width)]
    best = max(map(sum, votes))
    return [column for column, vote in enumerate(votes) if sum(vote) >= max(min(len(vote) / 2, best), 1)]


def _with_trailing_words(rows: list[list[str]], shape: Shape) -> Shape:
    """The shape with a column for any trailing words.

    In rows of several lengths between blanks, the words after the numbers are one last column of text.
    """
    for column in range(shape.numeric[0] + 1, _filled_width(rows)):
        if not all(_votes(rows, column)):
            return Shape(True, column + 1, [index for index in shape.numeric if index < column])
    return shape


def find_shape(voters: list[Record], delimiter: str) -> Shape:
    """What some records that most likely are rows have in common."""
    if not (rows := [row.cells for row in voters if has_number(row.cells)]):
        line = next((f" (see line {row.line})" for row in voters), "")
        raise NeedsLayout(
            f"it has no rows of numbers{line}. It should be a table or a column of wavelengths; "
            "if they touch other text, give their place with --chars A:B."
        )
    blanks = delimiter in (BLANKS, WIDE_BLANKS)
    width = _width(rows, blanks)
    if not (numeric := _numeric_columns(rows, width)):
        raise NeedsLayout(
            f"its rows, such as line {voters[0].line}, aren't those of a table. Choose some with --rows A:B."
        )
    shape = Shape(blanks, width, numeric)
    return _with_trailing_words(rows, shape) if blanks and len(set(map(len, rows))) > 1 else shape
