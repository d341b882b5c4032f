"""Input columns on their way to the output. Nothing about a value may change."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.formats.numbers import plain, settled_mark
from hraman_cli.readers.formats.spool import SEPARATOR, SpooledTexts
from hraman_cli.readers.names import Role
from hraman_cli.readers.source import Carried, Field
from hraman_cli.table import Column, Kind, Slices, slices_of
from hraman_cli.units import is_per_wavenumber, parse_unit


def _every_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(f"(?:{pattern})(?:{SEPARATOR}(?:{pattern})(?={SEPARATOR}|\\Z))*+")


_BOOLEANS = _every_cell("True|False")
_INTEGERS = _every_cell("0|-?[1-9][0-9]{0,18}")
_LONG_INTEGER = re.compile("-?[0-9]{19}")
_BARE_NUMBERS = _every_cell(r"-?(?:0|[1-9][0-9]{0,14}+)(?:\.[0-9]*+)?(?:[eE][-+]?[0-9]++)?|nan|")
# Labels that only look like numbers: 007, the term 3D2, a code too long for a double, Inf for infrared.
_LABEL = re.compile(r"[-+]?(0[0-9].*|[0-9]+[dD][0-9]+|[0-9]{16,})|Nan|Inf")
_MAY_NEED_ESCAPES = re.compile(r"[^\x20-\x7e]|^\s*[=+\-@]")
_UCDS = {Role.WAVELENGTH: "em.wl", Role.FLUX: "phot.flux", Role.WEIGHT: "stat.weight"}


def _notable(texts: Iterable[str]) -> frozenset[str]:
    """The texts that a writer must know of beforehand: any that it may escape, and the longest."""
    found, longest = set(), ""
    for text in texts:
        longest = text if len(text) > len(longest) else longest
        if _MAY_NEED_ESCAPES.search(text):
            found.add(text)
    return frozenset({*found, longest})


def _carried(field: Field, kind: Kind, values: Slices, texts: Iterable[str] = ()) -> Carried:
    is_number = kind in ("int", "float")
    parsed = parse_unit(field.unit) if field.unit and is_number else None
    unit = field.unit if is_number else ""
    if parsed is not None and not is_per_wavenumber(unit):  # only its spelling says so
        unit = parsed.to_string()
    description = field.description or f"Column {field.name} of the input"
    ucd = field.ucd
    if not ucd and is_number and not field.meaning.log_base:
        ucd = _UCDS.get(field.meaning.role, "")
    return Column(field.name, description, ucd, unit, kind, True, True, _notable(texts)), values


def _typed(cells: SpooledTexts, kind: Kind, mark: str | None, start: int, stop: int) -> Array:
    """Some cells as values of their kind. With a mark, numbers are rewritten as a program would write them."""
    texts = cells.between(start, stop)
    if kind == "bool":
        return np.array([text == "True" for text in texts], bool)
    return np.array([plain(text, mark) for text in texts] if mark else texts, np.int64 if kind == "int" else object)


def _distinct(batches: Iterable[str]) -> Iterable[str]:
    return chain.from_iterable(set(batch.split(SEPARATOR)) for batch in batches)


def _are_integers(batch: str) -> bool:
    return bool(_INTEGERS.fullmatch(batch)) and all(abs(int(cell)) < 2**63 for cell in _LONG_INTEGER.findall(batch))


def _is_number(cell: str, mark: str | None, declared: bool) -> bool:
    # Groups of digits with no decimals may as well be a list, such as the references 5,100.
    grouped = re.search(rf"[0-9][^0-9eEdD+\-−{mark or '.'}][0-9]", cell) and (mark or ".") not in cell
    return plain(cell, mark or ".") is not None and not grouped and (declared or not _LABEL.fullmatch(cell))


def from_cells(field: Field, cells: SpooledTexts, mark: str | None) -> Carried:
    """A kept column from its cells.

    It holds numbers if every cell is plainly one, and they keep the digits that were typed.
    """
    if field.kind == "bool" and all(map(_BOOLEANS.fullmatch, cells.batches())):
        return _carried(field, "bool", partial(_typed, cells, "bool", None))
    if field.kind not in ("text", "bool") and (field.kind or any(batch.strip(SEPARATOR) for batch in cells.batches())):
        if field.kind != "float" and all(map(_are_integers, cells.batches())):
            return _carried(field, "int", partial(_typed, cells, "int", None))
        if mark != "," and all(map(_BARE_NUMBERS.fullmatch, cells.batches())):
            return _carried(field, "float", partial(_typed, cells, "float", None))
        mark = mark or settled_mark(_distinct(cells.batches()))
        if all(_is_number(cell, mark, field.kind == "float") for cell in _distinct(cells.batches())):
            return _carried(field, "float", partial(_typed, cells, "float", mark or "."))
    return _carried(field, "text", partial(_typed, cells, "text", None), _distinct(cells.batches()))


def as_text(value: object) -> str:
    """A cell of any type as text."""
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return json.dumps(value, default=as_text) if isinstance(value, list) else "" if value is None else str(value)


def from_array(field: Field, values: Array) -> Carried:
    """A column of a typed format. Masked whole numbers become doubles, and arrays in cells become JSON."""
    kind, whole = values.dtype.kind if values.ndim == 1 else "O", not np.ma.is_masked(values)
    if kind == "b" and whole:
        return _carried(field, "bool", slices_of(np.array(values)))
    if kind in "iu" and whole and np.asarray(values).max(initial=0) < 2**63:
        return _carried(field, "int", slices_of(np.array(values, np.int64)))
    if kind == "f" or (kind in "iu" and np.abs(np.ma.filled(values, 0).astype(float)).max(initial=0) < 2**53):
        return _carried(field, "float", slices_of(np.ma.filled(values.astype(float), np.nan)))
    texts = [as_text(value) for value in values.tolist()]
    return _carried(field, "text", slices_of(np.array(texts, object)), set(texts))


def joined(parts: Sequence[Carried], sizes: Sequence[int]) -> Carried:
    """One column from several tables, one after another."""
    first = parts[0][0]
    if (other := next((column.unit for column, _ in parts if column.unit != first.unit), None)) is not None:
        raise InputError(
            f"its tables give {quoted(first.name)} in {quoted(first.unit)} and in {quoted(other)}. "
            "Leave it out of --keep, or add --keep none."
        )
    arrays = [values(0, size) for (_, values), size in zip(parts, sizes, strict=True)]
    column, values = from_array(Field(first.name), np.concatenate(arrays))
    return replace(first, kind=column.kind, texts=column.texts), values
