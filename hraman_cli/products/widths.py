"""The interval around each Lyman line in which τ exceeds 1, and the width of each Raman feature."""

import numpy as np

from hraman_cli.messages import counted, notice
from hraman_cli.options.base import Option
from hraman_cli.options.gas import MAX_LEVEL, ColumnOptions, GasOptions
from hraman_cli.options.kinds import Whole
from hraman_cli.physics.atom.landmarks import fitted_width_km_s, thick_intervals
from hraman_cli.physics.atom.levels import Species
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.products.assembly import small_table
from hraman_cli.products.columns import COLUMN_DENSITY, LEVEL, UPPER, line_column, velocity_column, wavelength_column
from hraman_cli.table import Column, Table

_COLUMNS = [
    COLUMN_DENSITY,
    UPPER,
    LEVEL,
    line_column("line", "The line on which the feature is centred"),
    wavelength_column("wavelength", "Its vacuum wavelength"),
    Column(
        "width",
        "Full width at tau = 1, red less blue: about 1.5 times a Raman feature's FWHM",
        "spect.line.width",
        "km / s",
    ),
    velocity_column("blue", "The Lyman line's blue tau = 1 point, times the broadening"),
    velocity_column("red", "The Lyman line's red tau = 1 point, times the broadening"),
    Column(
        "width_fit",
        "The paper's power law for the width at tau = 1, in H I alone",
        "spect.line.width;stat.fit",
        "km / s",
    ),
]


class Options(ColumnOptions, GasOptions):
    details = (
        "Needs one column density or more. The width at tau = 1 is about 1.5 times a Raman feature's FWHM, so don't "
        "compare it with an observed FWHM: model the profile with spectrum."
    )
    unlisted = ("sigma_unit", "jobs")
    examples = ("hraman widths -N 1e21 -N 1e22",)
    python_example = """
        >>> print(f"{hraman_cli.widths(1e22)['width'][0]:.0f}")
        10152 km / s"""
    positional = ("column_density",)
    samples = ({"log_n": 22, "upper_max": 2},)

    upper_max = Option(Whole(2, MAX_LEVEL), 5, "Upper level of the last Lyman line.", "N")
    upper_max.card("UPPERMAX", "highest Lyman line")


def build(options: Options) -> Table:
    gas, densities, upper_max = options.gas(), np.array(options.column_densities(required=True)), options.upper_max
    blue, red, thick = thick_intervals(gas, upper_max, densities)
    if merged := int((thick & np.isnan(red - blue)).sum()):
        notice(
            f"The width is NaN for {counted(merged, 'Lyman line')} that merged with a neighbour: "
            "tau stays above 1 between them."
        )
    if thin := int((~thick).sum()):
        notice(f"The width is NaN for {counted(thin, 'Lyman line')} with tau below 1 even at the centre.")

    lines = [(upper, level) for upper in range(2, upper_max + 1) for level in range(1, upper)]
    features = [(block, *line) for block in range(len(densities)) for line in lines]
    block, upper, level = np.array(features).T
    centre, wavelength = gas.levels.line(upper), gas.levels.line(upper, level)
    broadening = wavelength / centre
    blue, red = (C_KM_S * (side[block, upper - 2] / centre - 1) * broadening for side in (blue, red))
    rows = {
        "column_density": densities[block],
        "upper": upper,
        "level": level,
        "line": np.array([line_name(upper, level) for _, upper, level in features], object),
        "wavelength": wavelength,
        "width": red - blue,
        "blue": blue,
        "red": red,
        "width_fit": fitted_width_km_s(upper, densities[block])
        * broadening
        * (1 if options.species == Species.H else np.nan),
    }
    return small_table(options, _COLUMNS, rows)
