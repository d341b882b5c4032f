"""Tables as panels of curves, ready for any plotting library."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, escape
from hraman_cli.physics import Array
from hraman_cli.plot.figures import AXIS_LABELS, FIGURES, PanelKind
from hraman_cli.plot.marks import hydrogen_lines
from hraman_cli.plot.tables import Drawable
from hraman_cli.units import parse_unit

_BINS = 3000  # more than the figure has pixels
_MOST_GROUPS = 36
_MOST_PANELS = 24
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The settings that tell overlaid tables apart.
_SETTINGS = {
    **{"N_H": "N = {} cm⁻²", "BRANCH": "{} branch", "TEMPERAT": "{} K", "WAVELEN": "{} Å", "LEVEL": "level {}"},
    **{"ALPHA_NU": "α = {}", "REDSHIFT": "z = {}", "STATE": "{}", "CONSTANT": "{} constants", "N_MAX": "n ≤ {}"},
}
_GROUPS = {"column_density": _SETTINGS["N_H"], "level": "level {}", "line": "{}"}


class Curve(NamedTuple):
    x: Array
    y: Array
    column: str
    group: str  # the table or block of rows that it belongs to, where there are several


@dataclass
class Panel:
    kind: PanelKind
    x_label: str
    y_label: str
    x_range: tuple[float, float]
    x_log: bool
    marks: list[tuple[float, str]]
    markers: bool
    joined: bool
    curves: list[Curve] = field(default_factory=list)


def _shown(value: object) -> str:
    if not isinstance(value, float):
        return escape(str(value))
    mantissa, _, power = f"{value:.6g}".partition("e")
    if not power:
        return mantissa
    return ("" if mantissa == "1" else f"{mantissa}×") + "10" + str(int(power)).translate(_SUPERSCRIPTS)


def _label(text: str, table: Drawable, name: str) -> str:
    column = table.fields[name]
    unit = column.unit or ("Angstrom" if name.startswith("wavelength") else "")  # a CSV file states none
    if (parsed := parse_unit(unit)) is not None:
        unit = parsed.to_string("unicode")
    unit = "σ_T" if "units of SIGMA_T" in column.description else unit
    return escape(f"{text} ({unit})" if unit else text)


def envelope(x: Array, y: Array, x_log: bool) -> tuple[Array, Array]:
    """The lowest and highest value in each narrow bin of rising x, so that no peak is lost."""
    if len(x) <= 2 * _BINS:
        return x, y
    edges = (np.geomspace if x_log else np.linspace)(x[0], x[-1], _BINS)
    starts = np.unique(np.searchsorted(x, edges))
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    ends = np.append(starts[1:], len(x)) - 1
    rising = y[ends] >= y[starts]
    values = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return np.column_stack([x[starts], x[ends]]).ravel(), values.ravel()


def _groups(table: Drawable) -> Iterator[tuple[str, Array]]:
    """Each block of rows that makes a curve: its label, and its rows in the order of x."""
    x = table.values[table.x]
    codes, varying = np.zeros(len(x), int), []
    for name in table.split:
        distinct, code = np.unique(table.values[name], return_inverse=True)
        codes = codes * len(distinct) + code
        varying += [name] * (len(distinct) > 1 or name in _GROUPS)
    _, firsts = np.unique(codes, return_index=True)
    if len(firsts) > _MOST_GROUPS:
        raise InputError(
            f"That would be {len(firsts)} curves, one for each {' and '.join(varying)}. "
            f"Make a table with at most {_MOST_GROUPS}."
        )
    for first in np.sort(firsts):
        rows = np.flatnonzero((codes == codes[first]) & np.isfinite(x))
        parts = [_GROUPS.get(name, name + " = {}°").format(_shown(table.values[name][first])) for name in varying]
        yield ", ".join(parts), rows[np.argsort(x[rows], kind="stable")]


def _table_label(table: Drawable, rivals: list[Drawable]) -> str:
    if len(rivals) == 1:
        return ""
    differing = [
        key for key in _SETTINGS if key in table.header and len({str(other.header.get(key)) for other in rivals}) > 1
    ]
    label = ", ".join(_SETTINGS[key].format(_shown(table.header[key])) for key in differing)
    return label or f"table {[id(other) for other in rivals].index(id(table)) + 1}"


def _extent(table: Drawable) -> tuple[float, float]:
    x = table.values[table.x]
    return float(x[np.isfinite(x)].min()), float(x[np.isfinite(x)].max())


def _axis_key(table: Drawable) -> tuple[object, ...]:
    wavelengths = table.values.get("wavelength", np.zeros(1))[[0, -1]] if table.x == "velocity" else _extent(table)
    return (table.command, table.x, *(f"{value:.4g}" for value in wavelengths), *(kind for kind, _ in table.panels))


def _panel(table: Drawable, kind: PanelKind, columns: list[str]) -> Panel:
    low, high = _extent(table)
    rows = len(table.values[table.x])
    x_label, marks = _label(AXIS_LABELS.get(table.x, table.x), table, table.x), hydrogen_lines(table)
    x_log = low > 0 and (high > 5 * low or table.x == "column_density") and table.command != "phase"
    markers = rows < 12 or (FIGURES[table.command].markers and rows <= 500)
    joined = not (markers and table.x.startswith("wavelength"))  # a line between typed wavelengths would be false
    # A lone column gets no legend, so the axis names it unless the panel can hold no other.
    text = kind.label if len(columns) > 1 or kind.columns == columns[0] else f"{kind.label}: {columns[0]}"
    return Panel(kind, x_label, _label(text, table, columns[0]), (low, high), x_log, marks, markers, joined)


def make_panels(tables: list[Drawable]) -> list[Panel]:
    panels: dict[object, Panel] = {}
    for table in tables:
        label = _table_label(table, [other for other in tables if _axis_key(other) == _axis_key(table)])
        groups = list(_groups(table))
        for kind, columns in table.panels:
            fresh = _panel(table, kind, columns)
            panel = panels.setdefault((_axis_key(table), kind, fresh.y_label), fresh)
            for column in columns:
                per_atom = table.command == "opacity" and re.fullmatch("sigma_.*|kappa|albedo", column)
                for group, rows in [("", groups[0][1])] if per_atom else groups:
                    x, y = table.values[table.x][rows], table.values[column][rows]
                    y = np.where(np.isfinite(y), y, np.nan)
                    if np.nan_to_num(y).any():
                        name = ", ".join(filter(None, [label, group]))
                        panel.curves.append(Curve(*envelope(x, y, panel.x_log), column, name))
    drawn = [panel for panel in panels.values() if panel.curves]
    if not drawn:
        raise InputError("There is nothing to draw: every value is 0 or NaN. Choose other --columns or wavelengths.")
    if len(drawn) > _MOST_PANELS:
        raise InputError(f"That would be {len(drawn)} panels. Choose at most {_MOST_PANELS} with --columns.")
    return drawn
