"""Which column holds the density of the neutral atoms. A column density of H I is often spelt just like it."""

import re

import numpy as np

from hraman_cli.messages import InputError, notice, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.readers.cells.names import CellColumn, title_of
from hraman_cli.readers.cells.values import converted, unit_factors
from hraman_cli.readers.source import Source
from hraman_cli.units import parse_unit

_DOCUMENTED = re.compile(r"(log_)?n_hi(?![^\W_])")  # in lower case, before any unit
_ROUNDING = 1.1  # H I may exceed all hydrogen by this factor
_NEGLIGIBLE = 1e-9  # of a column's greatest value: a cell with less is empty


def _has_a_unit_like(column: CellColumn, example: str) -> bool:
    unit = parse_unit(column.unit)
    return unit is not None and unit.is_equivalent(example)


def _is_plainly_a_density(source: Source, column: CellColumn) -> bool:
    """Whether a column has one of the manual's own names for the density of H I, or a density's unit."""
    return bool(_DOCUMENTED.match(title_of(source.fields[column.index]).strip())) or _has_a_unit_like(column, "cm-3")


def _exceeds_hydrogen(source: Source, neutral: CellColumn, total: CellColumn) -> bool:
    """Whether a column that is spelt like n_hi exceeds n_h in most of the gas. If so, a warning says it is skipped."""
    try:
        factors = unit_factors({"n_hi": neutral, "n_h": total}, [])
        numbers: list[Array] = source.read([neutral.index, total.index]).numbers
    except InputError:  # which comes again if the column at fault is used
        return False
    atoms, hydrogen = converted(numbers[0], neutral, factors["n_hi"]), converted(numbers[1], total, factors["n_h"])
    has_gas = atoms >= _NEGLIGIBLE * np.fmax.reduce(atoms, initial=0)
    if exceeds := bool((atoms > _ROUNDING * hydrogen)[has_gas].sum() > has_gas.sum() / 2):
        warning(
            f"{quoted(title_of(source.fields[neutral.index]))} exceeds n_h in most of the gas, so it is skipped as a "
            "column density. If it is the density of H I, call it n_hi."
        )
    return exceeds


def with_neutral_atoms(source: Source, candidates: dict[str, list[CellColumn]]) -> dict[str, list[CellColumn]]:
    """The candidates for each of our names, with no column density among them, and with only one of n_hi and n_h."""
    others = dict(candidates)
    total, neutral = others.pop("n_h", []), others.pop("n_hi", [])
    total = [column for column in total if not _has_a_unit_like(column, "cm-2")] or total
    neutral = [column for column in neutral if not _has_a_unit_like(column, "cm-2")]
    if densities := [column for column in neutral if _is_plainly_a_density(source, column)]:
        neutral = densities
    elif total:
        neutral = [column for column in neutral if not _exceeds_hydrogen(source, column, total[0])]
    if total and neutral:
        notice("The neutral atoms are n_hi, and not n_h, by which many codes mean all hydrogen.")
    if neutral:
        return others | {"n_hi": neutral}
    return others | {"n_h": total} if total else others
