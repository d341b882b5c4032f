"""Rayleigh and Raman cross-sections, in total and for each final state."""

from functools import partial

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import refined_grid
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.wavelengths import RefinableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_names, raman_branches
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.products.assembly import grid_table
from hraman_cli.products.columns import WAVELENGTH
from hraman_cli.table import Chunk, Table

_SUMS = {
    "sigma_total": "Scattering cross-section of all channels",
    "sigma_raman": "Cross-section of all Raman channels",
    "sigma_s": "Cross-section of the s branch, with 1s",
    "sigma_d": "Cross-section of the d branch",
}


class Options(RefinableOptions, GasOptions):
    examples = (
        "hraman xsec 1031.912 1037.613 --sigma-unit thomson",
        "hraman xsec --range 920 1300 --tolerance 1e-3 -o xsec.fits",
    )
    python_example = """
        >>> table = hraman_cli.xsec([1031.912, 1037.613], sigma_unit="thomson")
        >>> table["sigma_2s"].round(2).tolist()
        [7.61, 2.51]"""
    samples = ({"wavelength": 1000, "n_max": 3}, {"wavelength": 1000, "columns": "sigma_higher_s,sigma_higher_d"})


def _rows(gas: Gas, scale: float, wavelength: Array) -> Chunk:
    sigma = gas.scattering(wavelength)
    sigma *= scale
    raman_s, sigma_d = raman_branches(sigma)
    raman = raman_s + sigma_d
    sums = sigma[0] + raman, raman, sigma[0] + raman_s, sigma_d
    names = [*_SUMS, *(f"sigma_{channel}" for channel in channel_names(gas.n_max, gas.higher))]
    return dict(zip(names, [*sums, *sigma], strict=True))


def _measure(gas: Gas, wavelength: Array) -> tuple[Array, Array]:
    values = np.array(list(_rows(gas, 1.0, wavelength).values()))
    return values, values[:1]


def build(options: Options) -> Table:
    gas = options.gas()
    columns = [WAVELENGTH, *(options.sigma_column(*entry) for entry in _SUMS.items())]
    for channel in channel_names(gas.n_max):
        process = "Rayleigh" if channel == "1s" else "Raman"
        columns.append(options.sigma_column(f"sigma_{channel}", f"{process} cross-section into {channel}"))
    higher = [
        options.sigma_column(
            f"sigma_higher_{branch}", f"Raman cross-section into the {branch} states of all higher levels"
        )
        for branch in "sd"
    ]
    promise = Promise("each cross-section as a share of sigma_total", partial(_measure, gas))
    formula = partial(_rows, gas, options.sigma_scale)
    return grid_table(
        options, refined_grid(options, gas, promise), gas, columns, [formula], last=higher if gas.higher else []
    )
