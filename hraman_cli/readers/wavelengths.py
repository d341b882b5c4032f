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


def _kept(sources: Sequence[Source], keep: Sequence[str], keep_all: bool) -> list[list[int]]:
    """For each table, the columns to carry."""
    first = sources[0]
    own = [[field.name for field in source.fields if not field.on_request] for source in sources]
    whole_names = [name for name in keep if name in first.names]  # a name may hold a comma
    names = whole_names if len(whole_names) == len(keep) else [name.strip() for name in ",".join(keep).split(",")]
    if names == ["none"] and not whole_names:
        names = []
    elif (names == ["all"] and not whole_names) or (not names and keep_all and len(own[0]) > 1):
        if len(sources) == 1:
            return [[index for index, field in enumerate(first.fields) if not field.on_request]]
        names = [name for name in own[0] if all(name in other for other in own)]
        if lacking := dict.fromkeys(name for other in own for name in other if name not in names):
            notice(f"Only the columns that every chosen table has are kept, and not {listed(lacking)}.")
    names = list(dict.fromkeys(first.names[first.index(name, "--keep")] for name in names))
    return [[source.index(name, "--keep") for name in names] for source in sources]


def _picked(values: Slices, rows: Array, start: int, stop: int) -> Array:
    """A column's values at some of its rows, fetched in runs of bounded length."""
    wanted = rows[start:stop]
    runs = np.split(wanted, np.flatnonzero(np.diff(wanted // _MOST_ROWS_AT_ONCE)) + 1)
    return np.concatenate([values(run[0], run[-1] + 1)[run - run[0]] for run in runs])


class Wavelengths(NamedTuple):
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
) -> tuple[list[Reading], Wavelengths]:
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
    return readings, Wavelengths(wavelength, carried, source.header if source.is_own else {})


def read_wavelengths(
    selection: Selection, request: AxisRequest, window: Window | None, keep: Sequence[str], keep_all: bool
) -> Wavelengths:
    return read_and_tell(selection, request, partial(_read, window, keep, keep_all))
