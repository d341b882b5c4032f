"""The optical depths that the photons meet: of the hydrogen, the electrons and the dust.

See docs/simulate-method.md, "The source and the cross-sections". line_table.py makes the hydrogen's quick to look up.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.monte_carlo.gas.line_table import LAST_LINE, LineTable, Place, Section

_LEAST_BINDING = 1e-12  # in Rydbergs. It keeps ν finite at and short of the Lyman limit
_OFF_CENTRE_PEAK = (
    1.02  # where warm lines merge, the extinction peaks a little off their centres, and up to 0.7% higher
)
_VALLEY = 0.2  # in ν: an interval this wide may hold a minimum that lies far below both its ends
_IONIZING = 1e8  # the opacity at and short of the Lyman limit, where all light is absorbed


class Hydrogen:
    """The optical depths of one radial column of the gas: as it is, and for its atoms each at rest."""

    def __init__(self, gas: Gas, column_density: float, levels: list[int]) -> None:
        """`levels` are those whose Raman light is wanted."""
        self.gas = gas
        self.levels = levels
        self._column_density = column_density
        self._thomson_depth = SIGMA_T_CM2 * column_density  # which turns σ/σ_T into an optical depth
        self._limit = gas.levels.limit
        # The energy of each level's s state above the ground state, in 1/Å.
        self._energies = {level: 1 / self._limit - 1 / float(gas.levels.line(math.inf, level)) for level in levels}
        lines = np.arange(2.0, LAST_LINE + 1)
        # These two are in ν, and by line from 0. The measured levels put each line a little off its whole ν.
        self._shifts = np.concatenate([[0, 0], self.nu(gas.levels.line(lines)) - lines])
        self.half_widths = np.concatenate([[1, 1], scaled_width(lines) / 2])
        self.table = LineTable(partial(_around_line, gas, self._thomson_depth, levels), self._shifts, levels)

    def __reduce__(self) -> tuple[type, tuple[Gas, float, list[int]]]:
        """A worker fills its own table."""
        return Hydrogen, (self.gas, self._column_density, self.levels)

    def nu(self, wavelength: Array) -> Array:
        """The effective quantum number of some wavelengths, by Rydberg's formula: λ_limit/λ = 1 − 1/ν²."""
        return np.sqrt(wavelength / np.maximum(wavelength - self._limit, _LEAST_BINDING * self._limit))

    def wavelength(self, nu: Array) -> Array:
        return _wavelength(self.gas, nu)

    def centre(self, line: Array) -> Array:
        """The ν of each line."""
        return line + self._shifts.take(line.astype(np.intp), mode="clip")

    def extinction(self, place: Place) -> Array:
        """The optical depth at some wavelengths in the frame of the flow, as a mean over the atoms' own motion."""
        return place.read(self.table.extinction)

    def exact_extinction(self, wavelength: Array) -> Array:
        """The same without the table."""
        return self._thomson_depth * self.gas.extinction(wavelength)

    def rayleigh(self, place: Place) -> Array:
        """The optical depth for Rayleigh scattering, at some wavelengths in an atom's own frame."""
        return place.read(self.table.rayleigh)

    def raman(self, place: Place, level: int) -> tuple[Array, Array]:
        """The optical depth for Raman scattering into one level, at some wavelengths in an atom's own frame.

        It comes in two parts: the light that leaves as from a dipole, and the light that is isotropic.
        """
        dipole = self._thomson_depth * place.read(self.table.dipole[level])
        if level not in self.table.isotropic:
            return dipole, np.zeros(len(dipole))
        return dipole, self._thomson_depth * place.read(self.table.isotropic[level])

    def converted(self, wavelength: Array, level: int) -> Array:
        """The wavelength λ′ in Å after Raman scattering into a level of energy E, from 1/λ′ = 1/λ − E.

        Where the level is closed there is no light, and any wavelength will do.
        """
        return wavelength / np.maximum(1 - self._energies[level] * wavelength, 1e-12)

    def peak_between(self, nu: Array, other_nu: Array) -> Array:
        """The extinction at the centre of the strongest line between the two, or 0. The reddest is the strongest."""
        lower, upper = np.minimum(nu, other_nu), np.maximum(nu, other_nu)
        line = np.rint(lower)
        line += lower > self.centre(line)  # the first whose centre is not to the red of both
        peak = np.zeros(len(nu))
        crossed = np.flatnonzero(upper >= self.centre(line))
        peak[crossed] = self.table.greatest_extinction(line[crossed])
        return peak


def _wavelength(gas: Gas, nu: Array) -> Array:
    return gas.levels.limit / (1 - 1 / (nu * nu))


