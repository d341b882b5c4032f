"""What tells curves apart: the blocks of rows within a table, and the settings of tables that share their panels."""

from dataclasses import replace

import numpy as np

from hraman_cli.messages import InputError, notice
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.plot.figures import SPECTRA
from hraman_cli.plot.labels import ALWAYS_NAMED, SETTINGS, parameter_setting, setting
from hraman_cli.plot.tables import Drawable

_MOST_GROUPS = 36
_MOST_MODELS = 12  # of a simulation's blocks. Of more, a spread is drawn
_SAME_RANGE = 0.02  # of its width, by which two tables' ends may differ


def _spread(table: Drawable, firsts: Array, varying: list[str]) -> Array:
    """The first rows of the blocks to draw. Each is the one whose parameters lie furthest from those already chosen."""
    ranks = np.array([np.unique(table.values[name][firsts], return_inverse=True)[1] for name in varying], float).T
    ranks /= np.maximum(ranks.max(axis=0), 1)
    chosen, distance = [0], np.full(len(firsts), np.inf)
    for _ in range(_MOST_MODELS - 1):
        distance = np.minimum(distance, np.linalg.norm(ranks - ranks[chosen[-1]], axis=1))
        chosen.append(int(distance.argmax()))
    return firsts[np.sort(chosen)]


def _repeats(codes: Array, x: Array) -> Array:
    """How often each row's x has come before in its block, if every x comes equally often. Else it is all 0.

    That marks several models whose own column was dropped, which one curve would join in a sawtooth.
    """
    order = np.lexsort((x, codes))
    is_new = np.append(True, (np.diff(x[order]) != 0) | (np.diff(codes[order]) != 0))
    counts = np.diff(np.append(np.flatnonzero(is_new), len(x)))
    repeats = np.zeros(len(x), int)
    if len(counts) > 1 and (counts == counts[0]).all():
        repeats[order] = np.arange(len(x)) % counts[0]
    return repeats


def blocks_of(table: Drawable) -> tuple[list[tuple[str, Array]], int]:
    """The blocks of rows that each get a curve, and how many there are in all.

    A block is its label, and its rows in the order of x.
    """
    x = table.values[table.x]
    codes, varying = np.zeros(len(x), int), []
    for name in table.split:
        distinct, code = np.unique(table.values[name], return_inverse=True)
        codes = codes * len(distinct) + code
        if len(distinct) > 1 or name in ALWAYS_NAMED:
            varying.append(name)
    if table.command != "convert" and (repeats := _repeats(codes, x)).any():
        notice("No column tells the table's blocks apart, so they are numbered. Keep their parameters in --columns.")
        table = replace(table, values=table.values | {"block": repeats + 1.0})
        codes = codes * (repeats.max() + 1) + repeats
        varying.append("block")
    firsts = np.sort(np.unique(codes, return_index=True)[1])
    count, is_simulation = len(firsts), table.command == "simulate"
    if is_simulation and count > _MOST_MODELS:
        firsts = _spread(table, firsts, varying)
    elif count > _MOST_GROUPS:
        raise InputError(
            f"That would be {count} curves, one for each {' and '.join(varying)}. "
            f"Make a table with at most {_MOST_GROUPS}."
        )
    words, blocks = parameter_setting if is_simulation else setting, []
    for first in firsts:
        rows = np.flatnonzero((codes == codes[first]) & np.isfinite(x))
        label = ", ".join(words(name, table.values[name][first]) for name in varying)
        blocks.append((label, rows[np.argsort(x[rows], kind="stable")]))
    return blocks, count


def x_extent(table: Drawable) -> tuple[float, float]:
    """The least and the greatest value on a table's horizontal axis."""
    x = table.values[table.x]
    return float(x[np.isfinite(x)].min()), float(x[np.isfinite(x)].max())


def are_rivals(one: Drawable, other: Drawable, over_data: bool) -> bool:
    """Whether two tables show the same kind of thing over the same range, and so share their panels."""
    if not (over_data or {one.command, other.command} <= set(SPECTRA)):
        kinds, other_kinds = ([kind for kind, _ in table.panels] for table in (one, other))
        if (one.command, kinds) != (other.command, other_kinds):
            return False
    ends, other_ends = (_range(table) for table in (one, other))
    return one.x == other.x and bool((np.abs(ends - other_ends) <= _SAME_RANGE * np.ptp(ends)).all())


def _range(table: Drawable) -> Array:
    """The ends of a table's range.

    Two tables over the same velocities may lie around different lines, so their wavelengths count.
    """
    return table.values.get("wavelength", np.zeros(1))[[0, -1]] if table.x == "velocity" else np.array(x_extent(table))


def _settings(table: Drawable) -> dict[str, object]:
    """The settings in a table's header, less those that others imply, and with those that go unsaid."""
    if not table.header:
        return {}
    settings = {"GEOMETRY": "the paper's rule", "SPECIES": "H"} | table.header
    if table.command == "simulate":
        settings = {"N_MAX": USUAL_N_MAX} | settings | {"GEOMETRY": "simulated"}
    if "TEMPERAT" in settings:
        settings.pop("DOPPLER", None)
    if "column_density" in table.values:
        settings.pop("N_H", None)
    return settings


def table_label(table: Drawable, rivals: list[Drawable]) -> str:
    """The settings in which a table differs from its rivals, of which it is one."""
    if len(rivals) == 1:
        return ""
    headers = [_settings(other) for other in rivals]
    # A setting that one command lacks is no difference from the other's 0.
    differing = [key for key in SETTINGS if len({str(header.get(key) or 0) for header in headers}) > 1]
    if "GEOMETRY" in differing and len({str(header["THETA_IN"]) for header in headers if "THETA_IN" in header}) < 2:
        differing = [key for key in differing if key != "THETA_IN"]
    label = ", ".join(setting(key, _settings(table)[key]) for key in differing if key in _settings(table))
    return label or f"table {[id(other) for other in rivals].index(id(table)) + 1}"
