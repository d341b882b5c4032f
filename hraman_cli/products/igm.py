"""The damping wing and the trough of a uniform intergalactic medium."""

from dataclasses import replace
from functools import partial

import numpy as np

from hraman_cli.grids.grid import Grid
from hraman_cli.grids.request import make_grid
from hraman_cli.messages import notice
from hraman_cli.options.gas import AtomOptions, ColumnOptions
from hraman_cli.options.observer import ResolutionOptions
from hraman_cli.options.table import TableOptions
from hraman_cli.options.universe import UniverseOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.medium.intergalactic import CosmicPath
from hraman_cli.products.assembly import grid_table, scan, with_air_column
from hraman_cli.products.columns import OBSERVED, TAU, TRANSMISSION, wavelength_column
from hraman_cli.table import Chunk, Table

_REST = wavelength_column("wavelength_rest", "Vacuum wavelength in the frame of the source")
_TAU_ABSORBER = replace(TAU, name="tau_absorber", description="The part of tau that is due to the absorber of -N")


class Options(ColumnOptions, UniverseOptions, ResolutionOptions, WavelengthOptions, TableOptions):
    details = (
        "The medium lies between the source's bubble and --z-end. The wavelengths are the observer's, a line named in "
        "--around is at the source's redshift, and the constants are the measured ones. -N adds a damped absorber at "
        "the source's redshift."
    )
    examples = (
        "hraman igm --range 11000 15000 --redshift 9 --neutral-fraction 0.8 --bubble 0.5 --resolution 100",
        "hraman igm --range 15000 20000 --redshift 13 --log-n 22 --resolution 50",
    )
    python_example = """
        >>> hraman_cli.igm([12200, 12500], redshift=9)["transmission"].round(2).tolist()
        [0.3, 0.87]"""
    samples = ({"wavelength": 13000, "redshift": 9, "log_n": 21, "air": True},)


def _rows(sightline: CosmicPath, wavelength: Array, resolution: Array | None = None) -> Chunk:
    of_medium, of_absorber = sightline.optical_depths(wavelength)
    tau = of_medium + of_absorber
    return {
        "tau": tau,
        "transmission": np.exp(-tau) if resolution is None else sightline.observed_transmission(wavelength, resolution),
        "wavelength_rest": wavelength / sightline.at_source.levels.stretch,
        "tau_absorber": of_absorber,
    }


def _report_forest(grid: Grid, at_source: Gas, options: Options) -> None:
    edge = float(MEASURED[Species.H].redshifted(min(options.z_end, options.redshift)).line(2))
    if any((wavelength < edge).any() for wavelength in scan(grid, at_source)):
        notice(f"Short of {edge:.0f} Angstrom the Ly-alpha forest would absorb too, and igm leaves it out.")


def build(options: Options) -> Table:
    medium = options.medium()
    at_source = replace(medium.gas, levels=medium.gas.levels.redshifted(options.redshift))
    column_density = next(iter(options.column_densities(single=True)), 0.0)
    grid = make_grid(options, at_source)
    _report_forest(grid, at_source, options)
    table = grid_table(
        options,
        grid,
        at_source,
        [OBSERVED, TAU, TRANSMISSION, _REST],
        [partial(_rows, CosmicPath(medium, at_source, column_density))],
        cards=AtomOptions({"constants": "measured"}).cards(),
        last=[_TAU_ABSORBER] if column_density else [],
        beside=options.resolving_powers(grid),
    )
    return with_air_column(table, options)
