"""A grid from a user's file, with the columns that are carried along."""

from typing import Any

import numpy as np

from hraman_cli.grids.grid import Bounds, Grid, described, slices_of
from hraman_cli.messages import InputError, counted, notice
from hraman_cli.options import kinds as checks
from hraman_cli.physics import Array
from hraman_cli.readers import open_tables
from hraman_cli.readers.axis import FileOptions, find_axis, to_wavelengths, unit_column
from hraman_cli.readers.source import Columns, Source


def read_with_axis(
    source: Source,
    axis: int,
    options: FileOptions,
    assumed: list[str],
    numbers: list[int],
    carried: list[int],
) -> tuple[Array, Columns]:
    """The wavelengths, NaN where a cell is empty, and other columns."""
    units = unit_column(source, axis)
    columns = source.read([axis, *numbers], carried + ([] if units is None else [units]))
    row_units = None if units is None else columns.carried.pop()[1]
    return to_wavelengths(source, axis, columns.numbers.pop(0), row_units, options, assumed), columns


def _kept(source: Source, keep: Any, keep_all: bool) -> list[int]:
    whole_names = [name for name in checks.several(keep) if name in source.names]  # a name may hold a comma
    names = whole_names if len(whole_names) == len(checks.several(keep)) else checks.comma_list(keep)
    if names == ["none"] and not whole_names:
        return []
    if (names == ["all"] and not whole_names) or (not names and keep_all and len(source.fields) > 1):
        return list(range(len(source.fields)))
    return list(dict.fromkeys(source.index(name, "--keep") for name in names))


def file_grid(options: FileOptions, bounds: Bounds, window: Array | None, keep: Any, keep_all: bool) -> Grid:
    with open_tables(options.path, options.hdu, options.decimal) as sources:
        source, axis, assumed = find_axis(sources, options)
        wavelength, columns = read_with_axis(source, axis, options, assumed, [], _kept(source, keep, keep_all))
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
    wavelength = wavelength[rows]
    if outside := int((~bounds.holds(wavelength)).sum()):
        notice(
            f"Warning: the results are NaN for {counted(outside, 'row')} of the input outside the range, {bounds}. "
            "Is the unit right?"
        )
    extras = [(column, slices_of(values[rows])) for column, values in columns.carried]
    return Grid(
        len(wavelength),
        slices_of(wavelength),
        [described("an input table" + (", in air" if options.air else ""))],
        extras,
    )
