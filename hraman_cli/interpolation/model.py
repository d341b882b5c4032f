"""The public function `interpolator`, and the model that it gives."""

import inspect
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hraman_cli.fitting import angstroms
from hraman_cli.interpolation.blocks import Blocks, Parameter, read_blocks
from hraman_cli.interpolation.splines import SpectraSpline, interpolation_error
from hraman_cli.messages import InputError, python_names, warning
from hraman_cli.options.kinds import Flag, Number, Several, Text
from hraman_cli.options.wavelengths import TableInput
from hraman_cli.physics import Array
from hraman_cli.physics.light.air import air_to_vacuum
from hraman_cli.physics.monte_carlo.bands import Bands, union
from hraman_cli.physics.monte_carlo.gaps import find_gaps, pixel_bounds

if TYPE_CHECKING:
    from astropy.table import Table

_ROUNDING = 1e-12  # by which a value may lie outside its bounds
_TOLERABLE_ERROR = 0.03


def _covered(wavelength: Array) -> Bands:
    """From the first wavelength to the last, but for the gaps between pixels."""
    low, high = pixel_bounds(wavelength, find_gaps(wavelength))
    low[0], high[-1] = wavelength[0], wavelength[-1]
    return union(low * (1 - _ROUNDING), high * (1 + _ROUNDING))


def _accepted(parameter: Parameter) -> Number:
    low, high = parameter.values[[0, -1]].tolist()
    slack = _ROUNDING * max(abs(low), abs(high))
    kind = Number(low, high, parameter.unit)
    kind.low, kind.high = low - slack, high + slack
    return kind


class Interpolator:
    """A smooth model: `model(wavelength, *parameters)` gives a plain array. The parameters may also go by name.

    Attributes
    ----------
    parameters
        Their names, in the order in which they are taken.
    bounds
        Their lowest values and their highest, as scipy's fitters take them.
    error
        For each name, about the worst error between the table's values, as a share of the peak flux.
    """

    def __init__(self, blocks: Blocks, air: bool) -> None:
        axes = [one.values for one in blocks.parameters]
        self.parameters = tuple(one.name for one in blocks.parameters)
        self.bounds = tuple(float(axis[0]) for axis in axes), tuple(float(axis[-1]) for axis in axes)
        self.error = {
            name: interpolation_error(axes[index], blocks.flux, blocks.noise, index)
            for index, name in enumerate(self.parameters)
        }
        self._air = air
        self._kinds = {one.name: _accepted(one) for one in blocks.parameters}
        self._covered = _covered(blocks.wavelength)
        self._spline = SpectraSpline(axes, blocks.wavelength, blocks.flux)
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
        vacuum = air_to_vacuum(given) if self._air else given
        if not (inside := self._covered.holds(vacuum)).all():
            low, high = self._covered.span
            gaps = " with gaps" if len(self._covered.low) > 1 else ""
            raise InputError(
                f"The wavelength {given[~inside].flat[0]:.8g} Angstrom is not in the table, which runs from {low:.8g} "
                f"to {high:.8g} in vacuum{gaps}. Leave it out, or make a table with a wider range."
            )
        return vacuum

    def __call__(self, wavelength: ArrayLike, *by_position: object, **by_name: object) -> NDArray[np.float64]:
        return self._spline(self._values(by_position, by_name), self._in_vacuum(wavelength))


def _report_coarse_axes(model: Interpolator, blocks: Blocks) -> None:
    peak = np.abs(blocks.flux).max()
    noise = blocks.noise.max() / peak if peak else 0.0
    for one in blocks.parameters:
        if (error := model.error[one.name]) > max(_TOLERABLE_ERROR, noise):
            warning(
                f"`{one.name}` needs more values. Between the table's {len(one.values)}, the model may be wrong by "
                f"{error:.0%} of its peak."
            )


def interpolator(
    table: "str | PathLike[str] | Table",
    column: str = "raman",
    *,
    air: bool = False,
    parameters: str | Iterable[str] | None = None,
) -> Interpolator:
    """A smooth model for fitters, from a table that `simulate` made with lists of values.

    The model passes through the table's values, and has continuous first derivatives in the wavelength and in every
    parameter. Outside the table it raises ValueError. It can be pickled, and threads may share it. A warning names any
    parameter whose values are too far apart.

    Parameters
    ----------
    table
        A file in any format that hraman writes, or the table itself.
    column
        The column that the model gives, such as "raman", "total" or "q".
    air
        Whether the wavelengths that the model is given are in air, and not in vacuum. They are in Angstrom.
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
    >>> table = hraman_cli.simulate(range=(6790, 6860), points=20, line="1031.912,1,150", log_n=[21, 21.1], photons=2e3)
    >>> model = hraman_cli.interpolator(table)
    >>> model.parameters, model.bounds
    (('log_n',), ((21.0,), (21.1,)))
    >>> model([6820, 6826], log_n=21.05).shape
    (2,)
    """
    with python_names():
        names = () if parameters is None else Several(Text()).parse(parameters, "--parameters")
        blocks = read_blocks(TableInput().parse(table, "--table"), Text().parse(column, "--column"), names)
        model = Interpolator(blocks, Flag().parse(air, "--air"))
        _report_coarse_axes(model, blocks)
    return model
