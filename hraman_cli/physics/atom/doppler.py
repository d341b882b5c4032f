"""Cross-sections averaged over a Maxwellian: a Gaussian in u of 1/e half width w = ε b/c.

Where the lines stand apart, two Gauss–Hermite points average everything but the nearby poles
S = (p + q x)/(x² + Γ²), x = u − 1/n², whose exact average is a Faddeeva function. Where they have
merged, their Gaussian cores outweigh the wings a million times and are all that needs adding up.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import series_nodes
from hraman_cli.physics.series import gauss_nodes

# Distances in Doppler widths.
WING_REACH = 32.0  # beyond it two points average a pole to 2e-6
CORE_REACH = 7.0
_MERGED_SPACING = 3.0
_CONTINUOUS_SPACING = 1 / 8
_POLE_CLEARANCE = 1e-3
_BLOCK_ROWS = 512
_LINES_PER_PANEL = 512  # the tail then spans 32 w, which 64 nodes resolve


class Cold(Hashable, Protocol):
    """Some cross-sections (rows) of an atom at rest."""

    @property
    def thresholds(self) -> Array:
        """The u below which each is open, as a column."""

    @property
    def last_distinct_line(self) -> int:
        """Above it, the strengths are a smooth function of any real n."""

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """σ/σ_T, for lines of `damping` times hydrogen's natural width."""

    def strengths(self, n: Array) -> Array:
        """p at each line."""


@dataclass(frozen=True)
class Stacked:
    """The rows of one part below those of the other."""

    upper: Cold
    lower: Cold

    @property
    def thresholds(self) -> Array:
        return np.concatenate([self.upper.thresholds, self.lower.thresholds])

    @property
    def last_distinct_line(self) -> int:
        return max(self.upper.last_distinct_line, self.lower.last_distinct_line)

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        return np.concatenate([part.cross_sections(u, energy, damping) for part in (self.upper, self.lower)])

    def strengths(self, n: Array) -> Array:
        return np.concatenate([self.upper.strengths(n), self.lower.strengths(n)])


class Poles(NamedTuple):
    centres: Array
    widths: Array  # hydrogen's
    p: Array
    q: Array


def line_with_spacing(spacing: float) -> float:
    """The n at which neighbouring lines lie this far apart in u."""
    return float((2 / spacing) ** (1 / 3))


def mean_inverse(detuning: Array, w: Array) -> Array:
    """The average of 1/(x + iΓ), given x + iΓ."""
    from scipy.special import wofz

    return -1j * math.sqrt(math.pi) / w * wofz(detuning / w)


@lru_cache(maxsize=128)
def poles(cold: Cold, last: int) -> Poles:
    """Of the lines from 2 to `last`."""
    n = np.arange(2.0, last + 1)
    centres, step, p = 1 / n**2, 1e-4 / n**3, cold.strengths(n)
    red, blue = (cold.cross_sections(u, 1 - u, 0) * (u - centres) ** 2 for u in (centres + step, centres - step))
    return Poles(centres, scaled_width(n) / n**3, p, np.where(p > 0, (red - blue) / (2 * step), 0))


@lru_cache(maxsize=128)
def _areas(cold: Cold, last: int) -> Array:
    n = np.arange(2.0, last + 1)
    return np.pi * cold.strengths(n) * n**3 / scaled_width(n)


def _rounded_up(line: int) -> int:
    """Tables come in a few sizes, which serve every Doppler parameter."""
    return max(1 << line.bit_length(), 8)


