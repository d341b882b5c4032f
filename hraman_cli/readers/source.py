"""What every reader gives: a table's fields, and any of its columns on request."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.table import CREATOR, FORMAT_VERSION, Column, Kind, unique_name


class DecimalMark(StrEnum):
    POINT = "."
    COMMA = ","


class Selection(NamedTuple):
    """A file, and what the user says of how to read it."""

    path: str
    hdu: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Field:
    name: str
    unit: str = ""
    ucd: str = ""
    description: str = ""
    kind: Kind | None = None  # where the format declares one
    named: bool = True  # False if the file gives no name, and it is col1, col2 …


class Columns(NamedTuple):
    numbers: list[Array]  # doubles, NaN for an empty cell
    carried: list[tuple[Column, Array]]


@dataclass
class Source:
    fields: list[Field]
    header: dict[str, object] = field(default_factory=dict)
    label: str = ""  # such as "HDU 2", where a file has several tables

    def __post_init__(self) -> None:
        fields: list[Field] = []
        for number, given in enumerate(self.fields, 1):
            name = unique_name(given.name.strip() or f"col{number}", [other.name for other in fields], "_in")
            fields.append(Field(name, given.unit, given.ucd, given.description, given.kind, bool(given.name.strip())))
        self.fields = fields

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        raise NotImplementedError

    def read(self, numbers: Sequence[int], carried: Sequence[int] = ()) -> Columns:
        """Some columns as numbers and others as they are, by their index."""
        if self.is_own and isinstance(version := self.header.get("FORMATV"), int) and version > FORMAT_VERSION:
            notice(f"Warning: the input has table format {version}, from a later hraman. Upgrade if it looks wrong.")
        columns = self._read(numbers, carried)
        rows, promised = len(columns.numbers[0]), self.header.get("NROWS")
        if self.is_own and isinstance(promised, int) and rows < promised:
            notice(
                f"Warning: the input has {rows:,} of the {promised:,} rows that its header counts. It may be cut short."
            )
        return columns

    @property
    def is_own(self) -> bool:
        return self.header.get("CREATOR") == CREATOR

    @property
    def names(self) -> list[str]:
        return [given.name for given in self.fields]

    def best_matches(self, among: Sequence[int], *tests: Callable[[Field], object]) -> list[int]:
        """Those of some columns that meet the first test that any of them meets."""
        for test in tests:
            if found := [index for index in among if test(self.fields[index])]:
                return found
        return []

    def index(self, wanted: str, option: str) -> int:
        """A column by its name, in any case, or by its number from 1."""
        text = wanted.strip()
        for names, name in ((self.names, text), ([name.casefold() for name in self.names], text.casefold())):
            if name in names:
                return names.index(name)
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.fields):
            return int(text) - 1
        raise InputError(
            f"{option}: it has no column {quoted(text)}. Choose from {listed(self.names)}, or 1 to {len(self.fields)}."
        )


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """astropy's readers fail on a damaged file in every way there is, and warn about harmless things."""
    from astropy.utils.exceptions import AstropyWarning

    try:
        with warnings.catch_warnings():
            for category in (AstropyWarning, RuntimeWarning, SyntaxWarning):
                warnings.simplefilter("ignore", category)
            yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"its {format_name} is damaged ({reason}). Fetch or write it again.") from None
