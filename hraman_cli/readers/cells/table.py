"""The gas of `simulate --cells`, from a user's table. Its columns have fixed names, so nothing is guessed."""

import math
import re
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, quoted, short_exponents
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellTable
from hraman_cli.readers.formats.numbers import plain
from hraman_cli.readers.meaning.tables import named_tables
from hraman_cli.readers.opening import read_tables
from hraman_cli.readers.source import NeedsLayout, Selection, Source
from hraman_cli.units import parse_unit

_AXES, _DENSITIES, _VELOCITIES = ("x", "y", "z"), ("n_h", "n_e"), ("vx", "vy", "vz")
_NAMES = (*_AXES, *_DENSITIES, *_VELOCITIES, "emissivity", "opaque")
_UNITS = dict.fromkeys(_AXES, "cm") | dict.fromkeys(_DENSITIES, "cm-3") | dict.fromkeys(_VELOCITIES, "km/s")
_MOST_CELLS = 2 * 10**7  # in the bounding box
_OFF_THE_GRID = 0.02  # of a step. Less is taken for the rounding of a text's digits
_SAME_PLACE = 3e-7  # of the greatest coordinate: the rounding of single precision
_TRUTHS = {"true": 1.0, "t": 1.0, "yes": 1.0, "false": 0.0, "f": 0.0, "no": 0.0}


class ReadCells(NamedTuple):
    table: CellTable
    used: list[str]  # the names of columns
    skipped: list[str]
    assumed: list[str]  # in words


def _own_columns(source: Source) -> dict[str, int]:
    """The index of each column that has one of the fixed names, in any case and with any unit in brackets."""
    found: dict[str, int] = {}
    for index, field in enumerate(source.fields):
        name = re.split(r"[\[(]", field.name)[0].strip().casefold()
        if name in found or name.removesuffix("_in") in found:
            raise InputError(f"it has two columns named {quoted(name.removesuffix('_in'))}. Rename one.")
        if name in _NAMES:
            found[name] = index
    return found


def _table_of_cells(sources: list[Source], selection: Selection) -> Source:
    if selection.hdu:
        if len(chosen := named_tables(sources, selection.hdu)) > 1:
            raise InputError("--hdu names several tables, and --cells takes one. Stack them first.")
        return chosen[0]
    tables = [source for source in sources if _own_columns(source).keys() >= set(_AXES)]
    if len(tables) > 1:
        raise NeedsLayout(
            f"several of its tables hold cells: {listed(one.full_label for one in tables)}. Choose one with --hdu."
        )
    return next(iter(tables or [source for source in sources if source.fields] or sources))


def _refuse_rows(is_bad: Array, problem: str, fix: str) -> None:
    if is_bad.any():
        others = int(is_bad.sum()) - 1
        raise InputError(
            f"row {is_bad.argmax() + 1:,}{f' (and {others:,} more)' if others else ''} has {problem}. {fix}."
        )


def _truths(cells: Array) -> Array:
    """1 and 0 from a column of truth values, numbers or their texts. It is NaN for anything else."""
    if cells.dtype.kind in "biuf":
        return cells.astype(float)
    texts, places = np.unique(cells.astype(str), return_inverse=True)
    return np.array([_TRUTHS.get(text.strip().lower(), float(plain(text, ".") or "nan")) for text in texts])[places]


def _values(source: Source, columns: dict[str, int]) -> dict[str, Array]:
    """Each column as finite doubles, in the unit that it has."""
    numeric = [name for name in _NAMES if name in columns and name != "opaque"]
    read = source.read([columns[name] for name in numeric], [columns["opaque"]] if "opaque" in columns else [])
    if read.units is not None:
        raise InputError("some values of x have a unit written on them. Put it in the column's name, as in 'x (AU)'.")
    values = dict(zip(numeric, read.numbers, strict=True))
    if not len(values["x"]):
        raise InputError("it has no rows.")
    for _, cells in read.carried:
        values["opaque"] = _truths(cells(0, len(values["x"])))
        _refuse_rows(~np.isin(values["opaque"], (0, 1)), "an 'opaque' that is neither true nor false", "Write 1 or 0")
    for name, column in values.items():
        _refuse_rows(
            ~np.isfinite(column),
            f"a value of {quoted(name)} that is missing or not finite",
            "Correct it, or leave the row out",
        )
    return values


def _factor(source: Source, name: str, index: int, assumed: list[str]) -> float:
    """From a column's unit to the one that is used here."""
    spelt, wanted = source.fields[index].meaning.unit, _UNITS[name]
    if not spelt and name not in _AXES:
        assumed.append(f"{name} in {wanted}")
        return 1.0
    unit = parse_unit(spelt)
    if unit is None or not unit.is_equivalent(wanted) or hasattr(unit, "physical_unit"):
        problem = f"has the unit {quoted(spelt)}" if spelt else "states no unit"
        example = "AU" if name in _AXES else wanted
        raise InputError(
            f"its column {quoted(name)} {problem}. Give it one like {example}, as in '{name} ({example})'."
        )
    return float(unit.to(wanted))


class _Axis(NamedTuple):
    first: float
    step: float  # NaN if all the cells lie in one layer
    indices: Array  # of each row. They are doubles, since they may be too large for a grid


