"""Which of a table's columns hold the wavelengths and the flux."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.formats.numbers import marks
from hraman_cli.readers.meaning.evidence import Claim, Decision, Rank, Undecided
from hraman_cli.readers.meaning.request import AxisRequest
from hraman_cli.readers.names import Role, names_an_energy
from hraman_cli.readers.source import Field, Source
from hraman_cli.units import is_likely_flux_unit, try_spectral_unit

_SPECTRAL_UCD = re.compile(r"em\.(wl|freq|energy|wavenumber)\b(?!.*\b(stat|spect\.line\.(eq)?width))", re.IGNORECASE)
_LONGEST_LIGHT_UNIT = 1e8  # in Å: metres and up measure sizes


class NoColumn(InputError):
    """The error that nothing in a table looks like a wavelength."""


class _Sign(NamedTuple):
    """Something that marks a column out."""

    holds: Callable[[Field], object]
    rank: Rank
    source: str


def _ucd_kind(field: Field) -> str:
    """What a column's UCD says that it holds: wl, freq, energy, wavenumber, or nothing."""
    match = _SPECTRAL_UCD.match(field.ucd)
    return match[1].lower() if match else ""


def holds_frequencies(field: Field) -> bool:
    """Whether a column holds frequencies, energies or wavenumbers."""
    return field.meaning.role == Role.FREQUENCY or _ucd_kind(field) not in ("", "wl")


def _is_described_as(role: Role, field: Field) -> bool:
    return field.numeric and not field.meaning.role and field.described.role == role


def _has_spectral_unit(field: Field) -> bool:
    spelt = field.meaning.unit
    if not (field.numeric and spelt) or field.meaning.role or field.ucd:
        return False
    if field.described.role in (Role.ERROR, Role.OTHER):
        return False
    unit = try_spectral_unit(spelt)
    if unit and unit.family == "frequency":
        return "hz" in spelt.lower()  # s⁻¹ is a rate
    return unit is not None and (unit.inverse or unit.factor < _LONGEST_LIGHT_UNIT)


def _holds_text(field: Field) -> bool:
    """Whether a column holds words, and so is no rival to one of numbers. One that is mostly empty may hold numbers."""
    return field.kind == "text" or (not field.numeric and bool(field.example) and not marks(field.example or ""))


def _has_flux_ucd(field: Field) -> bool:
    return field.ucd.lower().startswith("phot.flux") and "stat." not in field.ucd.lower()


def _has_flux_unit(field: Field) -> bool:
    return not field.meaning.role and "stat." not in field.ucd.lower() and is_likely_flux_unit(field.meaning.unit)


# The first sign that any column shows decides. A UCD only says what kind of thing a column holds, and many may share
# it. So the very name comes first.
_WAVELENGTH_SIGNS = (
    _Sign(lambda field: field.name.casefold() == "wavelength", Rank.NAME, "its name"),
    _Sign(lambda field: _ucd_kind(field) == "wl" and field.meaning.role == Role.WAVELENGTH, Rank.STANDARD, "its UCD"),
    _Sign(lambda field: _ucd_kind(field) == "wl", Rank.STANDARD, "its UCD"),
    _Sign(lambda field: field.meaning.role == Role.WAVELENGTH, Rank.NAME, "its name"),
    _Sign(_ucd_kind, Rank.STANDARD, "its UCD"),
    _Sign(lambda field: field.meaning.role == Role.FREQUENCY, Rank.NAME, "its name"),
    _Sign(partial(_is_described_as, Role.WAVELENGTH), Rank.DESCRIPTION, "its description"),
    _Sign(_has_spectral_unit, Rank.DESCRIPTION, "its unit alone"),
)
_FLUX_SIGNS = (
    _Sign(lambda field: field.name.casefold() == "flux", Rank.NAME, "its name"),
    _Sign(lambda field: _has_flux_ucd(field) and field.meaning.role == Role.FLUX, Rank.STANDARD, "its UCD"),
    _Sign(lambda field: field.meaning.role == Role.FLUX, Rank.NAME, "its name"),
    _Sign(_has_flux_ucd, Rank.STANDARD, "its UCD"),
    _Sign(
        lambda field: _has_flux_unit(field) and field.described.role == Role.FLUX, Rank.DESCRIPTION, "its description"
    ),
    _Sign(_has_flux_unit, Rank.DESCRIPTION, "its unit alone"),
    _Sign(partial(_is_described_as, Role.FLUX), Rank.DESCRIPTION, "its description"),
)


def _claim(source: Source, index: int, rank: Rank, why: str) -> Claim[int]:
    field = source.fields[index]
    if field.origin:
        return Claim(index, rank, why, field.origin)
    if field.named:
        return Claim(index, rank, why, quoted(field.name))
    return Claim(index, rank, why, f"column {index + 1}" if index else "the first column")


