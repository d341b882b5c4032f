"""Level energies, and the wavelengths that follow from them. See docs/method.md, "Constants and species".

A level's binding is its distance below the ionization limit, as a share of that limit's energy: 1/n² in the ideal atom.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from hraman_cli.physics import Array
from hraman_cli.physics.constants import BOLTZMANN_ERG_K, HYDROGEN_MASS_G


class Constants(StrEnum):
    PAPER = "paper"
    MEASURED = "measured"


class Species(StrEnum):
    H = "H"
    D = "D"
    HeII = "HeII"


@dataclass(frozen=True)
class Levels:
    """The energy levels of an atom.

    E(n, l) = ionization − rydberg/n² − [fine (1/k − 3/4n) − lamb δ_l0]/n³, with k = 1 for s and 3/2 for p.
    """

    ionization_per_cm: float
    rydberg_per_cm: float
    fine_per_cm: float = 0.0
    lamb_per_cm: float = 0.0
    nuclear_mass: float = math.inf  # in electron masses
    mass_g: float = HYDROGEN_MASS_G
    charge: int = 1
    stretch: float = 1.0  # 1 + z

    @property
    def mass_factor(self) -> float:
        """The electron's mass over the reduced mass."""
        return 1 + 1 / self.nuclear_mass

    @property
    def dipole_charge(self) -> float:
        """The charge in the atom's dipole, over the electron's.

        It exceeds the electron's where the nucleus's recoil adds to the dipole.
        """
        return 1 + (self.charge - 1) / (self.nuclear_mass + 1)

    # These turn the ideal atom's values into this one's, at equal u.
    @property
    def scattering_factor(self) -> float:
        return self.dipole_charge**4 * self.mass_factor**2

    @property
    def ionization_factor(self) -> float:
        return (self.dipole_charge * self.mass_factor / self.charge) ** 2

    @property
    def width_factor(self) -> float:
        return (self.dipole_charge * self.charge) ** 2

    @property
    def strength_factor(self) -> float:
        return self.dipole_charge**2 * self.mass_factor

    @property
    def polarizability_factor(self) -> float:
        return self.dipole_charge**2 * self.mass_factor**3 / self.charge**4

    def thermal_doppler_km_s(self, temperature_k: float) -> float:
        return math.sqrt(2 * BOLTZMANN_ERG_K * temperature_k / self.mass_g) / 1e5

    def redshifted(self, redshift: float) -> "Levels":
        """The levels as an observer sees them. Dividing each wavelength instead would add rounding noise."""
        return replace(self, stretch=1 + redshift)

    @property
    def limit(self) -> float:
        """The wavelength of the Lyman limit."""
        return 1e8 / self.ionization_per_cm * self.stretch

    @property
    def balmer_limit(self) -> float:
        """The shortest wavelength of Raman light, from parents longward of the Lyman limit."""
        return float(self.line(math.inf, 2))

    def line(self, upper: ArrayLike, lower: ArrayLike = 1) -> Array:
        """The wavelength of upper p → lower s. An infinite upper level gives the series limit."""
        return self.limit / (self._s_binding(lower) - self._p_binding(upper))

    def photon(self, wavelength: Array) -> tuple[Array, Array]:
        """The u and ε of the ideal atom whose lines lie where these levels put them."""
        binding = self._photon_binding(wavelength)
        energy = self.limit / wavelength
        if not self.fine_per_cm:
            return binding, energy
        # Among the lines, u is 1/n² for the real n at which a p level would have the photon's energy.
        target = np.maximum(binding, 0) * self.ionization_per_cm
        u = target / self.rydberg_per_cm
        for _ in range(4):  # each pass gains five digits
            u = (target - self._p_shift(np.sqrt(u))) / self.rydberg_per_cm
        # Beyond Lyα and beyond the limit, the energy is scaled from that end of the series.
        lyman_alpha = self.line(2)
        redward = wavelength > lyman_alpha
        ionizing = binding <= 0
        energy = np.where(redward, 0.75 * lyman_alpha / wavelength, np.where(ionizing, energy, 1 - u))
        return np.where(redward, 1 - energy, np.where(ionizing, binding, u)), energy

    def is_open(self, wavelength: Array, level: ArrayLike) -> Array:
        """Whether a photon can leave the atom in a level above 1."""
        return wavelength < self.line(level)

    def scattered(self, wavelength: Array, level: ArrayLike) -> Array:
        """The wavelength after Raman scattering into a level: the paper's equation 5."""
        return self.limit / (self._s_binding(level) - self._photon_binding(wavelength))

    def parent(self, scattered: Array, level: ArrayLike) -> Array:
        """The wavelength before Raman scattering into a level."""
        return self.limit / (1 - self._s_binding(level) + self.limit / scattered)

    def nearest_upper(self, scattered: Array, level: Array) -> Array:
        """The upper level of the nearest line of a level's series; infinite short of the series limit."""
        u, _ = self.photon(self.parent(scattered, level))
        with np.errstate(divide="ignore"):
            redder = np.maximum(np.floor(np.maximum(u, 0) ** -0.5), level + 1)
        midway = (self.line(redder, level) + self.line(redder + 1, level)) / 2
        return np.where(scattered < midway, redder + 1, redder)

    def _photon_binding(self, wavelength: Array) -> Array:
        return (wavelength - self.limit) / wavelength  # keeps its digits near the limit

    def _p_shift(self, inverse_n: Array) -> Array:
        """What fine structure adds to the binding of a p level's centroid, in cm⁻¹."""
        return self.fine_per_cm * (2 / 3 - 0.75 * inverse_n) * inverse_n * inverse_n * inverse_n

    def _p_binding(self, level: ArrayLike) -> Array:
        n = np.asarray(level, float)
        return self.rydberg_per_cm / self.ionization_per_cm / (n * n) + self._p_shift(1 / n) / self.ionization_per_cm

    def _s_binding(self, level: ArrayLike) -> Array:
        n = np.asarray(level, float)
        shift = (self.fine_per_cm * (1 - 0.75 / n) - self.lamb_per_cm) / (n * n * n)
        binding = self.rydberg_per_cm / self.ionization_per_cm / (n * n) + shift / self.ionization_per_cm
        return np.where(n == 1, 1.0, binding)


PAPER = Levels(109677.583, 109677.583)
MEASURED = {
    Species.H: Levels(109678.7717, 109677.5834, 5.8405, 0.278, 1836.15267343),
    Species.D: Levels(109708.6146, 109707.4266, 5.8421, 0.278, 3670.48296788, 3.3444947e-24),
    Species.HeII: Levels(438908.8789, 438889.0939, 93.486, 3.71, 7294.29954142, 6.6455682e-24, charge=2),
}
SPECIES_NAMES = {Species.H: "H I", Species.D: "D I", Species.HeII: "He II"}
