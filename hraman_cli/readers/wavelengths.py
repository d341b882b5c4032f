"""The wavelengths in a user's file, with the columns that are carried along."""

from collections.abc import Sequence

import numpy as np

from hraman_cli.messages import InputError, counted, notice
from hraman_cli.physics import Array
from hraman_cli.readers import open_tables
from hraman_cli.readers.axis import AxisRequest, find_axis, read_with_axis
from hraman_cli.readers.carried import Carried
from hraman_cli.readers.source import Selection, Source


def _kept(source: Source, keep: Sequence[str], keep_all: bool) -> list[int]:
    whole_names = [name for name in keep if name in source.names]  # a name may hold a comma
    names = whole_names if len(whole_names) == len(keep) else [name.strip() for name in ",".join(keep).split(",")]
    if names == ["none"] and not whole_names:
        return []
    if (names == ["all"] and not whole_names) or (not names and keep_all and len(source.fields) > 1):
        return list(range(len(source.fields)))
    return list(dict.fromkeys(source.index(name, "--keep") for name in names))


def read_wavelengths(
    selection: Selection, options: AxisRequest, window: Array | None, keep: Sequence[str], keep_all: bool
) -> tuple[Array, list[Carried]]:
    with open_tables(selection) as sources:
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
    return wavelength[rows], [(column, values[rows]) for column, values in columns.carried]
