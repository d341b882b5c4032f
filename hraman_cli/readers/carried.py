"""Input columns on their way to the output. Nothing about a value may change."""

import json
import re
from collections.abc import Sequence

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.readers.numbers import plain
from hraman_cli.readers.source import Field
from hraman_cli.table import Column, Kind
from hraman_cli.units import parse_unit

Carried = tuple[Column, Array]
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
# Labels that only look like numbers: 007, the term 3D2, a code too long for a double, Inf for infrared.
_LABEL = re.compile(r"[-+]?(0[0-9].*|[0-9]+[dD][0-9]+|[0-9]{16,})|Nan|Inf")


def _column(field: Field, kind: Kind, values: Array) -> Carried:
    parsed = parse_unit(field.unit) if field.unit and kind != "text" else None
    unit = "" if kind in ("text", "bool") else field.unit if parsed is None else parsed.to_string()
    description = field.description or f"Column {field.name} of the input"
    texts = frozenset(values.tolist()) if kind == "text" else ()
    return Column(field.name, description, field.ucd or "meta.code", unit, kind, True, True, texts), values


def from_cells(field: Field, cells: Sequence[str], mark: str | None) -> Carried:
    """Numbers, if every cell is plainly one; and then they keep the digits that were typed."""
    distinct = set(cells)
    if field.kind == "bool" and distinct <= {"True", "False"}:
        return _column(field, "bool", np.array([cell == "True" for cell in cells], bool))
    if field.kind not in ("text", "bool") and (field.kind or any(distinct)):
        if field.kind != "float" and all(_INTEGER.fullmatch(cell) and abs(int(cell)) < 2**63 for cell in distinct):
            return _column(field, "int", np.array(cells, np.int64))
        numbers = {cell: plain(cell, mark or ".") for cell in distinct}
        labels = field.kind != "float" and any(map(_LABEL.fullmatch, distinct))
        if None not in numbers.values() and not labels and (mark or not any("," in cell for cell in distinct)):
            return _column(field, "float", np.array([numbers[cell] for cell in cells], object))
    return _column(field, "text", np.array(cells, object))


def as_text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return json.dumps(value, default=as_text) if isinstance(value, list) else "" if value is None else str(value)


def from_array(field: Field, values: Array) -> Carried:
    """A column of a typed format. Masked whole numbers become doubles, and arrays in cells become JSON."""
    kind, whole = values.dtype.kind if values.ndim == 1 else "O", not np.ma.is_masked(values)
    if kind == "b" and whole:
        return _column(field, "bool", np.array(values))
    if kind in "iu" and whole and np.asarray(values).max(initial=0) < 2**63:
        return _column(field, "int", np.array(values, np.int64))
    if kind == "f" or (kind in "iu" and np.abs(np.ma.filled(values, 0).astype(float)).max(initial=0) < 2**53):
        return _column(field, "float", np.ma.filled(values.astype(float), np.nan))
    return _column(field, "text", np.array([as_text(value) for value in values.tolist()], object))
