"""Opening a file for some reading: its tables, one notice of what was read, and errors that name it and a way out."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TypeVar

from hraman_cli.messages import InputError, gathered, notice, one_thread_at_a_time, quoted
from hraman_cli.readers.formats import contents_of, in_memory
from hraman_cli.readers.formats.numbers import RowError
from hraman_cli.readers.formats.raw import Raw, open_raw
from hraman_cli.readers.hints import hint_for
from hraman_cli.readers.meaning.columns import NoColumn
from hraman_cli.readers.meaning.images import as_tables
from hraman_cli.readers.meaning.reading import Reading
from hraman_cli.readers.meaning.request import AxisRequest
from hraman_cli.readers.meaning.tables import Axis, find_axes
from hraman_cli.readers.source import InMemory, NeedsLayout, Selection, Source

Result = TypeVar("Result")

_DETOUR = (
    " Here that option goes to another file, so first copy this one with it: "
    "hraman xsec -i FILE --keep all -o copy.ecsv."
)


def _tables(raw: Raw, selection: Selection, stack: ExitStack) -> list[Source]:
    sources = as_tables(contents_of(raw, selection, stack))
    if not any(source.doubt or source.axis or source.has_columns for source in sources):
        raise InputError("it has no table or one-dimensional image with a spectral axis. Is it whole, and a spectrum?")
    return sources


def _with_hints(raw: Raw, selection: Selection, read: Callable[[list[Source], Selection], Result]) -> Result:
    def trial(other: Selection) -> Source:
        with ExitStack() as stack:
            sources = _tables(raw, other, stack)
            read(sources, other)
            return sources[0]

    try:
        with ExitStack() as stack:
            return read(_tables(raw, selection, stack), selection)
    except (RowError, NoColumn) as error:
        if raw.kind == "text" and (hint := hint_for(raw, selection, error, trial)):
            raise (NeedsLayout if hint.offers_option else InputError)(f"{error} {hint.words}") from None
        raise


@one_thread_at_a_time()
def read_tables(selection: Selection, read: Callable[[list[Source], Selection], Result]) -> Result:
    """What `read` makes of the file's tables. It may be called again with another selection, to try a hint."""
    try:
        if isinstance(selection.path, InMemory):
            return read([in_memory(selection.path, selection)], selection)
        with open_raw(selection.path) as raw:
            return _with_hints(raw, selection, read)
    except InputError as error:
        if isinstance(selection.path, InMemory):
            name = str(selection.path)
        else:
            name = "the piped input" if selection.path == "-" else quoted(selection.path)
        detour = _DETOUR if isinstance(error, NeedsLayout) and not selection.takes_options else ""
        raise type(error)(f"Can't use {name}: {error}{detour}") from None


def read_and_tell(
    selection: Selection,
    request: AxisRequest,
    read: Callable[[list[Axis], AxisRequest], tuple[Sequence[Reading], Result]],
) -> Result:
    """What `read` makes of the tables with wavelengths. One notice tells all that was chosen, assumed or left out."""

    def from_tables(sources: list[Source], tried: Selection) -> tuple[Sequence[Reading], Result]:
        own = request._replace(column=None) if tried.chars else request  # the characters say where the wavelengths are
        return read(find_axes(sources, tried.hdu, own), own)

    with gathered() as remarks:
        readings, result = read_tables(selection, from_tables)
    if remarks or not all(reading.is_plain for reading in readings):
        notice(" ".join([*(reading.told(request.flags) for reading in readings), *dict.fromkeys(remarks)]))
    return result
