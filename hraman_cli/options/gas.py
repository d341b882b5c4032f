"""The options that describe the atom, its motion, and how much of it there is."""

import re
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum

from hraman_cli.messages import InputError, quoted
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Choice, Flag, Kind, Number, Several, Whole
from hraman_cli.options.table import TableOptions
from hraman_cli.options.values import one_value
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, PAPER, SPECIES_NAMES, Constants, Levels, Species
from hraman_cli.physics.constants import ALPHA, C_KM_S, HYDROGEN_MASS_G, SIGMA_T_CM2
from hraman_cli.table import LINE_NAME_UCD, SIGMA_UCD, Column

MAX_LEVEL = 100


class LogColumnDensity(Number):
    """A plain number, or one in dex as CDS tables have them."""

    def parse(self, value: object, label: str) -> float:
        given = one_value(value, label)
        if hasattr(given.unit, "physical_unit"):
            return super().parse(given.in_unit("dex(cm-2)", label), label)
        return super().parse(given._replace(unit=None) if str(given.unit) == "dex" else given, label)


_LOG_N = LogColumnDensity(3, 30)


class SigmaUnit(StrEnum):
    cm2 = "cm2"
    m2 = "m2"
    thomson = "thomson"


class _LevelOrAll(Kind[int | str]):
    limits = f"1 to {MAX_LEVEL}, or all"

    def parse(self, value: object, label: str) -> int | str:
        if str(one_value(value, label)).strip().lower() == "all":
            return "all"
        try:
            return Whole(1, MAX_LEVEL).parse(value, label)
        except InputError:
            raise InputError(f"{label} must be a whole number from {self.limits}, not {quoted(value)}.") from None


class AtomOptions(TableOptions):
    heading = "The gas"
    constants = Option(Choice(Constants), Constants.PAPER, "Level energies. Use measured to compare with observations.")
    constants.card("CONSTANT", "set of level energies")
    constants.card("LY_LIMIT", "[Angstrom] Lyman limit at rest", lambda of: of.levels.limit)
    constants.card("MASS_FAC", "electron mass over reduced mass", lambda of: of.levels.mass_factor)
    constants.card("FINE_STR", "fine-structure constant", lambda _: ALPHA)
    constants.card("SIGMA_T", "[cm2] Thomson cross-section", lambda _: SIGMA_T_CM2)
    constants.card("M_H", "[g] mass of the hydrogen atom", lambda _: HYDROGEN_MASS_G)
    constants.card("C_LIGHT", "[km/s] speed of light", lambda _: C_KM_S)

    species = Option(
        Choice(Species), Species.H, "The atom: H I, D I or He II. The last two take the measured constants."
    )
    species.card("SPECIES", "the atom", lambda of: None if of.species == Species.H else of.species)
    species.card("M_ATOM", "[g] its mass", lambda of: None if of.species == Species.H else of.levels.mass_g)

    def needing_measured(self) -> list[str]:
        """The options given that mean nothing with the paper's constants."""
        return [] if self.species == Species.H else [f"--species {self.species}"]

    def check(self) -> None:
        super().check()
        if flags := self.needing_measured():
            if self.given("constants") and self.constants == Constants.PAPER:
                raise InputError(f"{flags[0]} needs the measured --constants, not the paper's. Drop --constants.")
            vars(self)["constants"] = Constants.MEASURED  # as if it had been given

    @property
    def levels(self) -> Levels:
        return PAPER if self.constants == Constants.PAPER else MEASURED[self.species]

    def described(self, column: Column) -> Column:
        if self.species == Species.H:
            return column
        name = SPECIES_NAMES[self.species]
        text = re.sub("(neutral )?hydrogen", name, column.description)
        if column.ucd == LINE_NAME_UCD:
            text += f", in {name}"
        return replace(column, description=text)


class MeasuredOptions(Options):
    """The option --constants, for a command that always has the measured constants.

    Such a command takes the flag only so that one flag serves a whole pipeline.
    """

    heading = "The gas"
    constants = Option(Choice(Constants), Constants.MEASURED, "Level energies. Only the measured ones are allowed.")

    def check(self) -> None:
        super().check()
        if self.constants != Constants.MEASURED:
            raise InputError(
                "This table can't have --constants paper: the paper's lines lie 3.4 km/s from the real ones, which "
                "would pass for a flow of the gas. Drop --constants."
            )


class MotionOptions(Options):
    """The options for the atoms' motion, for a command whose options also have `levels`, which give the atom's mass."""

    heading = "The gas"
    doppler = Option(Number(0.128, 128.5, "km/s"), None, "Doppler parameter of the atoms' random motion.", "B")
    doppler.card("DOPPLER", "[km/s] Doppler parameter b", lambda of: of.doppler_km_s(of.levels))
    temperature = Option(Number(1, 1e6, "K"), None, "Temperature of the gas, in place of --doppler.", "K")
    temperature.card("TEMPERAT", "[K] temperature")

    def check(self) -> None:
        super().check()
        if self.temperature:
            self.refuse_if_given("can't be used with --temperature, which sets it; drop one", "doppler")

    def doppler_km_s(self, atom: Levels) -> float:
        if self.temperature:
            return atom.thermal_doppler_km_s(self.temperature)
        return self.doppler or 0.0


