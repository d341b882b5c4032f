"""Cross-sections averaged over a Maxwellian: a Gaussian in u of 1/e half width w = ε b/c.

Where the lines stand apart, two Gauss–Hermite points average everything but the nearby poles
S = (p + q x)/(x² + Γ²), x = u − 1/n², whose exact average is a Faddeeva function. Where they have
merged, their Gaussian cores outweigh the wings a million times and are all that needs adding up.
See docs/method.md, "Line cores".
"""

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.cold import Cold
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import series_nodes
from hraman_cli.physics.series import gauss_nodes

# Distances in Doppler widths.
WING_REACH = 32.0  # beyond it two points average a pole to 2e-6
CORE_REACH = 7.0  # beyond it a Gaussian is below 1e-21
_MERGED_SPACING = 3.0
_CONTINUOUS_SPACING = 1 / 8  # the sum over closer lines is an integral
_POLE_CLEARANCE = 1e-3
_BLOCK_ROWS = 512
_LINES_PER_PANEL = 512  # the tail then spans 32 w, which 64 nodes resolve


class Poles(NamedTuple):
    """The poles of S, for the lines from Lyα on."""

    centres: Array  # (lines,), in u
    widths: Array  # (lines,): hydrogen's Γ
    p: Array  # (rows, lines)
    q: Array  # (rows, lines)


def line_with_spacing(spacing: float) -> float:
    """The n at which neighbouring lines lie this far apart in u."""
    return float((2 / spacing) ** (1 / 3))


@cache
def _faddeeva() -> np.ufunc:
    """The Faddeeva function of scipy.

    It is imported on first use, and only once: even a repeated import would slow a fitter's call.
    """
    from scipy.special import wofz

    return wofz


def mean_inverse(detuning: Array, w: Array) -> Array:
    """The average of 1/(x + iΓ) over the Gaussian, given x + iΓ."""
    over_w = 1 / w
    return _faddeeva()(detuning * over_w) * (over_w * (-1j * math.sqrt(math.pi)))


@lru_cache(maxsize=128)
def poles(cold: Cold, last: int) -> Poles:
    """The poles of the lines from 2 to `last`. q is the slope of the bare σx² across each line."""
    n = np.arange(2.0, last + 1)
    centres = 1 / n**2
    step = 1e-4 / n**3
    red, blue = (cold.cross_sections(u, 1 - u, 0) * (u - centres) ** 2 for u in (centres + step, centres - step))
    p = cold.strengths(n)
    return Poles(centres, scaled_width(n) / n**3, p, np.where(p > 0, (red - blue) / (2 * step), 0))


@lru_cache(maxsize=128)
def _areas(cold: Cold, last: int) -> Array:
    """The areas ∫ σ/σ_T du (rows, lines) of the lines from 2 to `last`, which is πp/Γ."""
    n = np.arange(2.0, last + 1)
    return np.pi * cold.strengths(n) * n**3 / scaled_width(n)


def _rounded_up(line: int) -> int:
    """The size of the table that holds a line. Tables come in a few sizes, which serve every Doppler parameter."""
    return max(1 << line.bit_length(), 8)


