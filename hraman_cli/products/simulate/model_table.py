"""What a table of simulated models holds, for those who read one: its parameters, its errors and its settings."""

from collections.abc import Mapping, Sequence

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.products.simulate.kinds import GAS_KINDS
from hraman_cli.products.simulate.options import Options
from hraman_cli.products.simulate.rows import parameter_column
from hraman_cli.table import Chunk

# For each column of polarization, the column of the light that has it.
LIGHT_OF = {"q": "raman", "u": "raman", "polarization_raman": "raman", "q_total": "total", "u_total": "total"}
# For each parameter that is an angle, its value after one whole turn.
WHOLE_TURN = {"theta_out": 360.0, "phi_out": 360.0, "inclination": 360.0, "phase": 1.0}
VARIED_KEY = "VARIED"  # of the card that names the columns of the parameters


def parameter_names(header: Mapping[str, object], columns: Sequence[str]) -> list[str]:
    """The columns of a simulated table that tell its blocks apart. Without a header, their names give them away."""
    if VARIED_KEY in header:
        return str(header[VARIED_KEY]).split(",")
    if "COMMAND" in header:
        return []
    known = {parameter_column(option).name for option in Options.taking_lists()}
    return [name for name in columns if name in known]


def without_kept_columns(
    header: Mapping[str, object], names: Sequence[str], values: Mapping[str, Array], x: str
) -> list[str]:
    """The `parameter_names` without any that were only kept from the user's input, which a header never names.

    Such a column is the same in every block, so it doesn't differ between rows of one wavelength, `x`.
    """
    if VARIED_KEY in header:
        return list(names)
    _, firsts, places = np.unique(values[x], return_index=True, return_inverse=True)
    return [name for name in names if (values[name] != values[name][firsts][places]).any()]


def error_of(column: str, values: Chunk) -> Array | None:
    """The standard deviation of a column of a simulated table, if the table gives it."""
    if column == "total" and {"unconverted_error", "raman_error"} <= values.keys():
        return np.hypot(values["unconverted_error"], values["raman_error"])
    return values.get(f"{column}_error")


def card_keys() -> dict[str, str]:
    """For each option that takes a list, the key of the header's card that records it when it has one value."""
    return {option.name: option.card_rules[0].key for option in Options.taking_lists() if option.card_rules}


def gas_labels() -> dict[str, str]:
    """By a card's key, how a figure words each setting of the gas: "cavity of {}" for INNER."""
    return {key: label for kind in reversed(GAS_KINDS) for key, label in kind.labels.items()}
