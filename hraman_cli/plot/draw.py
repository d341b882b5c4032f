"""Panels drawn with matplotlib."""

import io
import re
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
from hraman_cli.plot.panels import Panel
from hraman_cli.plot.words import column_words

Style = dict[str, Any]  # keywords for matplotlib
_COLOURS = (
    *("#1f77b4", "#e6550d", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#17becf", "#bcbd22", "#7f7f7f", "#393b79", "#e7ba52"),
)
_DASHES = ("-", "--", ":", "-.")
_LEADING = ("sigma_total", "sigma_extinction", "raman", "total")  # drawn in black, beneath their parts
_MOST_STACKED = 5
_LEGEND_ROWS = 13
_LONGEST_LABEL = 20
_MARK_GAP = 0.022  # of the axis, between labels
# No dates and fixed ids, so that the same table gives the same file.
_METADATA: dict[str, Style] = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}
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


def _draw_curves(axes: Axes, panel: Panel) -> list[Line2D]:
    """Returns the legend's entries. With several groups, colour tells the group and dashes the column."""
    columns = list(dict.fromkeys(curve.column for curve in panel.curves))
    groups = list(dict.fromkeys(curve.group for curve in panel.curves))
    by_group = (len(groups) > 1 or panel.data is not None) and len(columns) <= len(_DASHES)
    entries: dict[str, Style] = {}
    for curve in panel.curves:
        group = groups.index(curve.group)
        style: Style
        if by_group:
            colour, dashes = (
                {"color": _COLOURS[(group + (panel.data is not None)) % len(_COLOURS)]},
                {"linestyle": _DASHES[columns.index(curve.column)]},
            )
            style, own = colour | dashes, {curve.group: colour, curve.column: dashes | {"color": "black"}}
        else:
            style = _column_style(curve.column, columns)
            own = {
                curve.column: dict(style),
                curve.group: {"color": "black", "linestyle": _DASHES[group % len(_DASHES)]},
            }
            style |= {"linestyle": own[curve.group]["linestyle"]} if len(groups) > 1 else {}
        if panel.markers and (curve.column != "width_fit" or len(curve.x) == 1):
            style |= {"marker": "x" if curve.column == "width_fit" else "o", "markersize": 3.5} | (
                {} if panel.joined else {"linestyle": "", "markersize": 6}
            )
        axes.plot(curve.x, curve.y, **Style({"linewidth": 1.1} | style))
        entries = own | entries
    if panel.data:
        beneath: Style = {"color": "0.55", "linewidth": 0.6, "zorder": 1.5}
        axes.plot(*panel.data, **beneath)
        return [Line2D([], [], label=_text(name), **({"data": beneath} | entries)[name]) for name in ["data", *groups]]
    if len(groups) == 1 and groups[0]:
        axes.text(0.99, 0.04, _text(groups[0]), transform=axes.transAxes, ha="right")
    names = {group: group for group in groups if len(groups) > 1}
    names |= {column: column_words(column) for column in columns if len(columns) > 1}
    return [Line2D([], [], label=_text(words), **entries[name]) for name, words in names.items()]


def _label_points(axes: Axes, panel: Panel) -> None:
    """A label that would cover another is left out."""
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


def _scale_y(axes: Axes, panel: Panel) -> None:
    values = np.concatenate([curve.y for curve in panel.curves])
    values = values[np.isfinite(values)]
    positive = values[values > 0]
    spread = len(positive) and values.min() >= 0 and positive.max() > 300 * positive.min()
    wide = spread and (panel.x_log or not panel.joined)
    if len(positive) and (panel.kind.scale == "log" or (panel.kind.scale == "auto" and wide)):
        axes.set_yscale("log")
        floor = min(_bulk(panel, group) for group in {curve.group for curve in panel.curves}) * 1e-4
        if panel.kind.scale == "auto":
            floor = max(floor, positive.max() * 1e-7)
        low = max(positive.min(), floor if not panel.markers else 0)
        margin = max((positive.max() / low) ** 0.04, 1.2)
        axes.set_ylim(low / margin, positive.max() * margin)
    if panel.kind.limits:
        axes.set_ylim(panel.kind.limits)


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


def render(panels: list[Panel], file_format: str) -> bytes:
    across = 1 if len(panels) <= _MOST_STACKED else 2
    down = -(-len(panels) // across)
    axis_of = [(panel.x_label, panel.x_range, panel.marks) for panel in panels]
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(9.5 + 2.5 * (across - 1), 1.6 + 2.7 * down), layout="constrained")
        FigureCanvasAgg(figure)  # to measure labels
        shared: dict[str, Line2D] = {}
        for index, panel in enumerate(panels):
            axes = figure.add_subplot(down, across, index + 1)
            legend = _draw_curves(axes, panel)
            _scale_x(axes, panel)
            _scale_y(axes, panel)
            follows = across == 1 and index > 0 and axis_of[index - 1] == axis_of[index]
            _mark_lines(axes, panel, labelled=not follows, gap=_MARK_GAP * across)
            _label_points(axes, panel)
            axes.set_ylabel(_text(panel.y_label))
            if across > 1 or axis_of[index + 1 : index + 2] != [axis_of[index]]:
                axes.set_xlabel(_text(panel.x_label))
            if (
                across > 1
                and len({entry.get_label() for entry in legend} | set(shared)) <= 6
                and not panel.kind.default
            ):
                shared |= {str(entry.get_label()): entry for entry in legend}
            elif legend:
                axes.legend(handles=legend, ncols=-(-len(legend) // _LEGEND_ROWS), frameon=False, **_LEGEND_STYLE)
        if shared:
            figure.legend(handles=list(shared.values()), loc="outside upper center", ncols=len(shared), frameon=False)
        picture = io.BytesIO()
        figure.savefig(picture, format=file_format, dpi=130, metadata=_METADATA[file_format])
    return picture.getvalue()
