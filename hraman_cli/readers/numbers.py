"""Numbers as people and their programs write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array

_EXPONENT = r"(?:[eEdD][-+−]?[0-9]+)?"
_GAPS = "'’\u00a0\u202f\u2009 "
_WRAPPED = re.compile(r'="(.*)"', re.DOTALL)
_SPECIAL = re.compile(r"[-+]?(nan|inf|infinity)", re.IGNORECASE)


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{grouping}{_GAPS}][0-9]{{3}})+"
    return re.compile(rf"[-+−]?(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    mark: str.maketrans({mark: ".", other: None, "d": "e", "D": "e", "−": "-"} | dict.fromkeys(_GAPS))
    for mark, other in (".,", ",.")
}


def unwrap(cell: str) -> str:
    """Without the ="…" in which NIST's exports hide a value from spreadsheets."""
    return match[1] if cell[:1] == "=" and (match := _WRAPPED.fullmatch(cell)) else cell


def marks(cell: str) -> str:
    """The decimal marks under which a cell is a number."""
    cell = unwrap(cell).strip()
    return ".," if _SPECIAL.fullmatch(cell) else "".join(mark for mark in _PATTERNS if _PATTERNS[mark].fullmatch(cell))


def settled_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some cells need it and none needs the other."""
    needed = {found for found in map(marks, cells) if len(found) == 1}
    return needed.pop() if len(needed) == 1 else None


def plain(cell: str, mark: str) -> str | None:
    """The number as a program would write it; empty for an empty cell; None for anything else."""
    cell = unwrap(cell).strip()
    if _PATTERNS[mark].fullmatch(cell):
        return cell.translate(_PLAIN[mark])
    return repr(float(cell)) if _SPECIAL.fullmatch(cell) else None if cell else ""


class NumberParser:
    """Turns one column's cells into doubles, a batch at a time."""

    def __init__(self, name: str, given: str | None = None, likely: str | None = None, place: str = "line") -> None:
        """The `given` decimal mark is binding. The `likely` one serves until the column shows its own."""
        self.name, self.mark, self.likely, self.place = name, given, likely, place

    def __call__(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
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
        return np.array([self._parse(cell, line) for cell, line in zip(cells, lines, strict=True)], float)

    def _parse(self, cell: str, line: int) -> str:
        mark = self.mark or self.likely
        number = plain(cell, mark or ".")
        if number is not None and (mark or "," not in cell):
            return number or "nan"
        where = f"{self.place} {line} has {quoted(cell)} in the column {quoted(self.name)}"
        if number is not None:
            raise InputError(
                f"{where}, whose comma could mark decimals or thousands. Add --decimal , or --decimal . to say which."
            )
        if marks(cell):
            raise InputError(
                f"{where}, whose decimal mark isn't the {quoted(mark or '.')} in use. "
                "Use one mark, and name it with --decimal."
            )
        raise InputError(f"{where}, which isn't a number. Correct it, empty it, or start the line with #.")
