"""The options that put a model in the observer's frame."""

import math
import os
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from hraman_cli.messages import InputError, ascii_text, counted, quoted
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Kind, Number, as_float
from hraman_cli.options.wavelengths import TableInput
from hraman_cli.physics import Array
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.readers.source import is_table
from hraman_cli.table import Slices, slices_of

REDSHIFT = Number(-0.9, 1e4)
_POWER = Number(10, 1e6)
_ROWS_AT_ONCE = 2**16
_ROUNDING = 1e-7  # of a wavelength that a file holds in single precision


class GridLike(Protocol):
    @property
    def size(self) -> int: ...

    @property
    def wavelengths(self) -> Slices: ...


class _Resolution(NamedTuple):
    powers: Array  # one for all the wavelengths, or one for each of them, or one for each row of a file
    file_wavelengths: Array | None = None
    file_name: str = ""


class _ResolvingPowers(Kind[_Resolution]):
    """A number or a file. From Python it may also be a table, or a number for each wavelength."""

    python = f"{_POWER.python} | Iterable[SupportsFloat] | PathLike[str] | Table"
    limits = _POWER.limits

    def parse(self, value: object, label: str) -> _Resolution:
        is_name = isinstance(value, str) and math.isnan(as_float(value))
        if is_name and not os.access(str(value), os.F_OK):
            raise InputError(f"{label} must be a number from {self.limits} or a file, and {quoted(value)} is neither.")
        if not (is_name or isinstance(value, os.PathLike) or is_table(value)):
            return _Resolution(_POWER.parse_many(value, label))
        from hraman_cli.readers.resolution import read_resolution  # the readers are slow to import

        path = TableInput().parse(value, label)
        curve = read_resolution(path)
        return _Resolution(curve.power, curve.wavelength, ascii_text(Path(str(path)).name))


def _recorded(options: "ResolutionOptions") -> float | str | None:
    if options.resolution is None or not len(powers := options.resolution.powers):
        return None
    return options.one_resolving_power or options.resolution.file_name or f"{powers.min():.6g} to {powers.max():.6g}"


def _repeated(value: Array, start: int, stop: int) -> Array:
    return np.repeat(value, stop - start)


def _interpolated(wavelengths: Slices, known_at: Array, powers: Array, start: int, stop: int) -> Array:
    return np.interp(wavelengths(start, stop), known_at, powers)


def _check_curve(grid: GridLike, known_at: Array, powers: Array) -> None:
    for start in range(0, grid.size, _ROWS_AT_ONCE):
        wavelength = grid.wavelengths(start, min(start + _ROWS_AT_ONCE, grid.size))
        inside = (wavelength >= known_at[0] * (1 - _ROUNDING)) & (wavelength <= known_at[-1] * (1 + _ROUNDING))
        if not inside.all():
            raise InputError(
                f"The wavelength {wavelength[~inside][0]:.7g} Angstrom is beyond the file of --resolution, which runs "
                f"from {known_at[0]:.7g} to {known_at[-1]:.7g} Angstrom. Keep inside it with --range."
            )
        _POWER.parse_many(np.interp(wavelength, known_at, powers), "Each R that is used from the file of --resolution")


class ResolutionOptions(Options):
    heading = "The observer"
    resolution = Option(
        _ResolvingPowers(),
        None,
        "Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R. Or a file with the columns wavelength and R.",
        "R|FILE",
    )
    resolution.card("RESOLUTN", "resolving power", _recorded)

    @property
    def one_resolving_power(self) -> float | None:
        """The resolving power if it is the same for every wavelength, and else None."""
        return self.resolution.powers.item() if self.resolution and len(self.resolution.powers) == 1 else None

    def resolving_powers(self, grid: GridLike) -> Slices | None:
        if self.resolution is None:
            return None
        powers, known_at, _ = self.resolution
        if known_at is not None:
            _check_curve(grid, known_at, powers)
            return partial(_interpolated, grid.wavelengths, known_at, powers)
        if len(powers) not in (1, grid.size):
            given, wanted = counted(len(powers), "value"), counted(grid.size, "wavelength")
            raise InputError(f"--resolution has {given} for {wanted}. Give one, or one for each.")
        return slices_of(powers) if len(powers) > 1 else partial(_repeated, powers)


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
