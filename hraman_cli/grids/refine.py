"""Grids on which linear interpolation in wavelength holds to a tolerance.

The lines, whose places are known, seed the grid: a search alone would step over narrow ones. Each
interval is then tested at five inner points and split until it passes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.physics.atom.doppler import line_with_spacing
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.landmarks import DOPPLER_OFFSETS, rayleigh_zeros
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.progress import progress

_LAST_COLD_LINE = 100  # the core of a higher line spans too few doubles
_PROBES = np.linspace(0, 1, 7)
_MARGIN = 0.8  # for the error between the probes
_MOST_PIECES = 8
_BATCH_CELLS = 2**20
_MOST_SPLITS = 64  # of one interval: they take any down to neighbouring doubles
_MOST_INTERVALS = 3 * 10**7  # that are tested in all


@dataclass(frozen=True)
class Promise:
    """What a table's interpolation error is measured against."""

    text: str
    # The values (rows) at some wavelengths (columns), and what each error is a share of.
    measure: Callable[[Array], tuple[Array, Array]]
    rayleigh_zeros: bool = False  # the values have spikes there


def _check_resolvable(gas: Gas, low: float, high: float) -> None:
    if gas.speed:
        return
    limit, last = gas.levels.limit, float(gas.levels.line(_LAST_COLD_LINE + 0.5))
    if low < last and high > limit:
        raise InputError(
            f"--tolerance can't resolve the endless cold lines between the Lyman limit ({limit:.4f} Angstrom) and "
            f"{last:.4f} Angstrom. Add --temperature, which merges them, or keep the range to one side."
        )
    upper = np.arange(2, _LAST_COLD_LINE + 1)
    poles = upper[((gas.line_centres(upper) >= low) & (gas.line_centres(upper) <= high)).any(axis=0)]
    if len(poles) and not gas.damping:
        raise InputError(
            f"--tolerance can't resolve the bare pole of {line_name(poles[0], 1)}. "
            "Drop --no-damping, or keep the range between two lines."
        )


def _round(values: Array, precision: Array) -> Array:
    """Wavelengths rounded to short decimals, which make smaller files, and the same grid on any machine."""
    scale = np.array([float(f"1e{power}") for power in range(23)])[
        np.clip(-np.floor(np.log10(precision)), 0, 22).astype(int)
    ]
    return np.where(values * scale < 2**52, np.rint(values * scale) / scale, values)


def _seeds(gas: Gas, low: float, high: float, promise: Promise) -> Array:
    last = int(line_with_spacing(gas.speed / 2)) if gas.speed else _LAST_COLD_LINE
    upper = np.arange(2, last + 1)
    centres, next_centres = gas.levels.line(upper), gas.levels.line(upper + 1)
    spacing = centres - next_centres
    backbone = np.geomspace(low, high, int(10 * np.log(high / low)) + 2)[1:-1]
    seeds = [_round(centres - spacing / 2, spacing / 100), _round(backbone, backbone / 1000)]
    for component in gas.line_centres(upper):
        seeds.append(component)
        if gas.speed:
            marks, room = np.append(component, gas.levels.limit)[:, None], np.append(spacing / 2, np.inf)[:, None]
            offsets = marks * gas.speed * DOPPLER_OFFSETS
            seeds += [_round(marks + side * offsets, offsets / 100)[offsets < room] for side in (-1, 1)]
            seeds.append(np.array([gas.levels.limit]))
    if promise.rayleigh_zeros:
        near = (centres > low) & (next_centres < high)
        seeds.append(_round(rayleigh_zeros(gas, upper[near]), spacing[near] * 1e-8))
    inner = np.concatenate(seeds)
    return np.unique(np.append(inner[(inner > low) & (inner < high)], [low, high]))


def _errors(promise: Promise, left: Array, right: Array) -> Array:
    """The worst error in each interval; infinite where a value's meaning ends inside it."""
    probes = left[:, None] + (right - left)[:, None] * _PROBES
    probes[:, -1] = right
    fractions = (probes - left[:, None]) / (right - left)[:, None]  # as rounding left them
    values, scales = (part.reshape(len(part), *probes.shape) for part in promise.measure(probes.ravel()))
    with np.errstate(divide="ignore", invalid="ignore"):
        line = values[..., :1] + (values[..., -1:] - values[..., :1]) * fractions
        errors = np.abs(line - values) / scales
    errors[np.isnan(line) != np.isnan(values)] = np.inf
    return np.fmax.reduce(errors, axis=(0, 2), initial=0)


def _split(left: Array, right: Array, excess: Array) -> tuple[Array, Array]:
    """Cut intervals into pieces that would just pass if the curvature were even.

    A rough interval is split in four, to look closer.
    """
    pieces = np.ceil(1.05 * np.sqrt(excess))
    pieces = np.where(pieces > _MOST_PIECES, 4, pieces).astype(int)
    step = ((right - left) / pieces)[:, None]
    index = np.arange(_MOST_PIECES + 1)
    edges = np.where(index < pieces[:, None], _round(left[:, None] + step * index, step / 50), right[:, None])
    edges[:, 0] = left
    real = edges[:, 1:] > edges[:, :-1]
    return edges[:, :-1][real], edges[:, 1:][real]


class _Pending(NamedTuple):
    """The intervals that have yet to be tested."""

    left: Array
    right: Array
    splits: int  # that they have been through


def _too_rough(wavelength: float) -> InputError:
    return InputError(
        f"--tolerance can't be met: the table is too rough near {wavelength:.6g} Angstrom for any grid of a sensible "
        "size. Raise it, or narrow the range."
    )


def refine(gas: Gas, low: float, high: float, tolerance: float, promise: Promise) -> Array:
    """Rising wavelengths from low to high, close enough to keep the promise to the tolerance."""
    for _, pure in gas.constituents:
        _check_resolvable(pure, low, high)
    seeds = np.unique(np.concatenate([_seeds(pure, low, high, promise) for _, pure in gas.constituents]))
    values_a_probe = max(len(promise.measure(seeds[:1])[0]), 2 * gas.n_max)
    batch = max(_BATCH_CELLS // (len(_PROBES) * values_a_probe), 1)
    pending = [_Pending(seeds[:-1], seeds[1:], 0)]
    passed = [seeds[-1:]]  # the left ends, and the last right one
    tested = 0
    done = 0.0  # in the seeds' intervals, which take about as long each
    with progress("refining", len(seeds) - 1) as report:
        while pending:
            left, right, splits = pending.pop()
            if len(left) > batch:
                pending.append(_Pending(left[batch:], right[batch:], splits))
                left, right = left[:batch], right[:batch]
            tested += len(left)
            if splits > _MOST_SPLITS or tested > _MOST_INTERVALS:
                raise _too_rough(left[0])
            excess = _errors(promise, left, right) / (_MARGIN * tolerance)
            fails = (excess > 1) & (np.nextafter(left, right) < right)  # neighbouring doubles have nothing between
            passed.append(left[~fails])
            if fails.any():
                pending.append(_Pending(*_split(left[fails], right[fails], excess[fails]), splits + 1))
            starts, ends = np.interp([left[~fails], right[~fails]], seeds, np.arange(len(seeds)))
            done += (ends - starts).sum()
            report(done)
    return np.sort(np.concatenate(passed))
