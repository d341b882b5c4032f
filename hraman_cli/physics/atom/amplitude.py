"""The scattering amplitude of an atom at rest, as a piecewise polynomial plus the nearest pole.

Everywhere A = smooth + residue / (offset − i width):

    around line n     offset = u − 1/n², and the residue is that line's
    beyond line N     offset = tan πν with ν = 1/√u, and the residue is −πg: all the other lines at once
    short of limit    offset = 0 and width = 1, so that the residue is the imaginary part

Each panel is fitted when it is first used, for all channels together. Good to about 1e-12.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count, channel_levels
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import States, density, line_residues
from hraman_cli.physics.series import BLOCK_ROWS, NODES, chebyshev_to_powers, interpolate, powers

_LIMIT_TERMS = 16
_CONTINUUM_PANEL = 2.0  # its width in ln(−u)


class Terms(NamedTuple):
    """The parts of A for the channels that can be open (rows) at some photons (columns)."""

    smooth: Array
    residue: Array
    offset: Array
    width: Array | float


Panel = Callable[[Array, slice], Terms]


class Amplitude:
    """The amplitudes of the channels up to n_max."""

    def __init__(self, n_max: int) -> None:
        self.n_max = n_max
        self._last_line = max(2 * n_max, 48)
        self._limit_reach = (self._last_line + 0.5) ** -2
        self._states = States(n_max, last_bound=8 * self._last_line)
        self.thresholds = self._states.thresholds[:, None]
        self._panels: dict[int, Panel] = {}

    def cross_sections(self, u: Array, energy: Array, damping: float, wanted: slice) -> Array:
        """σ/σ_T = ε ε′³ |A|² of the wanted channels (rows) for photons in any order (columns)."""
        index = self._panel_index(u)
        if np.count_nonzero(index[1:] != index[:-1]) <= (np.ptp(index) if len(u) else 0):
            return self._grouped_cross_sections(u, energy, index, damping, wanted)
        order = np.argsort(index, kind="stable")  # some panel comes twice
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return self._grouped_cross_sections(u[order], energy[order], index[order], damping, wanted).take(back, axis=1)

    def _grouped_cross_sections(self, u: Array, energy: Array, index: Array, damping: float, wanted: slice) -> Array:
        thresholds = self.thresholds[wanted]
        sigma = np.zeros((len(thresholds), len(u)))
        with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
            for rows, (smooth, residue, offset, width) in self._blocks(u, index, damping, wanted):
                outgoing = np.maximum(thresholds[: len(smooth)] - u[rows], 0)
                if not wanted.start:
                    outgoing[0] = energy[rows]
                block = smooth * offset
                block += residue
                block *= block
                smooth *= width
                smooth *= smooth
                block += smooth
                block *= outgoing
                outgoing *= outgoing
                block *= outgoing
                block *= energy[rows] / (offset * offset + width * width)
                if not damping:
                    block[outgoing == 0] = 0  # a channel that opens at the pole
                sigma[: len(block), rows] = block
        return sigma

    def without_pole(self, u: Array, line: int) -> Array:
        """The bare A times u − 1/n², for the channels that can be open around line n."""
        smooth, residue, offset, _ = self._panel(line)(u, slice(None))
        return smooth * offset + residue

    def short_of_limit(self, u: Array) -> Array:
        """σ/σ_T of each channel, with no panel: for a few photons."""
        return (1 - u) * (self.thresholds - u) ** 3 * np.abs(self._states.velocity_form(u)) ** 2

    def rayleigh_real_part(self, u: Array, damping: float) -> Array:
        """The real part of A for the channel 1s: a quarter of the polarizability."""
        real, index = np.empty(len(u)), self._panel_index(u)
        order = np.argsort(index, kind="stable")
        with np.errstate(invalid="ignore"):
            for rows, (smooth, residue, offset, width) in self._blocks(u[order], index[order], damping, slice(1)):
                real[order[rows]] = smooth[0] + residue[0] * offset / (offset * offset + width * width)
        return real

    def _blocks(self, u: Array, index: Array, damping: float, wanted: slice) -> Iterator[tuple[slice, Terms]]:
        """Runs of photons that share a panel."""
        edges = (np.flatnonzero(index[1:] != index[:-1]) + 1).tolist()
        for first, end in zip([0, *edges], [*edges, len(u)], strict=True):
            for start in range(first, end, BLOCK_ROWS):
                rows, panel = slice(start, min(start + BLOCK_ROWS, end)), int(index[start])
                terms = self._panel(panel)(u[rows], wanted)
                yield rows, terms if panel > self._last_line + 1 else terms._replace(width=damping * terms.width)

    def _panel_index(self, u: Array) -> Array:
        """1 redward of Lyα, n around line n ≤ N, N + 1 up to the limit, and on through the continuum."""
        nu = np.maximum(u, (self._last_line + 1) ** -2)
        np.sqrt(nu, out=nu)
        np.divide(1, nu, out=nu)
        index = np.rint(nu, out=nu).astype(np.int16)
        if (free := u <= 0).any():
            depth = np.log(np.maximum(-u[free] / self._limit_reach, 0.5)) / _CONTINUUM_PANEL
            index[free] = self._last_line + 3 + np.floor(depth)
        return index

    def _panel(self, index: int) -> Panel:
        if index not in self._panels:
            beyond = index - self._last_line
            if beyond <= 0:
                self._panels[index] = self._line_panel(index)
            elif beyond <= 2:
                self._panels[index] = self._limit_panel(free=beyond == 2)
            else:
                self._panels[index] = self._continuum_panel(beyond - 3)
        return self._panels[index]

    def _line_panel(self, index: int) -> Panel:
        line = max(index, 2)
        centre, half_span = (1.25, 0.25) if index == 1 else (line, 0.5)
        channels = channel_count(min(index, self.n_max))
        series = interpolate(self._states.length_form((centre + half_span * NODES) ** -2, channels, line))
        residue = self._states.bound_d[:channels, line - 2, None]
        width = scaled_width(np.array([line]))[0] / line**3

        def panel(u: Array, wanted: slice) -> Terms:
            terms = powers((1 / np.sqrt(u) - centre) / half_span)
            return Terms(series[wanted] @ terms, residue[wanted], u - 1 / line**2, width)

        return panel

    def _limit_panel(self, free: bool) -> Panel:
        # One series spans the limit. Its samples lie at half-integer ν, where the poles' term vanishes.
        bound_u = (np.arange(self._last_line, 4 * self._last_line) + 0.5) ** -2
        free_u = self._limit_reach * NODES[NODES < 0]
        channels = channel_count(self.n_max)
        values = np.hstack([self._states.length_form(bound_u, channels), self._states.velocity_form(free_u).real])
        fit = chebyshev.chebfit(np.append(bound_u, free_u) / self._limit_reach, values.T, _LIMIT_TERMS - 1)
        smooth = fit.T @ chebyshev_to_powers(_LIMIT_TERMS)
        residue = interpolate(-np.pi * density(self.n_max, self._limit_reach * NODES))

        def panel(u: Array, wanted: slice) -> Terms:
            terms = powers(u / self._limit_reach)
            parts = smooth[wanted] @ terms[:_LIMIT_TERMS], residue[wanted] @ terms
            if free:
                return Terms(*parts, np.zeros(len(u)), 1.0)
            nu = 1 / np.sqrt(u)
            line = np.rint(nu)
            return Terms(*parts, np.tan(np.pi * (nu - line)), np.pi / 2 * scaled_width(line))

        return panel

    def _continuum_panel(self, depth: int) -> Panel:
        half_span = _CONTINUUM_PANEL / 2
        centre = np.log(self._limit_reach) + (2 * depth + 1) * half_span
        values = self._states.velocity_form(-np.exp(centre + half_span * NODES))
        real, imaginary = interpolate(values.real), interpolate(values.imag)

        def panel(u: Array, wanted: slice) -> Terms:
            terms = powers((np.log(-u) - centre) / half_span)
            return Terms(real[wanted] @ terms, imaginary[wanted] @ terms, np.zeros(len(u)), 1.0)

        return panel


@lru_cache(maxsize=8)
def amplitude(n_max: int) -> Amplitude:
    return Amplitude(n_max)


@dataclass(frozen=True)
class Channels:
    """All channels up to n_max, or those of one level among them."""

    n_max: int
    level: int | None = None

    @property
    def _wanted(self) -> slice:
        return slice(channel_count(self.level - 1), channel_count(self.level)) if self.level else slice(None)

    @property
    def thresholds(self) -> Array:
        return 1 / channel_levels(self.n_max)[self._wanted, None] ** 2

    @property
    def last_distinct_line(self) -> int:
        return 2 * self.n_max

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        return amplitude(self.n_max).cross_sections(u, energy, damping, self._wanted)

    def strengths(self, n: Array) -> Array:
        residues = line_residues(self.level or self.n_max, n)[self._wanted]
        return (1 - 1 / n**2) * np.maximum(self.thresholds - 1 / n**2, 0) ** 3 * residues**2
