"""Wavelengths as people give them: numbers, texts such as 12eV, quantities, and the names of lines."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.options.kinds import Kind, Several, UnitText, as_float
from hraman_cli.options.values import Bare, each_value, number_array, one_value, unwrap
from hraman_cli.physics import Array
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.atom.line_names import line_levels
from hraman_cli.units import ANGSTROM, SpectralUnit, spectral_unit

_VALUE = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d_].*|/.+|(?<=\s)1/.+)?")


def spectral_unit_of(given: Bare) -> SpectralUnit | None:
    """The unit that a value came with, or None if it is a bare number."""
    return None if given.unit is None else spectral_unit(str(given.unit))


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
        return np.atleast_1d(self.unit_or(default).to_vacuum(self.numbers, air))


class Unit(Kind[SpectralUnit]):
    python = UnitText.python

    def parse(self, value: object, label: str) -> SpectralUnit:
        return spectral_unit(UnitText().parse(value, label))


@dataclass
class Wavelength(Kind[Spectral]):
    examples: str = "1032, 103.2nm or 12eV"

    def parse(self, value: object, label: str) -> Spectral:
        given = one_value(value, label)
        number, unit = given.content, spectral_unit_of(given)
        if isinstance(number, str):
            if not (match := _VALUE.fullmatch(number)):
                fix = f"Write it like {self.examples}; a file goes after -i"
                raise InputError(f"{label} {quoted(number)} isn't a number. {fix}.")
            number = match[1]
            unit = spectral_unit(match[2]) if match[2] else unit
        if not np.isfinite(as_float(number)):
            raise InputError(f"{label} must be a finite number above 0, not {quoted(given)}.")
        return Spectral(np.array(as_float(number)), unit, label)


NamedLine = tuple[float, int]  # its upper and lower level


def in_vacuum(given: Spectral | NamedLine, levels: Levels, unit: SpectralUnit = ANGSTROM, air: bool = False) -> Array:
    """Vacuum wavelengths in Å. A named line is one of `levels`, and no medium or unit applies to it."""
    if isinstance(given, Spectral):
        return given.vacuum(unit, air)
    return np.atleast_1d(levels.line(*given))


class WavelengthOrLine(Kind[Spectral | NamedLine]):
    def parse(self, value: object, label: str) -> Spectral | NamedLine:
        given = one_value(value, label)
        if isinstance(given.content, str) and (levels := line_levels(given.content)):
            return levels
        return Wavelength("1032, 103.2nm, 12eV or Ly-beta").parse(given, label)


class WavelengthList(Several[Spectral | NamedLine]):
    """The kind of an option that takes many wavelengths. An array of them stays whole."""

    def __init__(self) -> None:
        super().__init__(WavelengthOrLine(), commas=False)

    def parse(self, value: object, label: str) -> tuple[Spectral | NamedLine, ...]:
        given = unwrap(value, label)
        numbers = number_array(given) if given.is_many else None
        if numbers is None:
            return super().parse(given, label)
        if numbers.ndim > 1:
            raise InputError(f"The wavelengths have shape {numbers.shape}. Flatten them to one dimension.")
        return (Spectral(numbers, spectral_unit_of(given), label),)


class Ends(Kind[tuple[Spectral | NamedLine, ...]]):
    python = f"Iterable[{Kind.python}]"
    words = 2

    def parse(self, value: object, label: str) -> tuple[Spectral | NamedLine, ...]:
        ends = tuple(WavelengthOrLine().parse(end, f"The {label} end") for end in each_value(value, label))
        if len(ends) != 2:
            raise InputError(f"{label} takes two values, LO and HI.")
        return ends


class Centre(Kind[Spectral | NamedLine]):
    """A wavelength, or the upper and lower level of a named line."""

    def parse(self, value: object, label: str) -> Spectral | NamedLine:
        given = one_value(value, label)
        if not isinstance(given.content, str) or given.content.lstrip(" +-.")[:1].isdigit():
            return Wavelength().parse(given, f"The {label} wavelength")
        if levels := line_levels(given.content):
            return levels
        fix = "Write it like Ly-beta, H-alpha, Pa-gamma or H14-7, or give a wavelength"
        raise InputError(f"{label}: {quoted(value)} is no line. {fix}.")
