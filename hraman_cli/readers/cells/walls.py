"""The walls along one axis of spherical cells, from a table's centres and any widths. docs/cells.md has the rules."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.mirror import EQUATOR, ROUNDING
from hraman_cli.readers.cells.grid import SAME_PLACE
from hraman_cli.readers.cells.names import RESAMPLE
from hraman_cli.readers.cells.values import refuse_rows

_MOST_ON_AN_AXIS = 10**5
ONE_WALL = 0.1  # of a cell: walls that miss each other by less are one
NEAR_MISS = 0.25  # of a cell: the most by which its wall may miss a pole, the equator or a full turn, and lie on it
_THIN = 1e-3  # of its radius: a thinner zone may be lost in the rounding of a printed r
_MOST_DECIMALS = 5  # the rounding of any more does no harm
_ENOUGH_TO_SHOW_THE_DIGITS = 4  # fewer numbers may all end in 0 by chance
_MOST_GROWTH = 1.5  # from one step to the next, if no widths are given
_INSIDE, _ON_THE_WALL = 0.499, 0.501  # of a width, from the middle of a cell: just inside it, and on its wall at most
_WORTH_A_MOVE = 0.25  # of the distance by which cells would move: a smaller misfit between them is rounding
WHOLE_SPAN = {"theta": np.pi, "phi": 2 * np.pi}
_STARTS = {"r": [0.0], "theta": [0.0, np.pi, EQUATOR], "phi": []}  # from which widths may be laid end to end


class Walls(NamedTuple):
    """One axis of the grid."""

    walls: Array  # rising. Some of the steps between them may be gaps that no row has
    indices: Array  # of each row's step
    filled: int  # the number of steps that rows have
    is_stated: bool  # by the table's widths, and not guessed from its centres
    centres: Array  # rising, as the table gives them
    last_digit: float  # the value of the last decimal place to which the table gives this axis


def refuse_clashes(name: str, values: dict[str, Array], clashes: Array, problem: str, fix: str) -> None:
    """Refuse rows that clash with others along an axis. In a thin zone, the likely cause is the rounding of r."""
    if clashes.any() and name == "r" and "dr" in values and (values["dr"] < _THIN * values["r"])[clashes].all():
        problem = "a zone so thin that the digits of 'r' don't part it from the next"
        fix = "Write r with more digits, or make it the inner radius plus the running sum of dr, less half of dr"
    refuse_rows(clashes, problem, fix)


def _last_digit(numbers: Array, unit: float) -> float:
    """The value of the last decimal place that some numbers use, or 0 if they have all their digits.

    The numbers and the result are in cm or radians, and `unit` is the size of the unit in which they were written.
    """
    written = np.abs(numbers / unit)
    # With a fixed number of significant digits, the greatest numbers have the fewest decimals.
    greatest = written[written >= 10 ** np.floor(np.log10(written.max() or 1))]
    if len(greatest) >= _ENOUGH_TO_SHOW_THE_DIGITS:
        written = greatest
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(written.round(decimals), written, rtol=SAME_PLACE, atol=0):
            return unit * 10.0**-decimals
    return 0.0


def _distinct(name: str, values: dict[str, Array]) -> tuple[Array, Array]:
    """The rising centres along an axis, and each row's index among them. Those that differ by rounding are one."""
    centres, widths = values[name], values.get(f"d{name}")
    distinct = np.unique(centres)
    if widths is not None:
        own_widths = np.empty(len(distinct))
        own_widths[np.searchsorted(distinct, centres)] = widths
        rounding = ONE_WALL * np.minimum(own_widths[1:], own_widths[:-1])
    elif name == "r":  # a photoionization code's thinnest zones may differ by less than single precision
        rounding = distinct[1:] * (SAME_PLACE if values.keys() & WHOLE_SPAN else 0)
    else:
        rounding = np.array(SAME_PLACE * WHOLE_SPAN[name])
    distinct = distinct[np.append(True, np.diff(distinct) > rounding)]
    if len(distinct) > _MOST_ON_AN_AXIS:
        raise InputError(
            f"it has {len(distinct):,} values of {quoted(name)}, and an axis may have {_MOST_ON_AN_AXIS:,}. "
            f"Take larger cells, unless these are particles. {RESAMPLE}."
        )
    return distinct, (np.searchsorted(distinct, centres, "right") - 1).astype(np.int32)


