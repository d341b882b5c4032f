"""The even Cartesian grid on which a table's centres lie, or a refusal if they lie on none."""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from hraman_cli.messages import InputError, quoted, short_exponents
from hraman_cli.physics import Array
from hraman_cli.readers.cells.names import AXES
from hraman_cli.readers.cells.sieve import coarser_step
from hraman_cli.readers.cells.values import refuse_rows

MOST_CELLS = 2 * 10**7  # in the bounding box
_OFF_THE_GRID = 0.05  # of a step. Less is taken for the rounding of a text's digits
_SAME_PLACE = 3e-7  # of the greatest coordinate: the rounding of single precision
_FEW_ROWS = 0.02  # of all, or two. So few that are off the grid were mistyped, and more belong to another mesh
_BEYOND_ANY_INDEX = 1e15
_RESAMPLE = "Put the gas on one even grid"


class _EvenAxis(NamedTuple):
    first: float
    step: float  # NaN if all the cells lie in one layer, and have no stated size
    indices: Array  # of each row. They are doubles, since they may be too large for a grid


def _refuse_uneven(name: str, is_off: Array) -> NoReturn:
    """Refuse centres that aren't evenly spaced.

    `is_off` marks the rows whose centres are off the grid that most of them have along one axis.
    """
    if is_off.sum() <= max(_FEW_ROWS * len(is_off), 2):
        refuse_rows(is_off, f"a centre that is off the even grid in {name}", "Put every cell on one grid")
    raise InputError(
        f"its cells lie side by side at several steps in {name}, so the mesh is adaptive or stretched. {_RESAMPLE}. "
        "If they are small clumps with gaps between them, state their size in the columns dx, dy and dz."
    )


def _stated_size(name: str, sizes: Array) -> float:
    """The one size that a column such as dx gives every cell."""
    refuse_rows(sizes <= 0, f"a {quoted(name)} that isn't above 0", "Give the cell's full width")
    usual = float(np.median(sizes))
    problem = f"another {quoted(name)} than the others, so the mesh is adaptive or stretched"
    refuse_rows(np.abs(sizes / usual - 1) > _OFF_THE_GRID, problem, _RESAMPLE)
    return usual


def _off_the_grid(centres: Array, step: float) -> Array:
    """Whether each centre is off a grid of this step through the middle one. The one furthest off always is."""
    place = (centres - np.sort(centres)[len(centres) // 2]) / step
    distance = np.abs(place - np.rint(place))
    return distance >= min(distance.max(), _OFF_THE_GRID)


def _axis(name: str, centres: Array, size: float | None) -> _EvenAxis:
    """The step is the stated size, or else the least between two centres. It is refined over the whole axis."""
    distinct = np.unique(centres)
    distinct = distinct[np.append(True, np.diff(distinct) > _SAME_PLACE * np.abs(distinct).max())]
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


def _refuse_a_sieve(axes: list[_EvenAxis], values: dict[str, Array]) -> None:
    """Refuse a step that is too short for cells which lie side by side, unless their size was stated."""
    indices = np.array([axis.indices for axis in axes], np.int64)
    for along, (name, axis) in enumerate(zip(AXES, axes, strict=True)):
        if f"d{name}" not in values and (steps := coarser_step(indices, along)):
            _refuse_uneven(name, _off_the_grid(axis.indices, steps))


def refuse_repeats(indices: Array, shape: list[int]) -> None:
    """Refuse a cell that has two rows. `indices` (3, rows) are along the axes of a grid of this shape."""
    flat = np.ravel_multi_index(tuple(indices), shape)
    is_taken = np.zeros(math.prod(shape), bool)
    is_taken[flat] = True
    if np.count_nonzero(is_taken) < len(flat):
        is_repeat = np.ones(len(flat), bool)
        is_repeat[np.unique(flat, return_index=True)[1]] = False
        refuse_rows(is_repeat, "a cell that an earlier row has too", "Give each cell once")


def cartesian_grid(values: dict[str, Array], assumed: list[str]) -> tuple[Array, Array, Array]:
    """The first cell's centre (3,), the spacing (3,), and each row's indices (3, rows)."""
    sizes = {name: _stated_size(f"d{name}", values[f"d{name}"]) for name in AXES if f"d{name}" in values}
    axes = [_axis(name, values[name], sizes.get(name)) for name in AXES]
    shape = [axis.indices.max() + 1 for axis in axes]
    if len(values["x"]) < math.prod(shape) < _BEYOND_ANY_INDEX:
        _refuse_a_sieve(axes, values)
    if math.prod(shape) > MOST_CELLS:
        raise InputError(
            f"its bounding box has {' x '.join(f'{count:,.0f}' for count in shape)} cells, and the most is "
            f"{short_exponents(f'{MOST_CELLS:.0e}')}. Take larger cells, or check for a stray centre: "
            "the spacing of an axis is its least step."
        )
    spacing = np.array([axis.step for axis in axes])
    if np.isnan(spacing).all():
        raise InputError("it has only one cell, whose size nothing gives. Add the columns dx, dy and dz.")
    if np.isnan(spacing).any():
        flat = [name for name, axis in zip(AXES, axes, strict=True) if math.isnan(axis.step)]
        assumed.append(f"the one layer in {' and '.join(flat)} as thick as the least spacing")
        spacing[np.isnan(spacing)] = np.nanmin(spacing)
    indices = np.array([axis.indices for axis in axes], np.int32)
    refuse_repeats(indices, [int(count) for count in shape])
    return np.array([axis.first for axis in axes]), spacing, indices
