"""Options that nearly every command has."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Flag, Several, Text, Whole
from hraman_cli.table import Column


class TableOptions(Options):
    heading = "Output"
    positional: ClassVar[Sequence[str]] = ("wavelength",)  # in Python
    shared_with_the_shell: ClassVar[Sequence[type[Options]]] = ()  # groups that other functions leave to the shell
    not_to_be_replaced: ClassVar[Sequence[str]] = ()  # the options whose files -o may not name
    python_example: ClassVar[str]  # a doctest
    samples: ClassVar[Sequence[Mapping[str, object]]]  # calls that between them give every kind of column

    columns = Option(Several(Text()), (), "Only these columns, in this order, between commas.", "NAMES")
    command: str  # its name, for the header. products.build sets it

    def described(self, column: Column) -> Column:
        """One of the table's own columns, in words that suit these options."""
        return column


class QuietOptions(Options):
    heading = "Output"
    quiet = Option(Flag(), False, "No progress bar and no notices.", short="-q")


class JobOptions(Options):
    heading = "Output"
    jobs = Option(
        Whole(1, 256),
        None,
        "Processes to use. Otherwise the shell takes what suits the table, and Python one.",
        "N",
        short="-j",
    )
