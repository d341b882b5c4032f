"""What the user says of a file's columns, and the options with which it is said."""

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


class FluxRequest(NamedTuple):
    column: str | None = None
    unit: str | None = None
    needs_unit: bool = True
    with_errors: bool = False
