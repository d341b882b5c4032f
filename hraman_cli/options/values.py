"""The one door through which every value from Python comes in.

Callers wrap numbers in many ways: a Quantity, a table's Column, a masked array, a pandas Series, a list of any of
those. `unwrap` takes the wrapping off, keeps the unit beside the numbers, and refuses whatever is masked. Every kind of
option, and the functions for fitters, start with `one_value`, `each_value` or `number_array`, which are built on it.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, one_thread_at_a_time, quoted
from hraman_cli.physics import Array
from hraman_cli.units import inside_xarray, parse_unit

if TYPE_CHECKING:
    from astropy.units import UnitBase


class Bare(NamedTuple):
    """A value with its wrapping off."""

    content: object  # a text, a number, a plain array, a list whose items may still be wrapped, or any other object
    unit: "UnitBase | None" = None

    def __str__(self) -> str:
        return str(self.content) if self.unit is None else f"{self.content} {self.unit}".rstrip()

    @property
    def is_many(self) -> bool:
        return isinstance(self.content, list | np.ndarray)

    def in_unit(self, unit: str, label: str) -> object:
        """The content, converted if it has a unit of its own. An empty `unit` is for a pure number."""
        if self.unit is None:
            return self.content
        from astropy.units import UnitsError

        try:
            with one_thread_at_a_time():
                return self.unit.to(unit, self.content)
        except (ValueError, TypeError, UnitsError):
            fix = f"in {unit}" if unit else "no unit"
            raise InputError(f"{label} is in {self.unit}; give it {fix}.") from None


def _foreign_unit(value: object) -> str:
    """The unit of an array from unyt, pint or xarray, as text. It is empty if there is none."""
    in_attributes = unit if isinstance(unit := getattr(value, "unit", None), str) else ""
    return str(getattr(value, "units", None) or in_attributes).replace("dimensionless", "1")


def _unit_of(value: object, label: str) -> "UnitBase | None":
    if hasattr(unit := getattr(value, "unit", None), "to"):
        return unit
    if not (foreign := _foreign_unit(value)):
        return None
    if (parsed := parse_unit(foreign)) is None:
        raise InputError(
            f"{label} is in {quoted(foreign)}, a unit that astropy doesn't know. Give an astropy Quantity."
        )
    return parsed


def _table_rows(table: object, label: str) -> list[list[Bare]]:
    """The values in each row of an astropy Table, or one Row of it.

    A Row's own cells have lost their columns' units.
    """
    if hasattr(table, "table"):
        table = table.table[table.index : table.index + 1]  # type: ignore[attr-defined]
    columns = [each_value(column, label) for column in table.itercols()]  # type: ignore[attr-defined]
    return [list(row) for row in zip(*columns, strict=True)]


def named_columns(value: object) -> dict[str, object]:
    """The columns of a table, a DataFrame or a record array, or of one row of those, by name. Else it is empty."""
    if hasattr(value, "colnames") and hasattr(value, "table"):  # a Row's own cells have lost their columns' units
        value = value.table[value.index : value.index + 1]  # type: ignore[attr-defined]
    if isinstance(value, Mapping):
        return {str(name): column for name, column in value.items()}
    names = getattr(getattr(value, "dtype", None), "names", None)
    if names is None and hasattr(value, "keys") and hasattr(value, "__array__"):  # pandas
        names = value.keys()
    return {str(name): value[name] for name in (() if names is None else names)}  # type: ignore[index]


def unwrap(value: object, label: str) -> Bare:
    """Take the wrapping off a value, and keep its unit beside it. `label` names the value in an error."""
    if isinstance(value, Bare):
        return value
    if value is None or isinstance(value, str | bytes | int | float):
        return Bare(value)
    if hasattr(value, "colnames"):
        rows = _table_rows(value, label)
        return Bare(rows[0] if hasattr(value, "table") else rows)
    if not hasattr(value, "__array__"):
        return Bare(list(value) if np.iterable(value) else value)
    value = inside_xarray(value)
    mask = getattr(value, "mask", False)
    if not callable(mask) and np.any(mask):  # pandas has a method of that name
        raise InputError(f"{label} has masked values. Leave those out first.")
    unit = _unit_of(value, label)
    array = np.asarray(getattr(value, "magnitude", value))
    if array.dtype.kind not in "iuf":
        return Bare(array.tolist(), unit)
    return Bare(array.item() if array.ndim == 0 else array, unit)


def each_value(value: object, label: str, commas: bool = False) -> list[Bare]:
    """One value or many, as a list. With `commas`, a text may hold several."""
    whole = unwrap(value, label)
    items = [whole]
    if isinstance(whole.content, list | np.ndarray):
        inner = [unwrap(item, label) for item in whole.content]
        items = [Bare(item.content, whole.unit if item.unit is None else item.unit) for item in inner]
    if not commas:
        return items
    found = []
    for item in items:
        if isinstance(item.content, str):
            found += [Bare(part.strip(), item.unit) for part in item.content.split(",")]
        else:
            found.append(item)
    return found


def one_value(value: object, label: str) -> Bare:
    """Where one is wanted, an array or a list of one element will do: astropy's models pass their parameters so."""
    bare = unwrap(value, label)
    if not bare.is_many:
        return bare
    items = each_value(bare, label)
    if len(items) != 1:
        raise InputError(f"{label} takes one value, and was given {len(items):,}. Make a call for each.")
    return one_value(items[0], label)


def number_array(bare: Bare) -> Array | None:
    """A value as doubles in its own unit and shape, if it holds plain numbers only. It saves taking them one by one."""
    content = bare.content
    if isinstance(content, np.ndarray):
        return content.astype(float, copy=False)
    items = content if isinstance(content, list) else [content]
    if all(type(item) in (int, float, np.float64) for item in items):
        try:
            return np.array(content, float)
        except OverflowError:
            return None
    return None


def array_with_unit(value: object, label: str) -> Array:
    """An array of any shape, which is a Quantity if the value has a unit. numpy's and astropy's stay as they are."""
    if isinstance(value, np.ndarray) and not hasattr(value, "units"):
        return value
    value = inside_xarray(value)
    if (foreign := _foreign_unit(value)) and parse_unit(foreign) is None:  # which is no fault until the array is used
        from astropy.table import Column
        from astropy.units import UnrecognizedUnit

        return Column(np.asarray(getattr(value, "magnitude", value)), unit=UnrecognizedUnit(foreign))
    bare = unwrap(value, label)
    items = bare.content if isinstance(bare.content, list) else []
    may_have_units = bool(items) and not isinstance(items[0], int | float | str)
    parts = [array_with_unit(item, label) for item in items] if may_have_units else None
    try:
        array = np.asarray(bare.content) if parts is None else np.stack(parts)
    except (TypeError, ValueError):
        raise InputError(f"{label} mixes shapes or kinds of unit. Give it as one array or Quantity.") from None
    return array if bare.unit is None else array << bare.unit
