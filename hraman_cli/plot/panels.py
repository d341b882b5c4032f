"""Tables as panels of curves, ready for any plotting library."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, counted, notice
from hraman_cli.physics import Array
from hraman_cli.physics.light.air import vacuum_to_air
from hraman_cli.physics.light.gaps import find_gaps
from hraman_cli.plot.figures import AXIS_LABELS, FIGURES, SPECTRA, PanelKind
from hraman_cli.plot.fluxes import has_electrons, needs_continuum
from hraman_cli.plot.groups import are_rivals, blocks_of, table_label, x_extent
from hraman_cli.plot.labels import column_words, with_unit
from hraman_cli.plot.marks import hydrogen_lines
from hraman_cli.plot.observed import Observed, extent, limits, scaled
from hraman_cli.plot.tables import Drawable
from hraman_cli.products.columns import AIR
from hraman_cli.products.simulate.model_table import error_of
from hraman_cli.readers.source import Field
from hraman_cli.table import SIGMA_UCD
from hraman_cli.units import try_flux_unit

_BINS = 3000  # more than the figure has pixels
_MOST_PANELS = 24
_LINEAR_AXES = ("angle", "theta_in", "theta_out", "delta_phi", "albedo")
_NEGLIGIBLE = 1e-3  # of the strongest feature
_FEWEST_JOINED = 12
_MOST_MARKERS = 500
_MOST_LABELS = 40


class Curve(NamedTuple):
    x: Array
    y: Array
    column: str
    group: str  # the table or block of rows that it belongs to, where there are several
    error: Array | None = None  # one standard deviation


class Band(NamedTuple):
    x: Array
    low: Array
    high: Array


@dataclass
class Panel:
    kind: PanelKind
    x_label: str
    x_range: tuple[float, float]
    x_log: bool
    marks: list[tuple[float, str]]
    markers: bool
    joined: bool
    y_label: str = ""
    columns: list[str] = field(default_factory=list)
    with_electrons: bool = False  # some of its light was scattered by them
    curves: list[Curve] = field(default_factory=list)
    bands: dict[tuple[str, str], Band] = field(default_factory=dict)  # their errors, by column and group
    data: tuple[Array, Array] | None = None  # an observed spectrum, beneath the curves
    data_band: Band | None = None  # its errors
    extents: list[tuple[float, float]] = field(default_factory=list)  # of each model and the data near it
    y_range: tuple[float, float] | None = None  # the user's
    labels: list[tuple[float, float, str]] = field(default_factory=list)  # of points, the highest first
    note: str = ""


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


def band(x: Array, y: Array, error: Array) -> Band:
    """The band of one standard deviation to each side.

    Of a long curve it is a sample, since a band shows no single point.
    """
    rows = np.isnan(y)  # each gap stays one
    rows[:: len(x) // (2 * _BINS) + 1] = True
    return Band(x[rows], (y - error)[rows], (y + error)[rows])


def _y_words(kind: PanelKind, columns: list[str], with_electrons: bool) -> str:
    """A lone column gets no legend, so the axis names it, unless the panel can hold no other."""
    if len(columns) > 1 or kind.columns == re.escape(columns[0]):
        return kind.label
    words = column_words(columns[0], with_electrons)
    if words in kind.label:
        return kind.label
    if kind.label.lower() in words:
        return words.capitalize()
    return f"{kind.label}, {words}"


def _with_unit_of(words: str, table: Drawable, column: str) -> str:
    in_thomson = table.header.get("SIG_UNIT") == "thomson" and table.fields[column].ucd == SIGMA_UCD
    return with_unit(words, table.fields[column], in_thomson)


def _panel(table: Drawable, kind: PanelKind) -> Panel:
    low, high = x_extent(table)
    rows = len(table.values[table.x])
    markers = rows < _FEWEST_JOINED or (FIGURES[table.command].markers and rows <= _MOST_MARKERS)
    return Panel(
        kind,
        x_label=with_unit(AXIS_LABELS[table.x], table.fields[table.x]),
        x_range=(low, high),
        x_log=low > 0 and (high > 5 * low or table.x == "column_density") and table.x not in _LINEAR_AXES,
        marks=hydrogen_lines(table),
        markers=markers,
        joined=not (markers and table.x.startswith("wavelength")),  # a line between typed wavelengths would be false
    )


def _strong_features(table: Drawable) -> Drawable:
    """A list of converted lines without its weak ones, which would stretch the axes by orders of magnitude."""
    strength = np.nan_to_num(table.values[table.panels[0][1][0]])
    if (strong := np.abs(strength) >= _NEGLIGIBLE * np.abs(strength).max()).all():
        return table
    values = {name: column[strong] for name, column in table.values.items()}
    return replace(table, values=values, labels=None if table.labels is None else table.labels[strong])


def _may_have_gaps(table: Drawable) -> bool:
    """Whether its rows may be a spectrum's pixels. The steps of a grid that --tolerance refined only look like gaps."""
    is_unrefined = table.command in SPECTRA or (bool(table.header) and "TOLERANC" not in table.header)
    return is_unrefined and table.command != "convert" and table.x in ("wavelength", "velocity")


