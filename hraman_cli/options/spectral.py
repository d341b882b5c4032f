"""Wavelengths as people give them: numbers, texts such as 12eV, and quantities."""

import re
from typing import Any

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.physics import Array
from hraman_cli.physics.medium.air import air_to_vacuum
from hraman_cli.units import SpectralUnit, spectral_unit

_VALUE = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d_].*|/.+|(?<=\s)1/.+)?")


def to_vacuum(values: Array, unit: SpectralUnit, air: bool) -> Array:
    """Vacuum wavelengths in Å."""
    wavelength = unit.to_angstrom(values)
    return air_to_vacuum(wavelength) if air else wavelength


def parse_value(value: Any, default_unit: SpectralUnit, what: str = "The wavelength") -> tuple[float, SpectralUnit]:
    """One positive value and its unit."""
    number, unit = value, default_unit
    if getattr(value, "unit", None) is not None:
        number, unit = value.value, spectral_unit(str(value.unit))
    elif isinstance(value, str):
        if not (match := _VALUE.fullmatch(value)):
            raise InputError(
                f"{what} {quoted(value)} isn't a number. Write it like 1032, 103.2nm or 12eV; a file goes after -i."
            )
        number, unit = match[1], spectral_unit(match[2]) if match[2] else default_unit
    try:
        number = float(number)
    except (TypeError, ValueError):
        number = np.nan
    if not (np.isfinite(number) and (number > 0 or unit.log_base)):
        raise InputError(f"{what} must be a finite number above 0, not {quoted(value)}.")
    return number, unit


def parse_values(values: Any, default_unit: SpectralUnit, air: bool) -> Array:
    """Vacuum wavelengths in Å. Arrays are converted whole."""
    if getattr(values, "unit", None) is not None:
        default_unit, values = spectral_unit(str(values.unit)), values.value
    if isinstance(values, list | tuple | range) and all(type(value) in (int, float) for value in values):
        values = np.array(values, float)
    if np.any(getattr(values, "mask", False)):
        raise InputError("Some wavelengths are masked. Leave those rows out first.")
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        if values.ndim > 1:
            raise InputError(f"The wavelengths have shape {values.shape}. Flatten them to one dimension.")
        return to_vacuum(np.atleast_1d(np.asarray(values, float)), default_unit, air)
    parsed = [parse_value(value, default_unit) for value in checks.several(values)]
    return np.array([to_vacuum(np.array(number), unit, air) for number, unit in parsed], float)
