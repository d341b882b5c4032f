"""Rayleigh and Raman cross-sections, in total and for each final state."""

from functools import partial
from typing import Any

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import WavelengthOptions
from hraman_cli.options.gas import GasOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_names, raman_branches
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.products.assembly import grid_table
from hraman_cli.products.columns import WAVELENGTH
from hraman_cli.table import Chunk, Table

SAMPLE_CALLS = [{"wavelength": 1000, "n_max": 3}]
_SUMS = {
    "sigma_total": "Scattering cross-section of all channels",
    "sigma_raman": "Cross-section of all Raman channels",
    "sigma_s": "Cross-section of the s branch, with 1s",
    "sigma_d": "Cross-section of the d branch",
}


def _rows(gas: Gas, scale: float, wavelength: Array) -> Chunk:
    sigma = gas.scattering(wavelength)
    sigma *= scale
    raman_s, sigma_d = raman_branches(sigma)
    raman = raman_s + sigma_d
    sums = sigma[0] + raman, raman, sigma[0] + raman_s, sigma_d
    names = [*_SUMS, *(f"sigma_{channel}" for channel in channel_names(gas.n_max))]
    return dict(zip(names, [*sums, *sigma], strict=True))


def _measure(gas: Gas, wavelength: Array) -> tuple[Array, Array]:
    values = np.array(list(_rows(gas, 1.0, wavelength).values()))
    return values, values[:1]


def build(wavelengths: WavelengthOptions, options: GasOptions, *, tolerance: Any = None) -> Table:
    gas = options.gas()
    columns = [WAVELENGTH, *(options.sigma_column(*entry) for entry in _SUMS.items())]
    for channel in channel_names(gas.n_max):
        process = "Rayleigh" if channel == "1s" else "Raman"
        columns.append(options.sigma_column(f"sigma_{channel}", f"{process} cross-section into {channel}"))
    promise = Promise("each cross-section as a share of sigma_total", partial(_measure, gas))
    grid = wavelengths.grid(gas, tolerance, promise)
    return grid_table("xsec", grid, gas, columns, [partial(_rows, gas, options.sigma_scale)], options.cards())
