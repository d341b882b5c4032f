"""The slab of Kokubo (2024), Section 3.2: a photon scatters τ² + τ times, unless it is converted first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import SIGMA_T_CM2


class Fate(NamedTuple):
    scatterings: Array
    converted: Array
    unconverted: Array  # 1 − converted, with its own digits
    per_cross_section: Array  # times a Raman channel's σ/σ_T, the share of the photons that end there


def fate(rayleigh: Array, raman: Array, column_density: float, ionizing: Array) -> Fate:
    """What becomes of photons with these cross-sections. NaN for those that ionize."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        tau = np.where(ionizing, np.nan, (rayleigh + raman) * SIGMA_T_CM2 * column_density)
        scatterings = tau * tau + tau
        log_survival = np.where((raman > 0) | ionizing, -scatterings * np.log1p(raman / rayleigh), -0.0)
        converted = -np.expm1(log_survival)
        return Fate(scatterings, converted, np.exp(log_survival), np.where(raman > 0, converted / raman, converted))


def unconverted_share(gas: Gas, wavelength: Array, column_density: float) -> Array:
    """Light short of the limit is absorbed."""
    ionizing = wavelength <= gas.levels.limit
    return np.where(ionizing, 0, fate(*gas.totals(wavelength), column_density, ionizing).unconverted)


def parents(gas: Gas, wavelength: Array, level: int) -> tuple[Array, Array]:
    """The rows whose light can come through a level from longward of the limit, and where it comes from."""
    parent = gas.levels.parent(wavelength, level)
    rows = np.flatnonzero(parent > gas.levels.limit)
    return rows, parent[rows]


def raman_spectrum(
    gas: Gas, wavelength: Array, column_density: float, incident: Callable[[Array], Array], photon_power: int
) -> tuple[Array, Array]:
    """The s and d branches' light, in the unit of the incident flux.

    Photons per Å are proportional to that flux times λ^photon_power, and it is they that are conserved.
    """
    raman_s, raman_d = np.zeros((2, len(wavelength)))
    for level in range(2, gas.n_max + 1):
        rows, parent = parents(gas, wavelength, level)
        if not len(rows):
            break  # higher levels start further to the red still
        share = fate(*gas.totals(parent), column_density, np.zeros(len(rows), bool)).per_cross_section
        flux = incident(parent) * share * (parent / wavelength[rows]) ** (2 + photon_power)
        s_branch, d_branch = gas.into_level(parent, level)
        with np.errstate(invalid="ignore"):  # a parent that falls on a bare pole
            raman_s[rows] += flux * s_branch
            raman_d[rows] += flux * d_branch
    return raman_s, raman_d
