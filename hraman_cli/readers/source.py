"""What every reader gives: a table's fields, and any of its columns on request."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.names import Meaning, meaning
from hraman_cli.table import CREATOR, FORMAT_VERSION, Column, Kind, Slices, unique_names

Carried = tuple[Column, Slices]


class DecimalMark(StrEnum):
    POINT = "."
    COMMA = ","


class Span(NamedTuple):
    """Lines or characters, from 1, with both ends."""

    first: int = 0  # 0 and the largest integer stand for an end that is left open
    last: int = sys.maxsize

    @property
    def given(self) -> bool:
        return self != Span()


@dataclass(frozen=True, eq=False)
class InMemory:
    """What a Python caller gives in place of a file."""

    value: object

    def __str__(self) -> str:
        return f"the given {type(self.value).__name__}"


Readable = str | InMemory


class Selection(NamedTuple):
    """A file, and what the user says of how to read it."""

    path: Readable
    hdu: Sequence[str] = ()
    decimal: str | None = None
    rows: Span = Span()
    chars: Span | None = None
    takes_options: bool = False  # the options for reading apply to this file, and not to another


@dataclass(frozen=True)
class Field:
    name: str
    unit: str = ""
    ucd: str = ""
    description: str = ""
    kind: Kind | None = None  # where the format declares one
    named: bool = True  # False if the file gives no name, and it is col1, col2 …
    example: str | None = None  # a usual cell, in text that declares no kinds
    usual_unit: str = ""  # what the format implies where no unit is stated
    numeric: bool = True

    @cached_property
    def meaning(self) -> Meaning:
        return meaning(self.name if self.named else self.description, self.unit)


class Columns(NamedTuple):
    numbers: list[Array]  # doubles, NaN for an empty cell
    carried: list[Carried]
    units: Array | None = None  # those written on the values of the first column, for each row
    parts: Array | None = None  # which array cell each row comes from


@dataclass
class Source:
    """A table. One with no fields can't be read, and `doubt` says why."""

    fields: list[Field]
    header: dict[str, object] = field(default_factory=dict)
    label: str = ""  # such as "HDU 2", where a file has several tables
    title: str = ""  # its own name there
    notes: str = ""  # its comments and other prose
    remarks: list[str] = field(default_factory=list)  # notices, to give only if it is read
    doubt: str = ""  # why its wavelengths can't be found unasked
    axis: int | None = None  # their column, where the format settles that
    in_angstrom: bool = False  # unless a unit is stated, as for typed wavelengths

    def __post_init__(self) -> None:
        typed = [given.name.strip() for given in self.fields]
        self.names = unique_names([name or f"col{number}" for number, name in enumerate(typed, 1)], "_in")
        self.fields = [
            replace(given, name=name, named=bool(own), numeric=given.numeric and given.kind not in ("text", "bool"))
            for given, name, own in zip(self.fields, self.names, typed, strict=True)
        ]

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        raise NotImplementedError

    def read(self, numbers: Sequence[int], carried: Sequence[int] = ()) -> Columns:
        """Some columns as numbers and others as they are, by their index."""
        if self.is_own and isinstance(version := self.header.get("FORMATV"), int) and version > FORMAT_VERSION:
            notice(f"Warning: the input has table format {version}, from a later hraman. Upgrade if it looks wrong.")
        columns = self._read(numbers, carried)
        for remark in self.remarks:
            notice(remark)
        rows, promised = len(columns.numbers[0]), self.header.get("NROWS")
        if self.is_own and isinstance(promised, int) and rows < promised:
            notice(
                f"Warning: the input has {rows:,} of the {promised:,} rows that its header counts. It may be cut short."
            )
        return columns

    @property
    def is_own(self) -> bool:
        return str(self.header.get("CREATOR")) == CREATOR

    @property
    def full_label(self) -> str:
        return f"{self.label} {self.title}".strip()

    def best_matches(self, among: Sequence[int], *tests: Callable[[Field], object]) -> tuple[int, list[int]]:
        """The first test that any of some columns meets, and those that meet it."""
        for rank, test in enumerate(tests):
            if found := [index for index in among if test(self.fields[index])]:
                return rank, found
        return len(tests), []

    def index(self, wanted: str, option: str) -> int:
        """A column by its name, in any case, or by its number from 1."""
        if (text := wanted.strip()) in self.names:
            return self.names.index(text)
        if text.casefold() in (folded := [name.casefold() for name in self.names]):
            return folded.index(text.casefold())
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
