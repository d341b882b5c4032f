"""Opacity of the gas, and the optical depth and transmission of a column of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import refined_grid
from hraman_cli.messages import InputError
from hraman_cli.options.base import Option
from hraman_cli.options.cloud import GeometryOptions
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.kinds import Number
from hraman_cli.options.observer import REDSHIFT, ResolutionOptions
from hraman_cli.options.wavelengths import RefinableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.medium.absorber import observed_transmission
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.products.assembly import grid_table, ratio, with_air_column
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
_BY_THE_RULE = [
    Column("n_scatter", "Scatterings in the slab: tau^2 + tau of scattering alone", "meta.number"),
    Column("p_raman", "Probability that one of those scatterings is Raman", "stat.probability"),
]
_BY_TRANSFER = [replace(_BY_THE_RULE[0], description="Mean number of interactions of a photon"), _BY_THE_RULE[1]]


class Options(GeometryOptions, ResolutionOptions, RefinableOptions, GasOptions):
    details = (
        "Includes photoionization. Each column density gives a block of rows. With --redshift the wavelengths are the "
        "observer's, and a line named in --around is redshifted too. --geometry sets n_scatter and p_raman, and "
        "--resolution averages the transmission."
    )
    examples = (
        "hraman opacity --range 900 1300 --tolerance 1e-3 --temperature 1e4 -o opacity.ecsv",
        "hraman opacity --around Ly-alpha --span 20000 --log-n 21.5 --redshift 6.3 --resolution 1000",
    )
    python_example = """
        >>> hraman_cli.opacity(1031.912, log_n=[22, 23])["tau"].round(2).tolist()
        [0.28, 2.8]"""
    samples = ({"wavelength": 1000, "log_n": 22, "redshift": 0, "geometry": "sphere", "air": True},)

    redshift = Option(REDSHIFT, 0.0, "Redshift of the gas.", "Z", implied=True)
    redshift.card("REDSHIFT", "redshift of the gas")
    deuterium = Option(Number(0, 1), 0.0, "Atoms of D I for each atom of H I. -N counts H I alone.", "RATIO")
    deuterium.card("D_TO_H", "atoms of D I for each of H I", lambda of: of.deuterium or None)

    def needing_measured(self) -> list[str]:
        flags = super().needing_measured()
        return [*flags, "--deuterium"] if self.deuterium else flags

    def check(self) -> None:
        super().check()
        if self.deuterium and self.species != Species.H:
            raise InputError(f"--deuterium adds D I to H I, so it can't be used with --species {self.species}.")
        if not self.column_densities():
            self.refuse_if_given("averages the transmission, which needs a column density: add -N 1e22", "resolution")
        if self.tolerance and self.resolution is not None and self.one_resolving_power is None:
            raise InputError("--tolerance chooses the wavelengths, so --resolution must be one number.")


@dataclass(frozen=True)
class _OpacityFormula:
    gas: Gas
    scale: float  # σ_T in the table's unit

    def _per_atom(self, wavelength: Array, rayleigh: Array, raman: Array, ionization: Array) -> Chunk:
        scattering = rayleigh + raman
        extinction = scattering + ionization
        return {
            "wavelength_rest": wavelength / self.gas.levels.stretch,
            "sigma_scattering": scattering * self.scale,
            "sigma_ionization": ionization * self.scale,
            "sigma_extinction": extinction * self.scale,
            "kappa": extinction * (SIGMA_T_CM2 / self.gas.levels.mass_g),
            "albedo": ratio(rayleigh, extinction),
        }

    def blocks(self, clouds: Sequence[Cloud], wavelength: Array, resolution: Array | None) -> list[Chunk]:
        """The rows of each cloud, or with none those of one atom."""
        rayleigh, raman = self.gas.totals(wavelength)
        ionization = self.gas.ionization(wavelength)
        per_atom = self._per_atom(wavelength, rayleigh, raman, ionization)
        blocks = []
        for cloud in clouds:
            tau = (rayleigh + raman + ionization) * SIGMA_T_CM2 * cloud.column_density
            fate = cloud.fate(self.gas, wavelength, (rayleigh, raman))
            if resolution is None:
                transmission = np.exp(-tau)
            else:
                transmission = observed_transmission(self.gas, cloud.column_density, wavelength, resolution)
            per_column = {
                "column_density": np.full(len(tau), cloud.column_density),
                "tau": tau,
                "transmission": transmission,
                "n_scatter": fate.scatterings,
                "p_raman": fate.converted,
            }
            blocks.append(per_atom | per_column)
        return blocks or [per_atom]

    def rows(self, clouds: Sequence[Cloud], wavelength: Array, resolution: Array | None = None) -> Chunk:
        return self.blocks(clouds, wavelength, resolution)[0]

    def measure(self, clouds: Sequence[Cloud], resolution: float | None, wavelength: Array) -> tuple[Array, Array]:
        """The values of a `Promise`, and their scales. kappa and tau are multiples of the extinction, and share its."""
        one = np.ones(len(wavelength))
        blocks = self.blocks(clouds, wavelength, None if resolution is None else resolution * one)
        pairs = [(blocks[0][name], blocks[0]["sigma_extinction"]) for name in _SIGMAS] + [(blocks[0]["albedo"], one)]
        for block in blocks if clouds else ():
            pairs += [(block["transmission"], one), (block["p_raman"], one), (block["n_scatter"], block["n_scatter"])]
        values, scales = zip(*pairs, strict=True)
        return np.array(values), np.array(scales)


def build(options: Options) -> Table:
    gas = options.gas(options.redshift).with_deuterium(options.deuterium, options.doppler_km_s(MEASURED[Species.D]))
    clouds = [options.cloud(column_density) for column_density in options.column_densities()]
    opacity = _OpacityFormula(gas, options.sigma_scale)
    redshifted = bool(options.given("redshift"))

    columns = [OBSERVED if redshifted else WAVELENGTH]
    columns += [options.sigma_column(name, description) for name, description in _SIGMAS.items()]
    columns += _PER_ATOM
    if clouds:
        columns += [COLUMN_DENSITY, TAU, TRANSMISSION, *(_BY_TRANSFER if options.exact else _BY_THE_RULE)]
    if redshifted:
        columns.append(REST)
    answers = ["tau", "transmission"]
    if len(clouds) > 1:
        answers.append("column_density")
    if options.exact:
        answers += ["n_scatter", "p_raman"]

    promise = Promise(
        "each cross-section as a share of sigma_extinction; kappa, tau and n_scatter relatively; "
        "albedo, transmission and p_raman absolutely",
        partial(opacity.measure, clouds, options.one_resolving_power),
        rayleigh_zeros=bool(clouds),  # by the paper's rule, p_raman grows as the logarithm of the Rayleigh share
    )
    grid = refined_grid(options, gas, promise)
    blocks = [partial(opacity.rows, [cloud]) for cloud in clouds] or [partial(opacity.rows, [])]
    table = grid_table(options, grid, gas, columns, blocks, beside=options.resolving_powers(grid), answers=answers)
    return with_air_column(table, options)
