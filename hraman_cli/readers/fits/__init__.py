"""FITS tables, and one-dimensional images with a spectral axis."""

import re
from collections.abc import Iterator

import numpy as np
from astropy.io import fits

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.readers.arrays import ArraySource
from hraman_cli.readers.fits.structure import check_structure
from hraman_cli.readers.raw import Raw, check_row_count
from hraman_cli.readers.source import Field, Source, parsing

Settings = dict[str, object]
_AXIS_NAMES = {"AWAV": "wavelength_air", "FREQ": "frequency", "ENER": "energy", "WAVN": "wavenumber"}
_WAVELENGTH_AXIS = re.compile(r"WAVE.*|LAMBDA.*|LOG.*|LINEAR|ANGSTROMS?|")


def _text(header: fits.Header | Settings, key: str) -> str:
    return str(header.get(key) or "").strip()


def _settings(header: fits.Header, primary: fits.Header) -> Settings:
    """The cards that can be read, the primary's among them."""
    settings = {}
    for card in (*primary.cards, *header.cards):
        try:
            settings[card.keyword] = card.value
        except fits.VerifyError:
            continue
    return settings


def _axis_unit(settings: Settings) -> str:
    iraf = re.search(r"units=(\S+)", _text(settings, "WAT1_001"))
    return _text(settings, "CUNIT1") or (iraf[1] if iraf else "") or _text(settings, "WAVEUNIT")


def _table(hdu: fits.BinTableHDU, settings: Settings, label: str) -> Source:
    check_row_count(hdu.header["NAXIS2"])
    fields = [
        Field(
            *(column.name or "", str(column.unit or "")),
            *(_text(settings, f"TUCD{number}"), _text(settings, f"TCOMM{number}")),
            kind="text" if "A" in str(column.format) else None,
        )
        for number, column in enumerate(hdu.columns, 1)
    ]

    def load(index: int) -> Array:
        values, null = np.asarray(hdu.data.field(index)), hdu.columns[index].null
        if values.dtype.kind in "SU":
            return np.char.rstrip(values)
        return np.ma.masked_equal(values, null) if isinstance(null, int) and values.dtype.kind in "iu" else values

    return ArraySource(fields, settings, label, load=load, format_name="FITS table")


def _axis(header: fits.Header, kind: str, size: int) -> Array:
    pixels = np.arange(1, size + 1) - header.get("CRPIX1", 1)
    if "CRVAL1" not in header:  # SDSS
        return 10 ** (header["COEFF0"] + header["COEFF1"] * np.arange(size))
    if "CD1_1" not in header and "CDELT1" not in header:
        raise InputError("its spectral axis has no step. Add CDELT1 to the header.")
    start, step = (
        header["CRVAL1"],
        header["CD1_1"] if "CD1_1" in header else header["CDELT1"] * header.get("PC1_1", 1),
    )
    if header.get("DC-FLAG") == 1 or kind.startswith("LOG"):  # IRAF
        return 10 ** (start + step * pixels)
    if kind.endswith("-LOG"):  # Greisen et al. (2006)
        return start * np.exp(step * pixels / start)
    if re.fullmatch(r"\w{4}-\w{3}", kind) and not kind.endswith("-WAV"):
        raise InputError(f"its axis {quoted(kind)} is neither linear nor logarithmic. Save the spectrum as a table.")
    return start + step * pixels


def _image(hdu: fits.ImageHDU, settings: Settings, label: str) -> Source | None:
    header, kind = hdu.header, _text(hdu.header, "CTYPE1").upper()
    size = header.get("NAXIS1", 0) if hdu.shape else 0
    if not size or np.prod(hdu.shape, dtype=float) != size or not ("CRVAL1" in header or "COEFF0" in header):
        return None
    if kind[:4] not in _AXIS_NAMES and not _WAVELENGTH_AXIS.fullmatch(kind):
        return None
    check_row_count(size)
    default_unit = {"FREQ": "Hz", "ENER": "J", "WAVN": "m-1"}.get(kind[:4], "")
    fields = [
        Field(_AXIS_NAMES.get(kind[:4], "wavelength"), _axis_unit(settings) or default_unit),
        Field("flux", _text(settings, "BUNIT")),
    ]
    loads = (lambda: _axis(header, kind, size), lambda: hdu.data.ravel())
    return ArraySource(fields, settings, label, load=lambda index: loads[index](), format_name="FITS image")


def _source(hdus: fits.HDUList, number: int) -> Source | None:
    hdu = hdus[number]
    settings, label = _settings(hdu.header, hdus[0].header), f"HDU {number}"
    if isinstance(hdu, fits.CompImageHDU) or hdu.is_image:
        return _image(hdu, settings, label)
    if isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
        return _table(hdu, settings | {"AXISUNIT": _axis_unit(settings)}, label)
    return None


def _chosen(names: list[str], asked: str) -> int:
    wanted = str(asked).strip()
    if wanted.upper() in names:
        return names.index(wanted.upper())
    if wanted.isdecimal() and len(wanted) < 9 and int(wanted) < len(names):
        return int(wanted)
    choices = ", ".join(f"{number} {name}".strip() for number, name in enumerate(names))
    raise InputError(f"--hdu: it has no HDU {quoted(wanted)}. Choose from {choices}.")


def read_fits(raw: Raw, wanted: str | None) -> Iterator[Source]:
    count = check_structure(raw)
    with parsing("FITS header"):
        hdus = fits.open(raw.reopen(), memmap=True)
        numbers = range(count) if wanted is None else [_chosen([hdus[number].name for number in range(count)], wanted)]
    with hdus:
        found = False
        for number in numbers:
            with parsing(f"HDU {number}"):
                source = _source(hdus, number)
            if source:
                found = True
                yield source
    if not found:
        where = "it has no" if wanted is None else f"its HDU {numbers[0]} is no"
        raise InputError(f"{where} table or one-dimensional image with a spectral axis. Is it whole, and a spectrum?")
