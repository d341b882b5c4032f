"""The options that put a model in the observer's frame."""

from functools import partial
from typing import Protocol

import numpy as np

from hraman_cli.messages import InputError, counted
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Kind, Number
from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.table import Slices, slices_of

REDSHIFT = Number(-0.9, 1e4)


class Grid(Protocol):
    @property
    def size(self) -> int: ...

    @property
    def wavelengths(self) -> Slices: ...


class _ResolvingPowers(Kind[Array]):
    """One, or from Python one for each wavelength."""

    each = Number(10, 1e6)
    python, limits = f"{each.python} | Iterable[SupportsFloat]", each.limits

    def parse(self, value: object, label: str) -> Array:
        return self.each.parse_many(value, label)


def _recorded(options: "ResolutionOptions") -> float | str | None:
    if (powers := options.resolution) is None or not len(powers):
        return None
    return powers.item() if len(powers) == 1 else f"{powers.min():.6g} to {powers.max():.6g}"


class ResolutionOptions(Options):
    heading = "The observer"
    resolution = Option(_ResolvingPowers(), None, "Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R.", "R")
    resolution.card("RESOLUTN", "resolving power", _recorded)

    def resolving_powers(self, grid: Grid) -> Slices | None:
        if self.resolution is None:
            return None
        rows = grid.size
        if len(self.resolution) not in (1, rows):
            given, wanted = counted(len(self.resolution), "value"), counted(rows, "wavelength")
            raise InputError(f"--resolution has {given} for {wanted}. Give one, or one for each.")
        return slices_of(self.resolution) if len(self.resolution) > 1 else partial(_repeated, self.resolution)


def _repeated(value: Array, start: int, stop: int) -> Array:
    return np.repeat(value, stop - start)


class FrameOptions(Options):
    heading = "The observer"
    redshift = Option(REDSHIFT, 0.0, "Redshift of the gas. It never applies to the source's light.", "Z", implied=True)
    redshift.card("REDSHIFT", "redshift of the gas", lambda of: of.redshift if of.given("redshift") else None)
    source_velocity = Option(Number(-1e5, 1e5, "km/s"), 0.0, "Speed at which the source and the gas move apart.", "V")
    source_velocity.card("V_SOURCE", "[km/s] of the gas from the source", lambda of: of.source_velocity or None)

    @property
    def source_stretch(self) -> float:
        """The gas sees the source's wavelengths times this."""
        return 1 + self.source_velocity / C_KM_S
