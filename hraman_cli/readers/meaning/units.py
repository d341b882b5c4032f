"""The units of the wavelengths and of the flux, and whether a column holds logarithms."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.meaning import prose
from hraman_cli.readers.meaning.columns import holds_frequencies
from hraman_cli.readers.meaning.evidence import Claim, Decision, Rank, decide
from hraman_cli.readers.meaning.request import AxisRequest, FluxRequest
from hraman_cli.readers.names import Role, meaning
from hraman_cli.readers.source import Field, Source
from hraman_cli.units import (
    ANGSTROM,
    LINEAR,
    FluxUnit,
    SpectralUnit,
    flux_unit,
    is_length_spelling,
    is_per_wavenumber,
    parse_unit,
    split_logarithm,
    try_flux_unit,
    try_spectral_unit,
)

_FLUX_UNIT_KEYS = ("FLUXUNIT", "FUNIT", "BUNIT", "UNIT", "UNITS")
# As part of a name these give the kind of flux. Its scale is often 1e-17 or so, and unsaid.
_KINDS_OF_FLUX = ("flam", "fnu", "photlam", "photnu")
_OTHER_LENGTH = re.compile(r"(?<![a-z])(nm|[uµμ]m|micron)", re.IGNORECASE)
_BRACKETED_LENGTH = re.compile(r"[\[(](nm|[uµμ]m|microns?)[\])]", re.IGNORECASE)
NO_FLUX_UNIT = FluxUnit("", 0)
_Unit = TypeVar("_Unit", SpectralUnit, FluxUnit)


class Scale(NamedTuple):
    """How a column's numbers become a quantity."""

    unit: Decision[SpectralUnit]
    log_base: Decision[float]  # 0 if they are no logarithms

    @property
    def value(self) -> SpectralUnit:
        return self.unit.value.logarithmic(self.log_base.value)


def _stated_rank(field: Field) -> tuple[Rank, str]:
    """How strong the evidence for this column's unit is, and the words that name its source in a message."""
    if field.unit:
        return Rank.STANDARD, "its unit"
    return (Rank.NAME, "its name") if field.named else (Rank.DESCRIPTION, f"the comment {quoted(field.description)}")


def _logarithm(field: Field, stated_base: float, asked_base: float, flag: str) -> Decision[float]:
    """A plain unit from the user says nothing of this, since a column such as loglam needs one too."""

    def claim(base: float, rank: Rank, source: str) -> Claim[float]:
        if base in (0, LINEAR):
            return Claim(0.0, rank, source, "plain values")
        return Claim(base, rank, source, f"logarithms to base {base:.4g}")

    claims = [claim(0, Rank.DEFAULT, "")]
    if asked_base:
        claims.append(claim(asked_base, Rank.USER, flag))
    if stated_base:
        claims.append(claim(stated_base, Rank.STANDARD, "its unit"))
    if field.named and field.meaning.log_base:
        claims.append(claim(field.meaning.log_base, Rank.NAME, "its name"))
    if base := prose.logarithm(field.description):
        claims.append(claim(base, Rank.DESCRIPTION, f"its description {quoted(field.description)}"))
    return decide(claims, f"the values of {quoted(field.name)}", f"Say which with {flag}")


def unit_column(source: Source, axis: int, request: AxisRequest) -> int | None:
    """A column that gives each row's unit, as some merged line lists have."""
    fields = source.fields
    if fields[axis].meaning.unit:
        return None
    for index, field in enumerate(fields):
        named_unit = re.fullmatch(r"(.*?)[\W_]*units?", field.name, re.IGNORECASE)
        if named_unit and named_unit[1]:  # such as wave_unit
            if meaning(named_unit[1]).role == Role.WAVELENGTH:
                return index
            continue
        unnamed_unit = not field.named and index == axis + 1 and is_length_spelling(field.example or "")
        if not (named_unit or unnamed_unit):
            continue
        numbers_before = [other for other in range(index) if fields[other].numeric]
        if numbers_before[-1:] in ([], [axis]):
            return index
        # It may be the unit of the number that it follows.
        if request.unit is None and (not field.example or try_spectral_unit(field.example)):
            raise InputError(
                f"its column {quoted(field.name)} could be the unit of {quoted(fields[numbers_before[-1]].name)} or of "
                f"the wavelengths. Name theirs with {request.flags.unit}."
            )
    return None


