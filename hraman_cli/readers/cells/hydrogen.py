"""Which column holds the density of the neutral atoms. A column density of H I is often spelt just like it."""

import numpy as np

from hraman_cli.messages import InputError, notice, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.readers.cells.names import CellColumn, title_of
from hraman_cli.readers.cells.values import converted, unit_factors
from hraman_cli.readers.source import Source
from hraman_cli.units import parse_unit

_ROUNDING = 1.1  # H I may exceed all hydrogen by this factor
_NEGLIGIBLE = 1e-9  # of the greatest density of all hydrogen
_FAR_MORE = 1e3  # than that density. Such a column can't be a density in a wrong unit


def _is_per_area(column: CellColumn) -> bool:
    unit = parse_unit(column.unit)
    return unit is not None and unit.is_equivalent("cm-2")


def _exceeds_hydrogen(source: Source, neutral: CellColumn, total: CellColumn) -> bool:
    """Whether a column that is spelt like n_hi exceeds n_h. If so, the user is told that it is skipped."""
    try:
        factors = unit_factors({"n_hi": neutral, "n_h": total}, [])
        numbers: list[Array] = source.read([neutral.index, total.index]).numbers
    except InputError:  # which comes again if the column at fault is used
        return False
    atoms, hydrogen = converted(numbers[0], neutral, factors["n_hi"]), converted(numbers[1], total, factors["n_h"])
    densest = np.fmax.reduce(hydrogen, initial=0)
    if exceeds := bool((atoms > _ROUNDING * hydrogen + _NEGLIGIBLE * densest).any()):
        tell = notice if (atoms > _FAR_MORE * densest).any() else warning
        name = quoted(title_of(source.fields[neutral.index]))
        tell(f"{name} exceeds n_h, so it is taken for a column density. If it is the density of H I, leave out n_h.")
    return exceeds


def with_neutral_atoms(source: Source, candidates: dict[str, list[CellColumn]]) -> dict[str, list[CellColumn]]:
    """The candidates for each of our names, with no column density among them, and with only one of n_h and n_hi."""
    others = dict(candidates)
    total, neutral = others.pop("n_h", []), others.pop("n_hi", [])
    total = [column for column in total if not _is_per_area(column)] or total
    neutral = [column for column in neutral if not _is_per_area(column)]
    if total:
        neutral = [column for column in neutral if not _exceeds_hydrogen(source, column, total[0])]
    if total and neutral:
        notice("The neutral atoms are n_hi, and not n_h, by which many codes mean all hydrogen.")
    if neutral:
        return others | {"n_hi": neutral}
    return others | {"n_h": total} if total else others
