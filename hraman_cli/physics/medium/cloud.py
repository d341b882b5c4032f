"""What becomes of ultraviolet photons in a cloud of gas at rest: by the paper's rule, or by exact transfer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.medium.exact.tensor import Stokes
from hraman_cli.physics.medium.exact.transfer_table import transfer_table
from hraman_cli.physics.medium.geometry import Geometry, SlabView

_LEAST_ESCAPE = 1e-7  # less than this is the table's own error


def dust_cross_section(dust_cm2: float, levels: Levels, wavelength: Array) -> Array:
    """The cross-section σ/σ_T of the dust, for each atom. It ends at the Balmer limit, where the Raman light begins.

    The Raman light is never dimmed, so the source's own light beside it must not be either.
    """
    return np.where(wavelength < levels.balmer_limit, dust_cm2 / SIGMA_T_CM2, 0.0)


class RamanLight(NamedTuple):
    """The Raman light of one level, as shares of the incident photons.

    With a view, each is 4π times its value per steradian.
    """

    s: Array
    d: Array
    q: Array | None = None  # Stokes Q of both branches together, in a view
    u: Array | None = None


class Fate(NamedTuple):
    """What becomes of light in a cloud, for one incident photon at each wavelength; NaN for those that ionize."""

    scatterings: Array
    converted: Array
    unconverted: Array  # what escapes, or with a view 4π times its scattered part per steradian
    per_cross_section: Array  # times a Raman channel's σ/σ_T, the share of the photons that end there
    anisotropy: Stokes | None = None  # in a view: of a dipole's light, for each interaction

    def at(self, rows: Array) -> "Fate":
        return Fate(
            self.scatterings[rows],
            self.converted[rows],
            self.unconverted[rows],
            self.per_cross_section[rows],
            None if self.anisotropy is None else Stokes(*(part[rows] for part in self.anisotropy)),
        )

    def raman_light(self, sigma_s: Array, sigma_d: Array) -> RamanLight:
        """The Raman light that leaves, from σ/σ_T into the s and the d state of some level."""
        with np.errstate(invalid="ignore"):  # on a bare pole
            s = self.per_cross_section * sigma_s
            d = self.per_cross_section * sigma_d
        if self.anisotropy is None:
            return RamanLight(s, d)
        i, q, u = self.anisotropy
        dipoles_in_d = DIPOLE_SHARE[Branch.d] * d
        dipoles = s + dipoles_in_d
        return RamanLight(s * np.maximum(1 + i, 0), d + dipoles_in_d * i, dipoles * q, dipoles * u)


def _paper_rule(rayleigh: Array, raman: Array, tau_per_sigma: Array) -> Fate:
    """A photon scatters τ² + τ times, unless it is converted first: the paper's p_λ, above its equation 62."""
    tau = (rayleigh + raman) * tau_per_sigma
    scatterings = tau * tau + tau
    can_end = (raman > 0) | np.isnan(tau_per_sigma)
    log_survival = np.where(can_end, -scatterings * np.log1p(raman / rayleigh), -0.0)
    converted = -np.expm1(log_survival)
    per_cross_section = np.where(raman > 0, converted / raman, converted)
    return Fate(scatterings, converted, np.exp(log_survival), per_cross_section)


@dataclass(frozen=True)
class Cloud:
    column_density: float  # in cm⁻²
    geometry: Geometry = Geometry.paper
    theta_in: float = 0.0  # in degrees
    view: SlabView | None = None
    dust_cm2: float = 0.0

    def fate(self, gas: Gas, wavelength: Array, totals: tuple[Array, Array] | None = None) -> Fate:
        """What becomes of one photon at each wavelength.

        `totals` saves computing the gas's Rayleigh and Raman cross-sections again.
        """
        rayleigh, raman = totals or gas.totals(wavelength)
        tau_per_sigma = np.where(wavelength <= gas.levels.limit, np.nan, SIGMA_T_CM2 * self.column_density)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if self.geometry == Geometry.paper:
                return _paper_rule(rayleigh, raman, tau_per_sigma)
            return self._exact(rayleigh, raman, raman + self._absorption(gas, wavelength), tau_per_sigma)

    def _absorption(self, gas: Gas, wavelength: Array) -> Array | float:
        """The cross-section σ/σ_T of all that ends a photon and gives no light."""
        absorption: Array | float = 0.0
        if self.dust_cm2:
            absorption = dust_cross_section(self.dust_cm2, gas.levels, wavelength)
        if gas.speed:  # only moving atoms are ionized longward of the limit
            absorption = absorption + gas.ionization(wavelength)
        return absorption

    def _exact(self, rayleigh: Array, raman: Array, losing: Array, tau_per_sigma: Array) -> Fate:
        """The photons' fate by exact transfer. `losing` is σ/σ_T of everything but Rayleigh scattering."""
        extinction = rayleigh + losing
        loss = losing / extinction
        found = transfer_table(self.geometry, self.theta_in, self.view)(extinction * tau_per_sigma, loss)
        # The table's error must not make more photons end than ever interact.
        lost = np.minimum(np.where(loss > 0, loss * found.interactions, 0), found.interacting)
        per_cross_section = np.where(losing > 0, lost / losing, lost)
        if found.seen is None:
            escaping = np.where(1 - lost < _LEAST_ESCAPE, 1 - found.interacting, 1 - lost)
        else:
            escaping = (1 - loss) * found.seen
        return Fate(found.interactions, per_cross_section * raman, escaping, per_cross_section, found.anisotropy)
