"""The first and the last row of a text table. One that differs in form from all the rest is not data until proved so.

It may be a count of the rows, a total, or something else that only looks like a row.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.readers.formats.numbers import marks, unwrap
from hraman_cli.readers.formats.text.records import Record

_SUMMARY = re.compile(
    r"\b(totals?|subtotals?|sums?|mean|average|avg|median|count|min(imum)?|max(imum)?)(?![a-z_])", re.I
)
_WORDS = re.compile(r"[a-z] +[a-z]", re.IGNORECASE)  # such as a note, and no label
_WHOLE = re.compile(r"[-+]?[0-9]+")
_SCALED_UNIT = re.compile(r"(0\.0*1|1) ?[^\W\d_]+")  # such as 0.1um, which could be a unit or a value
_FEWEST_OTHERS = 2  # that show what a row looks like
_NEARBY = 3.0  # a wavelength within this factor of the others could be one of them
_SURELY_SORTED = 10  # rows. Fewer may be in order by chance


class Form(Enum):
    EMPTY = auto()
    TEXT = auto()
    WHOLE = auto()
    DECIMAL = auto()
    EXPONENT = auto()
    WITH_UNIT = auto()


def form(cell: str) -> Form:
    """How a cell is written: as text, as a whole number, with decimals, and so on."""
    cell = unwrap(cell).strip()
    if not marks(cell):
        return Form.TEXT if cell else Form.EMPTY
    if _WHOLE.fullmatch(cell):
        return Form.WHOLE
    if _SCALED_UNIT.fullmatch(cell):
        return Form.WITH_UNIT
    return Form.EXPONENT if re.search(r"[0-9.][eEdD][-+−]?[0-9]", cell) else Form.DECIMAL


def _cell(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def has_a_summarys_label(cells: Sequence[str]) -> bool:
    """Whether some cell is a word such as "total" or "mean"."""
    return any(_SUMMARY.match(cell.lstrip("0123456789. ")) and not _WORDS.search(cell) for cell in cells)


def numbers_its_rows(values: Array) -> bool:
    """Whether a column merely runs 1, 2, 3 or 0, 1, 2."""
    return len(values) > _FEWEST_OTHERS and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


class Verdict(Enum):
    DATA = "data"
    COUNT = "a count of the rows"
    SUMMARY = "a total or a summary"
    UNKNOWN = "unknown"


class End(NamedTuple):
    """A first or last row, with some of the other rows to compare it to."""

    record: Record
    others: list[list[str]]
    is_first: bool

    def _differs(self, column: int) -> bool:
        """Whether no other row writes this column as it does, or has as many cells."""
        cells = self.record.cells
        if form(_cell(cells, column)) not in {form(_cell(other, column)) for other in self.others}:
            return True
        return len(counts := set(map(_filled, self.others))) == 1 and _filled(cells) not in counts

    def _is_labelled_summary(self) -> bool:
        return has_a_summarys_label(self.record.cells) and not any(map(has_a_summarys_label, self.others))

    def _counts(self, rows: int) -> bool:
        return any(_WHOLE.fullmatch(cell) and cell.lstrip("+0") == str(rows) for cell in self.record.cells)

    def _belongs(self, value: float, rest: Array) -> bool:
        """Whether its value lies among or beside the others, and keeps any order that they have."""
        if len(rest) >= _SURELY_SORTED:
            rises, falls = (rest[1:] > rest[:-1]).all(), (rest[1:] < rest[:-1]).all()  # np.diff would copy them all
            own_step = rest[0] - value if self.is_first else value - rest[-1]
            if (rises and own_step < 0) or (falls and own_step > 0):
                return False
        low, high = rest.min(), rest.max()
        if low <= 0:
            return bool(low - _NEARBY * (high - low) <= value <= high + _NEARBY * (high - low))
        factor = max(_NEARBY, high / low)
        return bool(low / factor <= value <= high * factor)

    def _is_count(self, column: int, value: float, rest: Array, rows: int) -> bool:
        """Whether this row says how many the other rows are, and could not be one of them."""
        if form(_cell(self.record.cells, column)) != Form.WHOLE or not self._counts(rows):
            return False
        only_whole = all(form(one) in (Form.WHOLE, Form.EMPTY) for one in self.record.cells)
        heads_a_numbering = self.is_first and numbers_its_rows(rest)
        return heads_a_numbering or not self._belongs(value, rest) or (only_whole and self._differs(column))

    def _is_sum(self, value: float, rest: Array) -> bool:
        return not self.is_first and rest.min() > 0 and bool(np.isclose(value, rest.sum(), rtol=1e-5, atol=0))

    def _verdict_among_units(self, column: int, units: Array) -> Verdict:
        """What this row is, where the values have units.

        Values in different units can't be compared. Only a lone first one such as 0.1um is in doubt.
        """
        is_lone_unit = form(_cell(self.record.cells, column)) == Form.WITH_UNIT and self.is_first and not any(units[1:])
        return Verdict.UNKNOWN if is_lone_unit else Verdict.DATA

    def _verdict_by_value(self, column: int, value: float, rest: Array, rows: int) -> Verdict:
        if self._is_count(column, value, rest, rows):
            return Verdict.COUNT
        if not self._differs(column):
            return Verdict.DATA
        if self._is_sum(value, rest):
            return Verdict.SUMMARY
        return Verdict.DATA if self._belongs(value, rest) else Verdict.UNKNOWN

    def verdict(self, column: int, values: Array, units: Array | None) -> Verdict:
        """What this row is, by a column's `values` in all the rows and any `units` that are written on them."""
        value, rest = (values[0], values[1:]) if self.is_first else (values[-1], values[:-1])
        is_filled = np.isfinite(rest)
        filled = rest if is_filled.all() else rest[is_filled]
        if min(len(filled), len(self.others)) < _FEWEST_OTHERS or np.isnan(value):
            return Verdict.DATA
        if self._is_labelled_summary():
            return Verdict.SUMMARY
        if units is not None:
            return self._verdict_among_units(column, units)
        return self._verdict_by_value(column, value, filled, len(rest))


def has_usual_numbers(cells: Sequence[str], others: Sequence[Sequence[str]], numeric: Sequence[int]) -> bool:
    """Whether a line has a number in each column of numbers, written as some other row writes it."""
    return all(
        marks(cell := _cell(cells, column)) and form(cell) in {form(_cell(other, column)) for other in others}
        for column in numeric
    )
