"""The cross-section of each channel for an atom at rest, from its scattering amplitude A.

A is read from the panels of panels.py. Each is fitted when it is first used, and is good to about 1e-12.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count, channel_levels
from hraman_cli.physics.atom.panels import (
    CONTINUUM_PANEL,
    ContinuumPanel,
    CrowdedPanel,
    LinePanel,
    Panel,
    Terms,
    ThresholdPanel,
)
from hraman_cli.physics.atom.states import States, line_residues
from hraman_cli.physics.series import BLOCK_ROWS


def last_line_with_panel(n_max: int) -> int:
    """The highest Lyman line that has its own panel.

    Beyond it the lines are crowded enough, and far enough above every final level, to be taken together.
    """
    return max(2 * n_max, 48)


def _cross_section(terms: Terms, energy: Array, outgoing: Array) -> Array:
    """The cross-section σ/σ_T = ε ε′³ |A|², with A = smooth + residue / (offset − i width).

    These are the paper's equations 13 and 16 in the length form: see docs/method.md, "The amplitude".
    `energy` is ε for each photon, and `outgoing` is ε′ (channels, photons), 0 where closed. The result has that shape.
    """
    smooth, residue, offset, width = terms
    numerator = (smooth * offset + residue) ** 2 + (smooth * width) ** 2
    return numerator * outgoing * outgoing**2 * (energy / (offset**2 + width**2))


class Amplitude:
    """The amplitudes of the channels up to n_max. `damping` is the lines' width over hydrogen's natural one, or 0."""

    def __init__(self, n_max: int) -> None:
        self.n_max = n_max
        self.last_line = last_line_with_panel(n_max)
        self._states = States(n_max, last_bound=8 * self.last_line)
        self.thresholds = self._states.thresholds[:, None]  # (channels, 1): the u below which each is open
        # The panels are numbered from red to blue: 1 to last_line are around the lines, and these follow.
        self._crowded_number = self.last_line + 1
        self._threshold_number = self.last_line + 2
        self._first_continuum_number = self.last_line + 3
        self._continuum_start = (self.last_line + 0.5) ** -2  # in −u
        self._panels: dict[int, Panel] = {}

    def cross_sections(self, u: Array, energy: Array, damping: float, wanted: slice) -> Array:
        """The cross-sections σ/σ_T (wanted channels, photons), for photons in any order."""
        number = self._panel_numbers(u)
        changes = np.count_nonzero(number[1:] != number[:-1])
        if not len(u) or changes <= np.ptp(number):  # they come panel by panel already
            return self._grouped_cross_sections(u, energy, number, damping, wanted)
        order = np.argsort(number, kind="stable")
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return self._grouped_cross_sections(u[order], energy[order], number[order], damping, wanted).take(back, axis=1)

    def _grouped_cross_sections(self, u: Array, energy: Array, number: Array, damping: float, wanted: slice) -> Array:
        """The cross-sections σ/σ_T (wanted channels, photons), worked out one panel at a time.

        `number` is each photon's panel.
        """
        thresholds = self.thresholds[wanted]
        sigma = np.zeros((len(thresholds), len(u)))
        for rows, terms in self._blocks(u, number, damping, wanted):
            channels = len(terms.smooth)  # the others are closed throughout this panel
            outgoing = np.maximum(thresholds[:channels] - u[rows], 0)
            if not wanted.start:
                outgoing[0] = energy[rows]  # Rayleigh scattering: 1 − u would lose its digits at long wavelengths
            with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
                block = _cross_section(terms, energy[rows], outgoing)
            if not damping:
                block[outgoing == 0] = 0  # a channel that opens at the pole
            sigma[:channels, rows] = block
        return sigma

    def without_pole(self, u: Array, line: int) -> Array:
        """The undamped amplitude times u − 1/n² (channels, photons), for the channels that can be open at line n."""
        smooth, residue, offset, _ = self._panel(line).terms(u, slice(None), 0)
        return smooth * offset + residue

    def short_of_limit(self, u: Array) -> Array:
        """The cross-sections σ/σ_T (channels, photons), straight from the sum over states: for a few photons."""
        return (1 - u) * (self.thresholds - u) ** 3 * np.abs(self._states.velocity_form(u)) ** 2

    def rayleigh_real_part(self, u: Array, damping: float) -> Array:
        """The real part of A for the channel 1s. It is a quarter of the polarizability of the paper's equation C5."""
        number = self._panel_numbers(u)
        order = np.argsort(number, kind="stable")
        real = np.empty(len(u))
        with np.errstate(invalid="ignore"):  # on a bare pole
            for rows, (smooth, residue, offset, width) in self._blocks(u[order], number[order], damping, slice(1)):
                real[order[rows]] = smooth[0] + residue[0] * offset / (offset**2 + width**2)
        return real

    def _blocks(self, u: Array, number: Array, damping: float, wanted: slice) -> Iterator[tuple[slice, Terms]]:
        """The runs of photons that share a panel, with their terms."""
        changes = (np.flatnonzero(number[1:] != number[:-1]) + 1).tolist()
        for first, end in pairwise([0, *changes, len(u)]):
            for start in range(first, end, BLOCK_ROWS):
                rows = slice(start, min(start + BLOCK_ROWS, end))
                yield rows, self._panel(int(number[start])).terms(u[rows], wanted, damping)

    def _panel_numbers(self, u: Array) -> Array:
        """The panel that holds each photon.

        Around line n it is n. Then come the crowded lines, the threshold, and the continuum's panels, which are even in
        ln(−u).
        """
        nu = 1 / np.sqrt(np.maximum(u, self._crowded_number**-2))
        number = np.rint(nu).astype(np.int16)
        ionizing = u <= 0
        if ionizing.any():
            # Any depth below 0 gives the panel before the continuum's first, which is the threshold's.
            depth = np.log(np.maximum(-u[ionizing] / self._continuum_start, 0.5)) / CONTINUUM_PANEL
            number[ionizing] = self._first_continuum_number + np.floor(depth)
        return number

    @cached_property
    def crowded(self) -> CrowdedPanel:
        return CrowdedPanel(self._states, self.n_max, self.last_line)

    def _panel(self, number: int) -> Panel:
        if number not in self._panels:
            self._panels[number] = self._fitted_panel(number)
        return self._panels[number]

    def _fitted_panel(self, number: int) -> Panel:
        """The panel with one of the `_panel_numbers`."""
        if number <= self.last_line:
            return LinePanel(self._states, self.n_max, number)
        if number == self._crowded_number:
            return self.crowded
        if number == self._threshold_number:
            return ThresholdPanel(self.crowded)
        depth = number - self._first_continuum_number + 0.5
        return ContinuumPanel(self._states, np.log(self._continuum_start) + depth * CONTINUUM_PANEL)


