"""Tables that astropy has already parsed into arrays."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.formats.carried import as_text, from_array
from hraman_cli.readers.formats.numbers import NumberParser
from hraman_cli.readers.formats.raw import check_row_count
from hraman_cli.readers.source import Columns, Field, Source, parsing

if TYPE_CHECKING:
    from astropy.table import Table


def _cell_sizes(values: Array) -> Array | None:
    """How many values each row holds, if the cells are arrays."""
    if values.ndim > 1:
        return np.full(len(values), np.prod(values.shape[1:]))
    if values.dtype == object and len(values) and isinstance(values[0], np.ndarray):
        return np.array([np.size(cell) for cell in values])
    return None


def _unfold(values: Array, sizes: Array | None) -> Array:
    """A row for each value, where the wavelengths are held in array cells of these sizes."""
    if sizes is None:
        return values
    own = _cell_sizes(values)
    if own is None or not np.array_equal(own, sizes):
        return values[np.repeat(np.arange(len(sizes)), sizes)]
    return values.reshape(-1) if values.ndim > 1 else np.ma.concatenate([np.ma.ravel(cell) for cell in values])


def _require_one_spectrum(name: str, values: Array, sizes: Array | None) -> None:
    own = _cell_sizes(values)
    if own is not None and sizes is not None and sizes.all() and (own > sizes).all() and not (own % sizes).any():
        raise InputError(
            f"its column {quoted(name)} holds {own[0] // sizes[0]} spectra over the same wavelengths. "
            "Save the one that you want as a table of its own."
        )


def _doubles(values: Array, parser: NumberParser) -> Array:
    if _cell_sizes(values) is not None or values.dtype.kind in "bcV":
        raise InputError(
            f"its column {quoted(parser.name)} doesn't hold one real number for each wavelength. Choose another."
        )
    if values.dtype.kind in "iuf":
        return np.asarray(np.ma.filled(values.astype(float), np.nan))
    return parser([as_text(cell) for cell in values.tolist()], range(1, len(values) + 1))


class ArrayColumn(NamedTuple):
    field: Field
    load: Callable[[], Array]


@dataclass
class ArraySource(Source):
    load: Callable[[int], Array] = field(kw_only=True)
    format_name: str = field(kw_only=True)
    # From the index of a flux to all the columns as they go with it, where those differ from the plain ones.
    columns_beside: Callable[[int], Sequence[ArrayColumn]] | None = field(default=None, kw_only=True)

    def beside(self, flux: int) -> Source:
        if self.columns_beside is None:
            return self
        columns = self.columns_beside(flux)
        return replace(self, fields=[column.field for column in columns], load=lambda index: columns[index].load())

    def example(self, index: int) -> str:
        with suppress(InputError), parsing(self.format_name):
            value = np.ravel(np.ravel(self.load(index))[0])[0]  # a cell may hold an array
            return f"{value:.7g}" if isinstance(value, np.floating) else as_text(value)
        return ""

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        parsers = [NumberParser(self.names[index], place="row", with_units=index == numbers[0]) for index in numbers]
        with parsing(self.format_name):
            first = self.load(numbers[0])
            check_row_count(first.size)
            sizes = _cell_sizes(first)
            found = []
            for index, parser in zip(numbers, parsers, strict=True):
                _require_one_spectrum(parser.name, values := self.load(index), sizes)
                found.append(_doubles(_unfold(values, sizes), parser))
            return Columns(
                found,
                [from_array(self.fields[index], _unfold(self.load(index), sizes)) for index in carried],
                parsers[0].units(),
                None if sizes is None else np.repeat(np.arange(len(sizes)), sizes),
            )


def plain_array(column: object) -> Array:
    """The plain array of a column, a quantity or a masked one. Times and coordinates become text."""
    if not isinstance(column, np.ndarray):
        return np.array([str(cell) for cell in np.atleast_1d(np.asarray(column, object))])
    values = np.asarray(getattr(column, "unmasked", column))
    return np.ma.array(values, mask=np.asarray(column.mask)) if hasattr(column, "mask") else values


def from_astropy(table: "Table", format_name: str, header: dict[str, object]) -> ArraySource:
    """An astropy table as a source, with its columns' units and descriptions."""
    columns, fields = list(table.columns.values()), []
    for about in (column.info for column in columns):
        kind = about.dtype.kind if about.dtype else "U"
        described = str(about.unit or ""), str((about.meta or {}).get("ucd", "")), about.description or ""
        fields.append(Field(about.name, *described, kind="text" if kind in "SU" else "bool" if kind == "b" else None))
    notes = "\n".join(map(str, np.atleast_1d(table.meta.get("comments", []))))
    return ArraySource(fields, header, notes=notes, load=lambda at: plain_array(columns[at]), format_name=format_name)
