"""The public function `interpolator`, and the model that it gives."""

import inspect
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hraman_cli.fitting import angstroms
from hraman_cli.interpolation.blocks import Blocks, Parameter, read_blocks
from hraman_cli.interpolation.errors import STEPS_IN_A_TURN, TOLERABLE_ERROR, step_errors
from hraman_cli.interpolation.splines import SpectraSpline
from hraman_cli.messages import InputError, counted, python_names, warning
from hraman_cli.options.gas import LogColumnDensity
from hraman_cli.options.kinds import Flag, Number, Several, Text
from hraman_cli.options.spectral import spectral_unit_of
from hraman_cli.options.values import each_value, number_array, unwrap
from hraman_cli.options.wavelengths import TableInput
from hraman_cli.physics import Array
from hraman_cli.physics.light.air import air_to_vacuum
from hraman_cli.physics.light.bands import Bands, union
from hraman_cli.physics.light.gaps import find_gaps, pixel_bounds

if TYPE_CHECKING:
    from astropy.table import Table

_ROUNDING = 2e-7  # by which a value may lie outside its bounds: that of a table in single precision


def _covered(wavelength: Array) -> Bands:
    """The wavelengths that a table covers: from the first wavelength to the last, but for the gaps between pixels."""
    low, high = pixel_bounds(wavelength, find_gaps(wavelength))
    low[0], high[-1] = wavelength[0], wavelength[-1]
    return union(low * (1 - _ROUNDING), high * (1 + _ROUNDING))


def _is_length(wavelength: object) -> bool:
    """Whether values are wavelengths, and no frequencies, energies or wavenumbers, which have no medium."""
    if type(wavelength) is np.ndarray:  # a fitter's case, kept quick
        return True
    given = unwrap(wavelength, "`wavelength`")
    items = each_value(given, "`wavelength`") if isinstance(given.content, list) and number_array(given) is None else []
    if given.unit is None and items:
        if len(kinds := set(map(_is_length, items))) > 1:
            raise InputError("`wavelength` mixes wavelengths in air with frequencies or energies. Give it one kind.")
        return kinds.pop()
    unit = spectral_unit_of(given)
    return unit is None or not unit.inverse


def _accepted(parameter: Parameter) -> Number:
    low, high = parameter.values[[0, -1]].tolist()
    kind = LogColumnDensity(low, high) if parameter.name == "log_n" else Number(low, high, parameter.unit)
    kind.low, kind.high = low - _ROUNDING * abs(low), high + _ROUNDING * abs(high)
    return kind


def _is_a_coarse_angle(parameter: Parameter) -> Array:
    """Whether each step is one of an angle, and too long for its error to be estimated."""
    return np.diff(parameter.values) > 1.01 * parameter.whole_turn / STEPS_IN_A_TURN  # with room for typed digits


def _errors_along(blocks: Blocks, axis: int) -> Array:
    """The error in each step of one parameter, as a share of the peak."""
    parameter = blocks.parameters[axis]
    arrays = (np.moveaxis(array, axis, 0) for array in (blocks.flux, blocks.noise, blocks.is_lit))
    return np.where(_is_a_coarse_angle(parameter), np.nan, step_errors(parameter.scale(parameter.values), *arrays))


def _report_coarse_axis(parameter: Parameter, errors: Array) -> None:
    """Warn of the worst step, or of one whose error is unknown."""
    if _is_a_coarse_angle(parameter).any():
        warning(
            f"`{parameter.name}` needs more values. The light may rise and fall between those of an angle, so the "
            f"model's error is unknown, and may be 10% or more. Make each step at most "
            f"{parameter.whole_turn / STEPS_IN_A_TURN:.2g}."
        )
        return
    step = int(errors.argmax())  # a NaN comes first
    if errors[step] <= TOLERABLE_ERROR:
        return
    low, high = parameter.values[step : step + 2]
    if np.isnan(errors[step]):
        doubt = "the table has too few to estimate the model's error"
    else:
        doubt = f"the model may be wrong by {errors[step]:.0%} of its peak"
    fix = f"Add one near {parameter.scale.middle(low, high):.4g}"
    if others := int((errors > TOLERABLE_ERROR).sum()) - int(errors[step] > TOLERABLE_ERROR):
        fix += f", and one in {counted(others, 'other step')} that may be wrong by over {TOLERABLE_ERROR:.0%}"
    warning(f"`{parameter.name}` needs more values. Between {low:g} and {high:g}, {doubt}. {fix}.")


