"""The fitted polynomials from which totals.py takes its smooth numerators. Each is fitted when it is first needed.

The cross-sections of the single channels are added up only here, at the nodes of a fit. Results are (rows, photons),
with the rows that `FinalLevels` describes.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import Channels, amplitude, last_line_with_panel
from hraman_cli.physics.atom.channels import USUAL_N_MAX, by_level
from hraman_cli.physics.atom.decay import line_width
from hraman_cli.physics.atom.endless import EXACT_LEVELS, FITTED_LEVELS, levels_beyond
from hraman_cli.physics.series import NODES, TERMS, interpolate, powers

_FIRST_ROOT = 2.0**-5  # the |u|^(1/3) at which the first polynomial short of the limit ends. The next ones double it


class FinalLevels(NamedTuple):
    """The levels over which a total is summed. It has one row, or a row for the s branch and one for the d branch."""

    first: int
    last: int | None  # None for all the bound levels
    by_branch: bool

    @property
    def rows(self) -> int:
        return 2 if self.by_branch else 1

    @property
    def highest_computed(self) -> int:
        """The highest level whose own cross-section is worked out. Any above it are extrapolated."""
        return self.last or EXACT_LEVELS

    @property
    def last_separate_line(self) -> int:
        """The highest Lyman line that has polynomials of its own."""
        return last_line_with_panel(self.last) if self.last else EXACT_LEVELS

    def channels_open_at(self, line: float) -> Channels:
        """The fewest channels that hold all those which are open at a Lyman line. They are the quickest to fit."""
        return Channels(min(self.highest_computed, USUAL_N_MAX) if line <= USUAL_N_MAX else self.highest_computed)

    def add_up(self, channels: Array, among: slice = slice(None)) -> Array:
        """The sum (rows, photons) of a quantity (channels, photons). `among` picks some levels, from level 1 on."""
        branches = np.array(by_level(channels))
        branches[:, : self.first - 1] = 0
        branches = branches[:, among].sum(axis=1)
        return branches if self.by_branch else branches.sum(axis=0, keepdims=True)


class LineFits:
    """P and Q around each Lyman line n, as polynomials in ν, where σ (x² + Γ²) = P + max(−x, 0)³ Q.

    P is for the levels below n, which are open on both sides of the line. Q is for level n, which opens at the line's
    centre. It lacks that level's factor ε′³, which has a kink there.
    """

    def __init__(self, levels: FinalLevels) -> None:
        self._levels = levels
        lines = levels.last_separate_line + 1
        self._coefficients = np.zeros((lines, 2 * levels.rows, TERMS))  # for each line, the rows of P and then of Q
        self._widths = np.zeros(lines)  # 0 until the line is fitted

    def _fit(self, line: int) -> None:
        kernel = amplitude(self._levels.channels_open_at(line).n_max)
        u = (line + NODES / 2) ** -2
        squares = (1 - u) * kernel.without_pole(u, line) ** 2  # ε |A x|² of each channel
        p = self._levels.add_up(squares * (kernel.thresholds[: len(squares)] - u) ** 3, slice(line - 1))
        q = self._levels.add_up(squares, slice(line - 1, line))
        self._coefficients[line] = interpolate(np.concatenate([p, q]))
        self._widths[line] = line_width(line)

    def at(self, nu: Array, nearest_line: Array) -> tuple[Array, Array, Array]:
        """P and Q for some photons, and the natural width Γ of the line that is nearest to each."""
        line = nearest_line.astype(np.intp)
        widths = self._widths[line]
        if not widths.all():
            for unfitted in np.unique(line[widths == 0]).tolist():
                self._fit(unfitted)
            widths = self._widths[line]
        place = powers(2 * (nu - nearest_line))
        if line.min() == line.max():
            both = self._coefficients[line[0]] @ place
        else:  # the same, with each photon's own line
            both = np.einsum("prk,kp->rp", self._coefficients.take(line, axis=0), place)
        return both[: self._levels.rows], both[self._levels.rows :], widths


class HighLineFits:
    """Three sums over the channels, as polynomials in u, between the last separate line and the series limit.

    Each channel has A = B + R/(tan πν − iw) there. With F = ε ε′³, the sums are ΣFB², ΣFBR and ΣFR².
    """

    def __init__(self, levels: FinalLevels) -> None:
        self._levels = levels
        self._first_nu = levels.last_separate_line + 0.5

    @cached_property
    def _coefficients(self) -> Array:
        """Those of the polynomials, as (3 sums, rows, powers)."""
        kernel = amplitude(self._levels.highest_computed)
        u = self._first_nu**-2 * (NODES + 1) / 2
        smooth, residue = kernel.crowded.smooth_and_residue(u, slice(None))
        factor = (1 - u) * (kernel.thresholds - u) ** 3
        products = smooth**2, smooth * residue, residue**2
        return interpolate(np.array([self._levels.add_up(factor * product) for product in products]))

    def at(self, u: Array) -> Array:
        """The three sums, as (3, rows, photons)."""
        return self._coefficients @ powers(2 * u * self._first_nu**2 - 1)


class ContinuumFits:
    """σ/σ_T short of the Lyman limit, as polynomials in the cube root of −u. Each covers one doubling of that root."""

    def __init__(self, levels: FinalLevels) -> None:
        self._levels = levels
        self._coefficients: dict[int, Array] = {}  # by the number of doublings

    def _exact(self, u: Array) -> Array:
        """The cross-sections themselves, for a few photons."""
        channels = amplitude(self._levels.highest_computed).short_of_limit(u)
        sigma = self._levels.add_up(channels)
        if self._levels.last is None:
            fitted = np.array(by_level(channels))[:, FITTED_LEVELS - 1]  # (branches, levels, photons)
            if not self._levels.by_branch:
                fitted = fitted.sum(axis=0, keepdims=True)
            for photon, own_u in enumerate(u):
                sigma[:, photon] += levels_beyond(fitted[..., photon].T, own_u)
        return sigma

    def at(self, u: Array) -> Array:
        root = np.cbrt(-u) / _FIRST_ROOT
        doublings = np.maximum(np.frexp(root)[1], 0)  # 0 up to a root of 1
        sigma = np.empty((self._levels.rows, len(u)))
        for index in np.unique(doublings).tolist():
            centre, half_span = (0.75 * 2.0**index, 0.25 * 2.0**index) if index else (0.5, 0.5)
            if index not in self._coefficients:
                nodes = -((_FIRST_ROOT * (centre + half_span * NODES)) ** 3)
                self._coefficients[index] = interpolate(self._exact(nodes))
            photons = doublings == index
            sigma[:, photons] = self._coefficients[index] @ powers((root[photons] - centre) / half_span)
        return sigma
