"""The public table functions, each made from its product's options.

No function is written out, since its keywords would repeat the options' declarations (see options/base.py). Instead
`table_function` builds an `inspect.Signature` from those, and wraps `products.build` in a function that has it. Python
then binds the arguments, and `help()` shows them. Editors can't see a signature that is made at run time, so `make
docs` writes the same ones to __init__.pyi, and the docstrings are read from there.
"""

import ast
import inspect
from collections.abc import Callable, Mapping
from contextvars import copy_context
from functools import cache
from importlib import resources

import numpy as np
from astropy import table as astropy_table
from astropy import units

from hraman_cli import products
from hraman_cli.jobs import ASKED
from hraman_cli.messages import one_thread_at_a_time, python_names
from hraman_cli.options.base import Option, under_headings
from hraman_cli.options.table import JobOptions
from hraman_cli.physics import Array
from hraman_cli.table import Table, as_numbers

_DTYPES = {"float": float, "int": np.int64, "bool": bool, "text": object}


def _as_qtable(table: Table) -> astropy_table.QTable:
    arrays = [np.empty(table.rows, _DTYPES[column.kind]) for column in table.columns]
    start = 0
    for index in range(table.chunks):
        chunk = table.chunk(index)
        stop = start + len(chunk[table.columns[0].name])
        for column, array in zip(table.columns, arrays, strict=True):
            array[start:stop] = as_numbers(chunk[column.name]) if column.kind == "float" else chunk[column.name]
        start = stop
    return _with_units(table, arrays)


@one_thread_at_a_time()
def _with_units(table: Table, arrays: list[Array]) -> astropy_table.QTable:
    columns = [
        astropy_table.Column(
            array.astype(str) if column.kind == "text" else array,
            name=column.name,
            unit=units.Unit(column.unit, parse_strict="silent") if column.unit else None,
            description=column.description,
            meta={"ucd": column.ucd} if column.ucd else None,
            copy=False,
        )
        for column, array in zip(table.columns, arrays, strict=True)
    ]
    return astropy_table.QTable(columns, meta={card.key: card.value for card in table.header}, copy=False)


def _computed(command: str, given: Mapping[str, object]) -> astropy_table.QTable:
    ASKED.set(JobOptions(given).jobs or 1)
    table = products.build(command, given)
    with table.computing():
        return _as_qtable(table)


def _parameter(option: Option[object], positional: bool) -> inspect.Parameter:
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if positional else inspect.Parameter.KEYWORD_ONLY
    default = inspect.Parameter.empty if option.required else option.python_default
    return inspect.Parameter(option.name, kind, default=default, annotation=option.python_type)


@cache
def _docstrings() -> dict[str, str | None]:
    """The docstrings of the table functions, read from the stub.

    Listing a table's columns takes sample runs, which `make docs` does once and for all.
    """
    stub = ast.parse(resources.files(__package__).joinpath("__init__.pyi").read_text(encoding="utf-8"))
    return {node.name: ast.get_docstring(node) for node in stub.body if isinstance(node, ast.FunctionDef)}


def table_function(command: str) -> Callable[..., astropy_table.QTable]:
    """The public Python function of a command, with the signature and the docstring of its options."""
    declared = products.options_of(command)
    sections = under_headings(declared, *declared.shared_with_the_shell)
    by_name = {option.name: option for options in sections.values() for option in options}
    parameters = [_parameter(by_name[name], positional=True) for name in declared.positional]
    parameters += [
        _parameter(one, positional=False) for name, one in by_name.items() if name not in declared.positional
    ]
    signature = inspect.Signature(parameters, return_annotation="QTable")

    def function(*args: object, **kwargs: object) -> astropy_table.QTable:
        given = signature.bind(*args, **kwargs).arguments
        with python_names():
            return copy_context().run(_computed, command, given)  # the number of jobs is for this call alone

    function.__name__ = function.__qualname__ = command.replace("-", "_")
    function.__module__ = __package__
    function.__doc__ = _docstrings().get(function.__name__)
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function
