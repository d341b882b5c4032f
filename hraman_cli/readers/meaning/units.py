"""A column of a user's table as vacuum wavelengths: its unit, and whether it is in air."""

import re
from collections.abc import Sequence

import numpy as np

from hraman_cli.messages import InputError, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.meaning.columns import SPECTRAL_UCD, Axis, AxisRequest
from hraman_cli.readers.meaning.prose import air_by_keywords, media_in_prose, unit_in_prose
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Columns, Field, Source
from hraman_cli.units import ANGSTROM, SpectralUnit, is_length_spelling, try_spectral_unit


def _unit_column(axis: Axis, request: AxisRequest) -> int | None:
    """A column that gives each row's unit, as some merged line lists have."""
    fields, flag = axis.source.fields, f"{request.prefix}unit"
    if fields[axis.column].meaning.unit:
        return None
    for index, field in enumerate(fields):
        match = re.fullmatch(r"(.*?)[\W_]*units?", field.name, re.IGNORECASE)
        if match and match[1]:
            if meaning(match[1]).role != "wavelength":
                continue
        elif match or (not field.named and index == axis.column + 1 and is_length_spelling(field.example or "")):
            before = [other for other in range(index) if fields[other].numeric]
            if before[-1:] not in ([], [axis.column]):  # it may be the unit of the number that it follows
                if request.unit or (field.example and not try_spectral_unit(field.example)):
                    continue
                raise InputError(
                    f"its column {quoted(field.name)} could be the unit of {quoted(fields[before[-1]].name)} or of the "
                    f"wavelengths. Name theirs with {flag}."
                )
        else:
            continue
        axis.assumed.append(f"the wavelengths have the units in its column {quoted(field.name)}")
        return index
    return None


def _implied_unit(source: Source, field: Field, flag: str, assumed: list[str]) -> SpectralUnit:
    """Where neither the column nor the user names one."""
    if source.in_angstrom:
        return ANGSTROM
    subject = quoted(field.name) + " is" if field.named else "its values are"
    for text, place in ((field.description, "description"), (source.notes, "comments")):
        if unit := try_spectral_unit(unit_in_prose(text, "wavelength", try_spectral_unit)):
            assumed.append(f"{subject} in {unit}, by its {place} (else use {flag})")
            return unit
    other_kind = field.meaning.role == "frequency" or (SPECTRAL_UCD.match(field.ucd) and "em.wl" not in field.ucd)
    if other_kind and not field.usual_unit:
        raise InputError(
            f"its column {quoted(field.name)} is a frequency or an energy with no unit. Name it with {flag}."
        )
    unit = try_spectral_unit(field.usual_unit or ANGSTROM.name) or ANGSTROM
    assumed.append(f"{subject} in {unit} (else use {flag})")
    return unit


def _unit(axis: Axis, stated: str, request: AxisRequest) -> SpectralUnit:
    field, flag, given = axis.source.fields[axis.column], f"{request.prefix}unit", request.unit
    unit = try_spectral_unit(stated) if stated else None
    if stated and unit is None:
        if given is None:
            raise InputError(
                f"its column {quoted(field.name)} has the unit {quoted(stated)}, which isn't a spectral one. "
                f"Name the right one with {flag}, or choose another column with {request.prefix}column."
            )
        notice(f"{flag} {given} takes the place of the unit {quoted(stated)} of {quoted(field.name)}.")
    if unit and given and unit.logarithmic(0) != given.logarithmic(0):
        raise InputError(
            f"{flag} {given} contradicts the unit of its column {quoted(field.name)}, {unit}. Drop {flag}."
        )
    unit = unit or given or _implied_unit(axis.source, field, flag, axis.assumed)
    described = meaning(field.description).log_base * bool(re.match(r"\s*(log|ln\b)", field.description, re.IGNORECASE))
    return unit.logarithmic(unit.log_base or (given.log_base if given else 0) or field.meaning.log_base or described)


def _by_row(
    axis: Axis, values: Array, units: Array, stated: str, request: AxisRequest, on_values: bool, air: bool
) -> Array:
    wavelength = np.full(len(values), np.nan)
    for spelt in dict.fromkeys(units[~np.isnan(values)].tolist()):
        rows, own = units == spelt, request
        if on_values and spelt == "m":  # Cloudy writes microns so
            if request.unit is None:
                flag = f"{request.prefix}unit"
                raise InputError(f"some wavelengths end in m, for metres or microns. Say which: {flag} m or {flag} um.")
            spelt = ""
        elif on_values and spelt:  # as on the command line, --unit is for the values that state none
            own = AxisRequest(prefix=request.prefix)
        wavelength[rows] = _unit(axis, str(spelt) or stated, own).to_vacuum(values[rows], air)
    return wavelength


def _in_air(source: Source, field: Field, request: AxisRequest) -> bool:
    name = quoted(field.name)
    stated = field.meaning.air if field.meaning.air is not None else True if "obs.atmos" in field.ucd else None
    described = media_in_prose(field.description, of_the_column=True)
    if stated is None and not any(described):
        stated = air_by_keywords(source.header)
    if stated is False and request.air:
        raise InputError(f"--air contradicts its column {name}, which it says is in vacuum. Drop --air.")
    if stated is None:
        air, vacuum = described if any(described) else media_in_prose(source.notes, of_the_column=False)
        if air and vacuum and not request.air:
            fix = " (else use --air)" * (request.prefix == "--")
            notice(f"Both air and vacuum are mentioned in {request.file}. {name} is taken as vacuum{fix}.")
        if request.air and described == (False, True):
            notice(f"Warning: --air is applied, though the description of {name} says vacuum.")
        stated = air and not vacuum
    if stated and not request.air:
        notice(f"The file says that {name} is in air, so it is converted to vacuum from 2000 Angstrom up.")
    return bool(stated or request.air)


def read_with_axis(
    axis: Axis, request: AxisRequest, numbers: Sequence[int] = (), carried: Sequence[int] = ()
) -> tuple[Array, Columns]:
    """Vacuum wavelengths in Å, NaN where a cell is empty, and other columns. One notice says what was assumed."""
    source, field = axis.source, axis.source.fields[axis.column]
    unit_column = _unit_column(axis, request)
    columns = source.read([axis.column, *numbers], [*carried, *([] if unit_column is None else [unit_column])])
    values, stated = columns.numbers.pop(0), field.meaning.unit or str(source.header.get("AXISUNIT", ""))
    units = columns.units if unit_column is None else columns.carried.pop()[1](0, len(values))
    air = _in_air(source, field, request)
    if units is None:
        wavelength = _unit(axis, stated, request).to_vacuum(values, air)
    else:
        wavelength = _by_row(axis, values, units, stated, request, unit_column is None, air)
    if axis.assumed:
        notice(f"Assumed of {request.file} that {', and that '.join(axis.assumed)}.")
    return wavelength, columns
