"""The even Cartesian grid on which a table's centres lie, or a refusal if they lie on none."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.readers.cells.gaps import gaps_along, some_meet_at_edges
from hraman_cli.readers.cells.grid import SAME_PLACE, CellGrid, refuse_too_many, repeats
from hraman_cli.readers.cells.names import CARTESIAN, RESAMPLE
from hraman_cli.readers.cells.values import refuse_rows

_OFF_THE_GRID = 0.05  # of a step. Less is taken for the rounding of a text's digits
_FEW_ROWS = 0.02  # of all, or two. So few that are off the grid were mistyped, and more belong to another mesh
_BEYOND_ANY_INDEX = 1e15


class _EvenAxis(NamedTuple):
    first: float
    step: float  # NaN if all the cells lie in one layer, and have no stated size
    indices: Array  # of each row. They are doubles, since they may be too large for a grid


def _refuse_uneven(name: str, is_off: Array) -> NoReturn:
    """Refuse centres that aren't evenly spaced.

    `is_off` marks the rows whose centres are off the grid that most of them have along one axis.
    """
    if is_off.sum() <= max(_FEW_ROWS * len(is_off), 2):
        fix = "Put every cell on one grid" + (f", unless the mesh is adaptive. {RESAMPLE}" if is_off.sum() > 2 else "")
        refuse_rows(is_off, f"a centre that is off the even grid in {name}", fix)
    raise InputError(
        f"its cells lie side by side at several steps in {name}, so the mesh is adaptive or stretched. {RESAMPLE}. "
        "If they are small clumps with gaps between them, state their size in the columns dx, dy and dz."
    )


def _stated_size(name: str, sizes: Array) -> float:
    """The one size that a column such as dx gives every cell."""
    refuse_rows(sizes <= 0, f"a {quoted(name)} that isn't above 0", "Give the cell's full width")
    usual = float(np.median(sizes))
    problem = f"another {quoted(name)} than the others, so the mesh is adaptive or stretched"
    refuse_rows(np.abs(sizes / usual - 1) > _OFF_THE_GRID, problem, RESAMPLE)
    return usual


def _off_the_grid(centres: Array, step: float) -> Array:
    """Whether each centre is off the grid of this step that most lie on. The one furthest off always is."""
    place = (centres - np.median(centres)) / step
    place -= np.angle(np.exp(2j * np.pi * place).mean()) / (2 * np.pi)
    distance = np.abs(place - np.rint(place))
    return distance >= min(distance.max(), _OFF_THE_GRID)


def _axis(name: str, centres: Array, size: float | None) -> _EvenAxis:
    """The step is the stated size, or else the least between two centres. It is refined over the whole axis."""
    distinct = np.unique(centres)
    distinct = distinct[np.append(True, np.diff(distinct) > SAME_PLACE * np.abs(distinct).max())]
    steps = np.diff(distinct)
    if not len(steps):
        return _EvenAxis(distinct[0], size or math.nan, np.zeros(len(centres)))
    # Rounding shortens the least step, and over a long gap that would miscount the cells. The mean of many doesn't.
    rough = size or float(steps[steps < (1 + 4 * _OFF_THE_GRID) * steps.min()].mean())
    counted = np.append(0, np.cumsum(np.maximum(np.rint(steps / rough), 1)))
    from_the_mean = counted - counted.mean()
    step = float(from_the_mean @ (distinct - distinct.mean()) / (from_the_mean @ from_the_mean))
    first = distinct.mean() - step * counted.mean()
    if np.abs(first + step * counted - distinct).max() > _OFF_THE_GRID * step or abs(step / rough - 1) > _OFF_THE_GRID:
        if size and abs(steps.min() / size - 1) > _OFF_THE_GRID and np.ptp(steps) < _OFF_THE_GRID * steps.min():
            raise InputError(
                f"its cells are {steps.min() / size:.3g} times as far apart in {name} as d{name} says that they are "
                "wide. Give the full widths, in their right unit."
            )
        # One stray centre makes the least step, so the usual step shows better which it is.
        _refuse_uneven(name, _off_the_grid(centres, size or np.sort(steps)[len(steps) // 2]))
    return _EvenAxis(first, step, np.rint((centres - first) / step))


def _axes_with_gaps(axes: list[_EvenAxis], sizes: dict[str, float]) -> list[str]:
    """The names of the axes whose gaps leave the cells' size in doubt. A mesh that is plainly adaptive is refused."""
    if not len(axes[0].indices) < math.prod(axis.indices.max() + 1 for axis in axes) < _BEYOND_ANY_INDEX:
        return []
    indices = np.array([axis.indices for axis in axes], np.int64)
    gapped = []
    for along, name in enumerate(CARTESIAN.axes):
        if name not in sizes:
            gaps = gaps_along(indices, along)
            if gaps.coarse_step and not some_meet_at_edges(indices, along):
                _refuse_uneven(name, _off_the_grid(indices[along], gaps.coarse_step))
            gapped += [name] if gaps.has_lone_cells else []
    return gapped


def _with_thickness(axes: list[_EvenAxis], assumed: list[str]) -> list[_EvenAxis]:
    """The axes, with the least spacing for any whose one layer has no stated size."""
    steps = [axis.step for axis in axes if not math.isnan(axis.step)]
    if not steps:
        raise InputError("it has only one cell, whose size nothing gives. Add the columns dx, dy and dz.")
    if flat := [name for name, axis in zip(CARTESIAN.axes, axes, strict=True) if math.isnan(axis.step)]:
        assumed.append(f"the one layer in {' and '.join(flat)} as thick as the least spacing")
    return [axis._replace(step=min(steps)) if math.isnan(axis.step) else axis for axis in axes]


def cartesian_grid(values: dict[str, Array], assumed: list[str]) -> CellGrid:
    """The lattice of a table's columns, whose lengths are in cm. Anything that is assumed is added to the list."""
    sizes = {name: _stated_size(f"d{name}", values[f"d{name}"]) for name in CARTESIAN.axes if f"d{name}" in values}
    axes = _with_thickness([_axis(name, values[name], sizes.get(name)) for name in CARTESIAN.axes], assumed)
    gapped = _axes_with_gaps(axes, sizes)
    shape = [axis.indices.max() + 1 for axis in axes]
    refuse_too_many(shape, "Take larger cells, or check for a stray centre: the spacing of an axis is its least step")
    first, spacing = np.array([[axis.first] for axis in axes]), np.array([[axis.step] for axis in axes])
    unit_cm, (columns, rows, layers) = float(spacing.min()), map(int, shape)
    lattice = Lattice((first - spacing / 2) / unit_cm, spacing / unit_cm, (columns, rows, layers))
    cells = lattice.flat_index(np.array([axis.indices for axis in axes], np.int32))
    refuse_rows(repeats(cells, lattice.size), "a cell that an earlier row has too", "Give each cell once")
    return CellGrid(lattice, unit_cm, cells, gapped, {})
