"""The wavelengths of an image's pixels, from its header."""

import re
from collections.abc import Iterator

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.formats.fits.cards import Cards, axis_unit, iraf_attributes, number, text
from hraman_cli.readers.formats.raw import check_row_count
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Formula

# The standard's types (Greisen et al. 2006): a column's name, and the unit that goes without saying.
_TYPES = {
    "AWAV": ("wavelength_air", "m"),
    "FREQ": ("frequency", "Hz"),
    "ENER": ("energy", "J"),
    "WAVN": ("wavenumber", "m-1"),
}
_WAVELENGTH = re.compile(r"WAVE.*|.*WAVELENGTH.*|LAMBDA.*|LOG.*|ANGSTROMS?")
_VELOCITY = re.compile(r"(VOPT|VRAD|VELO|FELO|ZOPT|BETA|VEL).*")
_PC_KEY = re.compile(r"PC(\d+_\d+|\d{6})")
_MOST_AXES = 9
_METRES_BELOW = 0.01  # many files with the type WAVE and no unit mean Å, against the standard
_GREATEST_LOGARITHM = 20
_AS_A_TABLE = "Save the spectrum as a table of wavelengths"


def _is_spectral(kind: str) -> bool:
    return kind[:4] in _TYPES or bool(_WAVELENGTH.fullmatch(kind))


def _spectral_axis(cards: Cards, axes: int) -> int | None:
    for axis in range(1, axes + 1):
        kind = text(cards, f"CTYPE{axis}").upper()
        if _VELOCITY.fullmatch(kind):
            raise InputError(f"its axis {quoted(kind)} is a velocity, not a wavelength. {_AS_A_TABLE}.")
        if _is_spectral(kind):
            return axis
    axis = 2 if cards.get("DISPAXIS") == 2 and axes > 1 else 1
    kind = text(cards, f"CTYPE{axis}").upper()
    if kind.startswith("PIXEL") or cards.get("DC-FLAG") == -1:
        raise InputError(f"its axis counts pixels, with no calibration. {_AS_A_TABLE}.")
    return axis if kind in ("", "LINEAR") and (f"CRVAL{axis}" in cards or "COEFF0" in cards) else None


def _is_section_of_orders(cards: Cards) -> bool:
    """Whether IRAF has cut the image so that its first row is no longer the first order that the header describes."""
    mapping = text(cards, "WAXMAP01").split()
    dropped_at = mapping[3] if len(mapping) > 3 and mapping[2] == "0" else "0"
    return number(cards, "LTV2", 0) != 0 or number(cards, "LTM2_2", 1) != 1 or dropped_at != "0"


def _multispec(cards: Cards, shape: tuple[int, ...]) -> Array:
    """The wavelengths of an IRAF multispec image.

    IRAF gives each order's aperture, beam, kind, start, step, pixel count and redshift.
    """
    orders = re.findall(r'spec\d+\s*=\s*"([^"]*)"', iraf_attributes(cards, 2))
    count = shape[-2] if len(shape) > 1 else 1
    if not orders:
        raise InputError(f"its IRAF multispec header describes no order. {_AS_A_TABLE}.")
    if len(orders) > 1 and _is_section_of_orders(cards):
        raise InputError(
            "it is a section of an IRAF multispec image (see LTV2, LTM2_2 and WAXMAP01), so its header describes other "
            "orders too. Give the whole image, or copy the orders with IRAF's scopy."
        )
    if len(orders) < count:
        raise InputError(f"its IRAF multispec header describes {len(orders)} of its {count} orders. {_AS_A_TABLE}.")
    # From 0, in the image before any section was cut from it.
    pixels = (np.arange(1, shape[-1] + 1) - number(cards, "LTV1", 0)) / number(cards, "LTM1_1", 1) - 1
    check_row_count(count * len(pixels))
    rows = []
    for order in orders[:count]:
        _, _, kind, start, step, used, redshift = (float(word.replace("D", "E")) for word in order.split()[:7])
        if kind not in (0, 1):
            cause = "a polynomial or another nonlinear function" if kind > 1 else "not calibrated"
            raise InputError(f"its IRAF multispec dispersion is {cause}. Linearize it, as IRAF's dispcor does.")
        values = 10 ** (start + step * pixels) if kind else start + step * pixels
        rows.append(np.where(pixels < used, values / (1 + redshift), np.nan))
    return np.array(rows)


def _matrix_key(cards: Cards, prefix: str, row: int, column: int) -> str | None:
    """The key of a matrix element: PC1_1 or CD1_1, or as the standard's drafts had them, PC001001."""
    spellings = (f"{prefix}{row}_{column}", f"{prefix}{row:03}{column:03}", f"{prefix}{row:02}_{column:02}")
    return next((key for key in spellings if key in cards), None)


def _step(cards: Cards, axis: int, remarks: list[str]) -> float | None:
    """The step from one pixel to the next. Where a header has both a PC matrix and a CD matrix, wcslib follows PC."""
    cd_key, pc_key = (_matrix_key(cards, prefix, axis, axis) for prefix in ("CD", "PC"))
    has_delta = f"CDELT{axis}" in cards
    uses_pc = pc_key is not None or (has_delta and any(map(_PC_KEY.fullmatch, cards)))
    if cd_key and not uses_pc:
        return number(cards, cd_key, 1)
    if not (pc_key or has_delta):
        return None
    if cd_key:
        remarks.append(f"The header has both PC and CD terms. As in wcslib, PC is followed and {cd_key} is ignored.")
    return number(cards, f"CDELT{axis}", 1) * (number(cards, pc_key, 1) if pc_key else 1)


