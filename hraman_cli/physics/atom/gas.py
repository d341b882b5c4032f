"""Hydrogen as the tables see it: cross-sections by wavelength, cold or warm, for one set of levels."""

import math
from dataclasses import dataclass

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import amplitude
from hraman_cli.physics.atom.doppler import warm_gas
from hraman_cli.physics.atom.ionization import photoionization, warm_photoionization
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.constants import BOLTZMANN_ERG_K, C_KM_S, HYDROGEN_MASS_G


def thermal_doppler_km_s(temperature_k: float) -> float:
    return math.sqrt(2 * BOLTZMANN_ERG_K * temperature_k / HYDROGEN_MASS_G) / 1e5


@dataclass(frozen=True)
class Gas:
    levels: Levels
    n_max: int
    damping: bool = True
    doppler_km_s: float = 0.0

    @property
    def speed(self) -> float:
        """The Doppler parameter over c."""
        return self.doppler_km_s / C_KM_S

    def scattering(self, wavelength: Array) -> Array:
        """σ/σ_T of each channel (rows) at each wavelength (columns)."""
        u, energy = self.levels.photon(wavelength)
        if self.speed:
            sigma = warm_gas(self.n_max, self.speed).cross_sections(u, energy)
        else:
            sigma = amplitude(self.n_max).cross_sections(u, energy, self.damping)
        if self.levels.mass_factor != 1:
            sigma *= self.levels.mass_factor**2
        return sigma

    def ionization(self, wavelength: Array) -> Array:
        """σ/σ_T of photoionization."""
        u, energy = self.levels.photon(wavelength)
        sigma = warm_photoionization(u, self.speed * energy) if self.speed else photoionization(u)
        return sigma * self.levels.mass_factor**2

    def polarizability(self, wavelength: Array) -> Array:
        """The real part for an atom at rest, in a₀³."""
        u, _ = self.levels.photon(wavelength)
        return 4 * self.levels.mass_factor**3 * amplitude(self.n_max).rayleigh_real_part(u, self.damping)