class Interpolator:
    """A smooth model: `model(wavelength, *parameters)` gives a plain array. The parameters may also go by name.

    Attributes
    ----------
    parameters
        Their names, in the order in which they are taken.
    bounds
        Their lowest values and their highest, as scipy's fitters take them.
    error
        For each name, about the worst error between the table's values, as a share of the peak flux. It is NaN
        if the values are too few to tell.
    """

    def __init__(self, blocks: Blocks, errors: list[Array], air: bool) -> None:
        axes = [one.values for one in blocks.parameters]
        self.parameters = tuple(one.name for one in blocks.parameters)
        self.bounds = tuple(float(axis[0]) for axis in axes), tuple(float(axis[-1]) for axis in axes)
        self.error = {name: float(steps.max()) for name, steps in zip(self.parameters, errors, strict=True)}
        self._air = air
        self._kinds = {one.name: _accepted(one) for one in blocks.parameters}
        self._covered = _covered(blocks.wavelength)
        self._scales = [one.scale for one in blocks.parameters]
        coordinates = [scale(axis) for scale, axis in zip(self._scales, axes, strict=True)]
        self._spline = SpectraSpline(coordinates, blocks.wavelength, blocks.flux)
        # With these, fitters can find the parameters as they would a function's.
        self.__name__ = "model"
        if all(name.isidentifier() for name in self.parameters):
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
            self.__signature__ = inspect.Signature(
                [inspect.Parameter(name, kind) for name in ("wavelength", *self.parameters)]
            )

    def __repr__(self) -> str:
        ranges = ", ".join(f"{name} from {kind.limits}" for name, kind in self._kinds.items())
        return f"<hraman model of {ranges}>"

    def _values(self, by_position: tuple[object, ...], by_name: dict[str, object]) -> list[float]:
        given = dict(zip(self.parameters, by_position, strict=False)) | by_name
        if len(by_position) + len(by_name) != len(self.parameters) or given.keys() != self._kinds.keys():
            raise TypeError(f"This model takes the wavelength, and then {', '.join(self.parameters)}, each once.")
        return [kind.parse(given[name], f"In this table `{name}`") for name, kind in self._kinds.items()]

    def _in_vacuum(self, wavelength: ArrayLike) -> Array:
        given = angstroms(wavelength)
        vacuum = air_to_vacuum(given) if self._air and _is_length(wavelength) else given
        if not (inside := self._covered.holds(vacuum)).all():
            low, high = self._covered.span
            gaps = " with gaps" if len(self._covered.low) > 1 else ""
            raise InputError(
                f"The wavelength {given[~inside].flat[0]:.8g} Angstrom is not in the table, which runs from {low:.8g} "
                f"to {high:.8g} in vacuum{gaps}. Leave it out, or make a table with a wider range."
            )
        return vacuum

    def __call__(self, wavelength: ArrayLike, *by_position: object, **by_name: object) -> NDArray[np.float64]:
        values = self._values(by_position, by_name)
        coordinates = [scale(value) for scale, value in zip(self._scales, values, strict=True)]
        return self._spline(coordinates, self._in_vacuum(wavelength))


def interpolator(
    table: "str | PathLike[str] | Table",
    column: str = "raman",
    *,
    air: bool = False,
    parameters: str | Iterable[str] | None = None,
) -> Interpolator:
    """A smooth model for fitters, from a table that `simulate` made with lists of values.

    The model passes through the table's values, and has continuous first derivatives in the wavelength and in every
    parameter. Outside the table it raises ValueError. It can be pickled, and threads may share it. A parameter whose
    values are spaced by factors is interpolated in its logarithm. A warning names any step that needs another value.

    Parameters
    ----------
    table
        A file in any format that hraman writes, or the table itself.
    column
        The column that the model gives, such as "raman", "total" or "q".
    air
        Whether the wavelengths that the model is given are in air, and not in vacuum. They are in Angstrom,
        or a Quantity. A frequency or an energy is the same in both.
    parameters
        The names of the columns that vary, for a table that you stacked from several runs.

    Returns
    -------
    Interpolator
        Call it as `model(wavelength, *values)` or with the parameters' names. It has the attributes `parameters`,
        `bounds` and `error`.

    Examples
    --------
    >>> import hraman_cli
    >>> options = {"range": (6790, 6860), "points": 20, "line": "1031.912,1,150", "photons": 2e3}
    >>> table = hraman_cli.simulate(log_n=[21, 21.05, 21.1], **options)
    >>> model = hraman_cli.interpolator(table)
    >>> model.parameters, model.bounds
    (('log_n',), ((21.0,), (21.1,)))
    >>> model([6820, 6826], log_n=21.05).shape
    (2,)
    """
    with python_names():
        names = () if parameters is None else Several(Text()).parse(parameters, "--parameters")
        blocks = read_blocks(TableInput().parse(table, "--table"), Text().parse(column, "--column"), names)
        errors = [_errors_along(blocks, axis) for axis in range(len(blocks.parameters))]
        model = Interpolator(blocks, errors, Flag().parse(air, "--air"))
        for parameter, its_errors in zip(blocks.parameters, errors, strict=True):
            _report_coarse_axis(parameter, its_errors)
    return model
