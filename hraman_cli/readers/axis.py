"""Which column of a user's table holds the wavelengths, in what unit, and whether in air."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.medium.air import air_to_vacuum
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Columns, Field, Source
from hraman_cli.units import ANGSTROM, SpectralUnit, parse_unit, try_spectral_unit

_SPECTRAL_UCD = re.compile(r"em\.(wl|freq|energy|wavenumber)\b", re.IGNORECASE)


@dataclass(frozen=True)
class AxisRequest:
    """What the user says of the wavelength column."""

    column: str | None = None
    unit: SpectralUnit | None = None
    air: bool = False
    prefix: str = "--"  # of the flags that name the column and the unit


def stated_unit(field: Field) -> str:
    return field.unit.strip() or meaning(field.name).unit


def _candidates(source: Source) -> list[int]:
    return source.best_matches(
        [index for index, field in enumerate(source.fields) if field.kind != "bool"],
        lambda field: field.name.casefold() == "wavelength",
        lambda field: meaning(field.name).role == "wavelength" or field.ucd.lower().startswith("em.wl"),
        lambda field: meaning(field.name).role == "frequency" or _SPECTRAL_UCD.match(field.ucd),
        lambda field: field.kind != "text" and stated_unit(field) and try_spectral_unit(stated_unit(field)),
    )


def find_axis(sources: Iterator[Source], options: AxisRequest) -> tuple[Source, int, list[str]]:
    """The first table that has wavelengths, their column, and what was assumed to find it."""
    flag, failure = f"{options.prefix}column", None
    for source in filter(lambda source: source.fields, sources):
        if options.column is not None:
            try:
                return source, source.index(options.column, flag), []
            except InputError as error:
                failure = failure or error
                continue
        found = _candidates(source)
        if len(found) > 1:
            names = listed(source.names[index] for index in found)
            raise InputError(f"several columns could hold the wavelengths: {names}. Choose one with {flag}.")
        if found:
            return source, found[0], []
        if not any(field.named for field in source.fields) or (len(source.fields) == 1 and not source.label):
            guessed = len(source.fields) > 1 or source.fields[0].named
            return source, 0, [f"the wavelengths are in its first column (else use {flag})"] * guessed
        failure = failure or InputError(
            f"no column is plainly a wavelength. Choose one with {flag} from {listed(source.names)}."
        )
    raise failure or InputError("it holds no table.")


def _unit_column(source: Source, index: int) -> int | None:
    """A column that gives each row's unit, as some merged line lists have."""
    if stated_unit(source.fields[index]):
        return None
    for other, field in enumerate(source.fields):
        match = re.fullmatch(r"(.*?)[\W_]*units?", field.name, re.IGNORECASE)
        if match and meaning(match[1] or "wave").role == "wavelength":
            return other
    return None


def _unit(field: Field, stated: str, options: AxisRequest, assumed: list[str]) -> SpectralUnit:
    flag, name = f"{options.prefix}unit", meaning(field.name)
    given = options.unit
    unit = try_spectral_unit(stated) if stated else None
    if stated and unit is None and (given is None or parse_unit(stated) is not None):
        fix = f"Name it with {flag}." if parse_unit(stated) is None else f"Choose another with {options.prefix}column."
        raise InputError(
            f"its column {quoted(field.name)} has the unit {quoted(stated)}, which isn't a spectral one. {fix}"
        )
    if unit and given and unit.logarithmic(0) != given.logarithmic(0):
        raise InputError(
            f"{flag} {given.name} contradicts the unit of its column {quoted(field.name)}, {unit.name}. Drop {flag}."
        )
    if not (unit or given):
        if name.role == "frequency" or (_SPECTRAL_UCD.match(field.ucd) and not field.ucd.lower().startswith("em.wl")):
            raise InputError(
                f"its column {quoted(field.name)} looks like a frequency or an energy, but has no unit. "
                f"Name it with {flag}."
            )
        assumed.append(
            f"{quoted(field.name) + ' is' if field.named else 'its values are'} in Angstrom (else use {flag})"
        )
    unit = unit or given or ANGSTROM
    return unit.logarithmic(unit.log_base or (given.log_base if given else 0) or name.log_base)


def _in_air(source: Source, field: Field, options: AxisRequest) -> bool:
    stated = meaning(field.name).air
    if stated is None and "obs.atmos" in field.ucd:
        stated = True
    if stated is None and isinstance(vacuum := source.header.get("VACUUM"), bool):
        stated = not vacuum
    if stated is False and options.air:
        raise InputError(f"--air contradicts its column {quoted(field.name)}, which it says is in vacuum. Drop --air.")
    if stated and not options.air:
        notice(
            f"The input says that {quoted(field.name)} is in air, so it is converted to vacuum from 2000 Angstrom up."
        )
    return bool(stated or options.air)


def _to_wavelengths(
    source: Source, index: int, values: Array, row_units: Array | None, options: AxisRequest, assumed: list[str]
) -> Array:
    """Vacuum wavelengths in Å, with one notice of whatever was assumed."""
    field = source.fields[index]
    if row_units is None:
        stated = stated_unit(field) or str(source.header.get("AXISUNIT", ""))
        wavelength = _unit(field, stated, options, assumed).to_angstrom(values)
    else:
        wavelength = np.full(len(values), np.nan)
        for stated in set(row_units[~np.isnan(values)].tolist()):
            rows = row_units == stated
            wavelength[rows] = _unit(field, str(stated), options, assumed).to_angstrom(values[rows])
    air = _in_air(source, field, options)
    if assumed:
        what = "--incident" if options.prefix != "--" else "the input"
        notice(f"Assumed of {what} that {', and that '.join(assumed)}.")
    return air_to_vacuum(wavelength) if air else wavelength


def read_with_axis(
    source: Source, axis: int, options: AxisRequest, assumed: list[str], numbers: list[int], carried: list[int]
) -> tuple[Array, Columns]:
    """The wavelengths, NaN where a cell is empty, and other columns."""
    units = _unit_column(source, axis)
    columns = source.read([axis, *numbers], carried + ([] if units is None else [units]))
    row_units = None if units is None else columns.carried.pop()[1]
    return _to_wavelengths(source, axis, columns.numbers.pop(0), row_units, options, assumed), columns
