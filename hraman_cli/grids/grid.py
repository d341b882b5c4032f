"""A run of vacuum wavelengths in Å, handed out a slice at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.table import Card, Column, Slices


@dataclass(frozen=True)
class Grid:
    size: int
    wavelengths: Slices
    header: Sequence[Card]
    extras: Sequence[tuple[Column, Slices]] = ()  # columns that come with the wavelengths


class Bounds(NamedTuple):
    """The wavelengths that can be computed."""

    low: float = 10.0
    high: float = 1e10

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} Angstrom".replace("e+", "e")

    def holds(self, wavelength: Array) -> Array:
        return (wavelength >= self.low) & (wavelength <= self.high)

    def require(self, wavelength: Array, what: str = "The wavelength") -> Array:
        if not (inside := self.holds(wavelength)).all():
            raise InputError(f"{what} {wavelength[~inside][0]:.10g} Angstrom is outside the range, {self}.")
        return wavelength


def described(text: str, air: bool = False) -> Card:
    return Card("GRID", text + ", in air" * air, "where the wavelengths come from")
