"""The grid that the wavelength options ask for."""

import numpy as np

from hraman_cli.grids import ranges
from hraman_cli.grids.grid import Grid, described
from hraman_cli.grids.notices import report_cold_cores, report_other_constants
from hraman_cli.grids.refine import Promise, refine
from hraman_cli.messages import InputError, counted, warning
from hraman_cli.options.gas import AtomOptions, GasOptions
from hraman_cli.options.spectral import NamedLine, Spectral, in_vacuum
from hraman_cli.options.wavelengths import RefinableOptions, WavelengthOptions, said_air
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import Constants
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.readers.meaning.request import OF_INPUT, AxisRequest
from hraman_cli.readers.source import Readable
from hraman_cli.table import Card, slices_of
from hraman_cli.units import Bounds, SpectralUnit

_LEAST_WARM_TOLERANCE = 1e-4
_LONGEST_LIST = 300  # a file with more rows is taken for a grid


def bounds_for(gas: Gas) -> Bounds:
    """The wavelengths that can be computed for a gas."""
    return Bounds(low=Bounds().low * max(gas.levels.stretch, 1))


def _ends(options: WavelengthOptions, gas: Gas) -> tuple[float, float, SpectralUnit]:
    """The two ends of --range, both in the unit of the first. A named line is at the gas's redshift."""
    assert options.range
    air = options.air

    def number_and_unit(end: Spectral | NamedLine, of_a_line: SpectralUnit) -> tuple[float, SpectralUnit]:
        if isinstance(end, Spectral):
            return end.numbers.item(), end.unit_or(options.unit)
        return of_a_line.from_vacuum(in_vacuum(end, gas.levels), air).item(), of_a_line

    first, unit = number_and_unit(options.range[0], options.unit)
    last, last_unit = number_and_unit(options.range[1], unit)
    if last_unit != unit:
        # Air matters only between a length and a frequency. The rounding makes 110 nm exactly 1100 Å.
        crosses = air and last_unit.inverse != unit.inverse
        last = float(f"{unit.from_vacuum(last_unit.to_vacuum(np.array(last), crosses), crosses):.15g}")
    if first == last:
        raise InputError("--range is empty, since LO equals HI. Widen it, or give that one wavelength by itself.")
    return first, last, unit


def _from_range(options: WavelengthOptions, gas: Gas) -> Grid:
    first, last, unit = _ends(options, gas)
    bounds_for(gas).require(unit.to_vacuum(np.array([first, last]), options.air), "--range:")
    if options.step is None:
        if unit.log_base:
            options.refuse_if_given("can't be used with a unit that is logarithmic already", "log")
        return ranges.spaced_grid(first, last, unit, options.air, options.points, options.log)
    step, step_unit = options.step.numbers.item(), options.step.unit or unit
    if step_unit != unit:
        if step_unit.family != unit.family or step_unit.log_base or unit.log_base:
            raise InputError(f"--step is in {step_unit.name}, but the range is spaced in {unit.name}. Use that unit.")
        step = float(f"{step * (step_unit.factor / unit.factor) ** (-1 if unit.inverse else 1):.15g}")
    if not 0 < step < np.inf:
        raise InputError(f"--step must be a finite number above 0, not {step:g}.")
    return ranges.stepped_grid(first, last, unit, options.air, step)


def _in_vacuum(options: WavelengthOptions, given: Spectral | NamedLine, gas: Gas) -> Array:
    return in_vacuum(given, gas.levels, options.unit, options.air)


def _typed(options: WavelengthOptions, gas: Gas) -> Grid:
    parts = [_in_vacuum(options, part, gas) for part in options.wavelength]
    values = bounds_for(gas).require(parts[0] if len(parts) == 1 else np.concatenate([[], *parts]))
    if isinstance(options, GasOptions):
        report_cold_cores(values, gas)
    return Grid(len(values), slices_of(values), [described("given values", options.air)], is_list=True)


def _from_file(options: WavelengthOptions, path: Readable, gas: Gas, keep_all: bool) -> Grid:
    from hraman_cli.readers.wavelengths import Window, read_wavelengths  # the readers are slow to import

    bounds, window = bounds_for(gas), None
    if options.range:
        first, last, unit = _ends(options, gas)
        low, high = np.sort(unit.to_vacuum(np.array([first, last]), options.air))
        window = Window(low, high, f"{first:g} to {last:g} {unit}")
    said_unit = options.unit if options.given("unit") else None
    request = AxisRequest(OF_INPUT, options.column, said_unit, said_air(options.air, options.vacuum))
    wavelength, carried, header = read_wavelengths(options.selection(path), request, window, options.keep, keep_all)
    report_other_constants(header, options.constants if isinstance(options, AtomOptions) else Constants.MEASURED)
    if outside := int((~bounds.holds(wavelength)).sum()):
        warning(f"the results are NaN for {counted(outside, 'row')} of the input outside the range, {bounds}.")
    cards = [described("an input table", options.air)]
    return Grid(len(wavelength), slices_of(wavelength), cards, carried, is_list=len(wavelength) <= _LONGEST_LIST)


def make_grid(options: WavelengthOptions, gas: Gas, keep_all: bool = False) -> Grid:
    """The wavelengths that the options ask for: typed values, a range, the surroundings of a line, or a file's."""
    if options.input is not None:
        return _from_file(options, options.input, gas, keep_all)
    if options.range:
        return _from_range(options, gas)
    if options.around is None:
        return _typed(options, gas)
    if options.span is None:
        raise InputError("--around needs --span V, the grid's half width in km/s.")
    centre = _in_vacuum(options, options.around, gas).item()
    ends = centre * (1 + np.array([-options.span, options.span]) / C_KM_S)
    bounds_for(gas).require(ends, "--around with --span:")
    return ranges.velocity_grid(centre, options.span, options.points)


def refined_grid(options: RefinableOptions, gas: Gas, promise: Promise) -> Grid:
    """With a tolerance, the grid that keeps the promise between the same ends."""
    grid = make_grid(options, gas)
    if (tolerance := options.tolerance) is None:
        return grid
    if gas.speed and tolerance < _LEAST_WARM_TOLERANCE:
        raise InputError(f"--tolerance starts at {_LEAST_WARM_TOLERANCE:g} with a temperature. Raise it.")
    first, last = grid.wavelengths(0, 1).item(), grid.wavelengths(grid.size - 1, grid.size).item()
    values = refine(gas, min(first, last), max(first, last), tolerance, promise)[:: 1 if first < last else -1]
    header = [
        described(f"{first!r} to {last!r} Angstrom, refined to the tolerance"),
        *options.cards("tolerance"),
        Card("PROMISE", f"Linear interpolation in wavelength is within {tolerance:g}: {promise.text}", ""),
    ]
    if options.around is None:
        return Grid(len(values), slices_of(values), header)
    velocities = C_KM_S * (values / _in_vacuum(options, options.around, gas).item() - 1)
    return Grid(len(values), slices_of(values), header, [(ranges.VELOCITY, slices_of(velocities))])
