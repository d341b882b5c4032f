"""Which of a file's tables is the spectrum, and which of its columns hold the wavelengths and the flux."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Selection, Source
from hraman_cli.units import SpectralUnit, try_flux_unit, try_spectral_unit

SPECTRAL_UCD = re.compile(r"em\.(wl|freq|energy|wavenumber)\b(?!.*\b(stat|spect\.line\.(eq)?width))", re.IGNORECASE)
_OF_LINES_OR_EXPOSURES = re.compile(r"LINE|FIT|EXP|FIBER|META|OBS|CAT|INDEX|INDICES", re.IGNORECASE)
_OF_A_FITTED_LINE = re.compile(r"(\b|_)(ew|eqw|fwhm|line)", re.IGNORECASE)
_LONGEST_LIGHT_UNIT = 1e8  # in Å: metres and up measure sizes


@dataclass(frozen=True)
class AxisRequest:
    """What the user says of the wavelength column."""

    column: str | None = None
    unit: SpectralUnit | None = None
    air: bool = False
    prefix: str = "--"  # of the flags that name the column and the unit

    @property
    def file(self) -> str:
        return "the input" if self.prefix == "--" else self.prefix.rstrip("-")


class Axis(NamedTuple):
    source: Source
    column: int
    assumed: list[str]  # to find it


def _has_spectral_unit(field: Field) -> bool:
    spelt = field.meaning.unit
    if not (field.numeric and spelt) or field.meaning.role or meaning(field.description).role == "other" or field.ucd:
        return False
    unit = try_spectral_unit(spelt)
    if unit and unit.family == "frequency":
        return "hz" in spelt.lower()  # s⁻¹ is a rate
    return unit is not None and (unit.inverse or unit.factor < _LONGEST_LIGHT_UNIT)


def _unnamed_axis(source: Source, request: AxisRequest) -> int | None:
    """The first column, unless it holds labels or counts the rows; else the only one with numbers."""
    numeric = [index for index, field in enumerate(source.fields) if field.numeric]
    if len(numeric) == 1 or len(source.fields) == 1:
        return (numeric or [0])[0]
    counts = request.unit is None and re.fullmatch(r"[0-9]", source.fields[0].example or "")
    return 0 if source.fields[0].numeric and not counts else None


def _axis(source: Source, request: AxisRequest) -> Axis:
    flag = f"{request.prefix}column"
    if not source.fields or (source.doubt and request.column is None):
        raise InputError(source.doubt.replace("--column", flag) or f"its {source.label} holds no table or spectrum.")
    if request.column is not None:
        return Axis(source, source.index(request.column, flag), [])
    if source.axis is not None:
        return Axis(source, source.axis, [])
    rank, found = source.best_matches(
        [index for index, field in enumerate(source.fields) if field.kind != "bool"],
        lambda field: field.name.casefold() == "wavelength",
        lambda field: field.meaning.role == "wavelength" or (SPECTRAL_UCD.match(field.ucd) and "em.wl" in field.ucd),
        lambda field: field.meaning.role == "frequency" or SPECTRAL_UCD.match(field.ucd),
        lambda field: field.numeric and not field.meaning.role and meaning(field.description).role == "wavelength",
        _has_spectral_unit,
    )
    if len(found) > 1:
        names = listed(source.names[index] for index in found)
        raise InputError(f"several columns could hold the wavelengths: {names}. Choose one with {flag}.")
    if found:
        weak = (
            f"the wavelengths are in {quoted(source.names[found[0]])}, by its {'unit' if rank > 3 else 'description'}"
        )
        return Axis(source, found[0], [f"{weak} (else use {flag})"] * (rank > 2))
    lone = len(source.fields) == 1 and not source.label and source.fields[0].meaning.role != "other"
    if (lone or not any(field.named for field in source.fields)) and (
        index := _unnamed_axis(source, request)
    ) is not None:
        place = f"column {index + 1}" if index else "first column"
        guessed = len(source.fields) > 1 or source.fields[0].named
        return Axis(source, index, [f"the wavelengths are in its {place} (else use {flag})"] * guessed)
    raise InputError(f"no column is plainly a wavelength. Choose one with {flag} from {listed(source.names)}.")


def flux_candidates(source: Source, axis: int) -> tuple[bool, list[int]]:
    """Whether they are known only by their unit, and the columns."""
    rank, found = source.best_matches(
        [index for index in range(len(source.fields)) if index != axis],
        lambda field: field.name.casefold() == "flux",
        lambda field: field.meaning.role == "flux",
        lambda field: "stat." not in field.ucd and field.ucd.startswith("phot.flux"),
        lambda field: not field.meaning.role and "stat." not in field.ucd and try_flux_unit(field.meaning.unit),
    )
    return rank == 3, found


def _merit(axis: Axis) -> int:
    """3 for a spectrum, 1 for other wavelengths, 0 for those of fitted lines or exposures."""
    source = axis.source
    if source.axis is not None:
        return 3
    if _OF_LINES_OR_EXPOSURES.search(source.title) or any(map(_OF_A_FITTED_LINE.search, source.names)):
        return 0
    return 3 if flux_candidates(source, axis.column)[1] else 1


def find_axes(sources: Sequence[Source], selection: Selection, request: AxisRequest) -> list[Axis]:
    """In each table that the user chose, or else in the best one."""
    if selection.hdu or len(sources) == 1:
        return [_axis(source, request) for source in sources]
    ranked: list[tuple[int, Source, Axis | InputError]] = []
    for source in sources:
        try:
            axis = _axis(source, request)
            ranked.append((_merit(axis), source, axis))
        except InputError as error:
            # A spectrum that can't be read unasked still beats a list of lines.
            spectral = source.doubt or (request.column is None and str(error).startswith("several"))
            lesser = _OF_LINES_OR_EXPOSURES.search(source.title)
            ranked.append(((0 if lesser else 2) if spectral else -1 if source.fields else -2, source, error))
    _, best, outcome = max(ranked, key=lambda entry: entry[0])
    others = listed((source.full_label for merit, source, _ in ranked if merit >= 0 and source is not best), most=12)
    if isinstance(outcome, InputError):
        raise InputError(f"{outcome} That is {best.full_label}; --hdu picks another: {others}." if others else outcome)
    if others:
        notice(f"Read {best.full_label} of {request.file}, and skipped {others}. Choose one or several with --hdu.")
    return [outcome]
