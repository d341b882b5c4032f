"""The atom's lines to mark on a table's axis."""

import math

import numpy as np

from hraman_cli.physics.atom.levels import MEASURED, PAPER, SPECIES_NAMES, Species
from hraman_cli.physics.atom.line_names import GREEK_LETTERS, SERIES, line_name
from hraman_cli.physics.constants import C_KM_S
from hraman_cli.plot.tables import Drawable


def hydrogen_lines(table: Drawable) -> list[tuple[float, str]]:
    """The places and names of the hydrogen lines to mark on a table's axis, the most important first."""
    if table.x not in ("wavelength", "wavelength_out", "velocity") or (
        table.x == "velocity" and "wavelength" not in table.values
    ):
        return []
    redshift = table.header.get("REDSHIFT", 0)
    species = next((one for one in Species if one == table.header.get("SPECIES")), Species.H)
    levels = MEASURED[species] if table.header.get("CONSTANT") == "measured" else PAPER
    levels = levels.redshifted(redshift if isinstance(redshift, float) else 0)
    series = list(enumerate(SERIES if table.command in ("spectrum", "simulate", "convert") else SERIES[:1], 1))
    lines = [
        (levels.line(lower + step, lower), name + letter)
        for step, letter in enumerate(GREEK_LETTERS, 1)
        for lower, name in series
    ]
    lines += [(levels.line(math.inf, lower), f"{name} limit") for lower, name in series]
    lines += [(levels.line(upper), line_name(upper, 1)) for upper in range(7, 31)]
    if species != Species.H:
        lines = [(place, f"{SPECIES_NAMES[species]} {name}") for place, name in lines]
    if table.x != "velocity":
        return [(float(wavelength), name) for wavelength, name in lines]
    centre = np.nanmedian(table.values["wavelength"] / (1 + table.values["velocity"] / C_KM_S))
    return [(float(C_KM_S * (wavelength / centre - 1)), name) for wavelength, name in lines]
