"""The exact Rayleigh cross-section and polarizability, beside five approximations in common use."""

from functools import partial

import numpy as np

from hraman_cli.grids.request import make_grid
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import Species
from hraman_cli.physics.atom.rayleigh_fits import FITS
from hraman_cli.products.assembly import grid_table, ratio
from hraman_cli.products.columns import WAVELENGTH
from hraman_cli.table import Chunk, Column, Table

# FITS has no unit for the Bohr radius.
_POLARIZABILITY = Column(
    "polarizability", "Real part of the polarizability at rest, in Bohr radii cubed", "stat.value;phys.atmol"
)


class Options(WavelengthOptions, GasOptions):
    details = "The fits are hydrogen's, and NaN for another --species."
    examples = ("hraman rayleigh 1300 1500 5000 --columns wavelength,ratio_peebles,ratio_lee",)
    python_example = """
        >>> hraman_cli.rayleigh(1400)["ratio_lee"].round(2).tolist()
        [0.84]"""
    samples = ({"wavelength": 1000},)


def _rows(gas: Gas, scale: float, hydrogen: bool, wavelength: Array) -> Chunk:
    exact = gas.scattering(wavelength)[0]
    chunk = {"sigma_1s": exact * scale, "polarizability": gas.polarizability(wavelength)}
    for name, (fit, _) in FITS.items():
        sigma = np.where((wavelength > gas.levels.limit) & hydrogen, fit(gas.levels, wavelength), np.nan)
        chunk |= {f"sigma_{name}": sigma * scale, f"ratio_{name}": ratio(sigma, exact)}
    return chunk


def build(options: Options) -> Table:
    gas = options.gas()
    columns = [WAVELENGTH, options.sigma_column("sigma_1s", "Exact Rayleigh cross-section"), _POLARIZABILITY]
    for name, (_, source) in FITS.items():
        columns.append(options.sigma_column(f"sigma_{name}", f"Approximation of {source}"))
        ucd = "phys.atmol.crossSection;arith.ratio"
        columns.append(Column(f"ratio_{name}", f"Approximation of {source} over the exact value", ucd))
    formula = partial(_rows, gas, options.sigma_scale, options.species == Species.H)
    return grid_table(options, make_grid(options, gas), gas, columns, [formula])
