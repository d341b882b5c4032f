"""Tables that astropy has already parsed into arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.carried import as_text, from_array
from hraman_cli.readers.numbers import NumberParser
from hraman_cli.readers.raw import check_row_count
from hraman_cli.readers.source import Columns, Field, Source, parsing

if TYPE_CHECKING:
    from astropy.table import Table


def _cell_sizes(values: Array) -> Array | None:
    """How many values each row holds, if the cells are arrays."""
    if values.ndim > 1:
        return np.full(len(values), np.prod(values.shape[1:]))
    if values.dtype == object and len(values) and isinstance(values[0], np.ndarray):
        return np.array([cell.size for cell in values])
    return None


def _unfold(values: Array, sizes: Array | None) -> Array:
    """A row for each value, where the wavelengths are held in array cells of these sizes."""
    if sizes is None:
        return values
    own = _cell_sizes(values)
    if own is None or not np.array_equal(own, sizes):
        return values[np.repeat(np.arange(len(sizes)), sizes)]
    return values.reshape(-1) if values.ndim > 1 else np.ma.concatenate([cell.ravel() for cell in values])


def _doubles(values: Array, name: str) -> Array:
    if values.ndim > 1 or values.dtype.kind in "bcV":
        raise InputError(f"its column {quoted(name)} doesn't hold one real number for each wavelength. Choose another.")
    if values.dtype.kind in "iuf":
        return np.asarray(np.ma.filled(values.astype(float), np.nan))
    return NumberParser(name, place="row")([as_text(cell) for cell in values.tolist()], range(1, len(values) + 1))


@dataclass
class ArraySource(Source):
    load: Callable[[int], Array] = field(kw_only=True)
    format_name: str = field(kw_only=True)

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        with parsing(self.format_name):
            first = self.load(numbers[0])
            check_row_count(first.size)
            sizes = _cell_sizes(first)
            return Columns(
                [_doubles(_unfold(self.load(index), sizes), self.fields[index].name) for index in numbers],
                [from_array(self.fields[index], _unfold(self.load(index), sizes)) for index in carried],
            )


def from_astropy(table: "Table", format_name: str, header: dict[str, object]) -> ArraySource:
    columns = list(table.columns.values())
    fields = [
        Field(
            column.name,
            str(column.unit or ""),
            column.meta.get("ucd", ""),
            column.description or "",
            "text" if column.dtype.kind in "SU" else None,
        )
        for column in columns
    ]
    return ArraySource(fields, header, load=lambda index: columns[index].data, format_name=format_name)
