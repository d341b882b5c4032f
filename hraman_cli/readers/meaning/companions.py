"""The other bands and HDUs of a FITS image as they go with one flux: the same pixels, and what the headers state."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from hraman_cli.physics import Array
from hraman_cli.readers.error_names import Power
from hraman_cli.readers.formats.arrays import ArrayColumn
from hraman_cli.readers.names import first_clause
from hraman_cli.readers.source import Duty, Field, Image

_MOST_DESCRIBED = 8  # bands. Rows with no description are separate spectra, which share their HDU's name
# The values of ESO's keyword HDUCLAS3, and of astropy's UTYPE.
_STATED_POWERS = {
    "RMSE": Power.DEVIATION,
    "MSE": Power.VARIANCE,
    "INVRMSE": Power.INVERSE_DEVIATION,
    "INVMSE": Power.INVERSE_VARIANCE,
    "STDDEVUNCERTAINTY": Power.DEVIATION,
    "VARIANCEUNCERTAINTY": Power.VARIANCE,
    "INVERSEVARIANCE": Power.INVERSE_VARIANCE,
}


class ImageColumn(NamedTuple):
    field: Field
    image: Image
    cut: Callable[[Array], Array]  # from all the image's pixels to this column's, as (orders, pixels)
    row: int = 0  # from 1, if the image is a stack of several spectra

    def load(self) -> Array:
        return self.cut(self.image.pixels())


def _card(image: Image, key: str) -> str:
    return str(image.own_header.get(key, "")).strip().upper()


def _is_another_fluxs(image: Image, flux: Image, images: Sequence[Image]) -> bool:
    """Whether an HDU names another as its flux, or is not this flux's among several of one name."""
    if _card(image, "SCIDATA") not in ("", flux.title.upper()) and _card(flux, "ERRDATA") != image.title.upper():
        return any(one.title.upper() == _card(image, "SCIDATA") for one in images)
    place = images.index(flux)
    namesakes = [one for one in (*images[place:], *images[:place]) if image.title and one.title == image.title]
    own = [one for one in namesakes if one.version == flux.version] or namesakes
    return bool(own) and image is not own[0]


def _duty(image: Image, flux: Image, images: Sequence[Image]) -> Duty:
    """What an HDU is to a flux, by ESO's keywords."""
    if _is_another_fluxs(image, flux, images):
        return Duty.NONE
    if image.title and image.title.upper() == _card(flux, "ERRDATA"):
        return Duty.ERROR
    return Duty.FLAGS if image.title and image.title.upper() == _card(flux, "QUALDATA") else Duty.UNSTATED


def _title(column: ImageColumn) -> str:
    """What the file calls a column. IRAF describes a band as in "sigma - background fit"."""
    if not column.row or not any(column.image.row_description(row) for row in range(1, _MOST_DESCRIBED + 1)):
        return column.image.title
    return "flux" if column.field.name == "flux" else first_clause(column.field.description.partition(" - ")[0])


def _other_hdu(column: ImageColumn, flux: ImageColumn, images: Sequence[Image]) -> ArrayColumn:
    """An HDU of the flux's shape, cut as the flux is. So row 3 of the errors goes with row 3 of the fluxes."""
    image = column.image
    power = _STATED_POWERS.get(_card(image, "HDUCLAS3")) or _STATED_POWERS.get(_card(image, "UTYPE"))
    duty = _duty(image, flux.image, images)
    field = replace(column.field, unit=image.own_unit, title=image.title, duty=duty, power=power)
    return ArrayColumn(field, lambda: flux.cut(image.pixels().reshape(flux.image.shape)))


def beside_flux(columns: Sequence[ImageColumn], images: Sequence[Image], index: int) -> list[ArrayColumn]:
    """An image's columns, as they go with the flux that has this index among them."""
    flux, found, seen = columns[index], [], set()
    for place, column in enumerate(columns):
        is_repeated = column.field.on_request and column.image in seen
        is_alike = math.prod(column.image.shape) == math.prod(flux.image.shape)
        seen.add(column.image)
        if column.image is not flux.image and is_alike and not column.row and place > 0:  # the first is the axis
            field, load = _other_hdu(column, flux, images)
        else:
            field, load = replace(column.field, title=_title(column)), column.load
        found.append(ArrayColumn(replace(field, duty=Duty.NONE) if is_repeated else field, load))
    return found
