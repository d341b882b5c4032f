"""Tables and spectra that a Python caller holds in memory."""

from typing import Any

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.arrays import ArraySource, from_astropy, plain_array
from hraman_cli.readers.source import Field, Source


def is_spectrum(value: object) -> bool:
    """Such as specutils' Spectrum."""
    return hasattr(value, "spectral_axis") and hasattr(value, "flux")


def from_object(value: Any) -> Source:
    """An astropy table, a spectrum, or a pair of wavelengths and fluxes."""
    if hasattr(value, "colnames"):
        return from_astropy(value, "table", dict(value.meta))
    pair = (value.spectral_axis, value.flux) if is_spectrum(value) else value
    try:
        arrays = [plain_array(part if isinstance(part, np.ndarray) else np.array(part, float)) for part in pair]
    except (TypeError, ValueError):
        raise InputError("its wavelengths and fluxes must each be an array of numbers, or one Quantity.") from None
    if arrays[0].ndim != 1 or arrays[0].shape != arrays[1].shape:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"its wavelengths and fluxes have the shapes {shapes}. Give one spectrum, a flux for each.")
    if is_spectrum(value) and np.any(mask := getattr(value, "mask", False)):
        arrays[1] = np.ma.array(arrays[1], mask=mask)
    fields = [
        Field(name, str(getattr(part, "unit", None) or ""))
        for name, part in zip(("wavelength", "flux"), pair, strict=True)
    ]
    return ArraySource(fields, axis=0, in_angstrom=True, load=arrays.__getitem__, format_name="spectrum")