@lru_cache(maxsize=32)
def _cores(cold: Cold, last: int) -> tuple[Array, Array]:
    """The centres and areas of the lines. Past the last one the series is an integral, whose nodes stand in."""
    n, weights = series_nodes(last)
    y, dy = gauss_nodes(np.linspace(0, (last + 0.5) ** -2, last // _LINES_PER_PANEL + 2), 64)
    tail = np.pi / 2 * cold.strengths(y**-0.5) / (y**3 * scaled_width(y**-0.5)) * dy
    return np.append(1 / n**2, y), np.hstack([_areas(cold, _rounded_up(last + 2))[:, : len(n)] * weights, tail])


def _neighbourhoods(u: Array, reach: Array, centres: Array) -> Iterator[tuple[Array, Array]]:
    """Blocks of photons that lie close together, each with the lines within its reach."""
    order = np.argsort(u, kind="stable")
    for start in range(0, len(u), _BLOCK_ROWS):
        rows = order[start : start + _BLOCK_ROWS]
        begun, ended = (np.searchsorted(u[rows] + side * reach[rows], centres) for side in (-1, 1))
        if len(near := np.flatnonzero(begun > ended)):
            yield rows, near


class WarmGas:
    """For atoms with Doppler parameter b = speed × c. Making one costs nothing."""

    def __init__(self, cold: Cold, speed: float, damping: float) -> None:
        self._cold, self._speed, self._damping = cold, speed, damping
        self._last = max(int(line_with_spacing(_CONTINUOUS_SPACING * speed)), cold.last_distinct_line)

    def merged(self, u: Array) -> Array:
        """Whether the lines have merged there."""
        return u < line_with_spacing(_MERGED_SPACING * self._speed) ** -2

    def cross_sections(self, u: Array, energy: Array) -> Array:
        thresholds = self._cold.thresholds
        merged = self.merged(u)
        if merged.any():
            sigma = np.empty((len(thresholds), len(u)))
            at_limit = np.minimum(u[merged], 0), np.maximum(energy[merged], 1)
            continuum = self._cold.cross_sections(*at_limit, self._damping)
            sigma[:, merged] = continuum + self.cores(u[merged], energy[merged])
            sigma[:, ~merged] = self._apart(u[~merged], energy[~merged])
        else:
            sigma = self._apart(u, energy)
        # No atom moves fast enough to open these channels.
        sigma *= u - CORE_REACH * self._speed * energy < thresholds
        return np.maximum(sigma, 0, out=sigma)

    def cores(self, u: Array, energy: Array) -> Array:
        sigma = np.zeros((len(self._cold.thresholds), len(u)))
        w, (centres, areas) = self._speed * energy, _cores(self._cold, self._last)
        for rows, near in _neighbourhoods(u, CORE_REACH * w, centres):
            z = (u[rows] - centres[near, None]) / w[rows]
            sigma[:, rows] += areas[:, near] @ (np.exp(-z * z) / (np.sqrt(np.pi) * self._damping * w[rows]))
        return sigma

    def _apart(self, u: Array, energy: Array) -> Array:
        w = self._speed * energy
        samples, energies = self._samples(u, energy, w)
        both = self._cold.cross_sections(samples.ravel(), energies.ravel(), self._damping)
        sigma = (both[:, : len(u)] + both[:, len(u) :]) / 2
        last = int(max(np.min(u - WING_REACH * w, initial=1), (self._last + 2.5) ** -2) ** -0.5)
        centres, widths, p, q = poles(self._cold, _rounded_up(last))
        for rows, near in _neighbourhoods(u, WING_REACH * w, centres[: last - 1]):
            line, place = np.nonzero(np.abs(u[rows] - centres[near, None]) < WING_REACH * w[rows])
            photon, pole = rows[place], centres[near[line]] - 1j * self._damping * widths[near[line]]
            # The mean of 1/(x + iΓ), less what the two points made of it.
            missed = mean_inverse(u[photon] - pole, w[photon]) - (0.5 / (samples[:, photon] - pole)).sum(axis=0)
            # A sharp cut would leave a step that no grid can resolve.
            fade = np.minimum(2 - 2 * np.abs(u[photon] - pole.real) / (WING_REACH * w[photon]), 1)
            missed *= fade * fade * (3 - 2 * fade)
            parts = np.zeros((2, len(near), len(rows)))
            parts[:, line, place] = missed.real, missed.imag / pole.imag
            sigma[:, rows] += q[:, near] @ parts[0] + p[:, near] @ parts[1]
        return sigma

    def _samples(self, u: Array, energy: Array, w: Array) -> tuple[Array, Array]:
        """The Gauss–Hermite points, moved off any pole, where taking S away would cancel every digit."""
        shift = np.array([w, -w]) / np.sqrt(2)
        sample, clearance = u + shift, _POLE_CLEARANCE * shift[0]
        nearest = np.maximum(np.rint(1 / np.sqrt(sample)), 2)
        shift += 2 * clearance * (np.abs(sample - 1 / (nearest * nearest)) < clearance)
        return u + shift, energy - shift
