"""FITS: a source for each HDU."""

from contextlib import ExitStack

from astropy.io import fits

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.fits.cards import readable_cards
from hraman_cli.readers.meaning.images import read_image
from hraman_cli.readers.formats.fits.structure import check_structure
from hraman_cli.readers.formats.fits.tables import read_table
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.source import Source, parsing


def _source(hdus: list[fits.ImageHDU], number: int, primary: dict[str, object]) -> Source:
    hdu, source = hdus[number], Source([])
    try:
        with parsing(f"HDU {number}"):
            own = readable_cards(hdu.header)
            if isinstance(hdu, fits.CompImageHDU) or hdu.is_image:
                source = read_image(hdu, own, primary | own, hdus) or source
            elif isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
                source = read_table(hdu, primary | own)
            source.title, source.notes = str(hdu.name), f"{primary.get('NOTES')}\n{own['NOTES']}"
    except InputError as error:  # another HDU may serve
        source.doubt = str(error)
    source.label = f"HDU {number}"
    return source


def read_fits(raw: Raw, stack: ExitStack) -> list[Source]:
    count = check_structure(raw)
    with parsing("FITS header"):
        opened = stack.enter_context(fits.open(raw.reopen()))
        hdus = [opened[number] for number in range(count)]
        primary = readable_cards(hdus[0].header)
    sources = [_source(hdus, number, primary) for number in range(count)]
    if not any(source.fields or source.doubt for source in sources):
        raise InputError("it has no table or one-dimensional image with a spectral axis. Is it whole, and a spectrum?")
    return sources