@lru_cache(maxsize=32)
def _cores(cold: Cold, last: int) -> tuple[Array, Array]:
    """The centres (lines,) and the areas (rows, lines). Past `last` the series is an integral, whose nodes stand in."""
    n, weights = series_nodes(last)
    single = _areas(cold, _rounded_up(last + 2))[:, : len(n)] * weights
    y, dy = gauss_nodes(np.linspace(0, (last + 0.5) ** -2, last // _LINES_PER_PANEL + 2), 64)
    # There are n³/2 lines in a unit of y.
    tail = np.pi / 2 * cold.strengths(y**-0.5) / (y**3 * scaled_width(y**-0.5)) * dy
    return np.append(1 / n**2, y), np.hstack([single, tail])


def _neighbourhoods(u: Array, reach: Array, centres: Array) -> Iterator[tuple[Array, Array]]:
    """Some blocks of photons that lie close together, each with the lines within its reach. Both are indices."""
    order = np.argsort(u, kind="stable")
    for start in range(0, len(u), _BLOCK_ROWS):
        photons = order[start : start + _BLOCK_ROWS]
        # How many of the photons' reaches begin before each line, and how many end before it.
        begun = np.searchsorted(u[photons] - reach[photons], centres)
        ended = np.searchsorted(u[photons] + reach[photons], centres)
        lines = np.flatnonzero(begun > ended)
        if len(lines):
            yield photons, lines


def _hermite_shifts(u: Array, w: Array) -> Array:
    """The shifts in u (2, photons) from each photon to its two Gauss–Hermite points.

    A point is moved off any pole, where taking S away would cancel every digit.
    """
    shift = np.array([w, -w]) / np.sqrt(2)
    clearance = _POLE_CLEARANCE * shift[0]
    nearest = np.maximum(np.rint(1 / np.sqrt(u + shift)), 2)
    on_a_pole = np.abs(u + shift - 1 / nearest**2) < clearance
    return np.where(on_a_pole, shift + 2 * clearance, shift)


class WarmGas:
    """The cross-sections for atoms with Doppler parameter b = speed × c. Making one costs nothing."""

    def __init__(self, cold: Cold, speed: float, damping: float) -> None:
        self._cold = cold
        self._speed = speed
        self._damping = damping
        self._last_line = max(int(line_with_spacing(_CONTINUOUS_SPACING * speed)), cold.last_distinct_line)

    def merged(self, u: Array) -> Array:
        """Whether the lines have merged there."""
        return u < line_with_spacing(_MERGED_SPACING * self._speed) ** -2

    def cross_sections(self, u: Array, energy: Array) -> Array:
        """The cross-sections σ/σ_T (rows, photons)."""
        thresholds = self._cold.thresholds
        merged = self.merged(u)
        if merged.any():
            sigma = np.empty((len(thresholds), len(u)))
            # Beneath the cores lies the smooth scattering, which is that of the limit until the limit is passed.
            smooth = self._cold.cross_sections(np.minimum(u[merged], 0), np.maximum(energy[merged], 1), self._damping)
            sigma[:, merged] = smooth + self.cores(u[merged], energy[merged])
            sigma[:, ~merged] = self._apart(u[~merged], energy[~merged])
        else:
            sigma = self._apart(u, energy)
        # No atom moves fast enough to open these channels.
        np.copyto(sigma, 0, where=u - CORE_REACH * self._speed * energy >= thresholds)
        return np.maximum(sigma, 0, out=sigma)

    def cores(self, u: Array, energy: Array) -> Array:
        """The cross-sections σ/σ_T (rows, photons) of the lines' Gaussian cores alone."""
        sigma = np.zeros((len(self._cold.thresholds), len(u)))
        w = self._speed * energy
        centres, areas = _cores(self._cold, self._last_line)
        for photons, lines in _neighbourhoods(u, CORE_REACH * w, centres):
            z = (u[photons] - centres[lines, None]) / w[photons]
            sigma[:, photons] += areas[:, lines] @ (np.exp(-z * z) / (np.sqrt(np.pi) * self._damping * w[photons]))
        return sigma

    def _apart(self, u: Array, energy: Array) -> Array:
        """The cross-sections σ/σ_T (rows, photons) where the lines stand apart.

        They are the mean of the two Gauss–Hermite points, plus what those miss of each pole within reach.
        """
        w = self._speed * energy
        shifts = _hermite_shifts(u, w)
        points = u + shifts
        both = self._cold.cross_sections(points.ravel(), (energy - shifts).ravel(), self._damping)
        sigma = (both[:, : len(u)] + both[:, len(u) :]) / 2

        bluest_reach = max(np.min(u - WING_REACH * w, initial=1), (self._last_line + 2.5) ** -2)
        last = int(bluest_reach**-0.5)
        centres, widths, p, q = poles(self._cold, _rounded_up(last))
        for photons, lines in _neighbourhoods(u, WING_REACH * w, centres[: last - 1]):
            # Each pair of a line and a photon that are within reach, by their places in those two lists.
            of_line, of_photon = np.nonzero(np.abs(u[photons] - centres[lines, None]) < WING_REACH * w[photons])
            photon, line = photons[of_photon], lines[of_line]
            pole = centres[line] - 1j * self._damping * widths[line]
            missed = mean_inverse(u[photon] - pole, w[photon]) - (0.5 / (points[:, photon] - pole)).sum(axis=0)
            # A sharp cut would leave a step that no grid can resolve.
            fade = np.minimum(2 - 2 * np.abs(u[photon] - pole.real) / (WING_REACH * w[photon]), 1)
            missed *= fade * fade * (3 - 2 * fade)
            # 1/(x + iΓ) has the real part x/(x² + Γ²), and the imaginary part −Γ/(x² + Γ²).
            with_q, with_p = np.zeros((2, len(lines), len(photons)))
            with_q[of_line, of_photon] = missed.real
            with_p[of_line, of_photon] = missed.imag / pole.imag
            sigma[:, photons] += q[:, lines] @ with_q + p[:, lines] @ with_p
        return sigma