def _around_line(gas: Gas, thomson_depth: float, levels: list[int], line: int, nu: Array) -> Section:
    """What the table holds at some ν around one Lyman line. Each optical depth is τ = N σ_T × σ/σ_T."""
    wavelength, cold = _wavelength(gas, nu), replace(gas, doppler_km_s=0.0)
    rayleigh, raman = cold.totals(wavelength)
    extinction = gas.extinction(wavelength) if gas.speed else rayleigh + raman
    dipole, isotropic = {}, {}
    for level in levels:
        if level <= line:  # a higher level is closed
            # The s branch scatters as a dipole, and so does a tenth of the d branch (docs/method.md, "Phase matrices").
            into_s, into_d = cold.into_level(wavelength, level)
            dipole[level] = into_s + DIPOLE_SHARE[Branch.d] * into_d
            isotropic[level] = (1 - DIPOLE_SHARE[Branch.d]) * into_d
    depths = thomson_depth * extinction, thomson_depth * (rayleigh + raman), thomson_depth * rayleigh
    return Section(*depths, dipole, isotropic)


class Local(NamedTuple):
    """The opacity at one wavelength for each photon, in the frame of the flow."""

    extinction: Array
    place: Place | None  # in the hydrogen's table
    nu: Array | None


@dataclass(frozen=True)
class Opacity:
    """The optical depth of one radial column of all that the gas holds."""

    hydrogen: Hydrogen | None
    electron_tau: float = 0.0
    dust_tau: float = 0.0

    @cached_property
    def _edges(self) -> list[tuple[float, float]]:
        """Each wavelength at and short of which an absorption sets in, with its opacity."""
        if self.hydrogen is None:
            return []
        levels = self.hydrogen.gas.levels
        return [(levels.limit, _IONIZING), (levels.balmer_limit, self.dust_tau)]

    @property
    def edges(self) -> Array:
        """The wavelengths at which the opacity jumps."""
        return np.array([edge for edge, opacity in self._edges if opacity])

    @cached_property
    def of_atoms(self) -> "Opacity":
        """The opacity of the atoms, with the dust, but no electrons."""
        return replace(self, electron_tau=0.0)

    def exact_of_atoms(self, wavelength: Array) -> Array:
        """The extinction of the atoms and the dust, at wavelengths of any shape.

        It is slower than the table, but smooth.
        """
        extinction = np.zeros(wavelength.shape)
        if self.hydrogen is not None:
            extinction += self.hydrogen.exact_extinction(wavelength.ravel()).reshape(wavelength.shape)
        for edge, opacity in self._edges:
            extinction[wavelength <= edge] += opacity
        return extinction

    def at(self, wavelength: Array) -> Local:
        """The extinction at some wavelengths: the hydrogen's, the electrons', and any absorption short of its edge."""
        if self.hydrogen is None:
            return Local(np.full(len(wavelength), self.electron_tau), None, None)
        nu = self.hydrogen.nu(wavelength)
        place = self.hydrogen.table.place(nu)
        extinction = self.hydrogen.extinction(place) + self.electron_tau
        for edge, opacity in self._edges:
            if opacity and wavelength.min(initial=np.inf) <= edge:
                extinction[wavelength <= edge] += opacity
        return Local(extinction, place, nu)

    def extremes(self, wavelength: Array, other_wavelength: Array) -> tuple[Array, Array]:
        """About the least extinction within some intervals of wavelength, and a majorant: a bound on the greatest."""
        one, other = self.at(wavelength), self.at(other_wavelength)
        lesser = np.minimum(one.extinction, other.extinction)
        if self.hydrogen is None or one.nu is None or other.nu is None or one.place is None or other.place is None:
            return lesser, lesser
        of_one, of_other = self.hydrogen.extinction(one.place), self.hydrogen.extinction(other.place)
        rest_of_one, rest_of_other = one.extinction - of_one, other.extinction - of_other  # electrons and absorption
        # Between two lines the hydrogen's extinction has one minimum, so it is greatest at an end or at a line.
        of_hydrogen = np.maximum(np.maximum(of_one, of_other), self.hydrogen.peak_between(one.nu, other.nu))
        # That minimum may be next to nothing, so over a wide interval only the rest is sure to be there.
        far_apart = np.flatnonzero(np.abs(one.nu - other.nu) > _VALLEY)
        lesser[far_apart] = np.minimum(rest_of_one, rest_of_other)[far_apart]
        return lesser, of_hydrogen * _OFF_CENTRE_PEAK + np.maximum(rest_of_one, rest_of_other)
