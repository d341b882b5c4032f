"""The Lyman lines: centres, oscillator strengths, decay rates and the shares of each decay."""

import numpy as np

from hraman_cli.options.base import Option
from hraman_cli.options.gas import AtomOptions
from hraman_cli.options.kinds import Whole
from hraman_cli.physics.atom.decay import decay_rates
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.atom.overlaps import bound_overlaps, oscillator_strength
from hraman_cli.physics.constants import C_ANGSTROM_S
from hraman_cli.products.assembly import small_table
from hraman_cli.products.columns import UPPER, line_column, share_column, wavelength_column
from hraman_cli.table import Column, Table

_COLUMNS = [
    UPPER,
    line_column("line", "Name of the line"),
    wavelength_column("wavelength", "Vacuum wavelength of its centre"),
    Column("f", "Absorption oscillator strength", "phys.atmol.oscStrength"),
    Column("a_1s", "Rate of decay to 1s", "phys.atmol.transProb", "s-1"),
    Column("gamma", "Total decay rate of the np level", "phys.damping", "s-1"),
]


class Options(AtomOptions):
    unlisted = ("jobs",)
    examples = ("hraman lyman --upper-max 31 --constants measured",)
    python_example = """
        >>> hraman_cli.lyman(3)["f"].round(4).tolist()
        [0.4162, 0.0791]"""
    positional = ("upper_max",)
    samples = ({"upper_max": 3},)

    upper_max = Option(Whole(2, 500), 12, "Upper level of the last line.", "N")
    upper_max.card("UPPERMAX", "highest Lyman line")


def build(options: Options) -> Table:
    levels, upper_max = options.levels, options.upper_max
    upper = np.arange(2, upper_max + 1)
    rates = decay_rates(upper_max) * 4 * np.pi * C_ANGSTROM_S / levels.limit * levels.width_factor
    gamma = rates.sum(axis=0)
    shares = [share_column(f"br_{level}", f"Share of decays into level {level}") for level in range(1, upper_max)]
    rows = {
        "upper": upper,
        "line": np.array([line_name(n, 1) for n in range(2, upper_max + 1)], object),
        "wavelength": levels.line(upper),
        "f": oscillator_strength(bound_overlaps(1, upper)[0][0], 1 - 1 / upper**2, 0) * levels.strength_factor,
        "a_1s": rates[0],
        "gamma": gamma,
    } | {column.name: rate / gamma for column, rate in zip(shares, rates, strict=True)}
    return small_table(options, _COLUMNS + shares, rows)