def _marked(source: Source, among: Sequence[int], signs: Sequence[_Sign]) -> list[Claim[int]]:
    """The columns that show the first sign that any shows."""
    for sign in signs:
        found = [index for index in among if sign.holds(source.fields[index])]
        if found:
            # A column with no name is known only by a comment.
            named = all(source.fields[index].named for index in found)
            rank, why = (sign.rank, sign.source) if named else (Rank.DESCRIPTION, "its comment")
            return [_claim(source, index, rank, why) for index in found]
    return []


def _unasked(source: Source) -> Iterator[tuple[int, Field]]:
    return ((index, field) for index, field in enumerate(source.fields) if not field.on_request)


def _by_position(source: Source, request: AxisRequest) -> int | None:
    """The first column, unless it holds labels or counts the rows; else the only one with numbers."""
    fields = source.fields
    lone = len(fields) == 1 and not source.label and fields[0].meaning.role not in (Role.ERROR, Role.OTHER)
    if not lone and any(field.named for field in fields):
        return None
    numeric = [index for index, field in enumerate(fields) if field.numeric]
    if len(numeric) == 1 or len(fields) == 1:
        return numeric[0] if numeric else 0
    counts_rows = request.unit is None and re.fullmatch(r"[0-9]", fields[0].example or "")
    return 0 if fields[0].numeric and not counts_rows else None


def wavelength_column(source: Source, request: AxisRequest) -> Decision[int]:
    """The column of wavelengths: the one that the user names, that is marked as one, or that stands first."""
    flag = request.flags.column
    if not source.fields:
        raise InputError(source.doubt or f"its {source.label} holds no table or spectrum.")
    if request.column is not None:
        return Decision(_claim(source, source.index(request.column, flag), Rank.USER, flag))
    if source.doubt:
        other_way = f" Or name the wavelengths with {flag}." if source.may_name_an_axis else ""
        raise Undecided(source.doubt + other_way)
    if source.axis is not None:
        index, is_sure = source.axis
        return Decision(_claim(source, index, Rank.STANDARD if is_sure else Rank.DEFAULT, "the layout"))
    found = _marked(source, [index for index, field in _unasked(source) if field.kind != "bool"], _WAVELENGTH_SIGNS)
    found = [claim for claim in found if not _holds_text(source.fields[claim.value])] or found
    if len(found) > 1:
        names = source.choices(claim.value for claim in found)
        raise Undecided(f"several columns could hold the wavelengths: {names}. Choose one with {flag}.")
    if found:
        return Decision(found[0])
    if source.fields[0].numeric and names_an_energy(source.names[0]):
        return Decision(_claim(source, 0, Rank.DESCRIPTION, "its unit alone"))
    if (position := _by_position(source, request)) is not None:
        bare_list = len(source.fields) == 1 and not source.fields[0].named
        return Decision(_claim(source, position, Rank.STANDARD if bare_list else Rank.DEFAULT, "the layout"))
    raise NoColumn(
        f"no column is plainly a wavelength. Choose one with {flag} from {source.choices(range(len(source.fields)))}."
    )


def flux_candidates(source: Source, axis: int) -> list[Claim[int]]:
    """The columns other than the axis that are most plainly marked as a flux."""
    return _marked(source, [index for index, _ in _unasked(source) if index != axis], _FLUX_SIGNS)


def other_numbers(source: Source, axis: int) -> list[int]:
    """The indices of the columns of numbers, but for the axis."""
    return [index for index, field in _unasked(source) if index != axis and field.numeric]


def _named_flux(source: Source, axis: int, wanted: str) -> Claim[int]:
    index = source.index(wanted, "--flux-column")
    if index == axis:
        raise InputError("--flux-column names its wavelength column. Choose another.")
    return _claim(source, index, Rank.USER, "--flux-column")


def _flux_by_elimination(source: Source, axis: int) -> int | None:
    """The one column of numbers that nothing explains. In a table with no names it is the first after the axis."""
    unnamed = [index for index in other_numbers(source, axis) if not source.fields[index].meaning.role]
    unexplained = [index for index in unnamed if not source.fields[index].described.role] or unnamed
    has_names = any(field.named for field in source.fields)
    if not unexplained or (len(unexplained) > 1 and has_names):
        return None
    return next((index for index in unexplained if index > axis), unexplained[0])


def _no_flux(source: Source, axis: int) -> InputError:
    choices = [index for index, field in enumerate(source.fields) if index != axis and field.numeric]
    if not choices:
        return InputError("it has wavelengths but no flux, and a spectrum needs both.")
    return Undecided(f"no column is plainly the flux: {source.choices(choices)}. Choose one with --flux-column.")


def flux_column(source: Source, axis: int, wanted: str | None) -> Decision[int]:
    """The column of the flux: the one that the user wants, or that is marked as one, or that is left over."""
    if wanted is not None:
        return Decision(_named_flux(source, axis, wanted))
    marked = flux_candidates(source, axis)
    if len(marked) > 1:
        names = source.choices(claim.value for claim in marked)
        raise Undecided(f"several columns could be the flux: {names}. Choose one with --flux-column.")
    if marked:
        return Decision(marked[0])
    if (index := _flux_by_elimination(source, axis)) is None:
        raise _no_flux(source, axis)
    return Decision(_claim(source, index, Rank.DEFAULT, ""))