class GasOptions(MotionOptions, AtomOptions):
    heading = "The gas"
    n_max = Option(
        _LevelOrAll(),
        "all",
        f"The highest final level. With all, {USUAL_N_MAX} are listed and every one is counted.",
        "N",
    )
    n_max.card("N_MAX", "highest final level that is listed", lambda of: of.last_listed)
    n_max.card("HIGHER", "whether the sums count all higher levels too", lambda of: of.n_max == "all" or None)
    no_damping = Option(Flag(), False, "Leave out the natural widths of the lines, as the paper does.")
    no_damping.card("DAMPING", "whether lines have their natural width", lambda of: not of.no_damping)
    sigma_unit = Option(Choice(SigmaUnit), SigmaUnit.cm2, "Unit of cross-sections.")
    sigma_unit.card("SIG_UNIT", "unit of cross-sections")
    fine_structure = Option(Flag(), False, "Split each line into its two components; takes the measured constants.")
    fine_structure.card("FINE_LEV", "whether the p levels are split", lambda of: of.fine_structure or None)

    def needing_measured(self) -> list[str]:
        return super().needing_measured() + self.given("fine_structure")

    def check(self) -> None:
        super().check()
        if self.no_damping:
            reason = "can't be used with --no-damping, since a bare pole has no average; drop one"
            self.refuse_if_given(reason, "temperature", "doppler")

    @property
    def last_listed(self) -> int:
        return self.n_max if isinstance(self.n_max, int) else USUAL_N_MAX

    def gas(self, redshift: float = 0.0) -> Gas:
        return Gas(
            self.levels.redshifted(redshift),
            n_max=self.last_listed,
            higher=self.n_max == "all",
            damping=not self.no_damping,
            doppler_km_s=self.doppler_km_s(self.levels),
            fine_structure=self.fine_structure,
        )

    def check_level(self, level: int) -> None:
        if level > self.last_listed:
            raise InputError(
                f"--level {level} is above {self.last_listed}, the highest that --n-max lists. "
                f"Give --n-max {level}, or take a lower level."
            )

    @property
    def sigma_scale(self) -> float:
        """The size of σ_T in the chosen unit."""
        return {SigmaUnit.cm2: SIGMA_T_CM2, SigmaUnit.m2: SIGMA_T_CM2 * 1e-4, SigmaUnit.thomson: 1.0}[self.sigma_unit]

    def sigma_column(self, name: str, description: str, per: str = "") -> Column:
        if self.sigma_unit != SigmaUnit.thomson:
            return Column(name, description, SIGMA_UCD, f"{self.sigma_unit} / {per}" if per else str(self.sigma_unit))
        # No unit for σ_T survives FITS.
        words = f"{description}, in units of SIGMA_T"
        return Column(name, f"{words} per {per}" if per else words, SIGMA_UCD, screen_unit="sigma_T")


class _ColumnDensity(Number):
    def __init__(self) -> None:
        super().__init__(10**_LOG_N.low, 10**_LOG_N.high, "cm-2")
        self.limits = "1e3 to 1e30 cm-2"

    def parse(self, value: object, label: str) -> float:
        if (number := Number(0, 1e30, "cm-2").parse(value, "-N")) < 10**_LOG_N.low:
            logarithm = _LOG_N.low <= number <= _LOG_N.high
            hint = f"For 1e{number:g} write --log-n {number:g}." if logarithm else f"It runs from {self.limits}."
            raise InputError(f"-N {number:g} is too small: -N is the column density itself, in cm-2. {hint}")
        return number


def _recorded(options: "ColumnOptions") -> float | str | None:
    values = options.column_densities()
    return values[0] if len(values) == 1 else " ".join(map(repr, values)) or None


class ColumnOptions(Options):
    column_density = Option(
        Several(_ColumnDensity(), commas=False), (), "Column density of the atoms.", "N", short="-N"
    )
    column_density.card("N_H", "[cm-2] column density", _recorded)
    log_n = Option(
        Several(_LOG_N, commas=False),
        (),
        "Logarithm of the column density, in place of -N.",
        "X",
        label="--log-n, the logarithm of -N,",
    )

    def column_densities(self, required: bool = False, single: bool = False) -> list[float]:
        # In decimal, so that --log-n 23 is exactly -N 1e23.
        values = [*self.column_density, *(float(10 ** Decimal(repr(power))) for power in self.log_n)]
        if required and not values:
            raise InputError("This table needs a column density: add -N 1e22 or --log-n 22.")
        if single and len(values) > 1:
            raise InputError(
                "This table takes one column density. Give -N or --log-n once, and run it again for the next."
            )
        return values
