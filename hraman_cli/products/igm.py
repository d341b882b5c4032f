"""The damping wing and the trough of a uniform intergalactic medium."""

from dataclasses import replace
from functools import partial

import numpy as np

from hraman_cli.grids.request import make_grid
from hraman_cli.options.gas import AtomOptions
from hraman_cli.options.observer import ResolutionOptions
from hraman_cli.options.table import TableOptions
from hraman_cli.options.universe import UniverseOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.medium.intergalactic import Medium
from hraman_cli.products.assembly import grid_table
from hraman_cli.products.columns import OBSERVED, TAU, TRANSMISSION, wavelength_column
from hraman_cli.table import Chunk, Table

_REST = wavelength_column("wavelength_rest", "Vacuum wavelength in the frame of the source")


class Options(UniverseOptions, ResolutionOptions, WavelengthOptions, TableOptions):
    details = (
        "The medium lies between the source's bubble and --z-end. The wavelengths are the observer's, a line named in "
        "--around is at the source's redshift, and the constants are the measured ones."
    )
    examples = ("hraman igm --range 11000 15000 --redshift 9 --neutral-fraction 0.8 --bubble 0.5 --resolution 100",)
    python_example = """
        >>> hraman_cli.igm([12200, 12500], redshift=9)["transmission"].round(2).tolist()
        [0.3, 0.87]"""
    samples = ({"wavelength": 13000, "redshift": 9},)


def _rows(medium: Medium, stretch: float, wavelength: Array, resolution: Array | None = None) -> Chunk:
    tau = medium.optical_depth(wavelength)
    transmission = np.exp(-tau) if resolution is None else medium.observed_transmission(wavelength, resolution)
    return {"tau": tau, "transmission": transmission, "wavelength_rest": wavelength / stretch}


def build(options: Options) -> Table:
    medium = options.medium()
    at_source = replace(medium.gas, levels=medium.gas.levels.redshifted(options.redshift))
    formula = partial(_rows, medium, at_source.levels.stretch)
    grid, constants = make_grid(options, at_source), AtomOptions({"constants": "measured"}).cards()
    columns, powers = [OBSERVED, TAU, TRANSMISSION, _REST], options.resolving_powers(grid)
    return grid_table(options, grid, at_source, columns, [formula], cards=constants, beside=powers)
