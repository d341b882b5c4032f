"""The scattering amplitude of an atom at rest, as a piecewise polynomial plus the nearest pole.

Everywhere A = smooth + residue / (offset − i width):

    around line n     offset = u − 1/n², and the residue is that line's
    beyond line N     offset = tan πν with ν = 1/√u, and the residue is −πg: all the other lines at once
    short of limit    offset = 0 and width = 1, so that the residue is the imaginary part

Each panel is fitted when it is first used, for all channels together. Good to about 1e-12.
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import States, density

_TERMS = 24
_LIMIT_TERMS = 16
_CONTINUUM_PANEL = 2.0  # its width in ln(−u)
_BLOCK_ROWS = 4096  # the powers of this many rows stay in the processor's cache


class Terms(NamedTuple):
    """The parts of A for the channels that can be open (rows) at some photons (columns)."""

    smooth: Array
    residue: Array
    offset: Array
    width: Array | float


Panel = Callable[[Array], Terms]


def _powers(x: Array, count: int) -> Array:
    powers = np.empty((count, len(x)))
    powers[0], powers[1] = 1, x
    known = 2
    while known < count:
        new = min(known - 1, count - known)
        np.multiply(powers[1 : new + 1], powers[known - 1], out=powers[known : known + new])
        known += new
    return powers


@cache
def _chebyshev_to_powers(count: int) -> Array:
    return np.array(
        [np.pad(chebyshev.cheb2poly(row[: k + 1]), (0, count - k - 1)) for k, row in enumerate(np.eye(count))]
    )


_NODES = chebyshev.chebpts1(_TERMS)
_NODES_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1)).T


def _interpolate(values: Array) -> Array:
    # Powers are quicker to form than Chebyshev polynomials, and as good for a series that falls this fast.
    # The two products must stay apart: merged into one matrix they would lose eight digits.
    return (values @ _NODES_TO_CHEBYSHEV) @ _chebyshev_to_powers(_TERMS)


class Amplitude:
    """The amplitudes of the channels up to n_max."""

    def __init__(self, n_max: int) -> None:
        self.n_max = n_max
        self._last_line = max(2 * n_max, 48)
        self._limit_reach = (self._last_line + 0.5) ** -2
        self._states = States(n_max, last_bound=8 * self._last_line)
        self._panels: dict[int, Panel] = {}

    def cross_sections(self, u: Array, energy: Array, damping: bool) -> Array:
        """σ/σ_T = ε ε′³ |A|² of each channel (rows) for photons in any order (columns)."""
        index = self._panel_index(u)
        if np.count_nonzero(index[1:] != index[:-1]) <= (np.ptp(index) if len(u) else 0):
            return self._grouped_cross_sections(u, energy, index, damping)
        order = np.argsort(index, kind="stable")  # some panel comes twice
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return self._grouped_cross_sections(u[order], energy[order], index[order], damping).take(back, axis=1)

    def _grouped_cross_sections(self, u: Array, energy: Array, index: Array, damping: bool) -> Array:
        thresholds = self._states.thresholds[:, None]
        sigma = np.zeros((len(thresholds), len(u)))
        with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
            for rows, (smooth, residue, offset, width) in self._blocks(u, index, damping):
                outgoing = np.maximum(thresholds[: len(smooth)] - u[rows], 0)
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

    def rayleigh_real_part(self, u: Array, damping: bool) -> Array:
        """The real part of A for the channel 1s: a quarter of the polarizability."""
        real, index = np.empty(len(u)), self._panel_index(u)
        order = np.argsort(index, kind="stable")
        with np.errstate(invalid="ignore"):
            for rows, (smooth, residue, offset, width) in self._blocks(u[order], index[order], damping):
                real[order[rows]] = smooth[0] + residue[0] * offset / (offset * offset + width * width)
        return real

    def _blocks(self, u: Array, index: Array, damping: bool) -> Iterator[tuple[slice, Terms]]:
        """Runs of photons that share a panel."""
        edges = (np.flatnonzero(index[1:] != index[:-1]) + 1).tolist()
        for first, end in zip([0, *edges], [*edges, len(u)], strict=True):
            for start in range(first, end, _BLOCK_ROWS):
                rows, panel = slice(start, min(start + _BLOCK_ROWS, end)), int(index[start])
                terms = self._panel(panel)(u[rows])
                yield rows, terms if damping or panel > self._last_line + 1 else terms._replace(width=0.0)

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
        series = _interpolate(self._states.length_form((centre + half_span * _NODES) ** -2, channels, line))
        residue = self._states.bound_d[:channels, line - 2, None]
        width = scaled_width(np.array([line]))[0] / line**3

        def terms(u: Array) -> Terms:
            powers = _powers((1 / np.sqrt(u) - centre) / half_span, _TERMS)
            return Terms(series @ powers, residue, u - 1 / line**2, width)

        return terms

    def _limit_panel(self, free: bool) -> Panel:
        # One series spans the limit. Its samples lie at half-integer ν, where the poles' term vanishes.
        bound_u = (np.arange(self._last_line, 4 * self._last_line) + 0.5) ** -2
        free_u = self._limit_reach * _NODES[_NODES < 0]
        channels = channel_count(self.n_max)
        values = np.hstack([self._states.length_form(bound_u, channels), self._states.velocity_form(free_u).real])
        fit = chebyshev.chebfit(np.append(bound_u, free_u) / self._limit_reach, values.T, _LIMIT_TERMS - 1)
        smooth = fit.T @ _chebyshev_to_powers(_LIMIT_TERMS)
        residue = _interpolate(-np.pi * density(self.n_max, self._limit_reach * _NODES))

        def terms(u: Array) -> Terms:
            powers = _powers(u / self._limit_reach, _TERMS)
            parts = smooth @ powers[:_LIMIT_TERMS], residue @ powers
            if free:
                return Terms(*parts, np.zeros(len(u)), 1.0)
            nu = 1 / np.sqrt(u)
            line = np.rint(nu)
            return Terms(*parts, np.tan(np.pi * (nu - line)), np.pi / 2 * scaled_width(line))

        return terms

    def _continuum_panel(self, depth: int) -> Panel:
        half_span = _CONTINUUM_PANEL / 2
        centre = np.log(self._limit_reach) + (2 * depth + 1) * half_span
        values = self._states.velocity_form(-np.exp(centre + half_span * _NODES))
        real, imaginary = _interpolate(values.real), _interpolate(values.imag)

        def terms(u: Array) -> Terms:
            powers = _powers((np.log(-u) - centre) / half_span, _TERMS)
            return Terms(real @ powers, imaginary @ powers, np.zeros(len(u)), 1.0)

        return terms


@lru_cache(maxsize=8)
def amplitude(n_max: int) -> Amplitude:
    return Amplitude(n_max)
