"""What the user says of a file's columns, and the options with which it is said."""

from enum import StrEnum
from typing import NamedTuple

from hraman_cli.units import SpectralUnit


class Flags(NamedTuple):
    """The names of one file's options, for messages."""

    file: str
    column: str
    unit: str
    air: str
    vacuum: str


OF_INPUT = Flags("the input", "--column", "--unit", "--air", "--vacuum")
OF_INCIDENT = Flags(
    "--incident", "--incident-column", "--incident-unit", "--incident-medium air", "--incident-medium vacuum"
)
OF_DATA = Flags("--data", "--data-column", "--data-unit", "--air", "--vacuum")


class AxisRequest(NamedTuple):
    """What the user says of a file's wavelengths. None is what they leave to the file."""

    flags: Flags
    column: str | None = None
    unit: SpectralUnit | None = None
    air: bool | None = None


class ErrorKind(StrEnum):
    DEVIATION = "deviation"
    VARIANCE = "variance"
    INVERSE_VARIANCE = "inverse-variance"


class ErrorRequest(NamedTuple):
    """What the user says of a spectrum's errors and flags. None is what they leave to the file."""

    column: str | None = None  # or "none"
    kind: ErrorKind | None = None
    flag_column: str | None = None  # or "none". With "~" before it, the rows in which it is 0 are left out
    estimate: bool = False  # the errors, if there are none


class FluxRequest(NamedTuple):
    column: str | None = None
    unit: str | None = None
    needs_unit: bool = True
    errors: ErrorRequest | None = None  # None if neither errors nor flags are wanted
