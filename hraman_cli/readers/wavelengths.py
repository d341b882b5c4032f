"""The wavelengths in a user's file, with the columns that are carried along."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, counted, listed, notice
from hraman_cli.physics import Array
from hraman_cli.readers.formats.carried import joined
from hraman_cli.readers.meaning.reading import Reading, read_axis
from hraman_cli.readers.meaning.request import AxisRequest
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.opening import read_and_tell
from hraman_cli.readers.source import Carried, Selection, Source
from hraman_cli.table import Slices

_MOST_ROWS_AT_ONCE = 2**16


def _own_names(source: Source) -> list[str]:
    return [field.name for field in source.fields if not field.on_request]


def _shared_names(sources: Sequence[Source]) -> list[str]:
    """The columns that all the tables have."""
    of_each = list(map(_own_names, sources))
    shared = set(of_each[0]).intersection(*of_each)
    if lacking := dict.fromkeys(name for names in of_each for name in names if name not in shared):
        notice(f"Only the columns that every chosen table has are kept, and not {listed(lacking)}.")
    return [name for name in of_each[0] if name in shared]


def _names_to_keep(sources: Sequence[Source], keep: Sequence[str], keep_all: bool) -> list[str]:
    """What --keep asks for. A real column's name comes before any other reading, such as "all" or a list."""
    first = sources[0]
    if not keep:
        return _shared_names(sources) if keep_all and len(_own_names(first)) > 1 else []
    if all(name in first.names for name in keep):
        return list(keep)
    names = [name.strip() for name in ",".join(keep).split(",")]
    if names == ["all"]:
        return _shared_names(sources)
    return [] if names == ["none"] else names


def _kept(sources: Sequence[Source], keep: Sequence[str], keep_all: bool) -> list[list[int]]:
    """For each table, the indices of the columns to carry. Numbers and other spellings refer to the first table."""
    first = sources[0]
    names = dict.fromkeys(first.names[first.index(name, "--keep")] for name in _names_to_keep(sources, keep, keep_all))
    return [[source.index(name, "--keep") for name in names] for source in sources]


def _picked(values: Slices, rows: Array, start: int, stop: int) -> Array:
    """A column's values at some of its rows, fetched in runs of bounded length."""
    wanted = rows[start:stop]
    runs = np.split(wanted, np.flatnonzero(np.diff(wanted // _MOST_ROWS_AT_ONCE)) + 1)
    return np.concatenate([values(run[0], run[-1] + 1)[run - run[0]] for run in runs])


class FileWavelengths(NamedTuple):
    values: Array  # in vacuum Å
    carried: list[Carried]
    own_header: dict[str, object]  # if hraman wrote the table; else empty


class Window(NamedTuple):
    """The rows that are wanted."""

    low: float
    high: float
    typed: str  # as it was understood, with its unit


def _read(
    window: Window | None, keep: Sequence[str], keep_all: bool, axes: list[Axis], request: AxisRequest
) -> tuple[list[Reading], FileWavelengths]:
    kept = _kept([axis.source for axis in axes], keep, keep_all)
    tables = [read_axis(axis, request, carried=columns) for axis, columns in zip(axes, kept, strict=True)]
    readings = [reading for reading, _ in tables]
    wavelength, carried = readings[0].wavelength, tables[0][1].carried
    if len(tables) > 1:
        wavelength = np.concatenate([reading.wavelength for reading in readings])
        sizes = [len(reading.wavelength) for reading in readings]
        carried = [joined(parts, sizes) for parts in zip(*(columns.carried for _, columns in tables), strict=True)]
    wanted = ~np.isnan(wavelength)
    if empty := len(wanted) - int(wanted.sum()):
        notice(f"Left out {counted(empty, 'row')} with an empty wavelength.")
    if window is not None:
        wanted = (wavelength >= window.low) & (wavelength <= window.high)
        if not wanted.any():
            extent = f"{np.nanmin(wavelength):.6g} to {np.nanmax(wavelength):.6g} Angstrom"
            raise InputError(
                f"none of its rows is inside --range, which is taken as {window.typed}. They run from {extent}. "
                "The range may have its own unit, as in --range 3.7um 4.2um."
            )
    if not wanted.all():
        rows = np.flatnonzero(wanted)
        wavelength = wavelength[rows]
        carried = [(column, partial(_picked, values, rows)) for column, values in carried]
    source = axes[0].source
    return readings, FileWavelengths(wavelength, carried, source.header if source.is_own else {})


def read_wavelengths(
    selection: Selection, request: AxisRequest, window: Window | None, keep: Sequence[str], keep_all: bool
) -> FileWavelengths:
    """A user's wavelengths in vacuum Å, with the columns to keep beside them."""
    return read_and_tell(selection, request, partial(_read, window, keep, keep_all))
