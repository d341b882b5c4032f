"""The gas as the tables see it: cross-sections by wavelength, cold or warm, for one set of levels."""

from dataclasses import dataclass

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom import fine_structure
from hraman_cli.physics.atom.amplitude import Channels, amplitude
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.doppler import Cold, Stacked, WarmGas
from hraman_cli.physics.atom.ionization import photoionization, warm_photoionization
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.atom.totals import level_sum
from hraman_cli.physics.constants import C_KM_S

_LEAST_SPEED = 1e-15  # slower motion is lost in a wavelength's rounding


@dataclass(frozen=True)
class Gas:
    """Each cross-section is in σ_T, with a column for each wavelength."""

    levels: Levels
    n_max: int = USUAL_N_MAX
    higher: bool = True  # the levels above n_max count too
    damping: bool = True
    doppler_km_s: float = 0.0
    fine_structure: bool = False

    @property
    def speed(self) -> float:
        """The Doppler parameter over c."""
        return speed if (speed := self.doppler_km_s / C_KM_S) > _LEAST_SPEED else 0.0

    @property
    def _width_factor(self) -> float:
        return self.damping * self.levels.width_factor

    def _unsplit(self, cold: Cold, u: Array, energy: Array) -> Array:
        if self.speed:
            sigma = WarmGas(cold, self.speed, self._width_factor).cross_sections(u, energy)
        else:
            sigma = cold.cross_sections(u, energy, self._width_factor)
        if (factor := self.levels.scattering_factor) != 1:
            sigma *= factor
        return sigma

    def _averaged(self, cold: Cold, u: Array, energy: Array) -> Array:
        if not self.fine_structure:
            return self._unsplit(cold, u, energy)
        parts = [self._unsplit(cold, *photon) for photon in fine_structure.components(self.levels, u, energy)]
        return np.tensordot(fine_structure.WEIGHTS, parts, 1)

    @property
    def _channels(self) -> Cold:
        listed = Channels(self.n_max)
        return Stacked(listed, level_sum(self.n_max + 1, None, True)) if self.higher else listed

    def _rows(self, cold: Cold, wavelength: Array) -> Array:
        return self._averaged(cold, *self.levels.photon(wavelength))

    def scattering(self, wavelength: Array) -> Array:
        """Each channel. The higher levels come last, as if they were one more."""
        return self._rows(self._channels, wavelength)

    def interference(self, wavelength: Array) -> Array:
        """X of each channel, which fine structure takes from the polarized part of its light."""
        photon = self.levels.photon(wavelength)
        if not self.fine_structure:
            return np.zeros((len(self._channels.thresholds), len(wavelength)))
        ideal = fine_structure.interference(self.levels, self._channels, *photon, self.speed, self._width_factor)
        return ideal * self.levels.scattering_factor

    def into_level(self, wavelength: Array, level: int) -> tuple[Array, Array]:
        """Its s and its d channel."""
        sigma = self._rows(Channels(self.n_max, level), wavelength)
        return sigma[0], sigma[1:].sum(axis=0)

    def totals(self, wavelength: Array) -> tuple[Array, Array]:
        """Rayleigh and Raman scattering."""
        if self.higher or self.n_max > USUAL_N_MAX:
            raman = level_sum(2, None if self.higher else self.n_max)
            sigma = self._rows(Stacked(Channels(1), raman), wavelength)
        else:  # so few channels are quick to add up
            sigma = self.scattering(wavelength)
        return sigma[0], sigma[1:].sum(axis=0)

    def _ionization(self, u: Array, energy: Array) -> Array:
        sigma = warm_photoionization(u, self.speed * energy) if self.speed else photoionization(u)
        return sigma * self.levels.ionization_factor

    def ionization(self, wavelength: Array) -> Array:
        return self._ionization(*self.levels.photon(wavelength))

    def extinction(self, wavelength: Array) -> Array:
        """Scattering of every kind, and photoionization."""
        photon = self.levels.photon(wavelength)
        return self._averaged(level_sum(1, None if self.higher else self.n_max), *photon)[0] + self._ionization(*photon)

    def polarizability(self, wavelength: Array) -> Array:
        """The real part for an atom at rest, in a₀³."""
        u, _ = self.levels.photon(wavelength)
        real = amplitude(self.n_max).rayleigh_real_part(u, self._width_factor)
        return 4 * self.levels.polarizability_factor * real