def _hints_at_another_unit(source: Source, field: Field) -> bool:
    """Whether Å would be a rash guess: the name, or a header that could not be matched, mentions another length."""
    if source.mentions_a_unit:
        return True
    if field.named:
        return bool(_OTHER_LENGTH.search(field.name))
    return bool((_OTHER_LENGTH if source.doubt else _BRACKETED_LENGTH).search(source.notes))


def _prose_claims(
    source: Source, field: Field, subject: str, try_unit: Callable[[str], _Unit | None]
) -> Iterator[Claim[_Unit]]:
    """The units that the column's description and the file's comments give the wavelength or the flux."""
    for text, rank, place in (
        (field.description, Rank.DESCRIPTION, "its description"),
        (source.notes, Rank.COMMENT, "the comment"),
    ):
        for spelt, words in prose.units(text, subject, try_unit):
            if unit := try_unit(spelt):
                yield Claim(unit, rank, f"{place} {quoted(words)}", unit.name)


def _spectral_claims(source: Source, field: Field) -> Iterator[Claim[SpectralUnit]]:
    """What the file says or implies, other than on the column itself."""
    yield from _prose_claims(source, field, "wavelength", try_spectral_unit)
    if field.described.role == Role.WAVELENGTH and (unit := try_spectral_unit(field.described.unit)):
        yield Claim(unit, Rank.DESCRIPTION, f"its description {quoted(field.description)}", unit.name)
    if source.bare_arrays:
        yield Claim(ANGSTROM, Rank.STANDARD, "the convention for arrays", ANGSTROM.name)
    elif usual := try_spectral_unit(field.usual_unit):
        yield Claim(usual, Rank.DEFAULT, "", usual.name)
    elif not holds_frequencies(field) and not _hints_at_another_unit(source, field):
        yield Claim(ANGSTROM, Rank.DEFAULT, "", ANGSTROM.name)


def decide_scale(source: Source, field: Field, request: AxisRequest, of_the_row: str = "") -> Scale:
    """The unit of a column of wavelengths, and any logarithm.

    `of_the_row` is a unit that some rows have for themselves.
    """
    flag = request.flags.unit
    spelt = of_the_row or field.meaning.unit or source.axis_unit
    stated = try_spectral_unit(spelt)
    claims = []
    if request.unit:
        claims.append(Claim(request.unit, Rank.USER, flag, request.unit.name))
    if stated:
        own = field.meaning.unit and not of_the_row
        rank, place = _stated_rank(field) if own else (Rank.STANDARD, "the rows' own" if of_the_row else "its header")
        claims.append(Claim(stated, rank, place, stated.name))
    elif not spelt:
        claims += _spectral_claims(source, field)
    elif request.unit is None:
        raise InputError(
            f"its column {quoted(field.name)} has the unit {quoted(spelt)}, which isn't a spectral one. "
            f"Name the right one with {flag}, or choose another column with {request.flags.column}."
        )
    if not claims:
        if holds_frequencies(field):
            problem = "is a frequency or an energy with no unit"
        else:
            problem = "may have a unit that the file mentions but doesn't plainly give it"
        raise InputError(f"its column {quoted(field.name)} {problem}. Name it with {flag}.")
    linear = [replace(claim, value=claim.value.logarithmic(0)) for claim in claims]
    unit = decide(linear, "the wavelengths' unit", f"Say which with {flag}")
    if spelt and not stated:
        unit = replace(unit, overruled=(Claim(ANGSTROM, Rank.STANDARD, "its unit", quoted(spelt)),))
    stated_base = next((claim.value.log_base for claim in claims if claim.rank < Rank.USER), 0.0)
    asked_base = request.unit.stated_base if request.unit else 0.0
    return Scale(unit, _logarithm(field, stated_base, asked_base, flag))


