"""Bytes to columns, and what the file states of them. The content decides the format, never the suffix.

Nothing here decides what a column means. Text is searched for the names of wavelengths only to find its header.
"""

from collections.abc import Sequence
from contextlib import ExitStack

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.objects import from_object
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.text import ecsv, fixed_width, loose, own_txt
from hraman_cli.readers.source import Image, InMemory, Selection, Source


def _text(raw: Raw, selection: Selection) -> Source:
    if selection.hdu:
        raise InputError("--hdu can only be used with FITS or VOTable, and this is text. Drop --hdu.")
    if not selection.chars:
        sample = raw.sample()
        for read in (ecsv.read_ecsv, own_txt.read_own_txt, fixed_width.read_fixed_width):
            if source := read(raw, sample, selection.rows):
                return source
    return loose.read_text(raw, selection)


def contents_of(raw: Raw, selection: Selection, stack: ExitStack) -> Sequence[Source | Image]:
    """A file's tables and images, which stay readable until the stack closes."""
    if raw.kind == "text":
        return [_text(raw, selection)]
    if selection.chars or selection.rows.given:
        raise InputError("--rows and --chars can only be used with text. Drop them; --range picks rows by wavelength.")
    if raw.kind == "fits":
        from hraman_cli.readers.formats.fits import read_fits

        return read_fits(raw, stack)
    from hraman_cli.readers.formats.votable import read_votable

    return read_votable(raw)


def in_memory(given: InMemory, selection: Selection) -> Source:
    """A caller's table or spectrum as a source. The options for reading a file are refused."""
    if selection.hdu or selection.decimal or selection.chars or selection.rows.given:
        raise InputError("--hdu, --rows, --chars and --decimal can only be used with a file. Drop them.")
    source = from_object(given.value)
    source.may_be_cut_short = False
    return source
