"""FITS tables, binary and ASCII."""

import re
from dataclasses import replace

import numpy as np
from astropy.io import fits

from hraman_cli.physics import Array
from hraman_cli.readers.formats.arrays import ArraySource
from hraman_cli.readers.formats.fits.cards import Cards, axis_unit, text
from hraman_cli.readers.formats.raw import check_row_count
from hraman_cli.readers.names import Role, meaning
from hraman_cli.readers.source import AIR_UCD, Field, Source

_STEP = re.compile(
    r"delta_?(w|wave|wl|lam|lambda|wavelength)|d_?(w|wave|lam|lambda)|(w|wave_?)?step|cdelt1?", re.IGNORECASE
)
_USED_PIXELS = re.compile(r"npoints|nelem", re.IGNORECASE)
_FIRST_PIXEL = re.compile(r"startpix", re.IGNORECASE)


def _values(hdu: fits.BinTableHDU, index: int) -> Array:
    """A column's values, with nulls masked.

    astropy scales a column, but doesn't mask it: a null is told by the bytes that were stored.
    """
    column, values = hdu.columns[index], np.asarray(hdu.data.field(index))
    if values.dtype.kind in "SU":
        end = b"\0" if values.dtype.kind == "S" else "\0"  # a NUL ends a text, whatever follows it
        return np.char.rstrip(
            np.array([cell.partition(end)[0] for cell in values.ravel().tolist()], values.dtype).reshape(values.shape)
        )
    if values.dtype == object:  # arrays of any length
        if "A" in column.format:
            return np.array(
                ["".join(letter or " " for letter in np.asarray(cell, str)).rstrip() for cell in values], object
            )
        cells = np.empty(len(values), object)
        for row, cell in enumerate(values):
            null = np.nan if column.null is None else column.null * (column.bscale or 1) + (column.bzero or 0)
            cells[row] = np.ma.array(cell, mask=cell == null)
        return cells
    stored = np.asarray(hdu.data).view(np.ndarray)[hdu.data.dtype.names[index]]
    if isinstance(hdu, fits.TableHDU):
        return np.ma.array(values, mask=np.isin(np.char.strip(stored), [b"", str(column.null or "").strip().encode()]))
    if values.dtype.kind == "b" and stored.dtype.kind == "i" and (stored == 0).any():  # neither T nor F
        return np.ma.array(values, mask=(stored == 0).reshape(values.shape))
    if isinstance(column.null, int) and stored.dtype.kind in "iu" and values.dtype.kind != "b":
        return np.ma.array(values, mask=(stored == column.null).reshape(values.shape))
    return values


def header_column(cards: Cards, number: int) -> Field:
    """What a header says of a column of its table, from 1."""
    in_air = text(cards, f"TCTYP{number}").upper().startswith("AWAV")
    ucd = text(cards, f"TUCD{number}") or (AIR_UCD if in_air else "")
    return Field(text(cards, f"TTYPE{number}"), text(cards, f"TUNIT{number}"), ucd, text(cards, f"TCOMM{number}"))


def read_table(hdu: fits.BinTableHDU, cards: Cards) -> Source:
    """A binary or ASCII table of a FITS file as a source."""
    check_row_count(hdu.header["NAXIS2"])
    fields, sizes = [], []
    for number, column in enumerate(hdu.columns, 1):
        is_text = "A" in column.format
        field = header_column(cards, number)
        fields.append(
            replace(field, name=column.name or "", unit=str(column.unit or ""), kind="text" if is_text else None)
        )
        sizes.append(1 if is_text else getattr(column.format, "repeat", 1))

    def scalar(pattern: re.Pattern[str]) -> int | None:
        return next((at for at, field in enumerate(fields) if sizes[at] == 1 and pattern.fullmatch(field.name)), None)

    names = [field.name for field in fields]
    step, used, first = map(scalar, (_STEP, _USED_PIXELS, _FIRST_PIXEL))
    roles, pixels = [meaning(field.name).role for field in fields], max(sizes, default=1)

    def load(index: int) -> Array:
        values = _values(hdu, index)
        if (mask := f"{names[index]}.mask") in names:  # as astropy writes a masked column
            values = np.ma.masked_where(_values(hdu, names.index(mask)), values)
        if roles[index] != Role.WAVELENGTH or pixels == 1 or values.dtype.kind not in "iuf":
            return values
        # IUE gives each row's first wavelength, its step, and which pixels are used.
        if step is not None and values.ndim == 1:
            pixel = np.arange(pixels) - (0 if first is None else _values(hdu, first)[:, None] - 1)
            values = values.astype(float)[:, None] + _values(hdu, step).astype(float)[:, None] * pixel
            count = pixels if used is None else _values(hdu, used)[:, None]
            return np.ma.masked_where(np.broadcast_to((pixel < 0) | (pixel >= count), values.shape), values)
        return values

    source = ArraySource(fields, cards, axis_unit=axis_unit(cards), load=load, format_name="FITS table")
    axis_sizes = {size for size, role in zip(sizes, roles, strict=True) if role == Role.WAVELENGTH}
    flux_sizes = {size for size, role in zip(sizes, roles, strict=True) if role == Role.FLUX}
    if step is None and axis_sizes == {1} and min(flux_sizes, default=1) > 1:
        source.doubt = "its rows each hold many fluxes, but one wavelength and no step. Add a column of steps."
    return source