def _broken_at_gaps(curve: Curve) -> Curve:
    """The curve with a NaN wherever pixels were left out, so that no line or band crosses there."""
    if len(curve.x) < _FEWEST_JOINED or not (np.diff(curve.x) > 0).all():
        return curve
    after = np.flatnonzero(find_gaps(curve.x)) + 1
    return curve._replace(
        x=np.insert(curve.x, after, (curve.x[after - 1] + curve.x[after]) / 2),
        y=np.insert(curve.y, after, np.nan),
        error=None if curve.error is None else np.insert(curve.error, after, np.nan),
    )


def _curves(table: Drawable, columns: list[str], label: str, blocks: list[tuple[str, Array]]) -> Iterator[Curve]:
    for column in columns:
        error = error_of(column, table.values)
        per_atom = table.command == "opacity" and re.fullmatch("sigma_.*|kappa|albedo", column)
        for group, rows in [("", blocks[0][1])] if per_atom else blocks:
            x, y = table.values[table.x][rows], table.values[column][rows]
            if np.nan_to_num(y := np.where(np.isfinite(y), y, np.nan)).any():
                name = ", ".join(filter(None, [label, group]))
                curve = Curve(x, y, column, name, None if error is None else error[rows])
                yield _broken_at_gaps(curve) if _may_have_gaps(table) else curve


def _over_data(panel: Panel, table: Drawable, curve: Curve, observed: Observed) -> Curve:
    own = try_flux_unit(table.fields[curve.column].unit)
    to_data_unit = np.ones(len(curve.x))
    if own and observed.unit.name:
        to_data_unit = (curve.x / np.median(curve.x)) ** (own.photon_power - observed.unit.photon_power)
    data = observed.between(*panel.x_range)
    on_continuum = needs_continuum(curve.column, table.header, table.values)
    model, scale, fit = scaled(curve.x, curve.y * to_data_unit, data, on_continuum)
    error = None if curve.error is None else abs(scale) * to_data_unit * curve.error
    if observed.error is not None:
        panel.data_band = band(*data, np.interp(data[0], observed.spectrum.wavelength, observed.error))
    panel.data, panel.y_label = envelope(*data, panel.x_log), with_unit("Flux", Field("flux", observed.unit.name))
    panel.extents.append(extent(curve.x, model, data))
    panel.kind = panel.kind._replace(scale="linear", limits=limits(panel.extents))
    label = f"{column_words(curve.column, has_electrons(table.header, table.values))} {fit}"
    return Curve(curve.x, model, "model", f"{curve.group}:\n{label}" if curve.group else label, error)


