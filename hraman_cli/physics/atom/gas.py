"""The gas as the tables see it: cross-sections by wavelength, cold or warm, for one set of levels."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom import fine_structure
from hraman_cli.physics.atom.amplitude import Channels, amplitude
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.cold import Cold, Stacked
from hraman_cli.physics.atom.doppler import WarmGas
from hraman_cli.physics.atom.ionization import photoionization, warm_photoionization
from hraman_cli.physics.atom.levels import MEASURED, Levels, Species
from hraman_cli.physics.atom.totals import level_sum
from hraman_cli.physics.constants import C_KM_S

_LEAST_SPEED = 1e-15  # slower motion is lost in a wavelength's rounding


def _first_and_rest(rows: Array) -> tuple[Array, Array]:
    """The first row of some cross-sections (rows, wavelengths), and the sum of the others.

    Those may be Rayleigh and Raman scattering.
    """
    return rows[0], rows[1:].sum(axis=0)


@dataclass(frozen=True)
class Gas:
    """A gas of one kind of atom, at rest or warm.

    Its methods take vacuum wavelengths in Å, and give cross-sections in σ_T.
    """

    levels: Levels
    n_max: int = USUAL_N_MAX
    higher: bool = True  # the levels above n_max count too
    damping: bool = True
    doppler_km_s: float = 0.0
    fine_structure: bool = False
    admixture: "tuple[float, Gas] | None" = None  # other atoms for each of these; only the totals count them

    def with_deuterium(self, ratio: float, doppler_km_s: float) -> "Gas":
        """The same gas with this many atoms of D I for each of its own. They have their own Doppler parameter."""
        if not ratio:
            return self
        levels = replace(MEASURED[Species.D], stretch=self.levels.stretch)
        return replace(self, admixture=(ratio, replace(self, levels=levels, doppler_km_s=doppler_km_s)))

    @property
    def constituents(self) -> list[tuple[float, "Gas"]]:
        """Each pure gas, with its abundance."""
        return [(1.0, replace(self, admixture=None)), self.admixture] if self.admixture else [(1.0, self)]

    def line_centres(self, upper: Array) -> Array:
        """The centres in Å (components, lines) of the Lyman lines with these upper levels."""
        if self.fine_structure:
            return fine_structure.component_wavelengths(self.levels, upper)
        return self.levels.line(upper)[None]

    @property
    def speed(self) -> float:
        """The Doppler parameter over c."""
        speed = self.doppler_km_s / C_KM_S
        return speed if speed > _LEAST_SPEED else 0.0

    @property
    def _width_factor(self) -> float:
        """The lines' width over hydrogen's natural one."""
        return self.levels.width_factor if self.damping else 0.0

    def _unsplit(self, cold: Cold, u: Array, energy: Array) -> Array:
        """The cross-sections σ/σ_T (rows, photons) of this atom with its motion, but with no fine structure."""
        if self.speed:
            sigma = WarmGas(cold, self.speed, self._width_factor).cross_sections(u, energy)
        else:
            sigma = cold.cross_sections(u, energy, self._width_factor)
        if (factor := self.levels.scattering_factor) != 1:
            sigma *= factor
        return sigma

    def _averaged(self, cold: Cold, u: Array, energy: Array) -> Array:
        """The averaged cross-sections σ/σ_T (rows, photons), with its fine structure too."""
        if not self.fine_structure:
            return self._unsplit(cold, u, energy)
        parts = [self._unsplit(cold, *photon) for photon in fine_structure.components(self.levels, u, energy)]
        return np.tensordot(fine_structure.WEIGHTS, parts, 1)

    @property
    def _last_level(self) -> int | None:
        return None if self.higher else self.n_max

    @property
    def _channels(self) -> Cold:
        listed = Channels(self.n_max)
        return Stacked(listed, level_sum(self.n_max + 1, None, by_branch=True)) if self.higher else listed

    def _rows(self, cold: Cold, wavelength: Array) -> Array:
        """The cross-sections σ/σ_T (rows, wavelengths)."""
        return self._averaged(cold, *self.levels.photon(wavelength))

    def scattering(self, wavelength: Array) -> Array:
        """The cross-sections σ/σ_T (channels, wavelengths). The higher levels come last, as if they were one more."""
        return self._rows(self._channels, wavelength)

    def into_level(self, wavelength: Array, level: int) -> tuple[Array, Array]:
        """The cross-sections σ/σ_T into a level's s state and into its d state."""
        return _first_and_rest(self._rows(Channels(self.n_max, level), wavelength))

    def _interference(self, cold: Cold, wavelength: Array) -> Array:
        """The interference X/σ_T (rows, wavelengths)."""
        if not self.fine_structure:
            return np.zeros((len(cold.thresholds), len(wavelength)))
        photon = self.levels.photon(wavelength)
        ideal = fine_structure.interference(self.levels, cold, *photon, self.speed, self._width_factor)
        return ideal * self.levels.scattering_factor

    def interference(self, wavelength: Array) -> Array:
        """The interference X/σ_T, which fine structure takes from the dipole part of the light.

        It has the shape (channels, wavelengths).
        """
        return self._interference(self._channels, wavelength)

    def interference_in_level(self, wavelength: Array, level: int) -> tuple[Array, Array]:
        """The interference X/σ_T of the level's s state and of its d state."""
        return _first_and_rest(self._interference(Channels(self.n_max, level), wavelength))

    def _mixed(self, of_each: Callable[["Gas", Array, Array], Array], wavelength: Array) -> Array:
        """A cross-section (..., wavelengths) that is a function of a pure gas, u and ε, with the admixture's added."""
        sigma = of_each(self, *self.levels.photon(wavelength))
        if self.admixture:
            abundance, other = self.admixture
            sigma += abundance * of_each(other, *other.levels.photon(wavelength))
        return sigma

    def _totals(self, u: Array, energy: Array) -> Array:
        """The total cross-sections σ/σ_T, as (rows, photons).

        The first row is Rayleigh scattering, and the others add up to the Raman scattering.
        """
        if self.higher or self.n_max > USUAL_N_MAX:
            return self._averaged(Stacked(Channels(1), level_sum(2, self._last_level)), u, energy)
        return self._averaged(self._channels, u, energy)  # so few are quick to add up

    def totals(self, wavelength: Array) -> tuple[Array, Array]:
        """The cross-sections σ/σ_T of Rayleigh and of Raman scattering. Their sum is the paper's equation 55."""
        return _first_and_rest(self._mixed(Gas._totals, wavelength))

    def _ionization(self, u: Array, energy: Array) -> Array:
        sigma = warm_photoionization(u, self.speed * energy) if self.speed else photoionization(u)
        return sigma * self.levels.ionization_factor

    def ionization(self, wavelength: Array) -> Array:
        return self._mixed(Gas._ionization, wavelength)

    def _extinction(self, u: Array, energy: Array) -> Array:
        scattering = self._averaged(level_sum(1, self._last_level), u, energy)[0]
        return scattering + self._ionization(u, energy)

    def extinction(self, wavelength: Array) -> Array:
        """The cross-section σ/σ_T of scattering of every kind, and photoionization."""
        return self._mixed(Gas._extinction, wavelength)

    def polarizability(self, wavelength: Array) -> Array:
        """The real part for an atom at rest, in a₀³."""
        u, _ = self.levels.photon(wavelength)
        real = amplitude(self.n_max).rayleigh_real_part(u, self._width_factor)
        return 4 * self.levels.polarizability_factor * real