def row_scales(
    source: Source, field: Field, request: AxisRequest, spelt: Array, on_values: bool
) -> list[tuple[Array, Scale]]:
    """For each unit that the rows give themselves, on their values or in a column: its rows, and its scale."""
    found = []
    for unit in dict.fromkeys(spelt.tolist()):
        own, its_request = str(unit), request
        if on_values and unit == "m":  # Cloudy writes microns so
            if request.unit is None:
                flag = request.flags.unit
                raise InputError(f"some wavelengths end in m, for metres or microns. Say which: {flag} m or {flag} um.")
            own = ""
        elif on_values and unit:  # as on the command line, the option is for the values that state none
            its_request = request._replace(unit=None)
        found.append((np.flatnonzero(spelt == unit), decide_scale(source, field, its_request, own)))
    return found


def _flux_claims(source: Source, field: Field, spelt: str) -> Iterator[Claim[FluxUnit]]:
    """What the file says. `spelt` is the column's own unit."""
    if unit := try_flux_unit(spelt):
        if not field.unit and spelt.lower() in _KINDS_OF_FLUX and not re.search(r"[\[(]", field.name):
            yield Claim(unit, Rank.DEFAULT, "", f"{unit.name}, whose kind its name gives but not its scale")
        else:
            yield Claim(unit, *_stated_rank(field), unit.name)
            return
    yield from _prose_claims(source, field, "flux", try_flux_unit)
    if not spelt and field.described.role == Role.FLUX and (unit := try_flux_unit(field.described.unit)):
        yield Claim(unit, Rank.DESCRIPTION, f"its description {quoted(field.description)}", unit.name)
    for key in () if spelt or source.is_own else _FLUX_UNIT_KEYS:
        if unit := try_flux_unit(str(source.header.get(key, ""))):
            yield Claim(unit, Rank.KEYWORD, f"the keyword {key}", unit.name)


def decide_flux_unit(source: Source, field: Field, request: FluxRequest) -> tuple[Decision[FluxUnit], Decision[float]]:
    """The unit, and the base if the column holds logarithms."""
    spelt, stated_base = split_logarithm(field.meaning.unit)
    asked, asked_base = split_logarithm(request.unit or "")
    claims = list(_flux_claims(source, field, spelt))
    name = quoted(field.name)
    if asked:
        unit = flux_unit(asked)
        same = [claim.value for claim in claims if parse_unit(claim.value.name) == parse_unit(unit.name)]
        claims.append(Claim(same[0] if same else unit, Rank.USER, "--flux-unit", unit.name))
    said_magnitudes = spelt or ("" if asked else field.name)  # the user overrules a name
    if not try_flux_unit(spelt) and re.search(r"mag(s|nitudes?)?\b", said_magnitudes, re.IGNORECASE):
        raise InputError(f"its column {name} is in magnitudes. Convert them to fluxes first.")
    if not asked and is_per_wavenumber(spelt) and request.needs_unit:
        raise InputError(
            f"its column {name} is a flux per wavenumber, {quoted(spelt)}. That is F_nu times a constant: give "
            "--flux-unit a unit of F_nu with the right scale, such as '3.33564e-11 W/m2/Hz' for W/m2/cm-1."
        )
    if not claims and request.needs_unit:
        problem = f"has the unit {quoted(spelt)}, which is no known kind of flux" if spelt else "states no unit"
        raise InputError(f"its column {name} {problem}. Name one with --flux-unit, such as FLAM, Jy or PHOTLAM.")
    unknown = Claim(NO_FLUX_UNIT, Rank.DEFAULT, "", "no unit")
    decided = decide(claims or [unknown], "the flux's unit", "Say which with --flux-unit")
    return decided, _logarithm(field, stated_base, asked_base, "--flux-unit")