def _walls_from_centres(name: str, centres: Array, indices: Array, last_digit: float) -> Walls:
    """Walls halfway between the centres, and half a step beyond the ends."""
    if len(centres) == 1:
        if name == "r":
            raise InputError("it has only one 'r', so nothing gives the cells' thickness. Add the column dr.")
        return Walls(np.array([0, WHOLE_SPAN[name]]), indices, 1, False, centres, last_digit)
    steps = np.diff(centres)
    shorter_neighbour = np.minimum(np.append(steps[1:], np.inf), np.append(np.inf, steps[:-1]))
    if len(long := np.flatnonzero(steps > _MOST_GROWTH * (1 + 1e-6) * shorter_neighbour)):
        refuse_rows(
            indices == long[0] + 1,
            f"a step in {quoted(name)} before it that is over {_MOST_GROWTH} times the next, as if rows were dropped",
            f"Give the cells' widths in a column d{name}",
        )
    walls = np.concatenate([centres[:1] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1:] + steps[-1] / 2])
    return Walls(walls, indices, len(centres), False, centres, last_digit)


def _without_drift(name: str, walls: Array, start: float, centres: Array, last_digit: float) -> Array:
    """Walls that were summed from a start, and stretched to undo the roundings of the widths, which add up."""
    far_end, outward = (0, -1) if start - walls[0] > walls[-1] - start else (-1, 1)
    width = np.diff(walls)[far_end]
    by_its_centre = centres[far_end] + outward * width / 2
    most_drift = len(centres) * last_digit / 2

    def stretched(end: float) -> Array:
        return start + (walls - start) * (end - start) / (walls[far_end] - start)

    for end in _STARTS[name]:
        if abs(end - walls[far_end]) < most_drift and abs(end - by_its_centre) < NEAR_MISS * width + last_digit / 2:
            return stretched(end)
    if abs(by_its_centre - walls[far_end]) >= most_drift:
        return walls
    return min(walls, stretched(by_its_centre), key=lambda tried: _off_centre(tried, centres).sum())


def _off_centre(walls: Array, centres: Array) -> Array:
    """How far each centre lies from the middle of its cell."""
    return np.abs((walls[:-1] + walls[1:]) / 2 - centres)


def _misfits(name: str, centres: Array, widths: Array) -> Array:
    """By how much each cell would overlap the next, if every centre lay in the middle of its cell."""
    low, high = centres - widths / 2, centres + widths / 2
    overlaps = high[:-1] - low[1:]
    passes_zero = low[0] < -ONE_WALL * widths[0]
    passes_the_end = high[-1] > WHOLE_SPAN.get(name, np.inf) + ONE_WALL * widths[-1]
    # A centre that lies on a pole makes a gap beside its cell, and not an overlap.
    return np.abs(overlaps) if passes_zero or passes_the_end else overlaps


def _summed_from(start: float, centres: Array, widths: Array) -> Array:
    """Walls that are these widths apart, of which one lies at the start: the one that the centres put nearest to it."""
    centred_walls = np.append(centres - widths / 2, centres[-1] + widths[-1] / 2)
    sums = np.append(0, np.cumsum(widths))
    return start + sums - sums[np.abs(centred_walls - start).argmin()]


def _holds_every_centre(off_centre: Array, widths: Array, last_digit: float) -> bool:
    """Whether each centre lies strictly inside its cell. The first and the last may also lie on a wall."""
    are_inside = (off_centre[1:-1] < _INSIDE * widths[1:-1]).all()
    return bool(are_inside and (off_centre < _ON_THE_WALL * widths + last_digit).all())


