"""Opacity of neutral hydrogen, and the optical depth and transmission of a column of it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import refined_grid
from hraman_cli.options.base import Option
from hraman_cli.options.gas import ColumnOptions, GasOptions
from hraman_cli.options.kinds import Number
from hraman_cli.options.wavelengths import RefinableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import HYDROGEN_MASS_G, SIGMA_T_CM2
from hraman_cli.physics.medium.paper_rule import fate
from hraman_cli.products.assembly import grid_table, ratio
from hraman_cli.products.columns import COLUMN_DENSITY, OBSERVED, REST, TAU, TRANSMISSION, WAVELENGTH
from hraman_cli.table import Chunk, Column, Table

_SIGMAS = {
    "sigma_scattering": "Rayleigh and Raman cross-section",
    "sigma_ionization": "Photoionization cross-section",
    "sigma_extinction": "Sum of the scattering and photoionization cross-sections",
}
_PER_ATOM = [
    Column("kappa", "Extinction per gram of hydrogen", "phys.absorption.coeff", "cm2 / g"),
    Column("albedo", "Rayleigh cross-section over the extinction", "phys.albedo"),
]
_PER_COLUMN = [
    COLUMN_DENSITY,
    TAU,
    TRANSMISSION,
    Column("n_scatter", "Scatterings in the slab: tau^2 + tau of scattering alone", "meta.number"),
    Column("p_raman", "Probability that one of those scatterings is Raman", "stat.probability"),
]


class Options(ColumnOptions, RefinableOptions, GasOptions):
    details = (
        "Includes photoionization. Each column density gives a block of rows. With --redshift the wavelengths are the "
        "observer's, and a line named in --around is redshifted too."
    )
    examples = (
        "hraman opacity --range 900 1300 --tolerance 1e-3 --temperature 1e4 -o opacity.ecsv",
        "hraman opacity --around Ly-alpha --span 20000 --log-n 21.5 --redshift 6.3",
    )
    python_example = """
        >>> hraman_cli.opacity(1031.912, log_n=[22, 23])["tau"].round(2).tolist()
        [0.28, 2.8]"""
    samples = ({"wavelength": 1000, "log_n": 22, "redshift": 0},)

    redshift = Option(Number(-0.9, 1e4), 0.0, "Redshift of the gas.", "Z", implied=True)
    redshift.card("REDSHIFT", "redshift of the gas")


def _blocks(gas: Gas, scale: float, column_densities: Sequence[float], wavelength: Array) -> list[Chunk]:
    rayleigh, raman = gas.totals(wavelength)
    scattering, ionization = rayleigh + raman, gas.ionization(wavelength)
    extinction = scattering + ionization
    per_atom = {
        "wavelength_rest": wavelength / gas.levels.stretch,
        "sigma_scattering": scattering * scale,
        "sigma_ionization": ionization * scale,
        "sigma_extinction": extinction * scale,
        "kappa": extinction * (SIGMA_T_CM2 / HYDROGEN_MASS_G),
        "albedo": ratio(rayleigh, extinction),
    }
    blocks = []
    for column_density in column_densities:
        tau = extinction * SIGMA_T_CM2 * column_density
        photons = fate(rayleigh, raman, column_density, wavelength <= gas.levels.limit)
        values = np.full(len(tau), column_density), tau, np.exp(-tau), photons.scatterings, photons.converted
        blocks.append(per_atom | {column.name: value for column, value in zip(_PER_COLUMN, values, strict=True)})
    return blocks or [per_atom]


def _rows(gas: Gas, scale: float, column_density: float | None, wavelength: Array) -> Chunk:
    return _blocks(gas, scale, [column_density] if column_density else [], wavelength)[0]


def _measure(gas: Gas, column_densities: Sequence[float], wavelength: Array) -> tuple[Array, Array]:
    """kappa and tau are multiples of the extinction, so its promise is theirs."""
    blocks, one = _blocks(gas, 1.0, column_densities, wavelength), np.ones(len(wavelength))
    pairs = [(blocks[0][name], blocks[0]["sigma_extinction"]) for name in _SIGMAS] + [(blocks[0]["albedo"], one)]
    for block in blocks if column_densities else ():
        pairs += [(block["transmission"], one), (block["p_raman"], one), (block["n_scatter"], block["n_scatter"])]
    values, scales = zip(*pairs, strict=True)
    return np.array(values), np.array(scales)


def build(options: Options) -> Table:
    gas, column_densities = options.gas(options.redshift), options.column_densities()
    observed = bool(options.given("redshift"))
    columns = [OBSERVED if observed else WAVELENGTH]
    columns += [options.sigma_column(*entry) for entry in _SIGMAS.items()] + _PER_ATOM
    columns += _PER_COLUMN * bool(column_densities) + [REST] * observed
    promise = Promise(
        "each cross-section as a share of sigma_extinction; kappa, tau and n_scatter relatively; "
        "albedo, transmission and p_raman absolutely",
        partial(_measure, gas, column_densities),
        rayleigh_zeros=bool(column_densities),  # p_raman grows as the logarithm of the Rayleigh share
    )
    grid = refined_grid(options, gas, promise)
    blocks = [partial(_rows, gas, options.sigma_scale, value) for value in column_densities or (None,)]
    return grid_table(options, grid, gas, columns, blocks)
