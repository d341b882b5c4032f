"""One reader for every table that users have. The content decides the format, never the suffix."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.readers.formats.objects import from_object
from hraman_cli.readers.formats.raw import Raw, open_raw
from hraman_cli.readers.formats.text import ecsv, fixed_width, loose, own_txt
from hraman_cli.readers.source import InMemory, Selection, Source

_READING_FLAG = re.compile(r"--(hdu|rows|chars|decimal)\b")


def _sources(raw: Raw, selection: Selection, stack: ExitStack) -> list[Source]:
    if raw.kind == "text":
        if selection.hdu:
            raise InputError("--hdu can only be used with FITS or VOTable, and this is text. Drop --hdu.")
        sample = raw.sample()
        for read in () if selection.chars else (ecsv.read_ecsv, own_txt.read_own_txt, fixed_width.read_fixed_width):
            if source := read(raw, sample, selection.rows):
                return [source]
        return [loose.read_text(raw, selection)]
    if selection.chars or selection.rows.given:
        raise InputError("--rows and --chars can only be used with text. Drop them; --range picks rows by wavelength.")
    if raw.kind == "fits":
        from hraman_cli.readers.formats.fits import read_fits

        return read_fits(raw, stack)
    from hraman_cli.readers.formats.votable import read_votable

    return read_votable(raw)


def _in_memory(given: InMemory, selection: Selection) -> Source:
    if selection.hdu or selection.decimal or selection.chars or selection.rows.given:
        raise InputError("--hdu, --rows, --chars and --decimal can only be used with a file. Drop them.")
    return from_object(given.value)


def _named(sources: Sequence[Source], wanted: str) -> Source:
    if matches := [source for source in sources if source.title.casefold() == wanted.casefold()]:
        if len(matches) > 1:
            others = listed(source.label for source in matches[1:])
            notice(f"--hdu {wanted} is taken as {matches[0].label}. These have that name too: {others}.")
        return matches[0]
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(sources):
        return sources[int(wanted)]
    choices = listed(f"{number} {source.title}".strip() for number, source in enumerate(sources))
    raise InputError(f"--hdu: it has no {quoted(wanted)}. Choose from {choices}.")


@contextmanager
def open_tables(selection: Selection) -> Iterator[list[Source]]:
    """The tables that --hdu names, or else all. An error in the block is reported with the file's name."""
    try:
        with ExitStack() as stack:
            if isinstance(selection.path, InMemory):
                sources = [_in_memory(selection.path, selection)]
            else:
                sources = _sources(stack.enter_context(open_raw(selection.path)), selection, stack)
            titles = {source.title for source in sources}  # one may hold a comma
            wanted = [part for name in selection.hdu for part in ([name] if name in titles else name.split(","))]
            yield [_named(sources, name.strip()) for name in wanted] or sources
    except InputError as error:
        name = "the piped input" if selection.path == "-" else quoted(selection.path)
        name = str(selection.path) if isinstance(selection.path, InMemory) else name
        detour = ""
        if not selection.takes_options and _READING_FLAG.search(str(error)):
            detour = " Here that option goes to another file, so first copy this one with it: hraman xsec -i FILE "
            detour += "--keep all -o copy.ecsv."
        raise type(error)(f"Can't use {name}: {error}{detour}") from None
