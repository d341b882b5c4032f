"""FITS images as tables of wavelength and flux.

Wavelengths that the file holds, in an HDU of their own or in the image's first row, beat the formula in its header.
That formula is often only nominal.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import listed
from hraman_cli.physics import Array
from hraman_cli.readers.formats.arrays import ArraySource
from hraman_cli.readers.meaning.companions import ImageColumn, beside_flux
from hraman_cli.readers.names import Role, arm_of, is_data_name, meaning
from hraman_cli.readers.source import AxisColumn, Field, Image, Source

_MOST_BANDS = 8  # more rows than this are separate spectra, of which none comes first
_MOST_COLUMNS = 2000
_NOMINAL_ERROR = 0.2  # of its span: a nominal axis has about the same ends as the true one


def _is_wavelength(image: Image) -> bool:
    return meaning(image.title).role == Role.WAVELENGTH and len(image.shape) <= 2


def _stacked(shape: tuple[int, ...], pixels: Array) -> Array:
    """An image's pixels as (spectra, orders, pixels), where the wavelengths have this shape."""
    return pixels.reshape(-1, math.prod(shape[:-1]), shape[-1])


def _whole(pixels: Array) -> Array:
    return pixels.reshape(-1, pixels.shape[-1])


def _goes_with(image: Image, wavelengths: Image) -> bool:
    same_length = image.shape[-1] == wavelengths.shape[-1]
    return image is not wavelengths and same_length and math.prod(image.shape) % math.prod(wavelengths.shape) == 0


def _of_the_same_arm(image: Image, candidates: list[Image]) -> list[Image]:
    """The images that belong with this one.

    B_FLUX goes with B_WAVELENGTH, or else with one that names no arm. Of several, with that of its own version.
    """
    found = [one for one in candidates if arm_of(one.title) == arm_of(image.title)]
    found = found or [one for one in candidates if not arm_of(one.title)]
    return [one for one in found if one.version == image.version] or found


def _bands(
    image: Image, stack: Callable[[Array], Array], count: int, first_is_flux: bool, start: int = 1
) -> list[ImageColumn]:
    """A column for each spectrum in a stack, named by its row. `stack` makes that from the image's pixels."""
    columns = []
    for band in range(count if count <= _MOST_COLUMNS else 0):
        row = band + start
        name = "flux" if band == 0 and first_is_flux else f"row{row}"
        origin = image.full_label if count == 1 and start == 1 else f"row {row} of {image.full_label}"
        field = Field(name, image.unit, description=image.row_description(row), origin=origin)
        columns.append(
            ImageColumn(
                field, image, partial(lambda index, pixels: stack(pixels)[index], band), row if count > 1 else 0
            )
        )
    return columns


def _held_axis(wavelengths: Image) -> ImageColumn:
    said = meaning(wavelengths.title)
    name = "wavelength" if said.air is None else "wavelength_air" if said.air else "wavelength_vac"
    usual = "log(Angstrom)" if said.log_base else ""
    field = Field(
        name,
        wavelengths.own_unit or said.unit,
        usual_unit=usual,
        origin=wavelengths.full_label,
        aliases=wavelengths.aliases,
    )
    return ImageColumn(field, wavelengths, _whole)


def _beside_wavelengths(image: Image, wavelengths: Image) -> list[ImageColumn]:
    count = math.prod(image.shape) // math.prod(wavelengths.shape)
    return _bands(image, partial(_stacked, wavelengths.shape), count, first_is_flux=count == 1)


def _first_row(image: Image) -> list[ImageColumn]:
    """The columns of an image as Spextool writes it: wavelength, flux and error, perhaps for each of several orders.

    Else it is empty.
    """
    if len(image.shape) not in (2, 3):
        return []
    in_columns = len(image.shape) == 2 and image.shape[1] <= _MOST_BANDS < image.shape[0]
    count = image.shape[-1] if in_columns else image.shape[-2]
    if not 2 <= count <= _MOST_BANDS:
        return []

    def stack(pixels: Array) -> Array:
        in_rows = pixels.T if in_columns else pixels
        return np.moveaxis(in_rows.reshape(-1, *in_rows.shape[-2:]), 1, 0)

    for order in stack(image.pixels())[0]:
        usable = np.asarray(order[np.isfinite(order)], float)
        steps = np.diff(usable)
        if len(steps) < 2 or usable.min() <= 0 or not ((steps > 0).all() or (steps < 0).all()):
            return []
    origin = f"the first {'column' if in_columns else 'row'} of {image.full_label}"
    axis = ImageColumn(Field("wavelength", image.axis_unit, origin=origin), image, lambda pixels: stack(pixels)[0])
    return [axis, *_bands(image, lambda pixels: stack(pixels)[1:], count - 1, first_is_flux=True, start=2)]


def _formula_yields(formula: Array, first_row: Array) -> bool:
    """Whether the header merely counts the pixels, or gives a nominal form of the first row."""
    if np.array_equal(formula[0, :2], [1, 2]):
        return True
    ends = [np.array([np.nanmin(values), np.nanmax(values)]) for values in (formula, first_row)]
    return bool((np.abs(ends[0] - ends[1]) <= _NOMINAL_ERROR * np.ptp(ends[0])).all())


