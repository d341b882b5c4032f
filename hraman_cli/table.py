"""What a product hands to a writer: declared columns, a header, and rows on demand."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.physics import Array

CREATOR = "hraman"
FORMAT_VERSION = 1
MAX_ROWS = 10**9
CHUNK_CELLS = 2**19  # a chunk's size depends on the table alone, so that any job count gives the same bytes

Kind = Literal["float", "int", "bool", "text"]
Setting = str | int | float | bool
Chunk = dict[str, Array]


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
    texts: Collection[str] = field(default=(), repr=False)  # every text it holds, or one as long as the longest

    @property
    def meaning(self) -> str:
        return self.description + f" [{self.unit}]" * bool(self.unit)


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

    def select(self, names: Sequence[str]) -> "Table":
        by_name = {column.name: column for column in self.columns}
        for name in names:
            if name not in by_name:
                raise InputError(f"--columns: there is no column {quoted(name)}. Choose from {listed(by_name)}.")
            if names.count(name) > 1:
                raise InputError(f"--columns names {quoted(name)} twice. Name each column once.")
        return replace(self, columns=[by_name[name] for name in names] or self.columns)


def as_numbers(values: Array) -> Array:
    """A float column's values as doubles, also where they are held as typed."""
    return np.where(values == "", "nan", values).astype(float) if values.dtype == object else values


def unique_name(name: str, taken: Collection[str], suffix: str) -> str:
    """The name, with the suffix as often as it takes. Case is ignored, as FITS and STILTS ignore it."""
    folded = {other.casefold() for other in taken}
    while name.casefold() in folded:
        name += suffix
    return name
