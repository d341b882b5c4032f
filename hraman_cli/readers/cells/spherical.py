"""The walls of spherical cells, from a table's centres and any widths. docs/cells.md has the rules."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.readers.cells.gaps import gaps_along
from hraman_cli.readers.cells.grid import (
    SAME_PLACE,
    CellGrid,
    refuse_repeats,
    refuse_to_mirror,
    refuse_too_many,
)
from hraman_cli.readers.cells.names import RESAMPLE, SPHERICAL
from hraman_cli.readers.cells.values import refuse_rows

_MOST_ON_AN_AXIS = 10**5
_ONE_WALL = 0.1  # of a cell: walls that miss each other by less are one
_GUESSED_END = 0.25  # of a cell: by so much an end wall may miss a pole or the equator, if no widths are given
_MOST_GROWTH = 1.5  # from one step to the next, if no widths are given
_WHOLE_SPAN = {"theta": np.pi, "phi": 2 * np.pi}
_EQUATOR = np.pi / 2


class _Walls(NamedTuple):
    """One axis of the grid."""

    walls: Array  # rising. Some of the steps between them may be gaps that no row has
    indices: Array  # of each row's step
    filled: int  # the number of steps that rows have
    tolerance: float  # in cells: an end wall that is nearer than this to a pole or the equator lies on it


def _refuse_impossible_centres(values: dict[str, Array]) -> None:
    refuse_rows(values["r"] < 0, "an 'r' below 0", "Give each centre's distance from the origin")
    if "theta" in values:
        theta, slack = values["theta"], 1e-4
        fix = "It is the angle from the z axis: for a latitude, give 90 degrees less that. Check its unit too"
        refuse_rows((theta < -slack) | (theta > np.pi + slack), "a 'theta' that is not from 0 to 180 degrees", fix)
    for name in SPHERICAL.sizes:
        if name in values:
            if name[1:] not in values:
                raise InputError(f"it has the widths {quoted(name)}, but no centres {quoted(name[1:])}. Add those.")
            refuse_rows(values[name] <= 0, f"a {quoted(name)} that isn't above 0", "Give the cell's full width")


def _distinct(name: str, values: dict[str, Array]) -> tuple[Array, Array]:
    """The rising centres along an axis, and each row's index among them. Those that differ by rounding are one."""
    centres, widths = values[name], values.get(f"d{name}")
    distinct = np.unique(centres)
    if widths is not None:
        own_widths = np.empty(len(distinct))
        own_widths[np.searchsorted(distinct, centres)] = widths
        rounding = _ONE_WALL * np.minimum(own_widths[1:], own_widths[:-1])
    elif name == "r":  # a photoionization code's thinnest zones may differ by less than single precision
        rounding = distinct[1:] * (SAME_PLACE if values.keys() & _WHOLE_SPAN else 0)
    else:
        rounding = np.array(SAME_PLACE * _WHOLE_SPAN[name])
    distinct = distinct[np.append(True, np.diff(distinct) > rounding)]
    if len(distinct) > _MOST_ON_AN_AXIS:
        raise InputError(
            f"it has {len(distinct):,} values of {quoted(name)}, and an axis may have {_MOST_ON_AN_AXIS:,}. "
            f"Take larger cells, unless these are particles. {RESAMPLE}."
        )
    return distinct, (np.searchsorted(distinct, centres, "right") - 1).astype(np.int32)


def _walls_from_centres(name: str, centres: Array, indices: Array) -> _Walls:
    """Walls halfway between the centres, and half a step beyond the ends."""
    if len(centres) == 1:
        if name == "r":
            raise InputError("it has only one 'r', so nothing gives the cells' thickness. Add the column dr.")
        return _Walls(np.array([0, _WHOLE_SPAN[name]]), indices, 1, _GUESSED_END)
    steps = np.diff(centres)
    shorter_neighbour = np.minimum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
    if len(long := np.flatnonzero(steps > _MOST_GROWTH * (1 + 1e-6) * shorter_neighbour)):
        refuse_rows(
            indices == long[0] + 1,
            f"a step in {quoted(name)} before it that is over {_MOST_GROWTH} times the next, as if rows were dropped",
            f"Give the cells' widths in a column d{name}",
        )
    walls = np.concatenate([centres[:1] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1:] + steps[-1] / 2])
    return _Walls(walls, indices, len(centres), _GUESSED_END)


def _walls_from_widths(name: str, centres: Array, indices: Array, row_widths: Array) -> _Walls:
    """Walls half a width from the centres. Those that nearly meet are joined, and a wider gap is an empty step."""
    widths = np.empty(len(centres))
    widths[indices[::-1]] = row_widths[::-1]  # that of each centre's first row
    refuse_rows(
        np.abs(row_widths / widths[indices] - 1) > 2 * _ONE_WALL,
        f"another 'd{name}' than an earlier row with its {quoted(name)}, so the cells don't share their walls",
        RESAMPLE,
    )
    low, high = centres - widths / 2, centres + widths / 2
    gaps, allowed = low[1:] - high[:-1], _ONE_WALL * np.minimum(widths[1:], widths[:-1])
    if len(overlaps := np.flatnonzero(gaps < -allowed)):
        refuse_rows(
            indices == overlaps[0] + 1,
            f"a cell that overlaps that of row {(indices == overlaps[0]).argmax() + 1:,} in {quoted(name)}",
            f"Check that 'd{name}' is the full width, in its right unit, and that all cells share their walls. "
            f"{RESAMPLE}",
        )
    is_apart = gaps > allowed
    joints = np.where(is_apart, low[1:], low[1:] - gaps / 2)
    walls = np.sort(np.concatenate([low[:1], joints, high[:-1][is_apart], high[-1:]]))
    steps = (np.arange(len(centres)) + np.append(0, np.cumsum(is_apart))).astype(np.int32)
    return _Walls(walls, steps[indices], len(centres), _ONE_WALL)


