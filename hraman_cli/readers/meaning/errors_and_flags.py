"""Which of a table's columns hold one flux's errors and flags.

An error or a flag that the file holds is used, or else the notice names it with the option that would use it. So a
name that isn't known here does no harm.
"""

import re
from enum import IntEnum
from typing import NamedTuple

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.error_names import Power, Said, Subject, said_by
from hraman_cli.readers.meaning.columns import flux_column
from hraman_cli.readers.meaning.request import ErrorRequest
from hraman_cli.readers.names import DATA_WORDS, Role, first_clause
from hraman_cli.readers.source import Duty, Field, Source
from hraman_cli.units import try_spectral_unit

_PLAIN_WORDS = DATA_WORDS | {"f"}  # which say only that a column is a flux
_LIKE_A_FLAG = re.compile(r"true|false|t|f|\d+(\.0*)?", re.IGNORECASE)
_MOST_LOOKED_AT = 40  # columns


class Chosen(NamedTuple):
    """Columns by their index."""

    error: int | None
    unused_errors: list[int]  # that the file seems to hold. If there is no error, any column that is left over
    flags: int | None
    unused_flags: list[int]


class _Link(IntEnum):
    """How plainly an error belongs to a flux."""

    NONE = 0
    BARE = 1  # err, beside the plain flux
    ALIKE = 2  # ERR_REDUCED beside FLUX_REDUCED, or B_IVAR beside B_FLUX
    NAMED_AFTER_IT = 3  # OPT_COUNTS_SIG beside OPT_COUNTS
    STATED = 4  # by the format


def _said(field: Field) -> Said:
    return said_by(field.title or (field.name if field.named else first_clause(field.description)))


def _telling(field: Field) -> set[Subject]:
    """The words of a column's name that tell one flux from another."""
    return {subject - _PLAIN_WORDS for subject in _said(field).subjects}


def _has_error_ucd(field: Field) -> bool:
    ucd = field.ucd.lower()
    is_of_the_axis = any(word in ucd for word in (";em.wl", ";em.freq", ";em.energy")) and "phot." not in ucd
    return ucd.partition(";")[0] in ("stat.error", "stat.stdev", "stat.variance") and not is_of_the_axis


def named_power(field: Field) -> Power:
    """The kind of error that a column's name or UCD says it is."""
    is_variance = field.ucd.lower().startswith("stat.variance")
    return Power.VARIANCE if is_variance else _said(field).power or Power.DEVIATION


def _is_error(field: Field) -> bool:
    is_marked = field.duty == Duty.ERROR or field.power or _has_error_ucd(field) or _said(field).power
    return field.numeric and bool(is_marked) and not _said(field).is_flag


def _is_flag(field: Field) -> bool:
    return (
        field.duty in (Duty.FLAGS, Duty.MASK) or field.ucd.lower().startswith("meta.code.qual") or _said(field).is_flag
    )


def _is_plain_flux(field: Field) -> bool:
    """Whether a column is called just flux, or SCI or DATA as an HDU may be."""
    is_only_a_flux = any(subject and subject <= _PLAIN_WORDS for subject in _said(field).subjects)
    return is_only_a_flux and not _is_error(field) and not _is_flag(field)


def _takes_bare_error(source: Source, axis: int, flux: int, error: int) -> bool:
    """Whether an error that names no flux is this one's.

    It goes with the plain flux. If there is none, it goes with the flux that is read unasked, or that it follows.
    """
    if any(map(_is_plain_flux, source.fields)):
        return _is_plain_flux(source.fields[flux])
    try:
        return error == flux + 1 or flux == flux_column(source, axis, None).value
    except InputError:
        return False


def _link(source: Source, axis: int, flux: int, error: int) -> _Link:
    of_error, of_flux = source.fields[error], source.fields[flux]
    if of_error.duty == Duty.ERROR:
        return _Link.STATED
    if any(_said(of_error).subjects & _said(of_flux).subjects):
        return _Link.NAMED_AFTER_IT
    if any(_telling(of_error) & _telling(of_flux)):
        return _Link.ALIKE
    # The name of a column that only its UCD or its header marks as an error says nothing of its flux.
    is_bare = frozenset() in _telling(of_error) or not _said(of_error).power
    is_bare &= not try_spectral_unit(of_error.meaning.unit)  # that would be the wavelength's
    return _Link.BARE if is_bare and _takes_bare_error(source, axis, flux, error) else _Link.NONE


