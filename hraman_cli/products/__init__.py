"""One file a table. Each has a class `Options`, and a function `build` that makes a `Table` of them."""

import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING

from hraman_cli import about
from hraman_cli.messages import gathered

if TYPE_CHECKING:
    from hraman_cli.options.table import TableOptions
    from hraman_cli.table import Column, Table

COLUMNS_HEADING = "Columns (some appear only with an option; each level has its own)"


def _module(command: str) -> ModuleType:
    return importlib.import_module(f"hraman_cli.{about.OWN_FOLDERS.get(command, f'products.{command}')}")


def options_of(command: str) -> type["TableOptions"]:
    """The class of a command's options."""
    return _module(command).Options


def build(command: str, values: Mapping[str, object]) -> "Table":
    options = options_of(command)(values)
    options.command = command
    return _module(command).build(options).select(options.columns)


def sample_columns(command: str) -> list["Column"]:
    """Every column that a command can give, as its sample calls show them."""
    with gathered(warnings_too=True):
        tables = [build(command, values) for values in options_of(command).samples]
    return list({column.name: column for table in tables for column in table.columns}.values())
