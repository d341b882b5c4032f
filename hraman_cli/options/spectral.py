"""Wavelengths as people give them: numbers, texts such as 12eV, quantities, and the names of lines."""

import re
from typing import Any, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.options.kinds import Kind, Several, UnitText, as_float, as_list
from hraman_cli.physics import Array
from hraman_cli.physics.atom.line_names import line_levels
from hraman_cli.physics.light.air import air_to_vacuum
from hraman_cli.units import ANGSTROM, SpectralUnit, spectral_unit

_VALUE = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d_].*|/.+|(?<=\s)1/.+)?")


def to_vacuum(values: Array, unit: SpectralUnit, air: bool) -> Array:
    """Vacuum wavelengths in Å."""
    wavelength = unit.to_angstrom(values)
    return air_to_vacuum(wavelength) if air else wavelength


class Spectral(NamedTuple):
    """One value or an array of them, whose unit may be left to another option."""

    numbers: Array
    unit: SpectralUnit | None
    label: str

    def unit_or(self, default: SpectralUnit) -> SpectralUnit:
        unit = self.unit or default
        if self.numbers.ndim == 0 and not (self.numbers > 0 or unit.log_base):
            raise InputError(f"{self.label} must be a finite number above 0, not {self.numbers:g}.")
        return unit

    def vacuum(self, default: SpectralUnit = ANGSTROM, air: bool = False) -> Array:
        return np.atleast_1d(to_vacuum(self.numbers, self.unit_or(default), air))


class Unit(Kind[SpectralUnit]):
    python = UnitText.python

    def parse(self, value: object, label: str) -> SpectralUnit:
        return spectral_unit(str(value))


class Wavelength(Kind[Spectral]):
    def parse(self, value: Any, label: str) -> Spectral:
        number, unit = value, None
        if getattr(value, "unit", None) is not None:
            number, unit = value.value, spectral_unit(str(value.unit))
        elif isinstance(value, str):
            if not (match := _VALUE.fullmatch(value)):
                fix = "Write it like 1032, 103.2nm or 12eV; a file goes after -i"
                raise InputError(f"{label} {quoted(value)} isn't a number. {fix}.")
            number, unit = match[1], spectral_unit(match[2]) if match[2] else None
        if np.size(number) > 1:
            raise InputError(f"{label} takes one value. Make a table for each.")
        if not np.isfinite(number := as_float(np.ravel(number)[0] if np.size(number) else None)):
            raise InputError(f"{label} must be a finite number above 0, not {quoted(value)}.")
        return Spectral(np.array(number), unit, label)


class Wavelengths(Several[Spectral]):
    """Arrays stay whole."""

    def __init__(self) -> None:
        super().__init__(Wavelength(), commas=False)

    def parse(self, value: Any, label: str) -> tuple[Spectral, ...]:
        unit = None
        if getattr(value, "unit", None) is not None:
            unit, value = spectral_unit(str(value.unit)), np.asanyarray(value.value)
        if isinstance(value, list | tuple | range) and all(type(one) in (int, float) for one in value):
            value = np.array(value, float)
        if np.any(getattr(value, "mask", False)):
            raise InputError("Some wavelengths are masked. Leave those rows out first.")
        if not (isinstance(value, np.ndarray) and value.dtype.kind in "iuf"):
            return super().parse(value, label)
        if value.ndim > 1:
            raise InputError(f"The wavelengths have shape {value.shape}. Flatten them to one dimension.")
        return (Spectral(np.atleast_1d(np.asarray(value, float)), unit, label),)


class Ends(Kind[tuple[Spectral, Spectral]]):
    python, words = f"Iterable[{Kind.python}]", 2

    def parse(self, value: object, label: str) -> tuple[Spectral, Spectral]:
        if len(ends := [Wavelength().parse(end, f"The {label} end") for end in as_list(value)]) != 2:
            raise InputError(f"{label} takes two values, LO and HI.")
        return ends[0], ends[1]


class Centre(Kind[Spectral | tuple[float, int]]):
    """A wavelength, or the upper and lower level of a named line."""

    def parse(self, value: object, label: str) -> Spectral | tuple[float, int]:
        if not isinstance(value, str) or value.lstrip(" +-.")[:1].isdigit():
            return Wavelength().parse(value, f"The {label} wavelength")
        if levels := line_levels(value):
            return levels
        fix = "Write it like Ly-beta, H-alpha, Pa-gamma or H14-7, or give a wavelength"
        raise InputError(f"{label}: {quoted(value)} is no line. {fix}.")
