"""The numbers in the cells' columns: finite doubles, in the units that are used here."""

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.cells.names import CARTESIAN, UNITS, CellColumn, unit_factor
from hraman_cli.readers.formats.numbers import plain
from hraman_cli.readers.source import Source

_EXAMPLES = {"cm": "AU", "rad": "deg"}  # of the kinds of unit that must be stated, since codes differ
_TRUTHS = {"true": 1.0, "t": 1.0, "yes": 1.0, "false": 0.0, "f": 0.0, "no": 0.0}


def refuse_rows(is_bad: Array, problem: str, fix: str) -> None:
    """Raise an error that names the first of the rows that are bad, if any is."""
    if is_bad.any():
        others = int(is_bad.sum()) - 1
        raise InputError(
            f"row {is_bad.argmax() + 1:,}{f' (and {others:,} more)' if others else ''} has {problem}. {fix}."
        )


def _truths(cells: Array) -> Array:
    """A column of truth values, numbers or their texts as 1 and 0. It is NaN for anything else."""
    if cells.dtype.kind in "biuf":
        return cells.astype(float)
    texts, places = np.unique(cells.astype(str), return_inverse=True)
    return np.array([_TRUTHS.get(text.strip().lower(), float(plain(text, ".") or "nan")) for text in texts])[places]


def unit_factors(columns: dict[str, CellColumn], assumed: list[str]) -> dict[str, float]:
    """The factor from each column's unit to the one in `UNITS`. Any unit that is assumed is added to the list."""
    factors = {}
    for name, wanted in UNITS.items():
        if name not in columns:
            continue
        spelt = columns[name].unit
        if not spelt and (name in CARTESIAN.sizes or wanted not in _EXAMPLES):
            spelt = columns[name.removeprefix("d")].unit if name in CARTESIAN.sizes else wanted
            assumed.append(f"{name} in {spelt}")
        if (factor := unit_factor(spelt, name)) is None:
            problem = f"has the unit {quoted(spelt)}" if spelt else "states no unit"
            example = _EXAMPLES.get(wanted, wanted)
            raise InputError(
                f"its column {quoted(name)} {problem}. Give it one like {example}, as in '{name} ({example})'."
            )
        factors[name] = factor
    return factors


def converted(numbers: Array, column: CellColumn, factor: float) -> Array:
    """A column's numbers with any logarithm undone, and times the factor of their unit."""
    with np.errstate(over="ignore"):
        linear = column.log_base**numbers if column.log_base else numbers
        return linear if factor == 1 else linear * factor


def read_values(source: Source, columns: dict[str, CellColumn], factors: dict[str, float]) -> dict[str, Array]:
    """Each column by our name for it, with a value for each row."""
    numeric = [name for name in (*UNITS, "emissivity") if name in columns]
    carried = [columns["opaque"].index] if "opaque" in columns else []
    read = source.read([columns[name].index for name in numeric], carried)
    if read.units is not None:
        first = numeric[0]
        raise InputError(
            f"some values of {first} have a unit written on them. Put it in the column's name, as in '{first} (AU)'."
        )
    values = dict(zip(numeric, read.numbers, strict=True))
    if not (rows := len(read.numbers[0])):
        raise InputError("it has no rows.")
    del read.numbers[:]  # so that a converted column takes the place of the one that was read
    for _, cells in read.carried:
        values["opaque"] = _truths(cells(0, rows))
        refuse_rows(~np.isin(values["opaque"], (0, 1)), "an 'opaque' that is neither true nor false", "Write 1 or 0")
    for name in numeric:
        values[name] = converted(values[name], columns[name], factors.get(name, 1.0))
        problem = f"a value of {quoted(name)} that is missing or not finite"
        refuse_rows(~np.isfinite(values[name]), problem, "Correct it, or leave the row out")
    return values
