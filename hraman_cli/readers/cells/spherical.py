"""The spherical mesh of a table's cells."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mirror import EQUATOR, ROUNDING
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.readers.cells.gaps import gaps_along
from hraman_cli.readers.cells.grid import CellGrid, refuse_too_many, repeats
from hraman_cli.readers.cells.names import RESAMPLE, SPHERICAL
from hraman_cli.readers.cells.values import refuse_rows
from hraman_cli.readers.cells.walls import NEAR_MISS, ONE_WALL, Walls, axis_walls, refuse_clashes

_THINNEST = 1e-13  # of its radius. Double precision would keep under three digits of a thinner zone
_NO_ROOM_FOR_A_CELL = 0.9  # of the last step: a smaller hole at a pole was not left by a dropped row
_WIDEST_FALSE_HOLE = 0.3  # of the last step. Centres weighted by volume leave 0.25 at a pole, and Gauss's nodes 0.27
_EVEN = 0.002  # of a step: by so much centres may be off a regular grid, besides their rounding
_ENOUGH_TO_SHOW_DROPPED_ROWS = 4  # values of r or theta


class _Hole(NamedTuple):
    """The verdict on the space between a pole and the nearest wall."""

    is_closed: bool
    is_doubtful: bool


def _refuse_impossible_cells(values: dict[str, Array]) -> None:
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
    if "dr" in values:
        fix = "Move the shell inward, to a million times its whole thickness, where it is still a plane layer"
        refuse_rows(values["dr"] < _THINNEST * values["r"], "a 'dr' that is too thin for its radius", fix)


def _slack(axis: Walls, width: float) -> float:
    """By how much a wall of a cell of this width may miss a pole, the equator or a full turn, and still lie on it."""
    if not axis.is_stated:
        return NEAR_MISS * width
    from_the_digits = 0.75 * axis.last_digit  # half a digit from the centre, and a quarter from half of the width
    return max(min(ROUNDING, NEAR_MISS * width), min(from_the_digits, ONE_WALL * width))


def _is_even_in_cosine(from_the_pole: Array, rounding: float) -> bool:
    """Whether centres, as rising angles from a pole, are those of cells that are even in cos θ and begin at it."""
    if len(from_the_pole) < 3:  # any two are even
        return False
    depths, steps_from_the_pole = 1 - np.cos(from_the_pole), np.arange(len(from_the_pole)) + 0.5
    step = depths.sum() / steps_from_the_pole.sum()
    return bool((np.abs(depths - step * steps_from_the_pole) < _EVEN * step + rounding * np.sin(from_the_pole)).all())


def _is_pushed_from_the_pole(from_the_pole: Array, rounding: float) -> bool:
    """Whether the first of some rising angles from a pole may lie further out than the trend of the others puts it.

    That is so for centres that are weighted by volume or lie at Gauss's nodes, and not for a grid that is cut off.
    """
    steps = np.diff(from_the_pole[:4])
    if len(steps) < 2:
        return False
    by_the_trend = steps[1] ** 2 / steps[-1]  # the first step, if each is a fixed multiple of the next
    return bool(steps[0] < (1 - _EVEN) * by_the_trend + 4 * rounding)  # its four centres are all rounded


def _hole_at(pole: float, axis: Walls, hole: float, width: float) -> _Hole:
    """What to make of a hole between a pole and the nearest cell, which has some width. Both are in radians."""
    if axis.is_stated:
        return _Hole(is_closed=hole < _slack(axis, width), is_doubtful=False)
    from_the_pole = np.sort(np.abs(axis.centres - pole))
    # Steps that are all alike, such as whole degrees, show no rounding.
    rounding = min(axis.last_digit, np.abs(np.diff(from_the_pole, 2)).max(initial=0))
    widest = _WIDEST_FALSE_HOLE if _is_pushed_from_the_pole(from_the_pole, rounding) else NEAR_MISS
    if hole < widest * width or _is_even_in_cosine(from_the_pole, rounding):
        return _Hole(is_closed=True, is_doubtful=False)
    is_within_rounding = hole - rounding < widest * (width + rounding)
    return _Hole(is_closed=is_within_rounding, is_doubtful=is_within_rounding or hole < _NO_ROOM_FOR_A_CELL * width)


def _polar_axis(values: dict[str, Array], units: dict[str, float]) -> tuple[Walls, bool]:
    """The walls in theta, and whether there is doubt that the gas reaches a pole."""
    axis = axis_walls("theta", values, units)
    walls, has_doubtful_hole = axis.walls.clip(0, np.pi), False
    for end, width, pole in ((0, walls[1] - walls[0], 0), (-1, walls[-1] - walls[-2], np.pi)):
        hole = _hole_at(pole, axis, abs(walls[end] - pole), width)
        has_doubtful_hole |= hole.is_doubtful
        if hole.is_closed:
            walls[end] = pole
        elif abs(walls[end] - EQUATOR) < _slack(axis, width):
            walls[end] = EQUATOR
    return axis._replace(walls=walls), has_doubtful_hole


def _azimuthal_axis(values: dict[str, Array], units: dict[str, float]) -> Walls:
    axis = axis_walls("phi", values, units)
    walls = axis.walls.copy()
    excess, width = walls[-1] - walls[0] - 2 * np.pi, min(walls[1] - walls[0], walls[-1] - walls[-2])
    if excess > (ONE_WALL if axis.is_stated else NEAR_MISS) * width:
        problem = f"a 'phi' that makes the cells span {360 + np.degrees(excess):.4g} degrees, which is over one turn"
        refuse_rows(axis.indices == len(walls) - 2, problem, "Give each azimuth once, and check its unit")
    if excess > -_slack(axis, width):
        walls[-1] = walls[0] + 2 * np.pi
    return axis._replace(walls=walls)


def _axes_with_gaps(axes: list[Walls], values: dict[str, Array]) -> list[str]:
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


def _doubtful_walls(radial: Walls, polar: Walls, has_doubtful_hole: bool, values: dict[str, Array]) -> dict[str, Array]:
    """The guessed walls of each axis whose centres are too few to trust, or may or may not reach a pole."""
    doubts = {
        "r": radial.filled < _ENOUGH_TO_SHOW_DROPPED_ROWS,
        "theta": polar.filled < _ENOUGH_TO_SHOW_DROPPED_ROWS or has_doubtful_hole,
    }
    axes = {"r": radial, "theta": polar}
    return {name: axis.walls for name, axis in axes.items() if name in values and doubts[name] and not axis.is_stated}


def _filled_out(axis: Walls, first: float, last: float) -> Walls:
    """The axis with an empty step at each end that doesn't reach so far."""
    return axis._replace(walls=np.union1d(axis.walls, [first, last]), indices=axis.indices + int(axis.walls[0] > first))


