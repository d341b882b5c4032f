"""The exact Rayleigh cross-section and polarizability, beside five approximations in common use."""

from functools import partial

import numpy as np

from hraman_cli.grids.request import WavelengthOptions
from hraman_cli.options.gas import GasOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.rayleigh_fits import FITS
from hraman_cli.products.assembly import grid_table, ratio
from hraman_cli.products.columns import WAVELENGTH
from hraman_cli.table import Chunk, Column, Table

SAMPLE_CALLS = [{"wavelength": 1000}]
# FITS has no unit for the Bohr radius.
_POLARIZABILITY = Column(
    "polarizability", "Real part of the polarizability at rest, in Bohr radii cubed", "stat.value;phys.atmol"
)


def _rows(gas: Gas, scale: float, wavelength: Array) -> Chunk:
    exact = gas.scattering(wavelength)[0]
    chunk = {"sigma_1s": exact * scale, "polarizability": gas.polarizability(wavelength)}
    for name, (fit, _) in FITS.items():
        sigma = np.where(wavelength > gas.levels.limit, fit(gas.levels, wavelength), np.nan)
        chunk |= {f"sigma_{name}": sigma * scale, f"ratio_{name}": ratio(sigma, exact)}
    return chunk


def build(wavelengths: WavelengthOptions, options: GasOptions) -> Table:
    gas = options.gas()
    columns = [WAVELENGTH, options.sigma_column("sigma_1s", "Exact Rayleigh cross-section"), _POLARIZABILITY]
    for name, (_, source) in FITS.items():
        columns.append(options.sigma_column(f"sigma_{name}", f"Approximation of {source}"))
        columns.append(
            Column(
                f"ratio_{name}",
                f"Approximation of {source} over the exact value",
                "phys.atmol.crossSection;arith.ratio",
            )
        )
    return grid_table(
        "rayleigh",
        wavelengths.grid(gas),
        gas,
        columns,
        [partial(_rows, gas, options.sigma_scale)],
        options.cards(),
    )
