"""What every reader gives: a table's fields, and any of its columns on request."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeGuard

import numpy as np

from hraman_cli.messages import InputError, astropy_silenced, listed, notice, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.readers.error_names import Power
from hraman_cli.readers.names import Meaning, described_meaning, meaning
from hraman_cli.table import CREATOR, FORMAT_VERSION, Column, Kind, Slices, unique_names

if TYPE_CHECKING:
    from astropy.table import Table

AIR_UCD = "em.wl;obs.atmos"
_MOST_CHOICES = 30
_LONGEST_EXAMPLE = 20  # characters
Carried = tuple[Column, Slices]


class DecimalMark(StrEnum):
    POINT = "."
    COMMA = ","


class Span(NamedTuple):
    """A span of lines or characters, from 1, with both ends."""

    first: int = 0  # 0 and the largest integer stand for an end that is left open
    last: int = sys.maxsize

    @property
    def given(self) -> bool:
        return self != Span()

    def holds(self, number: int) -> bool:
        return self.first <= number <= self.last


class NeedsLayout(InputError):
    """An error whose fix is one of the options that say how to read a file: --hdu, --rows, --chars or --decimal."""


class SpectrumLike(Protocol):
    """A spectrum such as that of specutils. It may also have a `mask`, an `uncertainty`, a `wcs` and `meta`."""

    spectral_axis: object
    flux: object


def is_spectrum(value: object) -> TypeGuard[SpectrumLike]:
    """Whether a value is a spectrum such as that of specutils."""
    return hasattr(value, "spectral_axis") and hasattr(value, "flux")


def is_table(value: object) -> TypeGuard["Table"]:
    """Whether a value is an astropy table."""
    return hasattr(value, "colnames")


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
    is_header: Callable[[Sequence[str]], bool] | None = None  # knows the names in a text that has no wavelengths


class Duty(Enum):
    """What a format states of a column, with regard to one flux."""

    UNSTATED = auto()
    ERROR = auto()  # that flux's own
    FLAGS = auto()  # likewise
    MASK = auto()  # flags that are known to be set in the bad rows, however many those are
    NONE = auto()  # it is another flux's, or the same pixels under a second name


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
    origin: str = ""  # where in the file it is, if its name is only ours
    aliases: tuple[str, ...] = ()  # other names by which the user may ask for it, in lower case
    on_request: bool = False  # another HDU, which is read only if the user names it
    # The rest is known only in the table that `Source.beside` gives.
    title: str = ""  # what the file calls it, if its name is only ours
    duty: Duty = Duty.UNSTATED
    power: Power | None = None  # the kind of error that it is stated to be

    @cached_property
    def meaning(self) -> Meaning:
        """What its name says, or its description if it has no name."""
        return meaning(self.name, self.unit) if self.named else self.described

    @cached_property
    def described(self) -> Meaning:
        return described_meaning(self.description, self.unit)


class Columns(NamedTuple):
    numbers: list[Array]  # doubles, NaN for an empty cell
    carried: list[Carried]
    units: Array | None = None  # those written on the values of the first column, for each row
    parts: Array | None = None  # which array cell each row comes from


class Formula(NamedTuple):
    """The wavelengths that an image's header gives its pixels."""

    axis: int  # from 1
    field: Field
    values: Array  # (orders, pixels)
    remarks: list[str]


@dataclass(eq=False)
class Image:
    """A FITS image, and what its header states."""

    shape: tuple[int, ...]
    pixels: Callable[[], Array]
    header: dict[str, object]
    own_header: dict[str, object]  # without the cards of the primary one
    unit: str  # of the pixels
    own_unit: str  # the same, if its own header says so and not the primary one
    axis_unit: str
    version: str
    formula: Formula | None = None
    doubt: str = ""  # why the header's formula can't be followed
    label: str = ""
    title: str = ""
    notes: str = ""

    @property
    def full_label(self) -> str:
        return f"{self.label} {self.title}".strip()

    @property
    def aliases(self) -> tuple[str, ...]:
        return self.title.casefold(), self.label.casefold(), self.label.casefold().replace(" ", "")

    def row_description(self, row: int) -> str:
        """The header's description of one row of a stack, from 1, as IRAF and others give it."""
        return next(
            (str(self.header[key]) for key in (f"BANDID{row}", f"ROW{row}", f"ARRAY{row}") if key in self.header), ""
        )