def _own_error(source: Source, axis: int, flux: int, errors: list[int], is_logarithm: bool) -> int | None:
    """The error that belongs most plainly to the flux. Of equals, it is the next after it that is no variance."""
    links = {index: _link(source, axis, flux, index) for index in errors}
    # Beside logarithms, a bare error could be that of the flux or of its logarithm.
    own = [index for index in errors if links[index] >= (_Link.NAMED_AFTER_IT if is_logarithm else _Link.BARE)]

    def rank(index: int) -> tuple[int, bool, bool, int]:
        return -links[index], named_power(source.fields[index]) == Power.VARIANCE, index < flux, index

    return min(own, key=rank, default=None)


def _belongs_to_another(source: Source, error: int, others: list[int]) -> bool:
    """Whether an error is named after another column, as wave_err is after wave."""
    subjects = _said(source.fields[error]).subjects
    return any(any(subjects & _said(source.fields[index]).subjects) for index in others)


def _own_flags(source: Source, flux: int, flags: list[int]) -> list[int]:
    """The flags that may be this flux's. In a file of several arms, B_MASK goes with B_FLUX."""
    fields = source.fields
    stated = [index for index in flags if fields[index].duty in (Duty.FLAGS, Duty.MASK)]
    of_its_arm = [index for index in flags if source.is_image and any(_telling(fields[index]) & _telling(fields[flux]))]
    return stated or of_its_arm or flags


def _could_be_flags(source: Source, rest: list[int]) -> list[int]:
    """Those of the other columns whose names say nothing, and that begin with a whole number or a truth value."""
    unknown = [index for index in rest if not source.fields[index].meaning.role][:_MOST_LOOKED_AT]
    return [index for index in unknown if _LIKE_A_FLAG.fullmatch(source.example(index))]


def _named(source: Source, name: str, option: str, axis: int, flux: int) -> int | None:
    if name.strip().casefold() == "none":
        return None
    index = source.index(name, option)
    if index in (axis, flux):
        raise InputError(f"{option} {quoted(name)} is its {'flux' if index == flux else 'wavelength'}. Choose another.")
    return index


def _candidates(source: Source, axis: int, flux: int) -> list[int]:
    """The columns that could be errors or flags. X.mask is neither, but how astropy saves a masked X."""
    masks = {f"{name}.mask" for name in source.names}
    return [
        index
        for index, field in enumerate(source.fields)
        if index not in (axis, flux) and field.duty != Duty.NONE and field.name not in masks
    ]


def choose(source: Source, axis: int, flux: int, request: ErrorRequest, is_logarithm: bool) -> Chosen:
    """The errors and the flags of a flux, in the table that `Source.beside` gives for it."""
    fields, candidates = source.fields, _candidates(source, axis, flux)
    errors = [index for index in candidates if _is_error(fields[index])]
    flags = [index for index in candidates if _is_flag(fields[index])]
    rest = [index for index in candidates if index not in errors and index not in flags]
    rest.sort(key=lambda index: not fields[index].on_request)  # other HDUs before the many rows of a stack

    if request.column is not None:
        error, unused_errors = _named(source, request.column, "--error-column", axis, flux), []
    elif (error := _own_error(source, axis, flux, errors, is_logarithm)) is not None:
        others = [axis, *rest]
        unused_errors = [one for one in errors if one != error and not _belongs_to_another(source, one, others)]
    else:
        left_over = [index for index in rest if fields[index].numeric and fields[index].meaning.role != Role.WAVELENGTH]
        unused_errors = errors + left_over

    if request.flag_column is not None:
        flag = _named(source, request.flag_column.strip().removeprefix("~"), "--flag-column", axis, flux)
        return Chosen(error, [index for index in unused_errors if index != flag], flag, [])
    own_flags = _own_flags(source, flux, flags)
    if len(own_flags) == 1:
        return Chosen(error, unused_errors, own_flags[0], [])
    unnamed_flags = _could_be_flags(source, [index for index in rest if index != error])
    return Chosen(error, unused_errors, None, own_flags + unnamed_flags)
