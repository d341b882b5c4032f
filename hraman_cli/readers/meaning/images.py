"""Spectra in FITS images: the wavelengths follow from the header, fill the first row, or are an HDU of their own."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from astropy.io import fits

from hraman_cli.physics import Array
from hraman_cli.readers.formats.arrays import ArraySource
from hraman_cli.readers.formats.fits.cards import Cards, axis_unit, readable_cards, text
from hraman_cli.readers.formats.fits.dispersion import Dispersion, dispersion
from hraman_cli.readers.formats.raw import check_row_count
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Source

_MOST_BANDS = 8  # more rows than this are separate spectra, of which none comes first
_MOST_COLUMNS = 2000
Loaded = tuple[Field, Callable[[], Array]]


def _pixels(hdu: fits.ImageHDU) -> Array:
    """astropy scales them and makes BLANK a NaN, but not in unsigned integers."""
    blank, zero = hdu.header.get("BLANK"), hdu.header.get("BZERO", 0)
    return np.ma.masked_equal(hdu.data, blank + zero) if hdu.data.dtype.kind == "u" and blank is not None else hdu.data


def _source(columns: Sequence[Loaded], cards: Cards, remarks: list[str]) -> Source:
    fields, loads = [field for field, _ in columns], [load for _, load in columns]
    return ArraySource(fields, cards, remarks=remarks, axis=0, load=lambda at: loads[at](), format_name="FITS image")


def _bands(stack: Callable[[], Array], count: int, cards: Cards, first_is_flux: bool, start: int = 1) -> list[Loaded]:
    """A column for each spectrum in a stack, named by its row."""
    unit, columns = text(cards, "BUNIT", "YUNITS", "YUNIT"), list[Loaded]()
    for band in range(count if count <= _MOST_COLUMNS else 0):
        said = text(cards, *(f"{key}{band + start}" for key in ("BANDID", "ROW", "ARRAY")))
        name = "flux" if band == 0 and first_is_flux else f"row{band + start}"
        columns.append((Field(name, unit, description=said), partial(lambda at: stack()[at], band)))
    return columns


def _by_header(hdu: fits.ImageHDU, found: Dispersion, cards: Cards) -> Source:
    count = math.prod(hdu.shape) // found.values.size

    def stack() -> Array:
        return np.moveaxis(_pixels(hdu), -found.axis, -1).reshape(count, *found.values.shape)

    if 1 < count <= _MOST_BANDS:
        found.remarks.append(f"The image holds {count} rows or bands. The first is flux, and the others row2 and on.")
    columns = [(found.field, lambda: found.values), *_bands(stack, count, cards, count <= _MOST_BANDS)]
    return _source(columns, cards, found.remarks)


def _by_first_row(hdu: fits.ImageHDU, cards: Cards) -> Source | None:
    """As Spextool writes them: wavelength, flux and error, perhaps for each of several orders."""
    across = len(hdu.shape) == 2 and hdu.shape[1] <= _MOST_BANDS < hdu.shape[0]
    if len(hdu.shape) not in (2, 3) or not 2 <= (count := hdu.shape[-1 if across else -2]) <= _MOST_BANDS:
        return None
    pixels = _pixels(hdu).T if across else _pixels(hdu)
    stack = np.moveaxis(pixels.reshape(-1, *pixels.shape[-2:]), 1, 0)
    for order in stack[0]:
        steps = np.diff(usable := np.asarray(order[np.isfinite(order)], float))
        if len(steps) < 2 or usable.min() <= 0 or not ((steps > 0).all() or (steps < 0).all()):
            return None
    line = "column" if across else "row"
    remark = f"The image's first {line} is taken for the wavelengths, and its second for the flux."
    columns = [(Field("wavelength", axis_unit(cards)), lambda: stack[0])]
    return _source([*columns, *_bands(lambda: stack[1:], count - 1, cards, True, start=2)], cards, [remark])


def _by_name(hdu: fits.ImageHDU, own: Cards, cards: Cards, hdus: Sequence[fits.ImageHDU]) -> Source:
    """B_WAVELENGTH goes with B_FLUX and B_IVAR, and WAVE with FLUX, SCI or the primary image."""
    shape = (-1, hdu.shape[-1])
    name = "wavelength_air" if meaning(hdu.name).air else "wavelength"
    unit = text(own, "BUNIT", "UNIT", "UNITS") or meaning(hdu.name).unit
    log = "log(Angstrom)" * bool(meaning(hdu.name).log_base)
    columns: list[Loaded] = [(Field(name, unit, usual_unit=log), lambda: _pixels(hdu).reshape(shape))]
    images = {
        one.name: one for one in reversed(hdus) if one.is_image and one.shape[-1:] == hdu.shape[-1:] and one is not hdu
    }
    prefix = re.sub(r"[A-Z]+$", "", hdu.name)

    def stack(image: fits.ImageHDU) -> Array:
        return _pixels(image).reshape(-1, math.prod(hdu.shape[:-1]), hdu.shape[-1])

    flux = next((images[key] for key in (f"{prefix}FLUX", f"{prefix}SCI", "PRIMARY") if key in images), None)
    if flux is not None and math.prod(flux.shape) % math.prod(hdu.shape) == 0:
        count = math.prod(flux.shape) // math.prod(hdu.shape)
        columns += _bands(partial(stack, flux), count, readable_cards(flux.header), count == 1)
        if count == 1 and (weight := images.get(f"{prefix}IVAR")) is not None and weight.shape == flux.shape:
            columns.append((Field("ivar"), lambda: stack(weight)[0]))
    return _source(columns, cards, [])


def read_image(hdu: fits.ImageHDU, own: Cards, cards: Cards, hdus: Sequence[fits.ImageHDU]) -> Source | None:
    if not hdu.shape or not math.prod(hdu.shape):
        return None
    if meaning(hdu.name).role == "wavelength" and len(hdu.shape) <= 2:
        check_row_count(math.prod(hdu.shape))
        return _by_name(hdu, own, cards, hdus)
    found = dispersion(own, cards, hdu.shape)
    # Some writers leave a header that merely counts the pixels.
    if found is None or np.array_equal(found.values[0, :2], [1, 2]):
        return _by_first_row(hdu, cards) or (found and _by_header(hdu, found, cards))
    return _by_header(hdu, found, cards)
