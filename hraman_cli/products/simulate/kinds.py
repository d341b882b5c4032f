"""The kinds of gas, in one table. Each kind's refusals, header cards and labels follow from its row."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from hraman_cli.messages import InputError
from hraman_cli.options.base import declared
from hraman_cli.options.gas import ColumnOptions
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.products.simulate.cell_options import CellOptions
from hraman_cli.products.simulate.shape_options import ElectronOptions, ShapeOptions, ShellOptions, WindOptions


class UnitColumn(NamedTuple):
    """What the gas's unit of column holds."""

    column_density: float  # of the atoms, in cm⁻²
    electron_tau: float  # the Thomson depth of the electrons


class GasKind(NamedTuple):
    """One kind of gas. Its functions take the options of one model."""

    name: str
    selector: str | None  # the option that chooses it. None for the kind that is used if no other is chosen
    excuse: str  # why it refuses the options of other kinds, as the end of a sentence that names its selector
    options: Collection[str]  # those that it takes, of all that belong to any kind
    check: Callable[["AnyGasOptions"], None]  # refuses its own options where they can't go together
    system: Callable[["AnyGasOptions"], System]
    unit_column: Callable[["AnyGasOptions"], UnitColumn]
    labels: Mapping[str, str]  # by a card's key, how a figure words its value


class AnyGasOptions(ShapeOptions, CellOptions):
    """The options of every kind of gas, of which one kind is chosen."""

    @property
    def gas_kind(self) -> GasKind:
        return next(kind for kind in GAS_KINDS if kind.selector is None or self.given(kind.selector))

    @property
    def has_electrons(self) -> bool:
        return bool(self.gas_kind.unit_column(self).electron_tau)

    @property
    def typed_column_density(self) -> float:
        """The column density of -N or --log-n in cm⁻², or 0 if neither was given."""
        raise NotImplementedError

    def applies(self, name: str) -> bool:
        return name in self.gas_kind.options or not any(name in kind.options for kind in GAS_KINDS)

    def check_gas(self) -> None:
        """Refuse the options of the other kinds of gas, and then any of this kind's own that can't go together."""
        chosen, options = self.gas_kind, declared(type(self))
        foreign = [name for name in options if not self.applies(name)]
        if chosen.selector:
            self.refuse_if_given(f"can't be used with {options[chosen.selector].flag}, {chosen.excuse}", *foreign)
        for other in GAS_KINDS:
            if other.selector:
                selector = f"{options[other.selector].flag} {options[other.selector].metavar}"
                its_own = [name for name in foreign if name in other.options]
                self.refuse_if_given(f"can only be used with {selector}, which makes the gas {other.name}", *its_own)
        chosen.check(self)


def _check_for_gas(options: AnyGasOptions) -> None:
    """Refuse a built-in shape that holds nothing, and options for hydrogen where it has none."""
    if not options.typed_column_density:
        if not options.electron_tau:
            raise InputError("There is no gas. Add a column density such as -N 1e22, --electron-tau T or --cells FILE.")
        options.refuse_if_given("can only be used with hydrogen: add -N 1e22", "dust", "temperature", "doppler")


def _check_shell(options: AnyGasOptions) -> None:
    if not options.given("electron_tau"):
        options.refuse_if_given("can only be used with --electron-tau T", "electron_temperature")
    options.check_shell()
    _check_for_gas(options)


def _typed_column(options: AnyGasOptions) -> UnitColumn:
    return UnitColumn(options.typed_column_density, options.electron_tau)


def _column_of_cells(options: AnyGasOptions) -> UnitColumn:
    model = options.users_gas.model
    return UnitColumn(options.density_scale * model.column_density, options.density_scale * model.electron_tau)


_OF_BUILT_IN_SHAPES = (*declared(ColumnOptions), "expansion")

# The first kind whose selector was given is the one that is used.
GAS_KINDS = (
    GasKind(
        name="your own cells",
        selector="cells",
        excuse="which gives the gas and its motion",
        options=("cells", "source_position", "density_scale", "velocity_scale", "bipolar", "electron_temperature"),
        check=CellOptions.check_cells,
        system=lambda options: options.users_gas.model.system(options.velocity_scale),
        unit_column=_column_of_cells,
        labels={"CELLS": "{}", "SRC_POS": "source at {}", "N_SCALE": "density × {}", "V_SCALE": "velocity × {}"},
    ),
    GasKind(
        name="a giant's wind",
        selector="separation",
        excuse="whose wind has its own shape and no electrons",
        options=(*_OF_BUILT_IN_SHAPES, *declared(WindOptions)),
        check=_check_for_gas,
        system=lambda options: options.wind(options.expansion / C_KM_S),
        unit_column=_typed_column,
        labels={"EXPAND": "{} km/s", "SEPARAT": "separation {}", "IONIZAT": "X = {}", "BETA": "β = {}"}
        | {"V_ORBIT": "orbit at {} km/s", "V_DISC": "disc at {} km/s"},
    ),
    GasKind(
        name="a shell",
        selector=None,
        excuse="",
        options=(*_OF_BUILT_IN_SHAPES, *declared(ShellOptions), *declared(ElectronOptions)),
        check=_check_shell,
        system=lambda options: options.shell(options.expansion / C_KM_S),
        unit_column=_typed_column,
        labels={
            "EXPAND": "{} km/s",
            "INNER": "cavity of {}",
            "POLAR_A": "gas from {}°",
            "POLAR_B": "to {}°",
            "COVERING": "covering {}",
            "BIPOLAR": "bipolar",
            "N_SLOPE": "density slope {}",
            "V_SLOPE": "velocity slope {}",
            "TAU_E": "electron τ = {}",
            "TEMP_E": "electrons at {} K",
        },
    ),
)
