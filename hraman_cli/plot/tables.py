"""One of hraman's tables, read for drawing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import InputError, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.plot.figures import FIGURES, SPECTRA, FigureKind, PanelKind
from hraman_cli.plot.fluxes import has_electrons, needed_for, repetitions, without_dark_polarization
from hraman_cli.products.simulate.model_table import parameter_names, without_kept_columns
from hraman_cli.readers.meaning.tables import first_table
from hraman_cli.readers.opening import read_tables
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
    labels: Array | None = None  # the user's own name for each row


def _command(source: Source) -> str:
    if "best_efficiency" in source.names:
        raise InputError("it is a table of fit-nebula. That command draws its own fits, with --plot FILE.")
    if source.is_own and str(source.header.get("COMMAND")) in FIGURES:
        return str(source.header["COMMAND"])
    for command, kind in FIGURES.items():
        if set(kind.x) & set(source.names) and any(re.fullmatch(kind.signature, name) for name in source.names):
            return command
    raise InputError("it isn't a table that hraman wrote. Give plot the output of a command such as hraman xsec.")


Panels = list[tuple[PanelKind, list[str]]]  # each with the columns that go in it


def _asked_panels(kind: FigureKind, asked: list[str]) -> Panels:
    """A column that belongs in none of the figure's panels gets its own."""
    panels = [(panel, [name for name in asked if re.fullmatch(panel.columns, name)]) for panel in kind.panels]
    placed = {name for _, columns in panels for name in columns}
    for name in asked:
        if name not in placed:
            panels.append((PanelKind(re.escape(name), name[:1].upper() + name[1:].replace("_", " ")), [name]))
    return [(panel, columns) for panel, columns in panels if columns]


def _usual_panels(kind: FigureKind, names: list[str]) -> Panels:
    """What is drawn unasked. If the table has none of that, it is all that it has."""
    panels = [
        (panel, [name for name in names if re.fullmatch(panel.default or panel.columns, name)]) for panel in kind.panels
    ]
    panels = [(panel, columns) for panel, columns in panels if columns]
    placed = {name for _, columns in panels for name in columns}
    if {"sigma_12s", "br_12", "br_12s"} & placed and {"sigma_13s", "br_13", "br_13s"} & set(names):
        notice("Levels above 12 aren't drawn. Ask for them with --columns.")
    return panels or _asked_panels(kind, names)


def _without(panels: Panels, unwanted: set[str]) -> Panels:
    kept = [(panel, [name for name in columns if name not in unwanted]) for panel, columns in panels]
    return [(panel, columns) for panel, columns in kept if columns]


def _label_column(source: Source, command: str) -> list[str]:
    """The column that names each line of a converted list, if it has one. That is its first kept column of text."""
    texts = [field.name for field in source.fields if not field.numeric and field.kind != "bool"]
    return [name for name in texts if name != "nearest_line"][:1] if command == "convert" else []


def _model_columns(wanted: Sequence[str], names: list[str]) -> list[str]:
    if "wavelength" not in names or not (models := [name for name in wanted if name in names]):
        raise InputError(
            "--data needs a table with the wavelength and a model: the transmission of opacity or igm, or the flux of "
            "spectrum or simulate. Make such a table, or name the model with --columns."
        )
    return models


def _possible_axes(kind: FigureKind, source: Source) -> list[str]:
    axes = [name for name in kind.x if name in source.names]
    if not axes:
        usual = "wavelength" if "wavelength" in kind.x else kind.x[0]
        raise InputError(f"it has no column {usual} to draw against. Include it in the table's --columns.")
    return axes


def _chosen_panels(kind: FigureKind, source: Source, asked: list[str], axes: list[str]) -> Panels:
    numeric = [one.name for one in source.fields if one.kind not in ("text", "bool") and one.name not in _TEXT_COLUMNS]
    for name in asked:
        if name not in numeric:
            raise InputError(
                f"--columns: it has no column of numbers named {quoted(name)}. Choose from {listed(numeric)}."
            )
    if asked:
        return _asked_panels(kind, asked)
    drawable = [name for name in numeric if name not in (*axes, *kind.split)]
    if not drawable:
        raise InputError(f"it has nothing to draw against {axes[0]}. Include more in the table's --columns.")
    panels = _usual_panels(kind, drawable)
    if "angle" in source.names and len(panels) > 1:  # in the plane of scattering, the others say what the matrix does
        return [(panel, columns) for panel, columns in panels if "m11" not in columns]
    return panels


