"""What becomes of ultraviolet photons in a cloud of gas: by the paper's rule, or by exact transfer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.medium.transfer import Geometry
from hraman_cli.physics.medium.transfer_table import View, transfer_table

_LEAST_ESCAPE = 1e-7  # less than this is the table's own error


class Fate(NamedTuple):
    """Per incident photon; NaN for those that ionize."""

    scatterings: Array
    converted: Array
    unconverted: Array  # what escapes, or with a view 4π times its scattered part per steradian
    per_cross_section: Array  # times a Raman channel's σ/σ_T, the share of the photons that end there
    anisotropy: Array  # as in a Transfer: no rows without a view

    def at(self, rows: Array) -> "Fate":
        return Fate(*(values[..., rows] for values in self))

    def raman_light(self, sigma_s: Array, sigma_d: Array) -> Array:
        """The share in the s and in the d branch (rows). With a view, 4π times that per steradian, then Q and U."""
        with np.errstate(invalid="ignore"):  # on a bare pole
            s, d = self.per_cross_section * sigma_s, self.per_cross_section * sigma_d
        if not len(self.anisotropy):
            return np.array([s, d])
        (i, q, u), dipole_d = self.anisotropy, DIPOLE_SHARE[Branch.d] * d
        return np.array([s * np.maximum(1 + i, 0), d + dipole_d * i, (s + dipole_d) * q, (s + dipole_d) * u])


def _paper_rule(rayleigh: Array, raman: Array, per_sigma: Array) -> Fate:
    """Kokubo (2024), Section 3.2: a photon scatters τ² + τ times, unless it is converted first."""
    tau = (rayleigh + raman) * per_sigma
    scatterings = tau * tau + tau
    log_survival = np.where((raman > 0) | np.isnan(per_sigma), -scatterings * np.log1p(raman / rayleigh), -0.0)
    converted = -np.expm1(log_survival)
    per_cross_section = np.where(raman > 0, converted / raman, converted)
    return Fate(scatterings, converted, np.exp(log_survival), per_cross_section, np.empty((0, len(tau))))


@dataclass(frozen=True)
class Cloud:
    column_density: float
    geometry: Geometry = Geometry.paper
    theta_in: float = 0.0
    view: View | None = None
    dust_cm2: float = 0.0

    def fate(self, gas: Gas, wavelength: Array, totals: tuple[Array, Array] | None = None) -> Fate:
        """`totals` saves computing the gas's again."""
        rayleigh, raman = totals or gas.totals(wavelength)
        per_sigma = np.where(wavelength <= gas.levels.limit, np.nan, SIGMA_T_CM2 * self.column_density)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if self.geometry is Geometry.paper:
                return _paper_rule(rayleigh, raman, per_sigma)
            # Only moving atoms are ionized longward of the limit.
            absorption = self.dust_cm2 / SIGMA_T_CM2 + (gas.ionization(wavelength) if gas.speed else 0)
            return self._exact(rayleigh, raman, raman + absorption, per_sigma)

    def _exact(self, rayleigh: Array, raman: Array, losing: Array, per_sigma: Array) -> Fate:
        extinction = rayleigh + losing
        loss = losing / extinction
        found = transfer_table(self.geometry, self.theta_in, self.view)(extinction * per_sigma, loss)
        # The table's error must not make more photons end than ever interact.
        lost = np.minimum(np.where(loss > 0, loss * found.interactions, 0), found.interacting)
        per_cross_section = np.where(losing > 0, lost / losing, lost)
        if self.view:
            escaping = (1 - loss) * found.seen
        else:
            escaping = np.where(1 - lost < _LEAST_ESCAPE, 1 - found.interacting, 1 - lost)
        return Fate(found.interactions, per_cross_section * raman, escaping, per_cross_section, found.anisotropy)
