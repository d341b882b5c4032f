"""One of hraman's tables, read for drawing."""

import re
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.plot.figures import FIGURES, FigureKind, PanelKind
from hraman_cli.readers import open_tables
from hraman_cli.readers.source import Field, Selection, Source

_TEXT_COLUMNS = ("line", "nearest_line")


@dataclass(frozen=True)
class Drawable:
    command: str
    header: dict[str, object]
    fields: dict[str, Field]
    values: dict[str, Array]
    x: str
    split: list[str]
    panels: list[tuple[PanelKind, list[str]]]


def _command(source: Source) -> str:
    if source.is_own and str(source.header.get("COMMAND")) in FIGURES:
        return str(source.header["COMMAND"])
    for command, kind in FIGURES.items():
        if set(kind.x) & set(source.names) and any(re.fullmatch(kind.signature, name) for name in source.names):
            return command
    raise InputError("it isn't a table that hraman wrote. Give plot the output of a command such as hraman xsec.")


def _panels(kind: FigureKind, names: list[str], asked: list[str]) -> list[tuple[PanelKind, list[str]]]:
    panels = [
        (panel, [name for name in asked or names if re.fullmatch((not asked and panel.default) or panel.columns, name)])
        for panel in kind.panels
    ]
    placed = {name for _, columns in panels for name in columns}
    if not asked and not placed:
        return _panels(kind, names, names)
    if not asked and {"sigma_12s", "br_12", "br_12s"} & placed and {"sigma_13s", "br_13", "br_13s"} & set(names):
        notice("Levels above 12 aren't drawn. Ask for them with --columns.")
    panels += [(PanelKind(name, name), [name]) for name in asked if name not in placed]
    return [(panel, columns) for panel, columns in panels if columns]


def _drawable(source: Source, asked: list[str]) -> Drawable:
    command, fields = _command(source), {field.name: field for field in source.fields}
    kind = FIGURES[command]
    if not (axes := [name for name in kind.x if name in fields]):
        raise InputError(f"it has no column {kind.x[-1]} to draw against. Include it in the table's --columns.")
    split = [name for name in kind.split if name in fields]
    numeric = [
        name for name, field in fields.items() if field.kind not in ("text", "bool") and name not in _TEXT_COLUMNS
    ]
    for name in asked:
        if name not in numeric:
            raise InputError(
                f"--columns: it has no column of numbers named {quoted(name)}. Choose from {listed(numeric)}."
            )
    if not (drawn := asked or [name for name in numeric if name not in (*axes, *split)]):
        raise InputError(f"it has nothing to draw against {axes[0]}. Include more in the table's --columns.")
    panels = _panels(kind, drawn, asked)
    if not asked and "angle" in fields and len(panels) > 1:
        panels = [entry for entry in panels if "m11" not in entry[1]]  # the other panels say the same
    texts = [name for name in split if name in _TEXT_COLUMNS]
    needed = dict.fromkeys([*axes, *split, *(name for _, names in panels for name in names)])
    numbers = [name for name in needed if name not in texts]
    columns = source.read([source.names.index(name) for name in numbers], [source.names.index(name) for name in texts])
    values = dict(
        zip(
            [*numbers, *texts],
            [*columns.numbers, *(cells(0, len(columns.numbers[0])) for _, cells in columns.carried)],
            strict=True,
        )
    )
    # Between meridian planes, the angle that varies most is the axis.
    x = max(axes, key=lambda name: len(np.unique(values[name]))) if command == "phase" else axes[0]
    if not np.isfinite(values[x]).any():
        raise InputError("it has no rows to draw.")
    return Drawable(command, source.header, fields, values, x, [name for name in split if name != x], panels)


def read_drawable(path: str, columns: list[str]) -> Drawable:
    with open_tables(Selection(path)) as sources:
        return _drawable(next((source for source in sources if source.fields), sources[0]), columns)
