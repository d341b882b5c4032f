"""One reader for every table that users have. The content decides the format, never the suffix."""

from collections.abc import Iterator
from contextlib import contextmanager

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.raw import Raw, open_raw
from hraman_cli.readers.source import Selection, Source
from hraman_cli.readers.text import ecsv, fixed_width, loose, own_txt


def _sources(raw: Raw, hdu: str | None, decimal: str | None) -> Iterator[Source]:
    if hdu is not None and raw.kind != "fits":
        raise InputError("--hdu can only be used with FITS, and this isn't. Drop --hdu.")
    if raw.kind == "fits":
        from hraman_cli.readers.fits import read_fits

        yield from read_fits(raw, hdu)
    elif raw.kind == "xml":
        from hraman_cli.readers.votable import read_votable

        yield from read_votable(raw)
    else:
        sample = raw.sample()
        yield (
            ecsv.read_ecsv(raw, sample)
            or own_txt.read_own_txt(raw, sample)
            or fixed_width.read_fixed_width(raw, sample)
            or loose.read_text(raw, sample, decimal)
        )


@contextmanager
def open_tables(selection: Selection) -> Iterator[Iterator[Source]]:
    """The tables in a file, in order. An error in the block is reported with the file's name."""
    try:
        with open_raw(selection.path) as raw:
            yield _sources(raw, selection.hdu, selection.decimal)
    except InputError as error:
        name = "the piped input" if selection.path == "-" else quoted(selection.path)
        raise type(error)(f"Can't use {name}: {error}") from None
