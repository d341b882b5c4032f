"""Branching ratios: where one scattering leaves the atom."""

from enum import StrEnum
from functools import partial

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import refined_grid
from hraman_cli.options.base import Option
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.kinds import Choice
from hraman_cli.options.wavelengths import RefinableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import by_level, channel_names, raman_branches
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.products.assembly import grid_table, ratio
from hraman_cli.products.columns import WAVELENGTH, share_column
from hraman_cli.table import Chunk, Table


class By(StrEnum):
    level = "level"
    channel = "channel"
    branch = "branch"


_BRANCHES = {
    "br_rayleigh": "Share of Rayleigh scattering",
    "br_raman": "Share of Raman scattering",
    "br_s": "Share of the s branch, with 1s",
    "br_d": "Share of the d branch",
    "br_raman_s": "Share of the s branch in Raman scattering",
    "br_raman_d": "Share of the d branch in Raman scattering",
}


class Options(RefinableOptions, GasOptions):
    unlisted = ("sigma_unit",)
    examples = ("hraman branching --range 950 1050 --by branch",)
    python_example = """
        >>> hraman_cli.branching(1031.912, by="branch")["br_raman"].round(3).tolist()
        [0.181]"""
    samples = tuple({"wavelength": 1000, "n_max": 3, "by": by} for by in By) + tuple(
        {"wavelength": 1000, "by": by, "columns": names}
        for by, names in (("level", "br_higher"), ("channel", "br_higher_s,br_higher_d"))
    )

    by = Option(Choice(By), By.level, "How to group the final states.")
    by.card("BY", "how the channels are grouped")


def _descriptions(gas: Gas, by: By) -> dict[str, str]:
    if by == By.branch:
        return _BRANCHES
    if by == By.channel:
        listed = {channel: channel for channel in channel_names(gas.n_max)}
        higher = {f"higher_{branch}": f"the {branch} states of all higher levels" for branch in "sd"}
    else:
        listed = {str(level): f"level {level}" for level in range(1, gas.n_max + 1)}
        higher = {"higher": "all higher levels"}
    ends = listed | higher if gas.higher else listed
    return {f"br_{name}": f"Share of scatterings into {end}" for name, end in ends.items()}


def _ratios(gas: Gas, by: By, wavelength: Array) -> Array:
    """The branching ratios, as (columns, wavelengths)."""
    sigma = gas.scattering(wavelength)  # (channels, wavelengths)
    if by == By.channel:
        return ratio(sigma, sigma.sum(axis=0))
    if by == By.level:
        s_branch, d_branch = by_level(sigma)
        return ratio(s_branch + d_branch, sigma.sum(axis=0))
    rayleigh, (raman_s, raman_d) = sigma[0], raman_branches(sigma)
    raman = raman_s + raman_d
    shares_of_all = ratio(np.array([rayleigh, raman, rayleigh + raman_s, raman_d]), rayleigh + raman)
    shares_of_raman = ratio(np.array([raman_s, raman_d]), raman)
    return np.concatenate([shares_of_all, shares_of_raman])


def _rows(gas: Gas, by: By, wavelength: Array) -> Chunk:
    return dict(zip(_descriptions(gas, by), _ratios(gas, by, wavelength), strict=True))


def build(options: Options) -> Table:
    gas, by = options.gas(), options.by
    shares = [share_column(*entry) for entry in _descriptions(gas, by).items()]
    higher = [column for column in shares if "higher" in column.name]
    columns = [WAVELENGTH, *shares[: len(shares) - len(higher)]]
    promise = Promise("each ratio absolutely", lambda at: (_ratios(gas, by, at), np.ones((1, len(at)))))
    return grid_table(
        options, refined_grid(options, gas, promise), gas, columns, [partial(_rows, gas, by)], last=higher
    )
