"""The wavelength options, and the grid that they ask for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hraman_cli.grids import ranges
from hraman_cli.grids.files import file_grid
from hraman_cli.grids.grid import Bounds, Grid, described, slices_of
from hraman_cli.grids.refine import Promise, refine
from hraman_cli.messages import InputError, MissingInput, quoted
from hraman_cli.options import kinds as checks
from hraman_cli.options.spectral import parse_value, parse_values, to_vacuum
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.line_names import line_levels
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.readers.axis import FileOptions
from hraman_cli.table import MAX_ROWS, Card
from hraman_cli.units import ANGSTROM, SpectralUnit, spectral_unit

_DEFAULT_POINTS = 1000


def bounds_for(gas: Gas) -> Bounds:
    return Bounds(low=Bounds().low * max(gas.levels.stretch, 1))


@dataclass(frozen=True)
class WavelengthOptions:
    wavelength: Any = None
    range: Any = None
    points: Any = None
    step: Any = None
    log: bool = False
    around: Any = None
    span: Any = None
    input: Any = None
    column: Any = None
    hdu: Any = None
    decimal: Any = None
    keep: Any = None
    unit: Any = None
    air: bool = False

    def grid(self, gas: Gas, tolerance: Any = None, promise: Promise | None = None, keep_all: bool = False) -> Grid:
        self._check_combination(tolerance)
        bounds = bounds_for(gas)
        if self.input is not None:
            return self._from_file(bounds, keep_all)
        if self.wavelength is not None:
            values = bounds.require(parse_values(self.wavelength, self._unit, self.air))
            return Grid(len(values), slices_of(values), [described("given values" + (", in air" if self.air else ""))])
        grid = self._around(gas) if self.around is not None else self._from_range(bounds)
        if tolerance is None or promise is None:
            return grid
        least = 1e-4 if gas.speed else 1e-6
        tolerance = checks.number(tolerance, "--tolerance" + (", with a temperature," if gas.speed else ""), least, 0.1)
        first, last = grid.wavelengths(0, 1).item(), grid.wavelengths(grid.size - 1, grid.size).item()
        values = refine(gas, min(first, last), max(first, last), tolerance, promise)[:: 1 if first < last else -1]
        header = [
            described(f"{first!r} to {last!r} Angstrom, refined to the tolerance"),
            Card("TOLERANC", tolerance, "bound on the error of linear interpolation"),
            Card("PROMISE", f"Linear interpolation in wavelength is within {tolerance:g}: {promise.text}", ""),
        ]
        extras = [(ranges.VELOCITY, slices_of(C_KM_S * (values / self._centre(gas) - 1)))] if grid.extras else []
        return Grid(len(values), slices_of(values), header, extras)

    def _check_combination(self, tolerance: Any) -> None:
        sources = checks.given(range=self.range if self.input is None else None, around=self.around, input=self.input)
        sources[:0] = ["typed wavelengths"] * (self.wavelength is not None)
        if not sources:
            raise MissingInput(
                "Give wavelengths: values such as 1032, or --range LO HI, --around LINE, or -i FILE (- for a pipe)."
            )
        if len(sources) > 1:
            raise InputError(f"{' and '.join(sources)} conflict. Give the wavelengths in one way.")
        spacing = {"points": self.points, "step": self.step, "log": self.log}
        if self.input is None:
            checks.refuse(
                "can only be used with -i FILE",
                column=self.column,
                hdu=self.hdu,
                decimal=self.decimal,
                keep=self.keep,
            )
        if self.input is not None or self.wavelength is not None:
            checks.refuse(
                "can only space a grid from --range or --around, not given wavelengths",
                **spacing,
                tolerance=tolerance,
            )
        if self.around is None:
            checks.refuse("can only be used with --around LINE", span=self.span)
        else:
            checks.refuse(
                "can't be used with --around, whose grid is even in velocity; use --points",
                step=self.step,
                log=self.log,
            )
        if tolerance is not None:
            checks.refuse("can't be used with --tolerance, which chooses the grid itself", **spacing)
        if self.step is not None:
            checks.refuse("can't be used with --step; choose one spacing", points=self.points, log=self.log)

    @property
    def _unit(self) -> SpectralUnit:
        return ANGSTROM if self.unit is None else spectral_unit(str(self.unit))

    @property
    def _points(self) -> int:
        return _DEFAULT_POINTS if self.points is None else checks.whole(self.points, "--points", 2, MAX_ROWS)

    def _ends(self) -> tuple[float, float, SpectralUnit]:
        """LO and HI, both in LO's unit."""
        if len(ends := checks.several(self.range)) != 2:
            raise InputError("--range takes two values, LO and HI.")
        (first, unit), (last, last_unit) = (parse_value(end, self._unit, "The --range end") for end in ends)
        if last_unit != unit:
            last = float(f"{unit.from_angstrom(last_unit.to_angstrom(np.array(last))):.15g}")
        if first == last:
            raise InputError("--range is empty, since LO equals HI. Widen it, or give that one wavelength by itself.")
        return first, last, unit

    def _from_range(self, bounds: Bounds) -> Grid:
        first, last, unit = self._ends()
        bounds.require(to_vacuum(np.array([first, last]), unit, self.air), "--range:")
        if self.step is None:
            if unit.log_base:
                checks.refuse("can't be used with a unit that is logarithmic already", log=self.log)
            return ranges.spaced_grid(first, last, unit, self.air, self._points, self.log)
        step, step_unit = parse_value(self.step, unit, "--step")
        if step_unit != unit:
            if step_unit.family != unit.family or step_unit.log_base or unit.log_base:
                raise InputError(
                    f"--step is in {step_unit.name}, but the range is spaced in {unit.name}. Use that unit."
                )
            step = float(f"{step * (step_unit.factor / unit.factor) ** (-1 if unit.inverse else 1):.15g}")
        return ranges.stepped_grid(first, last, unit, self.air, checks.number(step, "--step", 1e-300, 1e300))

    def _centre(self, gas: Gas) -> float:
        if not isinstance(self.around, str) or self.around.lstrip(" +-.")[:1].isdigit():
            number, unit = parse_value(self.around, self._unit, "The --around wavelength")
            return float(to_vacuum(np.array(number), unit, self.air))
        if levels := line_levels(self.around):
            return float(gas.levels.line(*levels))
        raise InputError(
            f"--around: {quoted(self.around)} is no line. "
            "Write it like Ly-beta, H-alpha, Pa-gamma or H14-7, or give a wavelength."
        )

    def _around(self, gas: Gas) -> Grid:
        centre = self._centre(gas)
        if self.span is None:
            raise InputError("--around needs --span V, the grid's half width in km/s.")
        span = checks.number(self.span, "--span", 1e-9, C_KM_S, "km/s")
        bounds_for(gas).require(centre * (1 + np.array([-span, span]) / C_KM_S), "--around with --span:")
        return ranges.velocity_grid(centre, span, self._points)

    def _from_file(self, bounds: Bounds, keep_all: bool) -> Grid:

        window: Array | None = None
        if self.range is not None:
            first, last, unit = self._ends()
            window = np.sort(to_vacuum(np.array([first, last]), unit, self.air))
        options = FileOptions(self.input, self.column, self.unit, self.hdu, self.decimal, self.air)
        return file_grid(options, bounds, window, self.keep, keep_all)