class AxisColumn(NamedTuple):
    column: int
    is_sure: bool = True


def _brief(example: str) -> str:
    """A cell that is short enough for a message. A number is rounded, since cutting it would lose its exponent."""
    if len(example) <= _LONGEST_EXAMPLE:
        return example
    try:
        return f"{float(example.replace(',', '.').lower().replace('d', 'e')):.8g}"
    except ValueError:
        return example[: _LONGEST_EXAMPLE - 3] + "..."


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
    axis: AxisColumn | None = None  # where the layout settles which column they are
    axis_unit: str = ""  # what its header gives as their unit
    bare_arrays: bool = False  # from Python. Like typed wavelengths, they are in vacuum Å unless they say otherwise
    mentions_a_unit: bool = False  # somewhere, without giving it to any column
    is_image: bool = False
    may_be_cut_short: bool = True  # as a file may. A table in memory with fewer rows was sliced on purpose
    draws_on: Sequence[str] = ()  # the labels of the HDUs from which it is put together

    def __post_init__(self) -> None:
        typed = [given.name.strip() for given in self.fields]
        self.names = unique_names([name or f"col{number}" for number, name in enumerate(typed, 1)], "_in")
        self.fields = [
            replace(given, name=name, named=bool(own), numeric=given.numeric and given.kind not in ("text", "bool"))
            for given, name, own in zip(self.fields, self.names, typed, strict=True)
        ]

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        raise NotImplementedError

    def read(self, numbers: Sequence[int], carried: Sequence[int] = ()) -> Columns:
        """Read some columns as numbers and others as they are, by their index."""
        if self.is_own and isinstance(version := self.header.get("FORMATV"), int) and version > FORMAT_VERSION:
            warning(f"the input has table format {version}, from a later hraman. Upgrade if it looks wrong.")
        columns = self._read(numbers, carried)
        for remark in self.remarks:
            notice(remark)
        rows, promised = len(columns.numbers[0]), self.header.get("NROWS")
        if self.is_own and self.may_be_cut_short and isinstance(promised, int) and rows < promised:
            warning(f"the input has {rows:,} of the {promised:,} rows that its header counts. It may be cut short.")
        return columns

    def beside(self, flux: int) -> "Source":
        """The table as it goes with one of its fluxes, for finding and reading that flux's errors and flags.

        Its columns have the same indices. A format that links errors to a flux states that in its fields.
        """
        return self

    def example(self, index: int) -> str:
        """One of a column's values, as text. It is empty if none is at hand."""
        return self.fields[index].example or ""

    def choices(self, indices: Iterable[int]) -> str:
        """Some columns for the user to choose from, each with one of its values."""
        shown = []
        for place, index in enumerate(indices):
            example = _brief(self.example(index)) if place < _MOST_CHOICES else ""
            shown.append(f"{self.names[index]} = {example}" if example else self.names[index])
        return listed(shown, _MOST_CHOICES)

    @property
    def has_columns(self) -> bool:
        """Whether it has any that could be wavelengths. An image's first two fields are its own pixels."""
        return len(self.fields) > (2 if self.is_image else 0)

    @property
    def may_name_an_axis(self) -> bool:
        """Whether it could be read if the user chose its wavelengths."""
        return self.has_columns

    @property
    def is_own(self) -> bool:
        return str(self.header.get("CREATOR")) == CREATOR

    @property
    def full_label(self) -> str:
        return f"{self.label} {self.title}".strip()

    def index(self, wanted: str, option: str) -> int:
        """A column by its name, in any case, or by its number from 1."""
        if (text := wanted.strip()) in self._indices:
            return self._indices[text]
        if text.casefold() in (folded := [name.casefold() for name in self.names]):
            return folded.index(text.casefold())
        for index, one in enumerate(self.fields):
            if text.casefold() in one.aliases:
                return index
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.fields):
            return int(text) - 1
        choices = self.choices(range(len(self.fields)))
        raise InputError(
            f"{option}: it has no column {quoted(text)}. Choose from {choices}, or 1 to {len(self.fields)}."
            + (" Another HDU counts only if it has the shape of the flux." if self.is_image else "")
        )


@contextmanager
def parsing(format_name: str) -> Iterator[None]:
    """Turn any error in this block into one message. astropy's readers fail on a damaged file in every way there is."""
    try:
        with astropy_silenced(), np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"its {format_name} is damaged ({reason}). Fetch or write it again.") from None
