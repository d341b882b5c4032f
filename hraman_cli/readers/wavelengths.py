"""The wavelengths in a user's file, with the columns that are carried along."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hraman_cli.messages import InputError, counted, listed, notice
from hraman_cli.physics import Array
from hraman_cli.readers.formats import open_tables
from hraman_cli.readers.formats.carried import joined
from hraman_cli.readers.meaning.units import read_with_axis
from hraman_cli.readers.meaning.columns import AxisRequest, find_axes
from hraman_cli.readers.source import Carried, Selection, Source
from hraman_cli.table import Slices

_MOST_ROWS_AT_ONCE = 2**16


def _kept(sources: Sequence[Source], keep: Sequence[str], keep_all: bool) -> list[list[int]]:
    """For each table, the columns to carry."""
    first = sources[0]
    whole_names = [name for name in keep if name in first.names]  # a name may hold a comma
    names = whole_names if len(whole_names) == len(keep) else [name.strip() for name in ",".join(keep).split(",")]
    if names == ["none"] and not whole_names:
        names = []
    elif (names == ["all"] and not whole_names) or (not names and keep_all and len(first.fields) > 1):
        if len(sources) == 1:
            return [list(range(len(first.fields)))]
        names = [name for name in first.names if all(name in source.names for source in sources)]
        if lacking := dict.fromkeys(name for source in sources for name in source.names if name not in names):
            notice(f"Only the columns that every chosen table has are kept, and not {listed(lacking)}.")
    names = list(dict.fromkeys(first.names[first.index(name, "--keep")] for name in names))
    return [[source.index(name, "--keep") for name in names] for source in sources]


def _picked(values: Slices, rows: Array, start: int, stop: int) -> Array:
    """A column's values at some of its rows, fetched in runs of bounded length."""
    wanted = rows[start:stop]
    runs = np.split(wanted, np.flatnonzero(np.diff(wanted // _MOST_ROWS_AT_ONCE)) + 1)
    return np.concatenate([values(run[0], run[-1] + 1)[run - run[0]] for run in runs])


def read_wavelengths(
    selection: Selection, request: AxisRequest, window: Array | None, keep: Sequence[str], keep_all: bool
) -> tuple[Array, list[Carried]]:
    with open_tables(selection) as sources:
        axes = find_axes(sources, selection, request)
        kept = _kept([axis.source for axis in axes], keep, keep_all)
        tables = [read_with_axis(axis, request, carried=columns) for axis, columns in zip(axes, kept, strict=True)]
        wavelength, carried = tables[0][0], tables[0][1].carried
        if len(tables) > 1:
            wavelength, sizes = np.concatenate([part for part, _ in tables]), [len(part) for part, _ in tables]
            carried = [joined(parts, sizes) for parts in zip(*(columns.carried for _, columns in tables), strict=True)]
        rows = ~np.isnan(wavelength)
        if not rows.any():
            raise InputError("it has no rows with a wavelength.")
        if empty := len(rows) - int(rows.sum()):
            notice(f"Left out {counted(empty, 'row')} of the input with an empty wavelength.")
        if window is not None:
            rows = (wavelength >= window[0]) & (wavelength <= window[1])
            if not rows.any():
                extent = f"{np.nanmin(wavelength):.6g} to {np.nanmax(wavelength):.6g} Angstrom"
                raise InputError(f"none of its rows is inside --range. They run from {extent}.")
    if rows.all():
        return wavelength, carried
    index = np.flatnonzero(rows)
    return wavelength[index], [(column, partial(_picked, values, index)) for column, values in carried]
