"""A table of many models, read as one array with an axis for each parameter."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.interpolation.scales import AxisScale, scale_of
from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.physics import Array
from hraman_cli.products.simulate.model_table import (
    LIGHT_OF,
    WHOLE_TURN,
    error_of,
    parameter_names,
    without_kept_columns,
)
from hraman_cli.readers.meaning.tables import first_table
from hraman_cli.readers.opening import read_tables
from hraman_cli.readers.source import Readable, Selection, Source
from hraman_cli.units import spectral_unit

_DARK = 0.01  # of a block's brightest pixel


class Parameter(NamedTuple):
    name: str
    unit: str
    values: Array  # rising

    @property
    def scale(self) -> AxisScale:
        return scale_of(self.values)

    @property
    def whole_turn(self) -> float:
        """The value after one whole turn, if the parameter is an angle. Otherwise it is infinite."""
        return {"deg": 360.0, "rad": 2 * np.pi}.get(self.unit, WHOLE_TURN.get(self.name, np.inf))


class Blocks(NamedTuple):
    parameters: list[Parameter]
    wavelength: Array  # rising, in vacuum Å
    flux: Array  # (the values of each parameter ..., wavelengths)
    noise: Array  # its standard deviation, in the same shape. It is 0 if the table gives none
    is_lit: Array  # in the same shape. It is false where a polarization has next to no light behind it


def _block_name(parameters: list[Parameter], place: Sequence[int]) -> str:
    return " and ".join(f"{one.name} = {one.values[index]:g}" for one, index in zip(parameters, place, strict=False))


def _order(parameters: list[Parameter], wavelength: Array, places: list[Array]) -> Array:
    """The order of the rows that makes them a whole grid. `places` holds each row's index along each axis."""
    shape = [*(len(one.values) for one in parameters), len(wavelength)]
    names = listed(one.name for one in parameters)
    if np.prod(shape, dtype=float) > 100 * len(places[0]):
        raise InputError(f"its blocks don't share one grid of {names} and the wavelength. Make them in one run.")
    flat = np.ravel_multi_index(places, shape)
    counts = np.bincount(flat, minlength=np.prod(shape)).reshape(shape)
    if (counts > 1).any():
        raise InputError(
            f"it has several models with {_block_name(parameters, np.argwhere(counts > 1)[0])}. "
            "Name every column that varies with --parameters."
        )
    if len(absent := np.argwhere(~counts.any(axis=-1))):
        raise InputError(f"the block with {_block_name(parameters, absent[0])} is missing. Add it to the table.")
    if len(absent := np.argwhere(counts == 0)):
        raise InputError(
            f"the block with {_block_name(parameters, absent[0])} has no row at {wavelength[absent[0][-1]]:.7g} "
            "Angstrom. Give every block the same wavelengths."
        )
    return np.argsort(flat).reshape(shape)


def _is_lit(light: Array) -> Array:
    """Whether each pixel has a fair share of the light of its block, which is along the last axis."""
    return np.abs(light) > _DARK * np.abs(light).max(axis=-1, keepdims=True)


def _blocks(source: Source, column: str, asked: Sequence[str]) -> Blocks:
    named = asked or parameter_names(source.header, source.names)
    names = [source.names[source.index(name, "--parameters")] for name in named]
    column = source.names[source.index(column, "--column")]
    if "wavelength" not in source.names:
        raise InputError("it has no column 'wavelength'. Include that in the table's --columns.")
    light = LIGHT_OF.get(column, "")
    helpful = [name for name in (f"{column}_error", "raman_error", "unconverted_error", light) if name in source.names]
    wanted = list(dict.fromkeys([*names, "wavelength", column, *helpful]))
    values = dict(zip(wanted, source.read([source.names.index(name) for name in wanted]).numbers, strict=True))
    if not asked:
        names = without_kept_columns(source.header, names, values, "wavelength")
    if not names:
        raise InputError(
            "it holds only one model. Give simulate lists, such as --expansion 10,20,30,40. "
            "If you stacked several tables, name the columns that differ with --parameters."
        )
    units = {field.name: field.unit for field in source.fields}
    if units["wavelength"]:
        values["wavelength"] = spectral_unit(units["wavelength"]).to_angstrom(values["wavelength"])
    for name in (*names, "wavelength", column):
        if not np.isfinite(values[name]).all():
            raise InputError(
                f"its column {quoted(name)} has values that are not finite, as a polarization has where there is no "
                "light. Keep only wavelengths at which every block has a value."
            )
    axes, places = zip(*(np.unique(values[name], return_inverse=True) for name in (*names, "wavelength")), strict=True)
    for name, axis in zip((*names, "wavelength"), axes, strict=True):
        if len(axis) < 2:
            raise InputError(f"its column {quoted(name)} doesn't vary. Interpolating needs two values or more.")
    parameters = [Parameter(name, units[name], axis) for name, axis in zip(names, axes, strict=False)]
    order = _order(parameters, axes[-1], list(places))
    noise = error_of(column, values)
    is_lit = _is_lit(values[light][order]) if light in values else np.ones(order.shape, bool)
    return Blocks(parameters, axes[-1], values[column][order], 0.0 * order if noise is None else noise[order], is_lit)


def read_blocks(table: Readable, column: str, parameters: Sequence[str]) -> Blocks:
    """Read one column of a table of models as an array. With no `parameters`, they are those that the table names."""

    def read(sources: list[Source], _selection: Selection) -> Blocks:
        return _blocks(first_table(sources), column, parameters)

    return read_tables(Selection(table), read)