def _axis(name: str, values: dict[str, Array]) -> _Walls:
    if name not in values:
        return _Walls(np.array([0, _WHOLE_SPAN[name]]), np.zeros(len(values["r"]), np.int32), 1, _GUESSED_END)
    centres, indices = _distinct(name, values)
    if f"d{name}" in values:
        return _walls_from_widths(name, centres, indices, values[f"d{name}"])
    return _walls_from_centres(name, centres, indices)


def _with_ends_on(axis: _Walls, *places: float) -> _Walls:
    """The axis with each end wall moved to any of some places that it nearly meets."""
    walls = axis.walls.copy()
    for end, inner in ((0, 1), (-1, -2)):
        for place in places:
            if abs(walls[end] - place) < axis.tolerance * abs(walls[end] - walls[inner]):
                walls[end] = place
    return axis._replace(walls=walls)


def _polar_axis(values: dict[str, Array]) -> _Walls:
    axis = _axis("theta", values)
    return _with_ends_on(axis._replace(walls=axis.walls.clip(0, np.pi)), 0, _EQUATOR, np.pi)


def _azimuthal_axis(values: dict[str, Array]) -> _Walls:
    axis = _axis("phi", values)
    walls = axis.walls.copy()
    excess = walls[-1] - walls[0] - 2 * np.pi
    if abs(excess) < axis.tolerance * min(walls[1] - walls[0], walls[-1] - walls[-2]):
        walls[-1] = walls[0] + 2 * np.pi
    elif excess > 0:
        problem = f"a 'phi' that makes the cells span {360 + np.degrees(excess):.4g} degrees, which is over one turn"
        refuse_rows(axis.indices == len(walls) - 2, problem, "Give each azimuth once, and check its unit")
    return axis._replace(walls=walls)


def _mirrored(axis: _Walls) -> _Walls:
    """The polar axis with its mirror image. The images' indices follow those of the rows."""
    if axis.walls[0] < _EQUATOR < axis.walls[-1]:
        raise refuse_to_mirror("these cells cross it. Drop --bipolar")
    is_north = axis.walls[0] < _EQUATOR
    walls = np.union1d(axis.walls, np.pi - axis.walls[axis.walls != _EQUATOR])
    own = axis.indices if is_north else axis.indices + (len(walls) - len(axis.walls))
    return _Walls(walls, np.append(own, len(walls) - 2 - own), 2 * axis.filled, axis.tolerance)


def _axes_with_gaps(axes: list[_Walls], values: dict[str, Array]) -> list[str]:
    """The names of the axes whose gaps leave the walls in doubt. Centres that plainly interleave are refused."""
    if len(values["r"]) >= np.prod([axis.filled for axis in axes], dtype=float):
        return []
    indices = np.array([axis.indices for axis in axes], np.int64)
    gaps = {name: gaps_along(indices, along) for along, name in enumerate(SPHERICAL.axes) if f"d{name}" not in values}
    for name, found in gaps.items():
        if found.coarse_step:
            raise InputError(
                f"its cells skip values of {quoted(name)} in a pattern, as if they didn't share their walls. "
                f"{RESAMPLE}. If those cells are meant to be empty, give the widths in a column d{name}."
            )
    return [name for name, found in gaps.items() if found.has_lone_cells]


def _filled_out(axis: _Walls, first: float, last: float) -> _Walls:
    """The axis with an empty step at each end that doesn't reach so far."""
    return axis._replace(walls=np.union1d(axis.walls, [first, last]), indices=axis.indices + int(axis.walls[0] > first))


def spherical_grid(values: dict[str, Array], is_mirrored: bool) -> CellGrid:
    """The spherical mesh of a table's columns, whose lengths are in cm and whose angles are in radians."""
    _refuse_impossible_centres(values)
    radial = _axis("r", values)
    axes = [radial._replace(walls=radial.walls.clip(0)), _polar_axis(values), _azimuthal_axis(values)]
    gapped = _axes_with_gaps(axes, values)
    if is_mirrored:
        doubled = [axis._replace(indices=np.tile(axis.indices, 2)) for axis in axes[::2]]
        axes = [doubled[0], _mirrored(axes[1]), doubled[1]]
    refuse_too_many(
        [len(axis.walls) - 1 for axis in axes], f"Take larger cells, unless these share no walls. {RESAMPLE}"
    )
    extents = [(float(axis.walls[0]), float(axis.walls[-1])) for axis in axes]
    outer, start = extents[0][1], extents[2][0]
    r, theta, phi = map(_filled_out, axes, (0, 0, start), (outer, np.pi, start + 2 * np.pi))
    mesh = SphericalMesh(r.walls / outer, theta.walls, phi.walls)
    cells = mesh.flat_index(np.array([r.indices, theta.indices, phi.indices]))
    fix = "Give each cell once. If the gas depends on an angle, call that column theta or phi"
    refuse_repeats(cells[: len(values["r"])], mesh.size, fix)
    return CellGrid(mesh, outer, cells, [axis.filled for axis in axes], gapped, extents)