def _tilts(cards: Cards, axis: int, shape: tuple[int, ...]) -> Iterator[str]:
    """The matrix terms by which the wavelength depends on another axis, which may be one that the image has dropped."""
    for other in range(1, _MOST_AXES + 1):
        is_one_pixel = other > len(shape) or shape[-other] == 1
        if other != axis and not (is_one_pixel and number(cards, f"CRPIX{other}", 0) == 1):
            yield from filter(None, (_matrix_key(cards, prefix, axis, other) for prefix in ("CD", "PC")))


def _require_followed(cards: Cards, axis: int, shape: tuple[int, ...]) -> None:
    """Refuse the keywords that would change the wavelengths in ways that aren't followed here."""
    kind = text(cards, f"CTYPE{axis}").upper()
    if re.fullmatch(r"\w{4}-\w{3}", kind) and not kind.endswith(("-WAV", "-LOG")) and not kind.startswith("LOG"):
        raise InputError(f"its axis {quoted(kind)} is neither linear nor logarithmic. {_AS_A_TABLE}.")
    if cards.get("DC-FLAG") == 2 or "wtype=multispec" in iraf_attributes(cards, axis):
        raise InputError(f"its IRAF dispersion is nonlinear, or differs from its axis {quoted(kind)}. {_AS_A_TABLE}.")
    for key in [*_tilts(cards, axis, shape), "COEFF2", "A_ORDER"]:
        if number(cards, key, 0):
            raise InputError(f"its wavelengths depend on {key}, which hraman doesn't follow. {_AS_A_TABLE}.")
    if (key := f"CPDIS{axis}") in cards or (key := f"CQDIS{axis}") in cards:
        raise InputError(f"its axis has a distortion, {key}, which hraman doesn't follow. {_AS_A_TABLE}.")


def _world_coordinates(cards: Cards, axis: int, shape: tuple[int, ...], remarks: list[str]) -> Array:
    """The wavelengths of an axis, by Greisen et al. (2006) and the conventions of IRAF and SDSS."""
    _require_followed(cards, axis, shape)
    kind, size = text(cards, f"CTYPE{axis}").upper(), shape[-axis]
    if f"CRVAL{axis}" not in cards and "COEFF0" in cards:  # SDSS
        return 10 ** (number(cards, "COEFF0", 0) + number(cards, "COEFF1", 0) * np.arange(size))
    step = _step(cards, axis, remarks)
    if step is None or f"CRVAL{axis}" not in cards:
        raise InputError(f"its spectral axis has no start or no step. Add CRVAL{axis} and CDELT{axis} to the header.")
    if f"CRPIX{axis}" not in cards:
        remarks.append(f"The header has no CRPIX{axis}, so CRVAL{axis} is taken for the first pixel, as IRAF takes it.")
    start = number(cards, f"CRVAL{axis}", 0)
    offsets = step * (np.arange(1, size + 1) - number(cards, f"CRPIX{axis}", 1))
    iraf_logarithm = cards.get("DC-FLAG") == 1 or kind.startswith("LOG")
    if iraf_logarithm and kind.endswith("-LOG") and start > _GREATEST_LOGARITHM:
        remarks.append(f"CRVAL{axis} is too large for the logarithm that DC-FLAG says it is, so {kind} is followed.")
    elif iraf_logarithm:
        return 10 ** (start + offsets)
    return start * np.exp(offsets / start) if kind.endswith("-LOG") else start + offsets


def _field(cards: Cards, inherited: Cards, axis: int, values: Array) -> Field:
    kind = text(cards, f"CTYPE{axis}")
    name, usual = _TYPES.get(kind[:4].upper(), ("wavelength", "m" if re.fullmatch(r"WAVE(-\w+)?", kind) else ""))
    # The standard says metres, but many files mean Å. Believe it only of tiny values.
    if usual == "m" and np.nanmax(values) >= _METRES_BELOW:
        usual = ""
    label = re.search(r"label=(\"[^\"]*\"|\S+)", iraf_attributes(cards, axis))
    free_type = kind if len(kind) > 8 else ""  # a standard type has eight characters at most
    said = " ".join([free_type, text(cards, f"CNAME{axis}"), label[1] if label else ""]).strip()
    unit = axis_unit(inherited, axis) or meaning(kind).unit
    description = "" if meaning(said).air is None else said
    return Field(name, unit, description=description, usual_unit=usual, origin="the header's axis")


def header_axis(cards: Cards) -> Field:
    """What a header says of the spectral axis of its image."""
    axes = range(1, _MOST_AXES + 1)
    axis = next((axis for axis in axes if _is_spectral(text(cards, f"CTYPE{axis}").upper())), 1)
    return _field(cards, cards, axis, np.ones(1))


def dispersion(cards: Cards, inherited: Cards, shape: tuple[int, ...]) -> Formula | None:
    """The formula for the wavelengths, from an image's own cards.

    Those `inherited` from the primary header may give the unit.
    """
    remarks: list[str] = []
    if text(cards, "CTYPE1").upper().startswith("MULTISPE"):
        axis, values = 1, _multispec(cards, shape)
    elif (found := _spectral_axis(cards, len(shape))) is None:
        return None
    else:
        check_row_count(shape[-found])
        axis, values = found, _world_coordinates(cards, found, shape, remarks)[None]
    return Formula(axis, _field(cards, inherited, axis, values), values, remarks)
