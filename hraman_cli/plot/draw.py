"""Panels drawn with matplotlib."""

import io
import math
import re
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import Bbox

from hraman_cli.messages import escape
from hraman_cli.physics import Array
from hraman_cli.plot.labels import column_words, number
from hraman_cli.plot.panels import Curve, Panel

Style = dict[str, Any]  # keywords for matplotlib
_COLOURS = (
    *("#1f77b4", "#e6550d", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#17becf", "#bcbd22", "#7f7f7f", "#393b79", "#e7ba52"),
)
_DASHES = ("-", "--", ":", "-.")
_LEADING = ("sigma_total", "sigma_extinction", "raman", "total")  # drawn in black, beneath their parts
_MOST_STACKED = 5
_LEGEND_ROWS = 13
_LONGEST_IN_COLUMNS = 30  # characters
_LEGEND_INCHES = np.array([3.0, 2.7])  # the width and the height that a panel can spare for its legend
_MOST_TOLD_IN_FULL = 3  # of the models over data
_LONGEST_LABEL = 20
_MARK_GAP = 0.022  # of the axis, between labels
# No dates and fixed ids, so that the same table gives the same file.
METADATA: dict[str, Style] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
_MOST_SHARED_ENTRIES = 6
_DATA_STYLE: Style = {"color": "0.55", "linewidth": 0.6, "zorder": 1.5}
_MARK_STYLE: Style = {"rotation": 90, "ha": "center", "va": "bottom", "fontsize": 8}
_LEGEND_STYLE: Style = {"loc": "upper left", "bbox_to_anchor": (1.005, 1), "fontsize": 9, "labelspacing": 0.25}
_STYLE = {
    "font.size": 10,
    "svg.hashsalt": "hraman",
    "axes.formatter.useoffset": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
}


def _text(text: str) -> str:
    return "\n".join(map(escape, text.split("\n"))).replace("$", r"\$").replace("σ_T", r"$\sigma_\mathrm{T}$")


def _column_style(column: str, columns: list[str]) -> Style:
    """A level keeps its colour in every panel, and so does an approximation."""
    if len(columns) > 1 and (column in _LEADING or (column == "sigma_1s" and "sigma_lee" in columns)):
        return {"color": "black", "linewidth": 2.0, "zorder": 1.9}
    if state := re.fullmatch(r"\w+_(\d+)([sd]?)", column):
        both_branches = any(other.endswith("s") for other in columns)
        return {
            "color": _COLOURS[(int(state[1]) - 1) % len(_COLOURS)],
            "linestyle": "--" if state[2] == "d" and both_branches else "-",
        }
    others = [other for other in columns if other not in _LEADING and other != "sigma_1s"] or columns
    return {"color": _COLOURS[others.index(column) % len(_COLOURS) if column in others else 0]}


class _Styles:
    """How a panel's curves are told apart. With several groups, colour tells the group and dashes the column."""

    def __init__(self, panel: Panel) -> None:
        self.columns = list(dict.fromkeys(curve.column for curve in panel.curves))
        self.groups = list(dict.fromkeys(curve.group for curve in panel.curves))
        self._over_data = panel.data is not None
        self._colour_by_group = (len(self.groups) > 1 or self._over_data) and len(self.columns) <= len(_DASHES)

    def of_group(self, group: str) -> Style:
        index = self.groups.index(group)
        if not self._colour_by_group:
            return {"color": "black", "linestyle": _DASHES[index % len(_DASHES)]}
        first = 1 if self._over_data else 0  # orange stands out better against the grey data
        return {"color": _COLOURS[(first + index) % len(_COLOURS)]}

    def of_column(self, column: str) -> Style:
        if self._colour_by_group:
            return {"color": "black", "linestyle": _DASHES[self.columns.index(column)]}
        return _column_style(column, self.columns)

    def of_curve(self, curve: Curve) -> Style:
        style = {"linewidth": 1.1} | self.of_column(curve.column)
        if self._colour_by_group:
            style["color"] = self.of_group(curve.group)["color"]
        elif len(self.groups) > 1:
            style["linestyle"] = self.of_group(curve.group)["linestyle"]
        return style


def _marker_style(panel: Panel, curve: Curve) -> Style:
    is_power_law = curve.column == "width_fit"
    if not panel.markers or (is_power_law and len(curve.x) > 1):
        return {}
    marker = "x" if is_power_law else "o"
    if panel.joined:
        return {"marker": marker, "markersize": 3.5}
    return {"marker": marker, "markersize": 6, "linestyle": ""}


def _entry(words: str, style: Style) -> Line2D:
    return Line2D([], [], label=_text(words), **style)


def _with_shared_last_line(entries: list[Line2D]) -> list[Line2D]:
    """The entries on one line each. A last line that they all have, such as the continuum, is said once below them."""
    labels = [str(entry.get_label()).split("\n") for entry in entries]
    is_shared = len({lines[-1] for lines in labels}) == 1 and min(map(len, labels)) > 1
    for entry, lines in zip(entries, labels, strict=True):
        entry.set_label(" ".join(lines[:-1] if is_shared else lines))
    return entries + ([Line2D([], [], label=f"each {labels[0][-1]}", linestyle="")] if is_shared else [])


def _draw_curves(axes: Axes, panel: Panel) -> list[Line2D]:
    """Draw a panel's curves and data, and return the entries of its legend."""
    styles = _Styles(panel)
    if panel.kind.zero_line:
        axes.axhline(0, color="0.6", linewidth=0.7, zorder=0)
    for curve in panel.curves:
        style = styles.of_curve(curve)
        axes.plot(curve.x, curve.y, **style | _marker_style(panel, curve))
        if band := panel.bands.get((curve.column, curve.group)):
            axes.fill_between(*band, color=style["color"], alpha=0.3, linewidth=0)
    of_groups = [_entry(group, styles.of_group(group)) for group in styles.groups]
    if panel.data:
        if len(of_groups) > _MOST_TOLD_IN_FULL:
            of_groups = _with_shared_last_line(of_groups)
        axes.plot(*panel.data, **_DATA_STYLE)
        if panel.data_band:
            axes.fill_between(*panel.data_band, color="0.87", linewidth=0, zorder=0.5)
        return [_entry("data ± error" if panel.data_band else "data", _DATA_STYLE), *of_groups]
    entries = []
    if len(styles.groups) > 1:
        entries += of_groups
    elif styles.groups[0]:
        axes.text(0.99, 0.04, _text(styles.groups[0]), transform=axes.transAxes, ha="right")
    if len(styles.columns) > 1:
        entries += [
            _entry(column_words(column, panel.with_electrons), styles.of_column(column)) for column in styles.columns
        ]
    return entries


def _label_points(axes: Axes, panel: Panel) -> None:
    """Write the labels of a panel's points. A label that would cover another is left out."""
    axes.text(0.99, 0.97, panel.note, transform=axes.transAxes, ha="right", va="top", fontsize=8, color="0.4")
    taken: list[Bbox] = []
    for x, y, name in panel.labels:
        label = axes.annotate(_text(name[:_LONGEST_LABEL]), (x, y), (4, 2), textcoords="offset points", fontsize=8)
        label.set_in_layout(False)
        if (box := label.get_window_extent()).count_overlaps(taken):
            label.remove()
        else:
            taken.append(box)


def _bulk(panel: Panel, group: str) -> float:
    """A low but usual value of a group's fullest curve. Zeros and thresholds fall without end, so no minimum serves."""
    positive = [curve.y[curve.y > 0] for curve in panel.curves if curve.group == group and (curve.y > 0).any()]
    return max(((len(values), float(np.percentile(values, 10))) for values in positive), default=(0, np.inf))[1]


def _wants_log(panel: Panel, values: Array) -> bool:
    positive = values[values > 0]
    if panel.kind.scale == "linear" or not len(positive):
        return False
    if panel.kind.scale == "log":
        return True
    spans_decades = values.min() >= 0 and positive.max() > 300 * positive.min()
    return bool(spans_decades and (panel.x_log or not panel.joined))


def _log_limits(panel: Panel, positive: Array) -> tuple[float, float]:
    low, high = positive.min(), positive.max()
    if not panel.markers:  # each marker must show, but a curve may dive out of the panel
        low = max(low, 1e-4 * min(_bulk(panel, group) for group in {curve.group for curve in panel.curves}))
        if panel.kind.scale == "auto":
            low = max(low, 1e-7 * high)
    margin = max((high / low) ** 0.04, 1.2)
    return low / margin, high * margin


def _scale_y(axes: Axes, panel: Panel) -> None:
    values = np.concatenate([curve.y for curve in panel.curves])
    values = values[np.isfinite(values)]
    reaches_zero = panel.y_range is not None and panel.y_range[0] <= 0
    if _wants_log(panel, values) and not reaches_zero:
        axes.set_yscale("log")
        axes.set_ylim(_log_limits(panel, values[values > 0]))
    if limits := panel.y_range or panel.kind.limits:
        axes.set_ylim(limits)
    if axes.get_yscale() == "linear" and not 1e-4 < max(map(abs, axes.get_ylim())) < 1e6:
        # matplotlib would put the power of ten above the axis, where the lines' names are.
        axes.yaxis.set_major_formatter(lambda value, _position: number(value, 4).replace("-", "−"))


def _scale_x(axes: Axes, panel: Panel) -> None:
    low, high = panel.x_range
    if panel.x_log:
        axes.set_xscale("log")
        if high < 1e6 and high < 200 * low and low >= 1:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
    if not panel.markers and low < high:
        axes.set_xlim(low, high)
    if panel.labels:
        axes.margins(0.1)


def _mark_lines(axes: Axes, panel: Panel, labelled: bool, gap: float) -> None:
    low, high = axes.get_xlim()
    place = np.log if panel.x_log else np.asarray
    taken: list[float] = []
    for x, name in panel.marks:
        if low <= x <= high:
            share = float((place(x) - place(low)) / (place(high) - place(low)))
            if all(abs(share - other) > gap for other in taken):
                taken.append(share)
                axes.axvline(x, color="0.82", linewidth=0.7, zorder=0)
                if labelled:
                    axes.text(x, 1.02, name, transform=axes.get_xaxis_transform(), **_MARK_STYLE)
    axes.set_xlim(low, high)


def _same_axis(one: Panel, other: Panel) -> bool:
    return (one.x_label, one.x_range, one.marks) == (other.x_label, other.x_range, other.marks)


def _add_legend(axes: Axes, entries: list[Line2D]) -> None:
    """Put a legend beside the axes.

    Short entries go in columns, and long ones in one, for which the figure grows taller.
    """
    are_short = max(len(str(entry.get_label())) for entry in entries) <= _LONGEST_IN_COLUMNS
    columns = math.ceil(len(entries) / _LEGEND_ROWS) if are_short else 1
    axes.legend(handles=entries, ncols=columns, frameon=False, **_LEGEND_STYLE)


def _place_legends(figure: Figure, panels: list[Panel], legends: list[list[Line2D]], may_share: bool) -> None:
    """Put each panel's legend beside it, or merge it into one short legend above the whole figure.

    Panels in two columns have little room beside them, so they share a legend for as long as that stays short.
    """
    shared: dict[str, Line2D] = {}  # by their words, so that an entry which several panels have is given once
    for axes, panel, entries in zip(figure.axes, panels, legends, strict=True):
        merged = shared | {str(entry.get_label()): entry for entry in entries}
        picks_its_columns = bool(panel.kind.default)  # as from many levels. Such a panel keeps its own legend
        if may_share and not picks_its_columns and len(merged) <= _MOST_SHARED_ENTRIES:
            shared = merged
        elif entries:
            _add_legend(axes, entries)
    if shared:
        figure.legend(handles=list(shared.values()), loc="outside upper center", ncols=len(shared), frameon=False)


def _make_room_for_legends(figure: Figure, across: int, down: int) -> None:
    """Enlarge a figure of so many panels by whatever its largest legend needs beyond the usual room."""
    boxes = [legend.get_window_extent() for axes in figure.axes if (legend := axes.get_legend())]
    if boxes:
        largest = np.max([box.size for box in boxes], axis=0) / figure.dpi
        figure.set_size_inches(figure.get_size_inches() + np.maximum(largest - _LEGEND_INCHES, 0) * (across, down))


def _figure(panels: list[Panel]) -> Figure:
    """The figure of some panels.

    A few panels are stacked, and neighbours with one axis label it once. More go in two columns.
    """
    stacked = len(panels) <= _MOST_STACKED
    across = 1 if stacked else 2
    down = math.ceil(len(panels) / across)
    figure = Figure(figsize=(9.5 if stacked else 12, 1.6 + 2.7 * down), layout="constrained")
    FigureCanvasAgg(figure)  # to measure labels
    legends = []
    for index, panel in enumerate(panels):
        continues_above = stacked and index > 0 and _same_axis(panels[index - 1], panel)
        continues_below = stacked and index + 1 < len(panels) and _same_axis(panels[index + 1], panel)
        axes = figure.add_subplot(down, across, index + 1)
        legends.append(_draw_curves(axes, panel))
        _scale_x(axes, panel)
        _scale_y(axes, panel)
        _mark_lines(axes, panel, labelled=not continues_above, gap=_MARK_GAP * across)
        _label_points(axes, panel)
        axes.set_ylabel(_text(panel.y_label))
        if not continues_below:
            axes.set_xlabel(_text(panel.x_label))
    _place_legends(figure, panels, legends, may_share=not stacked)
    _make_room_for_legends(figure, across, down)
    return figure


def house_style() -> AbstractContextManager[None]:
    """A context in which figures have our style, whatever the user's settings."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return matplotlib.rc_context(defaults | _STYLE)  # type: ignore[arg-type, unused-ignore]


def render(panels: list[Panel], file_format: str) -> bytes:
    """The bytes of a picture of some panels, as PNG, PDF or SVG."""
    picture = io.BytesIO()
    with house_style():
        _figure(panels).savefig(picture, format=file_format, dpi=130, metadata=METADATA[file_format])
    return picture.getvalue()
