"""One file a table. Each has a function `build` that checks its options and returns a `Table`.

A parameter of `build` that is annotated with a dataclass stands for that whole group of options.
`SAMPLE_CALLS` lists options that between them give every kind of column, for the help and the docs.
"""

import dataclasses
import importlib
import inspect
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hraman_cli.table import Column, Table


def module(command: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{command}")


def _declared(command: str) -> list[inspect.Parameter]:
    return list(inspect.signature(module(command).build).parameters.values())


def parameters(command: str) -> list[inspect.Parameter]:
    """A table's options with the groups spread out. The first, and any own option before a `*`, is positional."""
    found: list[inspect.Parameter] = []
    for parameter in _declared(command):
        if dataclasses.is_dataclass(parameter.annotation):
            for field in dataclasses.fields(parameter.annotation):
                kind = parameter.KEYWORD_ONLY if found else parameter.POSITIONAL_OR_KEYWORD
                found.append(inspect.Parameter(field.name, kind, default=field.default))
        else:
            found.append(parameter.replace(annotation=parameter.empty))
    return found


def build(command: str, options: dict[str, Any]) -> "Table":
    options = dict(options)
    for parameter in _declared(command):
        if dataclasses.is_dataclass(group := parameter.annotation) and isinstance(group, type):
            names = [field.name for field in dataclasses.fields(group) if field.name in options]
            options[parameter.name] = group(**{name: options.pop(name) for name in names})
    return module(command).build(**options)


def sample_columns(command: str) -> list["Column"]:
    tables = [build(command, options) for options in module(command).SAMPLE_CALLS]
    return list({column.name: column for table in tables for column in table.columns}.values())
