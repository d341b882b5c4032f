"""The cross-sections that the photons meet, in a table that needs no search.

The table has a cell for each Lyman line n, from ν = n − ½ to n + ½. Within a cell its nodes are even in the logarithm
of the distance from the line, so they follow the core and the wings alike. The cell of n = 1 holds all the light far
to the red of Lyα. A cell is filled when it is first used.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.constants import SIGMA_T_CM2

LAST_LINE = 100  # the cells of higher lines repeat its own, to which they tend
_CORE = 5e-8  # in ν: about the natural half width of every line, within which the nodes are even
_STEP = 0.02  # in the logarithm: straight lines between the nodes are good to 2e-4
_HALF_CELL = math.ceil(math.log1p(0.51 / _CORE) / _STEP)
_CELL = 2 * _HALF_CELL + 1
_LEAST_BINDING = 1e-12
_RIPPLE = 1.02  # where warm lines merge, the extinction peaks a little off their centres, and up to 0.7% above them
_VALLEY = 0.2  # in ν: an interval this wide may hold a minimum that lies far below both its ends
_IONIZING = 1e8  # the opacity at and short of the Lyman limit, where all light is absorbed


class Place(NamedTuple):
    """Where some wavelengths lie in the table."""

    node: Array
    fraction: Array  # of the way to the next node

    def at(self, rows: Array) -> "Place":
        return Place(self.node.take(rows), self.fraction.take(rows))


class Hydrogen:
    """A radial column of the gas. It gives optical depths: of the gas as it is, and of its atoms each at rest."""

    def __init__(self, gas: Gas, column_density: float, levels: list[int]) -> None:
        """Make an empty table. `levels` are those whose Raman light is wanted."""
        self.gas = gas
        self.levels = levels
        self._column_density = column_density
        self._depth = SIGMA_T_CM2 * column_density
        self._limit = gas.levels.limit
        # The energy of each level's s state, in 1/Å.
        self._gaps = {level: 1 / self._limit - 1 / float(gas.levels.line(math.inf, level)) for level in levels}
        lines = np.arange(2.0, LAST_LINE + 1)
        # By line, from 0. The measured levels put each a little off its whole ν.
        self._centres = np.concatenate([[0, 0], self.nu(gas.levels.line(lines)) - lines])
        self.half_widths = np.concatenate([[1, 1], scaled_width(lines) / 2])  # in ν
        self._peaks = np.zeros(LAST_LINE + 2)  # the greatest extinction in each cell
        self.cold_peaks = np.zeros(LAST_LINE + 1)
        self._filled = np.zeros(LAST_LINE + 1, bool)
        nodes = (LAST_LINE + 1) * _CELL + 1
        self._extinction = np.zeros(nodes)
        self._rayleigh = np.zeros(nodes)
        self._dipole = {level: np.zeros(nodes, np.float32) for level in levels}
        self._isotropic = {level: np.zeros(nodes, np.float32) for level in levels if level > 2}

    def __reduce__(self) -> tuple[type, tuple[Gas, float, list[int]]]:
        """A worker fills its own cells."""
        return Hydrogen, (self.gas, self._column_density, self.levels)

    def nu(self, wavelength: Array) -> Array:
        return np.sqrt(wavelength / np.maximum(wavelength - self._limit, _LEAST_BINDING * self._limit))

    def wavelength(self, nu: Array) -> Array:
        return self._limit / (1 - 1 / (nu * nu))

    def centre(self, line: Array) -> Array:
        """The ν of each line."""
        return line + self._centres.take(line.astype(np.intp), mode="clip")

    def _fill(self, line: int) -> None:
        """Work out the part of the table that lies around one Lyman line.

        Its points crowd toward the line's centre.
        """
        steps = np.arange(-_HALF_CELL, _HALF_CELL + 1)
        offsets = np.sign(steps) * _CORE * np.expm1(_STEP * np.abs(steps))
        if line == 1:  # its centre is at infinite wavelength, and it has no other side
            offsets = np.maximum(offsets, _CORE * _STEP / 10)
        wavelength = self.wavelength(line + self._centres[line] + offsets)
        cell = slice(line * _CELL, (line + 1) * _CELL)
        cold = replace(self.gas, doppler_km_s=0.0)
        rayleigh, raman = cold.totals(wavelength)
        self._rayleigh[cell] = self._depth * rayleigh
        self._extinction[cell] = self._depth * (self.gas.extinction(wavelength) if self.gas.speed else rayleigh + raman)
        self._peaks[line] = self._extinction[cell].max()
        self.cold_peaks[line] = self._depth * (rayleigh + raman)[_HALF_CELL]
        for level in self.levels:
            if level <= line:
                into_s, into_d = cold.into_level(wavelength, level)
                self._dipole[level][cell] = into_s + DIPOLE_SHARE[Branch.d] * into_d
                if level in self._isotropic:
                    self._isotropic[level][cell] = (1 - DIPOLE_SHARE[Branch.d]) * into_d
        self._filled[line] = True

    def _cells(self, line: Array) -> Array:
        """The numbers of these lines' cells, with every one from the first to the last filled."""
        cell = np.minimum(line, LAST_LINE).astype(np.intp)
        if len(cell):
            first = int(cell.min())
            for unfilled in np.flatnonzero(~self._filled[first : cell.max() + 1]).tolist():
                self._fill(first + unfilled)
        return cell

    def place_near(self, line: Array, offset: Array) -> Place:
        """The places in the table at these distances in ν from these lines."""
        return self._place(self._cells(line), offset)

    def _place(self, cell: Array, offset: Array) -> Place:
        steps = np.copysign(np.log(1 + np.abs(offset) * (1 / _CORE)) * (1 / _STEP), offset)
        whole = np.floor(steps)
        return Place(cell * _CELL + _HALF_CELL + whole.astype(np.intp), steps - whole)

    def place(self, nu: Array) -> Place:
        line = np.rint(nu)
        cell = self._cells(line)
        return self._place(cell, nu - line - self._centres.take(cell))

    def extinction(self, place: Place) -> Array:
        """The optical depth of a unit column, at some places in the table.

        Their wavelengths are in the frame of the flow, and the atoms' own motion is averaged over.
        """
        return _read(self._extinction, place)

    def exact_extinction(self, wavelength: Array) -> Array:
        return self._depth * self.gas.extinction(wavelength)

    def rayleigh(self, place: Place) -> Array:
        """The Rayleigh depth of a unit column, at some places in the table.

        Their wavelengths are in the atom's own frame.
        """
        return _read(self._rayleigh, place)

    def raman(self, place: Place, level: int) -> tuple[Array, Array]:
        """The Raman depth of a unit column into one level, at some places in the atom's own frame.

        It comes in two parts: the light that leaves as from a dipole, and the light that is isotropic.
        """
        dipole = self._depth * _read(self._dipole[level], place)
        if level not in self._isotropic:
            return dipole, np.zeros(len(dipole))
        return dipole, self._depth * _read(self._isotropic[level], place)

    def converted(self, wavelength: Array, level: int) -> Array:
        """The wavelength in Å after Raman scattering into a level, as `Levels.scattered` gives it but quicker.

        Where the level is closed there is no light, and any wavelength will do.
        """
        return wavelength / np.maximum(1 - self._gaps[level] * wavelength, 1e-12)

    def peak_between(self, nu: Array, other_nu: Array) -> Array:
        """The extinction at the centre of the strongest line between the two, or 0. The reddest is the strongest."""
        lower, upper = np.minimum(nu, other_nu), np.maximum(nu, other_nu)
        line = np.rint(lower)
        line += lower > self.centre(line)  # the first whose centre is not to the red of both
        peak = np.zeros(len(nu))
        crossed = np.flatnonzero(upper >= self.centre(line))
        peak[crossed] = self._peaks.take(self._cells(line[crossed]))
        return peak


def _read(values: Array, place: Place) -> Array:
    before = values.take(place.node)
    return before + place.fraction * (values[1:].take(place.node) - before)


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
        if self.hydrogen is None:
            return Local(np.full(len(wavelength), self.electron_tau), None, None)
        nu = self.hydrogen.nu(wavelength)
        place = self.hydrogen.place(nu)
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
        # Between two lines the hydrogen's extinction has one minimum, so it is greatest at an end or at a line.
        of_one, of_other = self.hydrogen.extinction(one.place), self.hydrogen.extinction(other.place)
        of_hydrogen = np.maximum(np.maximum(of_one, of_other), self.hydrogen.peak_between(one.nu, other.nu))
        far_apart = np.flatnonzero(np.abs(one.nu - other.nu) > _VALLEY)
        lesser[far_apart] = np.minimum(one.extinction - of_one, other.extinction - of_other)[far_apart]
        return lesser, of_hydrogen * _RIPPLE + np.maximum(one.extinction - of_one, other.extinction - of_other)
