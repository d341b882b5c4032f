"""FITS: a table or an image for each HDU."""

import math
from contextlib import ExitStack
from functools import partial

import numpy as np
from astropy.io import fits

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.readers.formats.fits.cards import Cards, axis_unit, readable_cards, text
from hraman_cli.readers.formats.fits.dispersion import dispersion
from hraman_cli.readers.formats.fits.structure import check_structure
from hraman_cli.readers.formats.fits.tables import read_table
from hraman_cli.readers.formats.raw import Raw, check_row_count
from hraman_cli.readers.source import Image, Source, parsing


def _pixels(hdu: fits.ImageHDU, label: str) -> Array:
    """An image's pixels, with blanks masked.

    astropy scales them and makes BLANK a NaN, but not in unsigned integers.
    """
    check_row_count(hdu.shape[-1])
    with parsing(label):
        blank, zero = hdu.header.get("BLANK"), hdu.header.get("BZERO", 0)
        if hdu.data.dtype.kind == "u" and blank is not None:
            return np.ma.masked_equal(hdu.data, blank + zero)
        return hdu.data


def _image(hdu: fits.ImageHDU, label: str, own: Cards, cards: Cards) -> Image:
    image = Image(
        tuple(hdu.shape),
        partial(_pixels, hdu, label),
        cards,
        own,
        unit=text(cards, "BUNIT", "YUNITS", "YUNIT"),
        own_unit=text(own, "BUNIT", "UNIT", "UNITS"),
        axis_unit=axis_unit(cards),
        version=text(own, "EXTVER"),
    )
    try:
        with parsing(label):
            image.formula = dispersion(own, cards, hdu.shape)
    except InputError as error:  # the wavelengths may be elsewhere
        image.doubt = str(error)
    return image


def _content(hdu: fits.ImageHDU, label: str, primary: Cards) -> Source | Image:
    content: Source | Image = Source([])
    try:
        with parsing(label):
            own = readable_cards(hdu.header)
            if isinstance(hdu, fits.CompImageHDU) or hdu.is_image:
                if hdu.shape and math.prod(hdu.shape):
                    content = _image(hdu, label, own, primary | own)
            elif isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
                content = read_table(hdu, primary | own)
            content.title = str(hdu.name)
            content.notes = f"{primary.get('NOTES')}\n{own['NOTES']}"
    except InputError as error:  # another HDU may serve
        content.doubt = str(error)
    content.label = label
    return content


def read_fits(raw: Raw, stack: ExitStack) -> list[Source | Image]:
    """A table or an image for each HDU of a FITS file. They stay readable until the stack closes."""
    count = check_structure(raw)
    with parsing("FITS header"):
        opened = stack.enter_context(fits.open(raw.reopen()))
        hdus = [opened[number] for number in range(count)]
        primary = readable_cards(hdus[0].header)
    return [_content(hdu, f"HDU {number}", primary) for number, hdu in enumerate(hdus)]
