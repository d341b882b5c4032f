"""Tables and spectra that a Python caller holds in memory."""

from typing import TYPE_CHECKING, Protocol, TypeGuard

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.readers.formats.arrays import ArraySource, from_astropy, plain_array
from hraman_cli.readers.source import AxisColumn, Field, Source

if TYPE_CHECKING:
    from astropy.table import Table

_AIR_UCD = "em.wl;obs.atmos"


class Spectrum(Protocol):
    """Such as specutils'. It may also have a `mask`, an `uncertainty`, a `wcs` and `meta`."""

    spectral_axis: object
    flux: object


def is_spectrum(value: object) -> TypeGuard[Spectrum]:
    return hasattr(value, "spectral_axis") and hasattr(value, "flux")


def is_table(value: object) -> TypeGuard["Table"]:
    return hasattr(value, "colnames")


def _numbers(part: object) -> tuple[Array, str]:
    """One row of numbers with any mask, and their unit."""
    try:
        if isinstance(part, list | tuple) and any(hasattr(one, "unit") for one in part):
            part = np.stack(part)  # Quantities, which astropy brings to the unit of the first
        array = plain_array(part if isinstance(part, np.ndarray) else np.array(part, float))
    except (TypeError, ValueError):
        raise InputError("its wavelengths and fluxes must each be an array of numbers, or one Quantity.") from None
    unit = getattr(part, "unit", None) or getattr(part, "units", None)
    return array[0] if array.ndim == 2 and len(array) == 1 else array, str(unit or "")


def _weights(spectrum: Spectrum) -> Array | None:
    """0 where its uncertainty says that nothing was measured."""
    uncertainty = getattr(spectrum, "uncertainty", None)
    if uncertainty is None or not hasattr(uncertainty, "uncertainty_type"):
        return None
    values = np.ravel(uncertainty.array)
    return values if uncertainty.uncertainty_type == "ivar" else np.where(np.isinf(values), 0.0, 1.0)


def _header(spectrum: Spectrum) -> dict[str, object]:
    """specutils keeps that of the file which it read."""
    meta = getattr(spectrum, "meta", None) or {}
    return dict(meta.get("header") or {})


def _axis_ucd(spectrum: Spectrum, header: dict[str, object]) -> str:
    """specutils leaves air wavelengths as they are, and says so only in the WCS or the header."""
    types = getattr(getattr(spectrum, "wcs", None), "world_axis_physical_types", ())
    stated = [str(value) for key, value in header.items() if key.startswith(("CTYPE", "TCTYP", "TUCD"))]
    in_air = any(text.lower().startswith(("awav", _AIR_UCD)) for text in [*map(str, types), *stated])
    return _AIR_UCD if in_air else ""


def from_object(value: object) -> Source:
    """An astropy table, a spectrum, or a pair of wavelengths and fluxes."""
    if is_table(value):
        return from_astropy(value, "table", dict(value.meta))
    pair = (value.spectral_axis, value.flux) if is_spectrum(value) else value
    (wavelength, wavelength_unit), (flux, flux_unit) = map(_numbers, pair)  # type: ignore[call-overload]
    if wavelength.ndim != 1 or wavelength.shape != flux.shape:
        shapes = f"{wavelength.shape} and {flux.shape}"
        raise InputError(f"its wavelengths and fluxes have the shapes {shapes}. Give one spectrum, a flux for each.")
    header = _header(value) if is_spectrum(value) else {}
    fields = [Field("wavelength", wavelength_unit), Field("flux", flux_unit)]
    arrays = [wavelength, flux]
    if is_spectrum(value):
        fields[0] = Field("wavelength", wavelength_unit, _axis_ucd(value, header))
        if np.any(mask := getattr(value, "mask", False)):
            arrays[1] = np.ma.array(flux, mask=np.ravel(mask))
        if (weights := _weights(value)) is not None:
            fields.append(Field("weight"))
            arrays.append(weights)
    return ArraySource(
        fields,
        header,
        axis=AxisColumn(0),
        bare_arrays=not is_spectrum(value),
        load=arrays.__getitem__,
        format_name="spectrum",
    )
