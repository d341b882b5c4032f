"""What a product hands to a writer: declared columns, a header, and rows on demand."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.physics import Array

CREATOR = "hraman"
FORMAT_VERSION = 1
MAX_ROWS = 10**9
CHUNK_CELLS = 2**19  # a chunk's size depends on the table alone, so that any job count gives the same bytes
_MOST_SUFFIXES = 3
SIGMA_UCD = "phys.atmol.crossSection"
LINE_NAME_UCD = "meta.id;spect.line"

Kind = Literal["float", "int", "bool", "text"]
Setting = str | int | float | bool
Chunk = dict[str, Array]
Slices = Callable[[int, int], Array]  # a column's values from one row up to another


@dataclass(frozen=True)
class Column:
    """A float column carried from a text file holds its numbers as typed, in an array of strings."""

    name: str
    description: str
    ucd: str
    unit: str = ""
    kind: Kind = "float"
    exact: bool = False  # --digits never rounds it
    carried: bool = False  # it comes from the user's file
    texts: Collection[str] = field(default=(), repr=False)  # those that may need escapes, and the longest
    screen_unit: str = ""  # one that only a person can be told, since no format has it

    @property
    def cells(self) -> int:
        """How many doubles take as much room as its widest value."""
        return max(map(len, self.texts), default=0) // 8 + 1

    @property
    def meaning(self) -> str:
        return f"{self.description} [{self.unit}]" if self.unit else self.description


class Card(NamedTuple):
    """A header entry. Keys suit FITS and values are flat, so that every format and reader keeps them."""

    key: str
    value: Setting
    comment: str


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    header: Sequence[Card]
    rows: int
    chunks: int
    chunk: Callable[[int], Chunk]  # must pickle, for workers that are spawned
    rows_in: Callable[[int], int]  # a chunk, without computing it
    answers: Sequence[str] = ()  # the columns that were asked for, which a small screen shows first
    is_list: bool = False  # each row was asked for, so a screen shows them all
    # A table that runs itself has its own workers and progress bar, which last as long as `computing`. One process must
    # ask for its chunks in rising order, and end with the last.
    runs_itself: bool = False
    computing: Callable[[], AbstractContextManager[object]] = nullcontext
    in_words: Callable[[], str] | None = None  # a report, which a terminal gets in place of the rows

    def select(self, names: Sequence[str]) -> "Table":
        by_name = {column.name: column for column in self.columns}
        for name in names:
            if name not in by_name:
                raise InputError(f"--columns: there is no column {quoted(name)}. Choose from {listed(by_name)}.")
            if names.count(name) > 1:
                raise InputError(f"--columns names {quoted(name)} twice. Name each column once.")
        return replace(self, columns=[by_name[name] for name in names], answers=names) if names else self


def as_numbers(values: Array) -> Array:
    """A float column's values as doubles, also where they are held as typed."""
    return np.where(values == "", "nan", values).astype(float) if values.dtype == object else values


def _slice(values: Array, start: int, stop: int) -> Array:
    return values[start:stop]


def slices_of(values: Array) -> Slices:
    """A function that gives the values from one row up to another."""
    return partial(_slice, values)


def unique_names(names: Iterable[str], suffix: str, reserved: Iterable[str] = ()) -> list[str]:
    """Names for columns, with no two alike.

    A name that has come before gains the suffix, and then a count. Case is ignored, as FITS and STILTS ignore it.
    """
    taken = {name.casefold() for name in reserved}
    repeats: Counter[str] = Counter()
    found = []
    for stem in names:
        name = stem
        while name.casefold() in taken:
            repeats[stem] += 1
            name = stem + suffix * min(repeats[stem], _MOST_SUFFIXES)
            if repeats[stem] > _MOST_SUFFIXES:
                name += str(repeats[stem])
        taken.add(name.casefold())
        found.append(name)
    return found
