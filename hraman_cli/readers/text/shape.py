"""What the rows of a text table have in common, judged from a sample of its first lines."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from hraman_cli.messages import InputError
from hraman_cli.readers.numbers import marks, unwrap
from hraman_cli.readers.text.records import BLANKS, WIDE_BLANKS, Record, records

_VOTING_ROWS = 100
_NUMBER_START = re.compile(r"[-+]?[.,]?[0-9]")


def sample_records(sample: list[str], delimiter: str) -> list[Record]:
    found: list[Record] = []
    # The sample may end inside a quote. A real fault is met again when the rows are read.
    with suppress(InputError):
        found.extend(records(sample, delimiter))
    return found


def has_number(cells: list[str]) -> bool:
    return any(map(marks, cells))


def voters(found: list[Record]) -> list[Record]:
    """The later rows with digits in them, which no title or header is among."""
    rows = [record for record in found if not record.comment and re.search("[0-9]", "".join(record.cells))]
    return rows[len(rows) // 2 :][-_VOTING_ROWS:]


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
        """Even a faulty one, which must give an error and not pass for a title."""
        starts_a_number = any(_NUMBER_START.match(unwrap(cell)) for cell in self.numeric_cells(cells))
        return self.is_row(cells) or (starts_a_number and (self.fits(cells) or has_number(cells[0].split()[:1])))


def find_shape(found: list[Record], delimiter: str) -> Shape:
    rows = [row.cells for row in voters(found) if has_number(row.cells)]
    rows = rows or [row.cells for row in found if not row.comment and has_number(row.cells)]
    if not rows:
        line = next((f" (see line {row.line})" for row in voters(found)), "")
        raise InputError(f"it has no rows of numbers{line}. It should be a table or a column of wavelengths.")
    widths, blanks = Counter(map(len, rows)), delimiter in (BLANKS, WIDE_BLANKS)
    width = max(widths, key=lambda size: (widths[size], size)) if blanks else max(widths)
    # For each column, whether each of its filled cells is a number.
    votes = [[bool(marks(row[index])) for row in rows if any(row[index : index + 1])] for index in range(max(widths))]
    most = max(map(sum, votes[:width]))
    numeric = [index for index in range(width) if sum(votes[index]) >= max(min(len(votes[index]) / 2, most), 1)]
    if blanks and len(widths) > 1:
        # Rows of several lengths: the words after the numbers are one last column of text.
        for index in range(numeric[0] + 1, len(votes)):
            if not all(votes[index]):
                return Shape(blanks, index + 1, [column for column in numeric if column < index])
    return Shape(blanks, width, numeric)