@lru_cache(maxsize=8)
def amplitude(n_max: int) -> Amplitude:
    """The scattering amplitudes of all channels up to a level."""
    return Amplitude(n_max)


@dataclass(frozen=True)
class Channels:
    """All channels up to n_max, or those of one level among them. It is a `Cold` of doppler.py, with a row for each."""

    n_max: int
    level: int | None = None

    @property
    def _wanted(self) -> slice:
        if self.level is None:
            return slice(None)
        return slice(channel_count(self.level - 1), channel_count(self.level))

    @property
    def thresholds(self) -> Array:
        """The u below which each channel is open, as (channels, 1)."""
        return 1 / channel_levels(self.n_max)[self._wanted, None] ** 2

    @property
    def last_distinct_line(self) -> int:
        return 2 * self.n_max

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (channels, photons)."""
        return amplitude(self.n_max).cross_sections(u, energy, damping, self._wanted)

    def strengths(self, n: Array) -> Array:
        """The line strengths p = ε ε′³ d², as (channels, lines).

        At the distance x from line n, σ/σ_T is p/(x² + Γ²).
        """
        residues = line_residues(self.level or self.n_max, n)[self._wanted]
        return (1 - 1 / n**2) * np.maximum(self.thresholds - 1 / n**2, 0) ** 3 * residues**2
