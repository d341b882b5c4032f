"""The values of a spectrum's errors and flags: standard deviations, the rows to leave out, and what to say of both."""

import math
import re
from collections.abc import Sequence

import numpy as np

from hraman_cli.messages import InputError, counted, listed, notice, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.readers.error_names import Power
from hraman_cli.readers.meaning.errors_and_flags import named_power
from hraman_cli.readers.meaning.request import ErrorRequest
from hraman_cli.readers.source import Duty, Field, Source
from hraman_cli.units import parse_unit, split_logarithm

_RAISED = re.compile(r"\s*[(\[](.*)[)\]]\s*(?:\*\*|\^)\s*[({]?([-+]?[12])[)}]?\s*")  # as in (erg/s/cm2/A)**2
_UNSET = re.compile(r"false|f|no?|nan|--?|[-+]?[0.,]*(e[-+]?\d+)?", re.IGNORECASE)
_MOST_NAMED = 12


class UnusableErrors(InputError):
    """A column can't be the errors. That stops the reading only if the user has asked for it."""


def _shown(field: Field) -> str:
    return field.origin or quoted(field.name)


def _from_the_unit(spelt: str, flux_unit: str) -> tuple[Power, float] | None:
    """Which power of the flux's unit a unit is, and the factor that takes its root to the flux's unit. Else None."""
    outer = 1
    if raised := _RAISED.fullmatch(spelt):
        spelt, outer = raised[1], int(raised[2])
    if spelt.strip() == flux_unit.strip():
        return Power(outer), 1.0
    unit, target = parse_unit(spelt), parse_unit(flux_unit)
    if unit is None or target is None or hasattr(unit, "physical_unit"):
        return None
    for power in Power:
        if (root := unit ** (outer / power)).is_equivalent(target):
            return power, float(root.to(target))
    return None


def _kind_and_factor(field: Field, flux_unit: str, request: ErrorRequest) -> tuple[Power, float]:
    """The kind of error that a column holds, and the factor that takes its standard deviation to the flux's unit."""
    spelt, by_the_unit, factor = field.meaning.unit, None, 1.0
    if found := _from_the_unit(spelt, flux_unit):
        by_the_unit, factor = found
    elif spelt and (unit := parse_unit(spelt)) != "":
        of_the_flux = f"a flux in {quoted(flux_unit)}" if flux_unit else "a flux with no unit"
        if unit is not None and (parse_unit(flux_unit) is not None or unit.is_equivalent("")):
            raise UnusableErrors(
                f"the unit of {_shown(field)}, {quoted(spelt)}, fits no kind of error of {of_the_flux}. "
                "Give it the flux's unit, or the square of that."
            )
        warning(f"the unit of {_shown(field)}, {quoted(spelt)}, is taken to be that of an error of {of_the_flux}.")
    # Many programs copy the flux's unit onto a variance, so that unit says nothing of the kind.
    by_the_unit = None if by_the_unit == Power.DEVIATION else by_the_unit
    asked = None if request.kind is None else Power[request.kind.name]
    return asked or field.power or by_the_unit or named_power(field), factor


def deviations(field: Field, values: Array, good: Array, flux_unit: str, request: ErrorRequest) -> Array:
    """The standard deviations that a column of errors gives, in the flux's unit. They are NaN unless they are above 0.

    `good` marks the rows that are used, and `flux_unit` is spelt as in the file.
    """
    power, factor = _kind_and_factor(field, split_logarithm(flux_unit)[0], request)
    is_known = np.isfinite(values) & (values > 0)
    if not (is_known & good).any():
        fault = "negative" if (values[good] < 0).all() else "missing, 0 or negative"
        raise UnusableErrors(f"the {power} in {_shown(field)} is {fault} in every row. Choose another --error-column.")
    found = np.where(is_known, values, np.nan)
    found **= 1 / power
    found *= factor
    kind = "" if power == Power.DEVIATION else f", as {power}s"
    lacking = int(np.count_nonzero(good & ~is_known))
    exception = f", with none in {counted(lacking, 'row')}" if lacking else ""
    notice(f"The errors are {_shown(field)}{kind}{exception}.")
    return found


def of_linear_flux(field: Field, errors: Array, flux: Array, log_base: float) -> Array:
    """The errors of a flux that the file gives as logarithms. They are of the logarithm unless their unit is plain."""
    unit, own_base = split_logarithm(field.meaning.unit)
    return errors if unit and unit != "dex" and not own_base else errors * flux * math.log(log_base)


def _is_set(field: Field, cells: Array) -> Array:
    """Whether each of a column's flags is other than 0, false or empty."""
    if cells.dtype.kind in "biuf":
        return np.nan_to_num(cells) != 0
    texts = cells.tolist()
    distinct = set(texts)
    if any(text.startswith("[") for text in distinct):
        raise InputError(f"its column {quoted(field.name)} doesn't hold one flag for each wavelength. Choose another.")
    unset = {text for text in distinct if _UNSET.fullmatch(text.strip())}
    return np.array([text not in unset for text in texts], bool)


def unflagged(field: Field, cells: Array, good: Array, request: ErrorRequest) -> Array:
    """The good rows that a column of flags leaves. Unless the user has named it, it counts only if it is mostly 0."""
    try:
        is_flagged = _is_set(field, cells)
    except InputError:
        if request.flag_column is not None:
            raise
        notice(f"The flags in {_shown(field)} aren't used, since --flag-column needs one for each row.")
        return good
    if (request.flag_column or "").strip().startswith("~"):
        is_flagged = ~is_flagged
    flagged, rows = int(np.count_nonzero(good & is_flagged)), int(np.count_nonzero(good))
    if request.flag_column is None and field.duty != Duty.MASK and 2 * flagged >= rows:
        fix = f"--flag-column {quoted(field.name)} leaves out those rows, and {quoted('~' + field.name)} the others"
        notice(f"The flags in {_shown(field)} aren't used, since they are set in {flagged:,} of {rows:,} rows: {fix}.")
        return good
    if flagged and rows - flagged < 2:
        raise InputError(
            f"the flags in {_shown(field)} leave {'one row' if flagged < rows else 'no rows'}. If they mark the good "
            "rows, put ~ before their name in --flag-column, or drop that ~. With 'none', no flags are used."
        )
    notice(f"The flags in {_shown(field)} leave out {counted(flagged, 'row')}.")
    return good & ~is_flagged


def _names(source: Source, indices: Sequence[int]) -> str:
    return listed((source.names[index] for index in indices), _MOST_NAMED)


def tell_of_errors(source: Source, has_errors: bool, unused: Sequence[int]) -> None:
    """Say which columns could serve as errors, and are not used."""
    if not has_errors:
        notice(f"No errors are used: --error-column could name {_names(source, unused)}." if unused else "No errors.")
    elif unused:
        notice(f"Not used, unless --error-column names one: {_names(source, unused)}.")


def tell_of_no_flags(source: Source, unused: Sequence[int]) -> None:
    """Say that no flags are used, and which columns could serve."""
    notice(f"No flags are used: --flag-column could name {_names(source, unused)}." if unused else "No flags.")
