"""Options that nearly every command has."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Flag, Several, Text


class TableOptions(Options):
    heading = "Output"
    positional: ClassVar[Sequence[str]] = ("wavelength",)  # in Python
    python_example: ClassVar[str]  # a doctest
    samples: ClassVar[Sequence[Mapping[str, object]]]  # calls that between them give every kind of column

    columns = Option(Several(Text()), (), "Only these columns, in this order, between commas.", "NAMES")


class QuietOptions(Options):
    heading = "Output"
    quiet = Option(Flag(), False, "No progress bar and no notices.", short="-q")
