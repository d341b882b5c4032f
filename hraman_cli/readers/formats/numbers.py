"""Numbers as people and their programs write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from hraman_cli.messages import InputError, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.source import NeedsLayout

_EXPONENT = r"(?:[eEdD][-+−]?[0-9]+)?"
_GAPS = "'’\u00a0\u202f\u2009 "
_WRAPPED = re.compile(r'="(.*)"', re.DOTALL)
# Fortran drops the E before an exponent of three digits.
_FORTRAN = re.compile(r"([-+]?[0-9]?\.[0-9]+)([-+][0-9]{3})")
# A wavelength's own unit, or the flags that line lists add to it.
_SUFFIXED = re.compile(
    r"([0-9.,]*[0-9]{3}[.,]?[0-9]*|[0-9]+[.,][0-9]+) ?(?:(A|AA|[ÅÅ]|nm|[uµμ]m|mm|cm|m|k?eV|[GT]Hz)|[+*?:]+)"
)
_EMPTY = re.compile(r"--+|\.\.\.+|…|NA|null|NULL|None|INDEF")  # as R, IRAF and others write a gap
_SPECIAL = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


class RowError(InputError):
    """A line that can't be read as a row. A table of text fills in the rest, for the hints."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line
        self.first_row = 0  # its line
        self.column: int | None = None  # of the wavelengths, where blanks separate the cells


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    # One mark parts all the groups of a number, so 5.792 310.760 is two numbers.
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{grouping}{_GAPS}])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    return re.compile(rf"[-+−]?(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    mark: str.maketrans({mark: ".", other: None, "d": "e", "D": "e", "−": "-"} | dict.fromkeys(_GAPS))
    for mark, other in (".,", ",.")
}


def unwrap(cell: str) -> str:
    """A cell without the ="…" in which NIST's exports hide a value from spreadsheets."""
    return match[1] if cell[:1] == "=" and (match := _WRAPPED.fullmatch(cell)) else cell


def marks(cell: str) -> str:
    """The decimal marks under which a cell is a number."""
    cell = unwrap(cell).strip()
    if found := "".join(mark for mark in _PATTERNS if _PATTERNS[mark].fullmatch(cell)):
        return found
    if suffixed := _SUFFIXED.fullmatch(cell):
        return marks(suffixed[1])
    return ".," if _SPECIAL.fullmatch(cell) else "." if _FORTRAN.fullmatch(cell) else ""


def settled_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some cells need it and none needs the other."""
    needed = {found for found in map(marks, cells) if len(found) == 1}
    return needed.pop() if len(needed) == 1 else None


def plain(cell: str, mark: str) -> str | None:
    """The number as a program would write it; empty for an empty cell; None for anything else."""
    cell = unwrap(cell).strip()
    if _PATTERNS[mark].fullmatch(cell):
        return cell.translate(_PLAIN[mark])
    if mark == "." and (fortran := _FORTRAN.fullmatch(cell)):
        return "e".join(fortran.groups())
    return repr(float(cell)) if _SPECIAL.fullmatch(cell) else None if cell else ""


class NumberParser:
    """The parser of one column, which turns its cells into doubles a batch at a time."""

    def __init__(
        self,
        name: str,
        given: str | None = None,
        likely: str | None = None,
        place: str = "line",
        with_units: bool = False,
    ) -> None:
        """The `given` decimal mark is binding. The `likely` one serves until the column shows its own."""
        self.name, self.mark, self.likely, self.place, self._with_units = name, given, likely, place, with_units
        self._rows, self._units = 0, dict[int, str]()

    def units(self) -> Array | None:
        """The units that were written on the values so far, for each row."""
        return np.array([self._units.get(row, "") for row in range(self._rows)]) if self._units else None

    def __call__(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
        self._rows += len(cells)
        joined = "".join(cells)
        if (self.mark or self.likely) != "," and joined.isascii() and "_" not in joined:
            try:
                values = np.array(cells, float)
            except ValueError:
                pass
            else:
                self.likely = "." if "." in joined else self.likely
                return values
        self.mark = self.mark or settled_mark(cells)
        return np.array(list(map(self._parse, cells, lines, range(self._rows - len(cells), self._rows))), float)

    def _parse(self, cell: str, line: int, row: int) -> str:
        mark = self.mark or self.likely
        if _EMPTY.fullmatch(cell):
            return "nan"
        if suffixed := self._with_units and _SUFFIXED.fullmatch(unwrap(cell).strip()):
            cell = suffixed[1]
            if suffixed[2]:
                self._units[row] = suffixed[2]
            else:
                notice(f"Left out the flags, such as + or *, that follow some numbers in {quoted(self.name)}.")
        number = plain(cell, mark or ".")
        if number is not None and (mark or "," not in cell):
            return number or "nan"
        where = f"{self.place} {line} has {quoted(cell)} in the column {quoted(self.name)}"
        if number is not None:
            raise NeedsLayout(
                f"{where}, whose comma could mark decimals or thousands. Add --decimal , or --decimal . to say which."
            )
        if marks(cell) and not _SUFFIXED.fullmatch(cell):
            raise NeedsLayout(
                f"{where}, whose decimal mark isn't the {quoted(mark or '.')} in use. "
                "Use one mark, and name it with --decimal."
            )
        raise RowError(f"{where}, which isn't a number. Correct it, empty it, or start the line with #.", line)
