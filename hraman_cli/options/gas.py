"""Options that several tables share, and the header cards that record them."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from hraman_cli import __version__
from hraman_cli.messages import InputError
from hraman_cli.options import kinds as checks
from hraman_cli.physics.atom.gas import Gas, thermal_doppler_km_s
from hraman_cli.physics.atom.levels import LEVELS, Levels
from hraman_cli.physics.constants import ALPHA, C_KM_S, HYDROGEN_MASS_G, SIGMA_T_CM2
from hraman_cli.table import CREATOR, FORMAT_VERSION, Card, Column

MAX_LEVEL = 100
_TEMPERATURES_K = (1.0, 1e6)
_DOPPLER_KM_S = (0.128, 128.5)  # the same, rounded outward
_LOG_COLUMN_DENSITIES = (3, 30)
# No unit for σ_T survives FITS, so those columns have none.
_SIGMA_UNITS = {"cm2": ("cm2", SIGMA_T_CM2), "m2": ("m2", SIGMA_T_CM2 * 1e-4), "thomson": ("", 1.0)}


def levels_named(constants: Any) -> Levels:
    return LEVELS[checks.choice(constants, "--constants", LEVELS)]


def header(command: str, rows: int, levels: Levels, *settings: Card) -> list[Card]:
    return [
        Card("CREATOR", CREATOR, "the program that wrote this table"),
        Card("VERSION", __version__, "its version"),
        Card("FORMATV", FORMAT_VERSION, "version of the table format"),
        Card("COMMAND", command, "its command"),
        Card("NROWS", rows, "number of rows"),
        Card("DOI", "10.1093/mnras/stae515", "Kokubo (2024), the paper implemented"),
        Card("CONSTANT", levels.name, "set of level energies"),
        Card("LY_LIMIT", LEVELS[levels.name].limit, "[Angstrom] Lyman limit at rest"),
        Card("MASS_FAC", levels.mass_factor, "electron mass over reduced mass"),
        Card("FINE_STR", ALPHA, "fine-structure constant"),
        Card("SIGMA_T", SIGMA_T_CM2, "[cm2] Thomson cross-section"),
        Card("M_H", HYDROGEN_MASS_G, "[g] mass of the hydrogen atom"),
        Card("C_LIGHT", C_KM_S, "[km/s] speed of light"),
        *settings,
    ]


@dataclass(frozen=True)
class GasOptions:
    n_max: Any = 12
    constants: Any = "paper"
    no_damping: bool = False
    temperature: Any = None
    doppler: Any = None
    sigma_unit: Any = "cm2"

    def gas(self, redshift: float = 0.0) -> Gas:
        n_max = checks.whole(self.n_max, "--n-max", 1, MAX_LEVEL)
        if self.no_damping:
            reason = "can't be used with --no-damping, since a bare pole has no average; drop one"
            checks.refuse(reason, temperature=self.temperature, doppler=self.doppler)
        doppler = 0.0
        if self.temperature is not None:
            checks.refuse("can't be used with --temperature, which sets it; drop one", doppler=self.doppler)
            doppler = thermal_doppler_km_s(self._temperature)
        elif self.doppler is not None:
            doppler = checks.number(self.doppler, "--doppler", *_DOPPLER_KM_S, "km/s")
        return Gas(levels_named(self.constants).redshifted(redshift), n_max, not self.no_damping, doppler)

    @property
    def _temperature(self) -> float:
        return checks.number(self.temperature, "--temperature", *_TEMPERATURES_K, "K")

    @property
    def _sigma(self) -> tuple[str, float]:
        return _SIGMA_UNITS[checks.choice(self.sigma_unit, "--sigma-unit", _SIGMA_UNITS)]

    @property
    def sigma_scale(self) -> float:
        """σ_T in the chosen unit."""
        return self._sigma[1]

    def sigma_column(self, name: str, description: str, per: str = "") -> Column:
        unit = self._sigma[0]
        if not unit:
            description += f", in units of SIGMA_T{per and ' per '}{per}"
        return Column(name, description, "phys.atmol.crossSection", f"{unit} / {per}" if unit and per else unit)

    def cards(self) -> list[Card]:
        gas = self.gas()
        cards = [
            Card("N_MAX", gas.n_max, "highest final level"),
            Card("DAMPING", gas.damping, "whether lines have their natural width"),
            Card(
                "SIG_UNIT",
                checks.choice(self.sigma_unit, "--sigma-unit", _SIGMA_UNITS),
                "unit of cross-sections",
            ),
            Card("DOPPLER", gas.doppler_km_s, "[km/s] Doppler parameter b"),
        ]
        if self.temperature is not None:
            cards.append(Card("TEMPERAT", self._temperature, "[K] temperature"))
        return cards


@dataclass(frozen=True)
class SlabOptions:
    column_density: Any = None
    log_n: Any = None

    def column_densities(self, required: bool = False) -> list[float]:
        low, high = _LOG_COLUMN_DENSITIES
        values = [
            checks.number(value, "-N", 0, float(f"1e{high}"), "cm-2") for value in checks.several(self.column_density)
        ]
        for value in values:
            if value < 10**low:
                hint = f"For 1e{value:g} write --log-n {value:g}." if low <= value <= high else f"It starts at 1e{low}."
                raise InputError(f"-N {value:g} is too small: -N is the column density itself, in cm-2. {hint}")
        for value in checks.several(self.log_n):
            exponent = checks.number(value, "--log-n, the logarithm of -N,", low, high)
            values.append(float(10 ** Decimal(repr(exponent))))  # so that --log-n 23 is exactly -N 1e23
        if required and not values:
            raise InputError("This table needs a column density: add -N 1e22 or --log-n 22.")
        return values

    def single(self, required: bool = False) -> float | None:
        values = self.column_densities(required)
        if len(values) > 1:
            raise InputError(
                "This table takes one column density. Give -N or --log-n once, and run it again for the next."
            )
        return values[0] if values else None

    def cards(self) -> list[Card]:
        values = self.column_densities()
        value = values[0] if len(values) == 1 else " ".join(map(repr, values))
        return [Card("N_H", value, "[cm-2] column density")] if values else []
