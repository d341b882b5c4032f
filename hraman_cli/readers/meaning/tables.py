"""Which of a file's tables is to be read."""

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.readers.error_names import said_by
from hraman_cli.readers.meaning.columns import flux_candidates, wavelength_column
from hraman_cli.readers.meaning.evidence import Decision, Undecided
from hraman_cli.readers.meaning.request import AxisRequest
from hraman_cli.readers.names import Role, meaning
from hraman_cli.readers.source import NeedsLayout, Source

_OF_LINES_OR_EXPOSURES = re.compile(r"LINE|FIT|EXP|FIBER|META|OBS|CAT|INDEX|INDICES", re.IGNORECASE)
_OF_A_FITTED_LINE = re.compile(r"(\b|_)(ew|eqw|fwhm|line)", re.IGNORECASE)


class Axis(NamedTuple):
    """A table, and its column of wavelengths."""

    source: Source
    column: Decision[int]


class _Merit(IntEnum):
    NO_TABLE = 0
    NO_WAVELENGTHS = 1
    BY_PRODUCT = 2  # fitted lines, exposures, or the errors of a spectrum
    WAVELENGTHS = 3
    UNCLEAR_SPECTRUM = 4  # one that can't be read unasked still beats a list of lines
    SPECTRUM = 5


def _is_by_product(source: Source) -> bool:
    if source.is_image:
        return meaning(source.title).role in (Role.ERROR, Role.WEIGHT, Role.OTHER)
    return bool(_OF_LINES_OR_EXPOSURES.search(source.title))


def _holds_errors_or_flags(source: Source) -> bool:
    said = said_by(source.title)
    return source.is_image and bool(said.power or said.is_flag or source.header.get("HDUCLAS2") in ("ERROR", "QUALITY"))


def _merit(axis: Axis) -> _Merit:
    source = axis.source
    if _is_by_product(source) or (not source.is_image and any(map(_OF_A_FITTED_LINE.search, source.names))):
        return _Merit.BY_PRODUCT
    if source.is_image:
        is_only_the_axis = source.fields[axis.column.value].name == "flux"
        return _Merit.WAVELENGTHS if is_only_the_axis else _Merit.SPECTRUM
    return _Merit.SPECTRUM if flux_candidates(source, axis.column.value) else _Merit.WAVELENGTHS


def _tried(source: Source, request: AxisRequest) -> tuple[_Merit, Axis | InputError]:
    try:
        axis = Axis(source, wavelength_column(source, request))
    except InputError as error:
        if isinstance(error, Undecided) or (source.doubt and not source.fields):
            return _Merit.BY_PRODUCT if _is_by_product(source) else _Merit.UNCLEAR_SPECTRUM, error
        return _Merit.NO_WAVELENGTHS if source.fields else _Merit.NO_TABLE, error
    return _merit(axis), axis


def _named(sources: Sequence[Source], wanted: str) -> Source:
    matches = [source for source in sources if source.title.casefold() == wanted.casefold()]
    if len(matches) > 1:
        others = listed(source.label for source in matches[1:])
        notice(f"--hdu {wanted} is taken as {matches[0].label}. These have that name too: {others}.")
    if matches:
        return matches[0]
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(sources):
        return sources[int(wanted)]
    choices = listed(f"{number} {source.title}".strip() for number, source in enumerate(sources))
    raise NeedsLayout(f"--hdu: it has no {quoted(wanted)}. Choose from {choices}.")


def named_tables(sources: Sequence[Source], hdus: Sequence[str]) -> list[Source]:
    """The tables that --hdu names."""
    titles = {source.title for source in sources}  # one may hold a comma
    wanted = [part for name in hdus for part in ([name] if name in titles else name.split(","))]
    return [_named(sources, name.strip()) for name in wanted]


def find_axes(sources: Sequence[Source], hdus: Sequence[str], request: AxisRequest) -> list[Axis]:
    """The column of wavelengths in each table that the user chose, or else in the one most like a spectrum."""
    if hdus:
        sources = named_tables(sources, hdus)
    if hdus or len(sources) == 1:
        return [Axis(source, wavelength_column(source, request)) for source in sources]
    tried = [(*_tried(source, request), source) for source in sources]
    best_merit, outcome, best = max(tried, key=lambda entry: entry[0])

    def others(least: _Merit) -> str:
        """The labels of the tables that were passed over, and have at least this merit."""
        skipped = (
            one for merit, _, one in tried if merit >= least and one is not best and one.label not in best.draws_on
        )
        return listed((source.full_label for source in skipped if not _holds_errors_or_flags(source)), most=12)

    if isinstance(outcome, InputError):
        if possible := others(_Merit.BY_PRODUCT):
            raise NeedsLayout(f"{outcome} That is {best.full_label}; --hdu picks another: {possible}.")
        raise outcome
    # Only a table that could stand in for this one is worth naming: no list of lines beside a spectrum.
    if rivals := others(min(best_merit, _Merit.UNCLEAR_SPECTRUM)):
        notice(f"This skipped {rivals}: choose one or several with --hdu.")
    return [outcome]


def first_table(sources: Sequence[Source]) -> Source:
    """The first HDU that is a table. An image before it is passed over, such as the one that STILTS writes."""
    return next((source for source in sources if source.fields and not source.is_image), sources[0])
