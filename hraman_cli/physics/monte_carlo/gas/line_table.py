"""A table of the hydrogen's optical depths that needs no search, and that fills itself as it is used.

It runs over the effective quantum number ν, at whose whole values the Lyman lines lie. It has one section for each line
n, from ν = n − ½ to n + ½. Within a section the nodes are even in the logarithm of the distance from the line, so they
follow the core and the wings alike. The section of n = 1 holds all the light far to the red of Lyα.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array

LAST_LINE = 100  # higher lines take its section, to which their own tend
_CORE = 5e-8  # in ν: about the natural half width of every line, within which the nodes are even
_STEP = 0.02  # in the logarithm: straight lines between the nodes are good to 2e-4
_REACH = 0.51  # in ν: a little beyond halfway to the next line
_NODES_A_SIDE = math.ceil(math.log1p(_REACH / _CORE) / _STEP)
_NODES_A_SECTION = 2 * _NODES_A_SIDE + 1


class Place(NamedTuple):
    """Where some wavelengths lie in the table."""

    node: Array
    fraction: Array  # of the way to the next node

    def at(self, rows: Array) -> "Place":
        return Place(self.node.take(rows), self.fraction.take(rows))

    def read(self, column: Array) -> Array:
        """One of the table's columns at these places, on the straight line between two nodes."""
        before = column.take(self.node)
        return before + self.fraction * (column[1:].take(self.node) - before)


class Section(NamedTuple):
    """The values at the nodes around one line."""

    extinction: Array  # the optical depth of the gas, with the motion of its atoms
    at_rest: Array  # the same for atoms at rest
    rayleigh: Array  # the part of that which leaves the atom in its ground state
    dipole: dict[int, Array]  # by level: σ/σ_T for the Raman light that leaves as from a dipole
    isotropic: dict[int, Array]  # and for the rest, which level 2 lacks


class LineTable:
    """The columns of `Section` over all the lines. They are filled wherever a `Place` has been asked for."""

    def __init__(self, formula: Callable[[int, Array], Section], shifts: Array, levels: list[int]) -> None:
        """Make an empty table. `formula` takes a line and some ν, and `shifts` has each line's ν less its number."""
        self._formula, self._shifts = formula, shifts
        self._is_filled = np.zeros(LAST_LINE + 1, bool)
        nodes = (LAST_LINE + 1) * _NODES_A_SECTION + 1
        self.extinction, self.rayleigh = np.zeros(nodes), np.zeros(nodes)
        self.dipole = {level: np.zeros(nodes, np.float32) for level in levels}
        self.isotropic = {level: np.zeros(nodes, np.float32) for level in levels if level > 2}
        # These two are by line, from 0.
        self._greatest_extinction = np.zeros(LAST_LINE + 2)
        self.centre_at_rest = np.zeros(LAST_LINE + 1)  # the optical depth at the line's centre, for atoms at rest

    def _fill(self, line: int) -> None:
        steps = np.arange(-_NODES_A_SIDE, _NODES_A_SIDE + 1)
        offsets = np.sign(steps) * _CORE * np.expm1(_STEP * np.abs(steps))
        if line == 1:  # its centre is at infinite wavelength, and it has no other side
            offsets = np.maximum(offsets, _CORE * _STEP / 10)
        section = self._formula(line, line + self._shifts[line] + offsets)
        nodes = slice(line * _NODES_A_SECTION, (line + 1) * _NODES_A_SECTION)
        self.extinction[nodes], self.rayleigh[nodes] = section.extinction, section.rayleigh
        for columns, values in ((self.dipole, section.dipole), (self.isotropic, section.isotropic)):
            for level in columns.keys() & values.keys():
                columns[level][nodes] = values[level]
        self._greatest_extinction[line] = section.extinction.max()
        self.centre_at_rest[line] = section.at_rest[_NODES_A_SIDE]
        self._is_filled[line] = True

    def _filled_sections(self, line: Array) -> Array:
        """The numbers of these lines' sections, with every one from the first to the last filled."""
        section = np.minimum(line, LAST_LINE).astype(np.intp)
        if len(section):
            first = int(section.min())
            for unfilled in np.flatnonzero(~self._is_filled[first : section.max() + 1]).tolist():
                self._fill(first + unfilled)
        return section

    def place(self, nu: Array) -> Place:
        line = np.rint(nu)
        section = self._filled_sections(line)
        return _place_in(section, nu - line - self._shifts.take(section))

    def place_near(self, line: Array, offset: Array) -> Place:
        """The places at these distances in ν from the centres of these lines."""
        return _place_in(self._filled_sections(line), offset)

    def greatest_extinction(self, line: Array) -> Array:
        """The greatest extinction around each of some lines."""
        return self._greatest_extinction.take(self._filled_sections(line))


def _place_in(section: Array, offset: Array) -> Place:
    steps = np.copysign(np.log(1 + np.abs(offset) * (1 / _CORE)) * (1 / _STEP), offset)
    whole = np.floor(steps)
    return Place(section * _NODES_A_SECTION + _NODES_A_SIDE + whole.astype(np.intp), steps - whole)
