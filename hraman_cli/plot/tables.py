"""One of hraman's tables, read for drawing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.plot.figures import FIGURES, FigureKind, PanelKind
from hraman_cli.readers.opening import read_tables
from hraman_cli.readers.source import Field, Selection, Source

_TEXT_COLUMNS = ("line", "nearest_line")
_ALIKE = 0.01  # curves that differ by less than this share of their height look the same


@dataclass(frozen=True)
class Drawable:
    command: str
    header: dict[str, object]
    fields: dict[str, Field]
    values: dict[str, Array]
    x: str
    split: list[str]
    panels: list[tuple[PanelKind, list[str]]]
    labels: Array | None = None  # the user's own name for each row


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
    panels += [
        (PanelKind(re.escape(name), name[:1].upper() + name[1:].replace("_", " ")), [name])
        for name in asked
        if name not in placed
    ]
    return [(panel, columns) for panel, columns in panels if columns]


def _repetitions(values: dict[str, Array]) -> set[str]:
    """The fluxes of a spectrum that would show nothing new."""

    def alike(one: str, other: str, height: str) -> bool:
        if not {one, other, height} <= values.keys():
            return False
        return not (np.abs(values[one] - values[other]) > _ALIKE * np.nan_to_num(np.abs(values[height])).max()).any()

    repeated = {"raman_s", "raman_d"} if alike("raman", "raman_s", "raman") else set()
    only_raman = alike("incident", "unconverted", "incident") or alike("total", "raman", "total")
    if only_raman and np.nan_to_num(values.get("raman", 0)).any():
        return repeated | {"incident", "unconverted", "total"}
    return repeated | ({"total"} if alike("total", "unconverted", "total") else set())


def _name_column(source: Source) -> list[str]:
    """The first kept column of text, if any."""
    texts = [field.name for field in source.fields if not field.numeric and field.kind != "bool"]
    return [name for name in texts if name != "nearest_line"][:1]


def _model_columns(wanted: Sequence[str], names: list[str]) -> list[str]:
    if "wavelength" not in names or not (models := [name for name in wanted if name in names]):
        raise InputError(
            "--data needs a table with the wavelength and a model: the transmission of opacity or igm, or the flux of "
            "spectrum. Make such a table, or name the model with --columns."
        )
    return models


def _drawable(source: Source, asked: list[str], over_data: bool) -> Drawable:
    command, fields = _command(source), {field.name: field for field in source.fields}
    kind = FIGURES[command]
    models = _model_columns(asked or kind.models, source.names) if over_data else []
    kind, asked = kind._replace(x=("wavelength",)) if over_data else kind, asked or models
    if not (axes := [name for name in kind.x if name in fields]):
        usual = "wavelength" if "wavelength" in kind.x else kind.x[0]
        raise InputError(f"it has no column {usual} to draw against. Include it in the table's --columns.")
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
    labels = _name_column(source) if command == "convert" else []
    texts = [name for name in split if name in _TEXT_COLUMNS] + labels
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
    # Among lists of angles and depths, the one that varies most is the axis.
    counts = {name: len(np.unique(values[name])) if len(axes) > 1 else 1 for name in axes}
    x = max(axes, key=lambda name: counts[name] if command in ("phase", "transfer") else counts[name] > 1)
    if not np.isfinite(values[x]).any():
        raise InputError("it has no rows to draw.")
    unwanted = _repetitions(values) if command == "spectrum" and not asked else set()
    if over_data and asked is models:  # of those that could be the model, the first that holds anything
        unwanted = set(models) - {next((name for name in models if np.nan_to_num(values[name]).any()), models[0])}
    panels = [(panel, kept) for panel, names in panels if (kept := [name for name in names if name not in unwanted])]
    split = [name for name in split if name != x]
    return Drawable(command, source.header, fields, values, x, split, panels, *(values[name] for name in labels))


def read_drawable(path: str, columns: list[str], over_data: bool = False) -> Drawable:
    def read(sources: list[Source], _selection: Selection) -> Drawable:
        return _drawable(next((source for source in sources if source.fields), sources[0]), columns, over_data)

    return read_tables(Selection(path), read)
