"""The options that say where a table's wavelengths come from."""

import os
from typing import ClassVar

import numpy as np

from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options.base import Option, Options, declared
from hraman_cli.options.kinds import Choice, File, Flag, Kind, Number, Several, Text, Whole
from hraman_cli.options.spectral import Centre, Ends, Unit, Wavelength, WavelengthList
from hraman_cli.options.values import each_value
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.readers.source import DecimalMark, InMemory, Readable, Selection, Span, is_spectrum, is_table
from hraman_cli.table import MAX_ROWS
from hraman_cli.units import ANGSTROM


class _FromTo(Kind[Span]):
    python = "str | tuple[int | None, int | None]"

    def parse(self, value: object, label: str) -> Span:
        ends = [one.content for one in each_value(value, label)]
        if len(ends) == 1 and isinstance(ends[0], str):
            ends = [*ends[0].split(":")]
        if len(ends) != 2:
            raise InputError(f"{label} takes A:B, such as 3:20, 3: or :20, not {quoted(value)}.")
        first, last = (
            default if end in ("", None) else Whole(1, 10**12).parse(end, f"Each end of {label}")
            for end, default in zip(ends, Span(), strict=True)
        )
        if first > last:
            raise InputError(f"{label} {first}:{last} ends before it starts. Exchange the two.")
        return Span(first, last)


class TableInput(Kind[Readable]):
    """A file; from Python also a table, a spectrum, and perhaps a pair of arrays."""

    names_a_file = True

    def __init__(self, pairs: bool = False) -> None:
        self._pairs = pairs
        self.python = f"{File.python} | Table | _Spectrum"
        if pairs:
            self.python += " | tuple[ArrayLike, ArrayLike]"

    def parse(self, value: object, label: str) -> Readable:
        if isinstance(value, str | bytes | os.PathLike):
            return File().parse(value, label)
        is_two_arrays = isinstance(value, np.ndarray) and value.shape[:1] == (2,)
        pair = self._pairs and (is_two_arrays or (isinstance(value, tuple | list) and len(value) == 2))
        if not (pair or is_table(value) or is_spectrum(value)):
            others = "a spectrum or a pair of arrays" if self._pairs else "or a spectrum"
            raise InputError(f"{label} must be a file's name, an astropy table, {others}, not {quoted(value)}.")
        return InMemory(value)


def check_medium(options: Options) -> None:
    """Refuse --air together with --vacuum."""
    if options.given("air"):
        options.refuse_if_given("can't be used with --air, which says the opposite; drop one", "vacuum")


def said_air(air: bool, vacuum: bool) -> bool | None:
    """True for --air, False for --vacuum, and None if the user leaves it to the file."""
    return air if air or vacuum else None


class ReadingOptions(Options):
    heading = "Input file"
    hdu = Option(
        Several(Text(), commas=False), (), "FITS extensions or a VOTable's tables, by name or by number from 0.", "A,B"
    )
    rows = Option(
        _FromTo(), None, "The rows of a text file are on these lines, from 1. Either end may be left out.", "A:B"
    )
    chars = Option(_FromTo(), None, "The wavelengths are in these characters of each line, from 1.", "A:B")
    decimal = Option(Choice(DecimalMark), None, "The file's decimal mark, where the file doesn't settle it.")

    def selection(self, path: Readable) -> Selection:
        return Selection(path, self.hdu, self.decimal, self.rows or Span(), self.chars, takes_options=True)


class InputOptions(Options):
    heading = "Input file"
    input = Option(
        TableInput(), None, "Take the wavelengths from a table or spectrum; - reads a pipe.", "FILE", short="-i"
    )
    column = Option(Text(), None, "The file's wavelength column, by name or by number from 1; or an image HDU.", "NAME")
    keep = Option(
        Several(Text(), commas=False), (), "Columns to carry along, between commas, or all, or none.", "NAMES"
    )


class WavelengthOptions(ReadingOptions, InputOptions):
    heading = "Wavelengths"
    files: ClassVar[tuple[str, ...]] = ("input",)  # the first that is given takes the reading options

    wavelength = Option(
        WavelengthList(),
        (),
        "Such as 1032, 12eV or Ly-beta.",
        "[WAVELENGTHS]...",
        label="The wavelength",
        argument=True,
    )
    range = Option(Ends(), None, "A grid from LO to HI, spaced in LO's unit. With -i: only the rows inside.", "LO HI")
    points = Option(Whole(2, MAX_ROWS), 1000, "Number of rows in the grid, such as 1e6.", "N", implied=True)
    step = Option(Wavelength(), None, "Spacing of the grid, from LO, in place of --points.", "D")
    log = Option(Flag(), False, "Space the grid in the logarithm.")
    around = Option(Centre(), None, "A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.", "LINE")
    span = Option(Number(1e-9, C_KM_S, "km/s"), None, "Half width of the grid of --around.", "V")
    unit = Option(
        Unit(), ANGSTROM, "Unit of values that state none, or of a file's, whatever it says.", "U", implied=True
    )
    air = Option(Flag(), False, "The given wavelengths are in air, from 2000 Angstrom up.")
    vacuum = Option(Flag(), False, "The given wavelengths are in vacuum, whatever a file says.")

    def check(self) -> None:
        super().check()
        check_medium(self)
        sources = ["typed wavelengths"] if self.given("wavelength") else []
        sources += self.given("around", "input")
        if self.input is None:  # else the range only picks rows
            sources += self.given("range")
        if not sources:
            raise MissingInput("Give wavelengths: values such as 1032, or --range LO HI, --around LINE, or -i FILE.")
        if len(sources) > 1:
            raise InputError(f"{' and '.join(sources)} conflict. Give the wavelengths in one way.")
        if self.input is None:
            unused = [] if self.given(*self.files) else declared(ReadingOptions)
            self.refuse_if_given("can only be used with -i FILE", "column", "keep", *unused)
        if self.chars:
            self.refuse_if_given("can't be used with --chars, which says where the wavelengths are; drop one", "column")
        if self.given("input", "wavelength"):
            reason = "can only space a grid from --range or --around, not given wavelengths"
            self.refuse_if_given(reason, "points", "step", "log", "tolerance")
        if self.around is None:
            self.refuse_if_given("can only be used with --around LINE", "span")
        else:
            self.refuse_if_given(
                "can't be used with --around, whose grid is even in velocity; use --points", "step", "log"
            )
        if self.step is not None:
            self.refuse_if_given("can't be used with --step; choose one spacing", "points", "log")


class RefinableOptions(WavelengthOptions):
    heading = "Wavelengths"
    tolerance = Option(
        Number(1e-6, 0.1), None, "Choose the grid so that linear interpolation is within T (warm gas: from 1e-4).", "T"
    )
    tolerance.card("TOLERANC", "bound on the error of linear interpolation")

    def check(self) -> None:
        super().check()
        if self.tolerance:
            self.refuse_if_given(
                "can't be used with --tolerance, which chooses the grid itself", "points", "step", "log"
            )
