"""Branching ratios: where one scattering leaves the atom."""

from functools import partial
from typing import Any

import numpy as np

from hraman_cli.grids.refine import Promise
from hraman_cli.grids.request import WavelengthOptions
from hraman_cli.options import kinds as checks
from hraman_cli.options.gas import GasOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import by_level, channel_names, raman_branches
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.products.assembly import grid_table, ratio
from hraman_cli.products.columns import WAVELENGTH, share_column
from hraman_cli.table import Card, Chunk, Table

SAMPLE_CALLS = [{"wavelength": 1000, "n_max": 3, "by": by} for by in ("level", "channel", "branch")]
_BRANCHES = {
    "br_rayleigh": "Share of Rayleigh scattering",
    "br_raman": "Share of Raman scattering",
    "br_s": "Share of the s branch, with 1s",
    "br_d": "Share of the d branch",
    "br_raman_s": "Share of the s branch in Raman scattering",
    "br_raman_d": "Share of the d branch in Raman scattering",
}


def _descriptions(n_max: int, by: str) -> dict[str, str]:
    if by == "branch":
        return _BRANCHES
    if by == "channel":
        return {f"br_{channel}": f"Share of scatterings into {channel}" for channel in channel_names(n_max)}
    return {f"br_{level}": f"Share of scatterings into level {level}" for level in range(1, n_max + 1)}


def _ratios(gas: Gas, by: str, wavelength: Array) -> Array:
    sigma = gas.scattering(wavelength)
    total = sigma.sum(axis=0)
    if by != "branch":
        return ratio(sigma if by == "channel" else np.add(*by_level(sigma)), total)
    raman_s, sigma_d = raman_branches(sigma)
    raman = raman_s + sigma_d
    of_all = ratio(np.array([sigma[0], raman, sigma[0] + raman_s, sigma_d]), sigma[0] + raman)
    return np.concatenate([of_all, ratio(np.array([raman_s, sigma_d]), raman)])


def _rows(gas: Gas, by: str, wavelength: Array) -> Chunk:
    return dict(zip(_descriptions(gas.n_max, by), _ratios(gas, by, wavelength), strict=True))


def build(wavelengths: WavelengthOptions, options: GasOptions, *, by: Any = "level", tolerance: Any = None) -> Table:
    gas = options.gas()
    by = checks.choice(by, "--by", ("level", "channel", "branch"))
    columns = [WAVELENGTH, *(share_column(*entry) for entry in _descriptions(gas.n_max, by).items())]
    promise = Promise("each ratio absolutely", lambda at: (_ratios(gas, by, at), np.ones((1, len(at)))))
    settings = [*options.cards(), Card("BY", by, "how the channels are grouped")]
    return grid_table(
        "branching",
        wavelengths.grid(gas, tolerance, promise),
        gas,
        columns,
        [partial(_rows, gas, by)],
        settings,
    )