def _by_formula(image: Image) -> tuple[list[ImageColumn], list[str]]:
    assert image.formula is not None
    axis, field, values, remarks = image.formula
    count = math.prod(image.shape) // values.size

    def stack(pixels: Array) -> Array:
        return np.moveaxis(pixels, -axis, -1).reshape(count, *values.shape)

    if 1 < count <= _MOST_BANDS:
        remarks = [*remarks, f"The image holds {count} rows or bands. The first is flux, and the others row2 and on."]
    return [ImageColumn(field, image, lambda _: values), *_bands(image, stack, count, count <= _MOST_BANDS)], remarks


def _companions(image: Image, images: Sequence[Image], used: Sequence[Image]) -> list[ImageColumn]:
    """The images of its shape, by their names, for the user to choose. Only the flux's own weights come unasked."""
    size = (math.prod(image.shape), image.shape[-1])
    alike = [one for one in images if (math.prod(one.shape), one.shape[-1]) == size or one in used]
    own_arm = _of_the_same_arm(image, [one for one in alike if meaning(one.title).role == Role.WEIGHT])
    weights = next((one for one in own_arm if one.title.upper().endswith("IVAR")), None) if len(used) > 1 else None
    columns = []
    if weights and math.prod(image.shape) == math.prod(used[0].shape):
        columns.append(ImageColumn(Field("ivar", origin=weights.full_label), weights, _whole))
    for one in alike:
        name = one.title or one.label.replace(" ", "")
        unit = one.own_unit if _is_wavelength(one) else one.unit
        field = Field(name, unit, origin=one.full_label, aliases=one.aliases, on_request=True)
        columns.append(ImageColumn(field, one, _whole))
    return columns


class _ImageSpectrum(NamedTuple):
    """How an image reads as a table."""

    columns: list[ImageColumn]  # the wavelengths first. It is empty if none were found
    flux: Image
    used: list[Image]  # the HDUs from which it is put together, the wavelengths' first
    remarks: Sequence[str] = ()
    doubt: str = ""
    is_sure: bool = True  # that the first column holds wavelengths


def _of_wavelengths(image: Image, images: Sequence[Image]) -> _ImageSpectrum:
    """An image that holds the wavelengths themselves, with the fluxes of the HDU that goes with it."""
    data = _of_the_same_arm(image, [one for one in images if is_data_name(one.title) and _goes_with(one, image)])
    if not data:
        return _ImageSpectrum([_held_axis(image)], image, [image])
    flux = min(data, key=lambda one: one.label == "HDU 0")  # any name beats the primary's place
    return _ImageSpectrum([_held_axis(image), *_beside_wavelengths(flux, image)], flux, [image, flux])


def _with_wavelengths_beside_it(image: Image, partners: list[Image]) -> _ImageSpectrum:
    if len(partners) > 1:
        doubt = f"several HDUs could hold the wavelengths: {listed(one.full_label for one in partners)}."
        return _ImageSpectrum([], image, [image], doubt=doubt)
    remarks = [f"The wavelengths that the file holds take the place of the formula in {image.label}."]
    columns = [_held_axis(partners[0]), *_beside_wavelengths(image, partners[0])]
    return _ImageSpectrum(columns, image, [partners[0], image], remarks if image.formula else [])


def _by_itself(image: Image) -> _ImageSpectrum:
    """The spectrum of a lone image, whose wavelengths are in its first row or follow from its header."""
    rows = _first_row(image)
    if rows and (image.formula is None or _formula_yields(image.formula.values, rows[0].load())):
        return _ImageSpectrum(rows, image, [image], is_sure=False)
    if image.formula is None:
        return _ImageSpectrum([], image, [image], doubt=image.doubt)
    columns, remarks = _by_formula(image)
    return _ImageSpectrum(columns, image, [image], remarks)


def _spectrum(image: Image, images: Sequence[Image]) -> _ImageSpectrum:
    if _is_wavelength(image):
        return _of_wavelengths(image, images)
    partners = _of_the_same_arm(image, [one for one in images if _is_wavelength(one) and _goes_with(image, one)])
    return _with_wavelengths_beside_it(image, partners) if partners else _by_itself(image)


def _table(image: Image, images: Sequence[Image]) -> Source:
    spectrum = _spectrum(image, images)
    # With no wavelengths it can still be read, if the user names their HDU.
    own = spectrum.columns or _bands(image, lambda pixels: _whole(pixels)[None], 1, first_is_flux=True)
    taken = {column.field.name.casefold() for column in own}
    others = _companions(spectrum.flux, images, spectrum.used)
    columns = own + [one for one in others if one.field.name.casefold() not in taken]
    return ArraySource(
        [column.field for column in columns],
        image.header,
        label=image.label,
        title=image.title,
        notes=image.notes,
        remarks=list(spectrum.remarks),
        doubt=spectrum.doubt,
        axis=AxisColumn(0, spectrum.is_sure) if spectrum.columns else None,
        is_image=True,
        draws_on=[one.label for one in spectrum.used],
        load=lambda index: columns[index].load(),
        format_name="FITS image",
        columns_beside=partial(beside_flux, columns, images),
    )


def as_tables(contents: Sequence[Source | Image]) -> list[Source]:
    """A table for each of a file's HDUs."""
    images = [one for one in contents if isinstance(one, Image)]
    return [_table(one, images) if isinstance(one, Image) else one for one in contents]