def _are_more_than_rounding(misfits: Array, widths: Array, off_centre: Array) -> bool:
    """Whether any misfit is large, beside either its two cells or the distance by which mending it moves the cells."""
    beside_the_cells = ONE_WALL * np.minimum(widths[1:], widths[:-1])
    return bool((misfits > np.minimum(beside_the_cells, _WORTH_A_MOVE * off_centre.max())).any())


def _end_to_end(name: str, centres: Array, widths: Array, last_digit: float) -> Array | None:
    """The walls of cells that are laid end to end from a pole, the equator or r = 0. None if that is no better.

    Many codes weight a centre by volume, which moves it off its cell's middle. Cells around such centres would overlap.
    """
    misfits, fitting = _misfits(name, centres, widths), []
    for start in _STARTS[name]:
        walls = _without_drift(name, _summed_from(start, centres, widths), start, centres, last_digit)
        off_centre = _off_centre(walls, centres)
        is_possible = walls[0] > -ROUNDING and walls[-1] < WHOLE_SPAN.get(name, np.inf) + ROUNDING
        is_possible &= _holds_every_centre(off_centre, widths, last_digit)
        if is_possible and _are_more_than_rounding(misfits, widths, off_centre):
            fitting.append(walls)
    return min(fitting, key=lambda walls: _off_centre(walls, centres).sum(), default=None)


def _walls_from_widths(
    name: str, values: dict[str, Array], centres: Array, indices: Array, units: dict[str, float]
) -> Walls:
    """Walls half a width from the centres. Those that nearly meet are joined, and a wider gap is an empty step."""
    row_widths, widths = values[f"d{name}"], np.empty(len(centres))
    widths[indices[::-1]] = row_widths[::-1]  # that of each centre's first row
    problem = f"another 'd{name}' than an earlier row with its {quoted(name)}, so the cells don't share their walls"
    refuse_clashes(name, values, np.abs(row_widths / widths[indices] - 1) > 2 * ONE_WALL, problem, RESAMPLE)
    last_digit = min(_last_digit(centres, units[name]), _last_digit(widths, units[f"d{name}"]))
    if (walls := _end_to_end(name, centres, widths, last_digit)) is not None:
        return Walls(walls, indices, len(centres), True, centres, last_digit)
    low, high = centres - widths / 2, centres + widths / 2
    gaps, allowed = low[1:] - high[:-1], ONE_WALL * np.minimum(widths[1:], widths[:-1])
    if len(overlaps := np.flatnonzero(gaps < -allowed)):
        thinner, other = sorted([overlaps[0] + 1, overlaps[0]], key=lambda step: widths[step])
        problem = f"a cell that overlaps that of row {(indices == other).argmax() + 1:,} in {quoted(name)}"
        fix = f"Check that 'd{name}' is the full width, in its right unit, and that all cells share their walls"
        refuse_clashes(name, values, indices == thinner, problem, f"{fix}. {RESAMPLE}")
    is_apart = gaps > allowed
    joints = np.where(is_apart, low[1:], low[1:] - gaps / 2)
    walls = np.sort(np.concatenate([low[:1], joints, high[:-1][is_apart], high[-1:]]))
    steps = (np.arange(len(centres)) + np.append(0, np.cumsum(is_apart))).astype(np.int32)
    return Walls(walls, steps[indices], len(centres), True, centres, last_digit)


def axis_walls(name: str, values: dict[str, Array], units: dict[str, float]) -> Walls:
    """The walls along r, theta or phi. `units` has the size of each column's own unit, in cm or radians."""
    if name not in values:
        return Walls(np.array([0, WHOLE_SPAN[name]]), np.zeros(len(values["r"]), np.int32), 1, False, np.empty(0), 0.0)
    centres, indices = _distinct(name, values)
    if f"d{name}" in values:
        return _walls_from_widths(name, values, centres, indices, units)
    return _walls_from_centres(name, centres, indices, _last_digit(centres, units[name]))