def _axis(name: str, centres: Array) -> _Axis:
    """The step is the least between two centres, refined over the whole axis."""
    distinct = np.unique(centres)
    steps = np.diff(distinct)
    steps = steps[steps > _SAME_PLACE * np.abs(distinct).max()]
    if not len(steps):
        return _Axis(distinct[0], math.nan, np.zeros(len(centres)))
    step = np.ptp(distinct) / np.rint(steps / steps.min()).sum()
    place = (centres - distinct[0]) / step
    if np.abs(place - np.rint(place)).max() > _OFF_THE_GRID or abs(step / steps.min() - 1) > 3 * _OFF_THE_GRID:
        # One stray centre makes the least step, so the usual step shows better which it is.
        usual = (centres - np.sort(centres)[len(centres) // 2]) / np.sort(steps)[len(steps) // 2]
        distance = np.abs(usual - np.rint(usual))
        _refuse_rows(
            distance >= min(distance.max(), _OFF_THE_GRID),
            f"a centre that is off the even grid in {name}",
            "Put every cell on one grid",
        )
    return _Axis(distinct[0], step, np.rint(place))


def _grid(values: dict[str, Array], assumed: list[str]) -> tuple[Array, Array, Array]:
    """The first cell's centre, the spacing, and each row's indices (3, rows)."""
    axes = [_axis(name, values[name]) for name in _AXES]
    shape = [axis.indices.max() + 1 for axis in axes]
    if math.prod(shape) > _MOST_CELLS:
        raise InputError(
            f"its bounding box has {' x '.join(f'{count:,.0f}' for count in shape)} cells, and the most is "
            f"{short_exponents(f'{_MOST_CELLS:.0e}')}. Take larger cells, or check for a stray centre: "
            "the spacing of an axis is its least step."
        )
    spacing = np.array([axis.step for axis in axes])
    if np.isnan(spacing).all():
        raise InputError("it has only one cell, whose size nothing gives. Add a neighbour, which may be empty.")
    if np.isnan(spacing).any():
        flat = [name for name, axis in zip(_AXES, axes, strict=True) if math.isnan(axis.step)]
        assumed.append(f"the one layer in {' and '.join(flat)} as thick as the least spacing")
        spacing[np.isnan(spacing)] = np.nanmin(spacing)
    indices = np.array([axis.indices for axis in axes], np.int32)
    _, firsts = np.unique(np.ravel_multi_index(tuple(indices), [int(count) for count in shape]), return_index=True)
    is_repeat = np.ones(indices.shape[1], bool)
    is_repeat[firsts] = False
    _refuse_rows(is_repeat, "a cell that an earlier row has too", "Give each cell once")
    return np.array([axis.first for axis in axes]), spacing, indices


def _check_contents(table: CellTable, top_speed_km_s: float) -> None:
    for name, column in (("n_h", table.atoms_cm3), ("n_e", table.electrons_cm3), ("emissivity", table.emissivity)):
        if column is not None:
            _refuse_rows(column < 0, f"{quoted(name)} below 0", "Correct it")
    too_fast = np.linalg.norm(table.velocity_km_s, axis=0) > top_speed_km_s * (1 + 1e-9)
    _refuse_rows(too_fast, f"a speed above {top_speed_km_s:g} km/s", "Check the unit of the velocities")
    if not ((table.atoms_cm3 + table.electrons_cm3 > 0) & ~table.opaque).any():
        raise InputError("it holds no gas: n_h and n_e are 0 in every cell that isn't opaque.")
    if table.emissivity is not None and not table.emissivity[~table.opaque].any():
        raise InputError(
            "its emissivity is 0 in every cell that isn't opaque. Without that column the source is a point."
        )


def _read(source: Source, top_speed_km_s: float) -> ReadCells:
    columns = _own_columns(source)
    if not columns.keys() >= set(_AXES) or not columns.keys() & set(_DENSITIES):
        raise InputError(
            f"--cells needs the columns x, y, z, and n_h or n_e. It has {listed(source.names) or 'no table'}."
        )
    assumed: list[str] = []
    factors = {name: _factor(source, name, index, assumed) for name, index in columns.items() if name in _UNITS}
    values = _values(source, columns)
    for name, factor in factors.items():
        values[name] = values[name] * factor
    grid, nothing = _grid(values, assumed), np.zeros(len(values["x"]))
    atoms, electrons = (values.pop(name, nothing) for name in _DENSITIES)
    velocity = np.array([values.pop(name, nothing) for name in _VELOCITIES])
    table = CellTable(*grid, atoms, electrons, velocity, values.get("emissivity"), values.get("opaque", nothing) > 0)
    _check_contents(table, top_speed_km_s)
    skipped = [name for index, name in enumerate(source.names) if index not in columns.values()]
    return ReadCells(table, list(columns), skipped, assumed)


def read_cells(selection: Selection, top_speed_km_s: float) -> ReadCells:
    def read(sources: list[Source], tried: Selection) -> ReadCells:
        return _read(_table_of_cells(sources, tried), top_speed_km_s)

    return read_tables(selection._replace(known_names=_AXES), read)