def spherical_grid(values: dict[str, Array], units: dict[str, float]) -> CellGrid:
    """The spherical mesh of a table's columns, whose lengths are in cm and whose angles are in radians.

    `units` has the size of the unit in which each column was written.
    """
    _refuse_impossible_cells(values)
    radial = axis_walls("r", values, units)
    polar, has_doubtful_hole = _polar_axis(values, units)
    axes = [radial._replace(walls=radial.walls.clip(0)), polar, _azimuthal_axis(values, units)]
    gapped, doubtful = _axes_with_gaps(axes, values), _doubtful_walls(axes[0], polar, has_doubtful_hole, values)
    refuse_too_many(
        [len(axis.walls) - 1 for axis in axes], f"Take larger cells, unless these share no walls. {RESAMPLE}"
    )
    outer, start = float(axes[0].walls[-1]), float(axes[2].walls[0])
    r, theta, phi = map(_filled_out, axes, (0, 0, start), (outer, np.pi, start + 2 * np.pi))
    mesh = SphericalMesh(r.walls / outer, theta.walls, phi.walls)
    cells = mesh.flat_index(np.array([r.indices, theta.indices, phi.indices]))
    fix = "Give each cell once, and r with enough digits. If the gas depends on an angle, call that column theta or phi"
    refuse_clashes("r", values, repeats(cells, mesh.size), "a cell that an earlier row has too", fix)
    return CellGrid(mesh, outer, cells, gapped, doubtful)