def _point_labels(table: Drawable, column: str) -> list[tuple[float, float, str]]:
    """The user's names for the highest points."""
    if table.labels is None:
        return []
    points = zip(table.values[table.x], table.values[column], map(str, table.labels), strict=True)
    return sorted((point for point in points if point[1] > 0), key=lambda point: -point[1])[:_MOST_LABELS]


def _add_curves(panel: Panel, table: Drawable, columns: list[str], label: str, observed: Observed | None) -> None:
    blocks, count = blocks_of(table)
    if count > len(blocks):
        panel.note = f"a spread of {len(blocks)} of the {count:,} blocks"
        notice(f"The table has {count:,} blocks, and a spread of {len(blocks)} of them is drawn.")
    panel.with_electrons |= has_electrons(table.header, table.values)
    panel.columns += [column for column in columns if column not in panel.columns]
    panel.y_label = _with_unit_of(_y_words(panel.kind, panel.columns, panel.with_electrons), table, columns[0])
    for curve in _curves(table, columns, label, blocks):
        if observed:
            curve = _over_data(panel, table, curve, observed)
        if curve.error is not None:
            panel.bands[curve.column, curve.group] = band(curve.x, curve.y, curve.error)
        panel.curves.append(Curve(*envelope(curve.x, curve.y, panel.x_log), curve.column, curve.group))


def _in_air(panel: Panel) -> Panel:
    """A panel over vacuum wavelengths, with all that it holds moved to those in air."""

    def moved(band: Band) -> Band:
        return band._replace(x=vacuum_to_air(band.x))

    low, high = vacuum_to_air(np.array(panel.x_range)).tolist()
    return replace(
        panel,
        x_label=panel.x_label.replace(AXIS_LABELS["wavelength"], AXIS_LABELS[AIR.name]),
        x_range=(low, high),
        marks=[(vacuum_to_air(np.array([x])).item(), name) for x, name in panel.marks],
        curves=[curve._replace(x=vacuum_to_air(curve.x)) for curve in panel.curves],
        bands={key: moved(band) for key, band in panel.bands.items()},
        data=None if panel.data is None else (vacuum_to_air(panel.data[0]), panel.data[1]),
        data_band=None if panel.data_band is None else moved(panel.data_band),
    )


def make_panels(tables: list[Drawable], observed: Observed | None = None) -> list[Panel]:
    """The panels of a figure.

    Rival tables share a panel for each kind and unit. Over data they share one, whatever they hold.
    """
    panels: dict[object, Panel] = {}
    for whole in tables:
        rivals = [other for other in tables if are_rivals(whole, other, over_data=observed is not None)]
        label = table_label(whole, rivals)
        is_line_list = whole.command == "convert" and len(whole.values[whole.x]) <= _MOST_MARKERS
        table = _strong_features(whole) if is_line_list and len(rivals) == 1 else whole
        for kind, columns in table.panels:
            content = None if observed else (kind, _with_unit_of("", table, columns[0]))
            panel = panels.setdefault((id(rivals[0]), content), _panel(table, kind))
            _add_curves(panel, table, columns, label, observed)
            if weak := len(whole.values[whole.x]) - len(table.values[table.x]):
                panel.note = f"not shown: {counted(weak, 'feature')} under {_NEGLIGIBLE:.1%} of the strongest"
            if is_line_list:
                panel.labels += _point_labels(table, columns[0])
    drawn = [panel for panel in panels.values() if panel.curves]
    if not drawn:
        raise InputError("There is nothing to draw: every value is 0 or NaN. Choose other --columns or wavelengths.")
    if len(drawn) > _MOST_PANELS:
        raise InputError(f"That would be {len(drawn)} panels. Choose at most {_MOST_PANELS} with --columns.")
    if observed and observed.was_in_air and all(AIR.name in table.fields for table in tables):
        return list(map(_in_air, drawn))
    return drawn