def _read_columns(source: Source, names: list[str], texts: list[str]) -> dict[str, Array]:
    """Some columns by name: those among `texts` as they are, and the rest as numbers."""
    numbers = [name for name in dict.fromkeys(names) if name not in texts]
    columns = source.read([source.names.index(name) for name in numbers], [source.names.index(name) for name in texts])
    rows = len(columns.numbers[0])
    values = dict(zip(numbers, columns.numbers, strict=True))
    return values | {name: cells(0, rows) for name, (_, cells) in zip(texts, columns.carried, strict=True)}


def _axis(kind: FigureKind, axes: list[str], values: dict[str, Array]) -> str:
    x = axes[0]
    if len(axes) > 1:
        counts = {name: len(np.unique(values[name])) for name in axes}
        if kind.of_lists:
            x = max(axes, key=counts.__getitem__)
        else:
            x = next((name for name in axes if counts[name] > 1), x)
    if not np.isfinite(values[x]).any():
        raise InputError("it has no rows to draw.")
    return x


def _best_model(possible: list[str], values: dict[str, Array], with_electrons: bool) -> str:
    """The first column that holds anything. Electrons make wings of light that was never converted, so all counts."""
    lit = [name for name in possible if np.nan_to_num(values[name]).any()]
    if with_electrons and {"total", "unconverted"} <= set(lit):
        return "total"
    return [*lit, *possible][0]


def _figure_kind(command: str, source: Source, over_data: bool) -> FigureKind:
    """How a command's table is drawn. A simulation names its own blocks, and data lie along the wavelength."""
    kind = FIGURES[command]
    if command == "simulate":
        kind = kind._replace(split=tuple(parameter_names(source.header, source.names)))
    return kind._replace(x=("wavelength",)) if over_data else kind


def _values_to_draw(source: Source, command: str, placing: list[str], panels: Panels) -> dict[str, Array]:
    """The panels' columns, the `placing` ones that say where a row belongs, and any that give errors or labels."""
    drawn = [name for _, columns in panels for name in columns]
    texts = [name for name in placing if name in _TEXT_COLUMNS] + _label_column(source, command)
    if command not in SPECTRA:
        return _read_columns(source, placing + drawn, texts)
    helping = [name for name in needed_for(drawn) if name in source.names]
    return without_dark_polarization(_read_columns(source, placing + drawn + helping, texts))


def _not_worth_drawing(source: Source, command: str, values: dict[str, Array], models: list[str]) -> set[str]:
    """The columns to leave out when none was asked for. Over data that is all the possible `models` but the best."""
    if models:
        return set(models) - {_best_model(models, values, has_electrons(source.header, values))}
    return repetitions(values) if command in SPECTRA else set()


def _drawable(source: Source, asked: list[str], over_data: bool) -> Drawable:
    """Read what a figure needs of a table: the columns that were asked for, or else the usual ones."""
    command = _command(source)
    kind = _figure_kind(command, source, over_data)
    models = _model_columns(asked or kind.models, source.names) if over_data else []
    axes = _possible_axes(kind, source)
    panels = _chosen_panels(kind, source, models or asked, axes)
    split = [name for name in kind.split if name in source.names]
    values = _values_to_draw(source, command, axes + split, panels)
    x = _axis(kind, axes, values)
    if command == "simulate":
        split = without_kept_columns(source.header, split, values, x)
    if not asked:
        panels = _without(panels, _not_worth_drawing(source, command, values, models))
    fields = {field.name: field for field in source.fields}
    labels = next((values[name] for name in _label_column(source, command)), None)
    return Drawable(command, source.header, fields, values, x, [name for name in split if name != x], panels, labels)


def read_drawable(path: str, columns: list[str], over_data: bool = False) -> Drawable:
    """Read one of our tables for drawing: the named columns, or the usual ones if the list is empty."""

    def read(sources: list[Source], _selection: Selection) -> Drawable:
        return _drawable(first_table(sources), columns, over_data)

    return read_tables(Selection(path), read)
