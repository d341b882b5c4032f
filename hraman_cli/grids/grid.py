"""A run of vacuum wavelengths in Å, handed out a slice at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from hraman_cli.table import Card, Column, Slices


@dataclass(frozen=True)
class Grid:
    size: int
    wavelengths: Slices
    header: Sequence[Card]
    extras: Sequence[tuple[Column, Slices]] = ()  # columns that come with the wavelengths
    is_list: bool = False  # each one was chosen by the user, so a screen must show them all


def described(text: str, air: bool = False) -> Card:
    """The header's card that describes a grid in words."""
    return Card("GRID", f"{text}, in air" if air else text, "where the wavelengths come from")
