"""The public functions, each made from its product's `build`."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from astropy import table as astropy_table
from astropy import units

from hraman_cli import products
from hraman_cli.options import kinds as checks
from hraman_cli.table import Table, as_numbers

_DTYPES = {"float": float, "int": np.int64, "bool": bool, "text": object}


def _as_qtable(table: Table) -> astropy_table.QTable:
    arrays: list[Any] = [np.empty(table.rows, _DTYPES[column.kind]) for column in table.columns]
    start = 0
    for index in range(table.chunks):
        chunk = table.chunk(index)
        stop = start + len(chunk[table.columns[0].name])
        for column, array in zip(table.columns, arrays, strict=True):
            array[start:stop] = as_numbers(chunk[column.name]) if column.kind == "float" else chunk[column.name]
        start = stop
    columns = [
        astropy_table.Column(
            array.astype(str) if column.kind == "text" else array,
            name=column.name,
            unit=units.Unit(column.unit, parse_strict="silent") if column.unit else None,
            description=column.description,
            meta={"ucd": column.ucd},
            copy=False,
        )
        for column, array in zip(table.columns, arrays, strict=True)
    ]
    return astropy_table.QTable(columns, meta={card.key: card.value for card in table.header}, copy=False)


def table_function(command: str) -> Callable[..., astropy_table.QTable]:
    columns = inspect.Parameter("columns", inspect.Parameter.KEYWORD_ONLY, default=None)
    signature = inspect.Signature([*products.parameters(command), columns], return_annotation=astropy_table.QTable)

    def function(*args: Any, **kwargs: Any) -> astropy_table.QTable:
        options = signature.bind(*args, **kwargs).arguments
        names = checks.comma_list(options.pop("columns", None))
        return _as_qtable(products.build(command, options).select(names))

    function.__name__ = function.__qualname__ = command
    function.__module__ = __package__
    function.__doc__ = f"{products.module(command).__doc__}\n\nThe options are those of `hraman {command} --help`."
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function
