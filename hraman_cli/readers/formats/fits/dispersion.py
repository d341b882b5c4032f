"""The wavelengths of an image's pixels, from its header."""

import re
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.formats.fits.cards import Cards, axis_unit, iraf_attributes, number, text
from hraman_cli.readers.formats.raw import check_row_count
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field

# The standard's types (Greisen et al. 2006): a column's name, and the unit that goes without saying.
_TYPES = {
    "AWAV": ("wavelength_air", "m"),
    "FREQ": ("frequency", "Hz"),
    "ENER": ("energy", "J"),
    "WAVN": ("wavenumber", "m-1"),
}
_WAVELENGTH = re.compile(r"WAVE.*|.*WAVELENGTH.*|LAMBDA.*|LOG.*|ANGSTROMS?")
_VELOCITY = re.compile(r"(VOPT|VRAD|VELO|FELO|ZOPT|BETA|VEL).*")
_METRES_BELOW = 0.01  # many files with the type WAVE and no unit mean Å, against the standard
_AS_A_TABLE = "Save the spectrum as a table of wavelengths"


class Dispersion(NamedTuple):
    axis: int  # from 1
    field: Field
    values: Array  # a row for each order
    remarks: list[str]


def _spectral_axis(cards: Cards, axes: int) -> int | None:
    for axis in range(1, axes + 1):
        kind = text(cards, f"CTYPE{axis}").upper()
        if _VELOCITY.fullmatch(kind):
            raise InputError(f"its axis {quoted(kind)} is a velocity, not a wavelength. {_AS_A_TABLE}.")
        if kind[:4] in _TYPES or _WAVELENGTH.fullmatch(kind):
            return axis
    axis = 2 if cards.get("DISPAXIS") == 2 and axes > 1 else 1
    kind = text(cards, f"CTYPE{axis}").upper()
    if (kind.startswith("PIXEL") and axes == 1) or cards.get("DC-FLAG") == -1:
        raise InputError(f"its axis counts pixels, with no calibration. {_AS_A_TABLE}.")
    return axis if kind in ("", "LINEAR") and (f"CRVAL{axis}" in cards or "COEFF0" in cards) else None


def _multispec(cards: Cards, shape: tuple[int, ...]) -> Array:
    """IRAF gives each order's aperture, beam, kind, start, step, pixel count and redshift."""
    orders = re.findall(r'spec\d+\s*=\s*"([^"]*)"', iraf_attributes(cards, 2))[: shape[-2] if len(shape) > 1 else 1]
    if not orders:
        raise InputError(f"its IRAF multispec header describes no order. {_AS_A_TABLE}.")
    pixels = (np.arange(1, shape[-1] + 1) - number(cards, "LTV1", 0)) / number(cards, "LTM1_1", 1) - 1
    check_row_count(len(orders) * len(pixels))
    rows = []
    for order in orders:
        _, _, kind, start, step, count, redshift = (float(word.replace("D", "E")) for word in order.split()[:7])
        if kind not in (0, 1):
            cause = "a polynomial or another nonlinear function" if kind > 1 else "not calibrated"
            raise InputError(f"its IRAF multispec dispersion is {cause}. Linearize it, as IRAF's dispcor does.")
        values = 10 ** (start + step * pixels) if kind else start + step * pixels
        rows.append(np.where(pixels < count, values / (1 + redshift), np.nan))
    return np.array(rows)


def _world_coordinates(cards: Cards, axis: int, size: int, remarks: list[str]) -> Array:
    kind, both = text(cards, f"CTYPE{axis}").upper(), f"{axis}_{axis}"
    if f"CRVAL{axis}" not in cards and "COEFF0" in cards:  # SDSS
        return 10 ** (number(cards, "COEFF0", 0) + number(cards, "COEFF1", 0) * np.arange(size))
    if re.fullmatch(r"\w{4}-\w{3}", kind) and not kind.endswith(("-WAV", "-LOG")) and not kind.startswith("LOG"):
        raise InputError(f"its axis {quoted(kind)} is neither linear nor logarithmic. {_AS_A_TABLE}.")
    if not {f"CD{both}", f"CDELT{axis}", f"PC{both}"} & set(cards) or f"CRVAL{axis}" not in cards:
        raise InputError(f"its spectral axis has no start or no step. Add CRVAL{axis} and CDELT{axis} to the header.")
    if f"CRPIX{axis}" not in cards:
        remarks.append(f"The header has no CRPIX{axis}, so CRVAL{axis} is taken for the first pixel, as IRAF takes it.")
    step = number(cards, f"CD{both}", number(cards, f"CDELT{axis}", 1) * number(cards, f"PC{both}", 1))
    start, offsets = (
        number(cards, f"CRVAL{axis}", 0),
        step * (np.arange(1, size + 1) - number(cards, f"CRPIX{axis}", 1)),
    )
    if cards.get("DC-FLAG") == 1 or kind.startswith("LOG"):  # IRAF
        return 10 ** (start + offsets)
    return start * np.exp(offsets / start) if kind.endswith("-LOG") else start + offsets


def dispersion(cards: Cards, inherited: Cards, shape: tuple[int, ...]) -> Dispersion | None:
    remarks: list[str] = []
    if text(cards, "CTYPE1").upper().startswith("MULTISPE"):
        axis, values = 1, _multispec(cards, shape)
    elif (found := _spectral_axis(cards, len(shape))) is None:
        return None
    else:
        check_row_count(shape[-found])
        axis, values = found, _world_coordinates(cards, found, shape[-found], remarks)[None]
    kind = text(cards, f"CTYPE{axis}")
    name, usual = _TYPES.get(kind[:4].upper(), ("wavelength", "m" * bool(re.fullmatch(r"WAVE(-\w+)?", kind))))
    label = re.search(r"label=(\"[^\"]*\"|\S+)", iraf_attributes(cards, axis))
    said = " ".join([kind * (len(kind) > 8), text(cards, f"CNAME{axis}"), label[1] if label else ""]).strip()
    described = said * (meaning(said).air is not None)
    usual *= usual != "m" or bool(np.nanmax(values) < _METRES_BELOW)
    field = Field(name, axis_unit(inherited, axis) or meaning(kind).unit, description=described, usual_unit=usual)
    return Dispersion(axis, field, values, remarks)
