"""Cross-sections averaged over a Maxwellian: a Gaussian in u of 1/e half width w = ε b/c.

Where the lines stand apart, two Gauss–Hermite points average everything but the nearby poles
S = (p + q x)/(x² + Γ²), x = u − 1/n², whose exact average is a Faddeeva function. Where they have
merged, their Gaussian cores outweigh the wings a million times and are all that needs adding up.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import amplitude
from hraman_cli.physics.atom.channels import channel_levels
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import density, gauss_nodes, line_residues, series_nodes

# Distances in Doppler widths.
WING_REACH = 32.0  # beyond it two points average a pole to 2e-6
CORE_REACH = 7.0
_MERGED_SPACING = 3.0
_CONTINUOUS_SPACING = 1 / 8
_POLE_CLEARANCE = 1e-3
_BLOCK_ROWS = 512


def line_with_spacing(spacing: float) -> float:
    """The n at which neighbouring lines lie this far apart in u."""
    return float((2 / spacing) ** (1 / 3))


def _neighbourhoods(u: Array, reach: Array, lines: Array) -> Iterator[tuple[Array, Array]]:
    """Blocks of photons that lie close together, each with the lines within its reach."""
    order = np.argsort(u, kind="stable")
    for start in range(0, len(u), _BLOCK_ROWS):
        rows = order[start : start + _BLOCK_ROWS]
        first, last = rows[0], rows[-1]
        near = np.flatnonzero((lines > u[first] - reach[first]) & (lines < u[last] + reach[last]))
        if len(near):
            yield rows, near


class WarmGas:
    """The channels up to n_max, for atoms with Doppler parameter b = speed × c."""

    def __init__(self, n_max: int, speed: float) -> None:
        self._speed = speed
        self._cold = amplitude(n_max)
        self._thresholds = 1 / channel_levels(n_max)[:, None] ** 2
        self._merged_below = line_with_spacing(_MERGED_SPACING * speed) ** -2
        last = max(int(line_with_spacing(_CONTINUOUS_SPACING * speed)), 2 * n_max)
        n, weights = series_nodes(last)
        self._lines, self._widths = 1 / n**2, scaled_width(n) / n**3
        self._p = self._prefactor(self._lines) * line_residues(n_max, n) ** 2
        self._q = np.where(self._p > 0, self._simple_poles(n), 0)
        # Past the last line the series is an integral, whose nodes stand in as lines.
        y, dy = gauss_nodes(np.array([0, (last + 0.5) ** -2]), 64)
        tail = 2 * np.pi * self._prefactor(y) * density(n_max, y) ** 2 / scaled_width(y**-0.5) * dy
        self._cores = np.append(self._lines, y)
        self._areas = np.hstack([np.pi * self._p / self._widths * weights, tail])

    def _prefactor(self, u: Array) -> Array:
        return (1 - u) * np.maximum(self._thresholds - u, 0) ** 3

    def _simple_poles(self, n: Array) -> Array:
        """q: the slope of x² σ at each line."""
        step = 1e-4 / n**3
        red, blue = (
            self._cold.cross_sections(u, 1 - u, damping=False) * (u - self._lines) ** 2
            for u in (self._lines + step, self._lines - step)
        )
        return (red - blue) / (2 * step)

    def cross_sections(self, u: Array, energy: Array) -> Array:
        merged = u < self._merged_below
        if merged.any():
            sigma = np.empty((len(self._thresholds), len(u)))
            sigma[:, merged] = self._merged(u[merged], energy[merged])
            sigma[:, ~merged] = self._apart(u[~merged], energy[~merged])
        else:
            sigma = self._apart(u, energy)
        # No atom moves fast enough to open these channels.
        sigma[1:] *= u - CORE_REACH * self._speed * energy < self._thresholds[1:]
        return np.maximum(sigma, 0, out=sigma)

    def _merged(self, u: Array, energy: Array) -> Array:
        sigma = self._cold.cross_sections(np.minimum(u, 0), np.maximum(energy, 1), damping=True)
        w = self._speed * energy
        for rows, near in _neighbourhoods(u, CORE_REACH * w, self._cores):
            z = (u[rows] - self._cores[near, None]) / w[rows]
            sigma[:, rows] += self._areas[:, near] @ (np.exp(-z * z) / (np.sqrt(np.pi) * w[rows]))
        return sigma

    def _apart(self, u: Array, energy: Array) -> Array:
        from scipy.special import wofz

        w = self._speed * energy
        red_u, red_energy = self._sample(u, energy, w / np.sqrt(2))
        blue_u, blue_energy = self._sample(u, energy, -w / np.sqrt(2))
        sigma = self._cold.cross_sections(red_u, red_energy, damping=True)
        sigma += self._cold.cross_sections(blue_u, blue_energy, damping=True)
        sigma /= 2
        for rows, near in _neighbourhoods(u, WING_REACH * w, self._lines):
            lines, widths = self._lines[near, None], self._widths[near, None]
            z = (u[rows] - lines + 1j * widths) / w[rows]
            # The mean of 1/(x + iΓ), less what the two points made of it.
            missed = -1j * np.sqrt(np.pi) / w[rows] * wofz(z)
            for sample in (red_u, blue_u):
                missed -= 0.5 / (sample[rows] - lines + 1j * widths)
            # A sharp cut would leave a step that no grid can resolve.
            fade = np.clip(2 - 2 * np.abs(z.real) / WING_REACH, 0, 1)
            missed *= fade * fade * (3 - 2 * fade)
            sigma[:, rows] += self._q[:, near] @ missed.real - self._p[:, near] @ (missed.imag / widths)
        return sigma

    def _sample(self, u: Array, energy: Array, shift: Array) -> tuple[Array, Array]:
        """A Gauss–Hermite point, moved off any pole, where taking S away would cancel every digit."""
        sample = u + shift
        nearest_line = np.maximum(np.rint(1 / np.sqrt(sample)), 2) ** -2
        clearance = _POLE_CLEARANCE * np.abs(shift)
        shift = shift + 2 * clearance * (np.abs(sample - nearest_line) < clearance)
        return u + shift, energy - shift


@lru_cache(maxsize=8)
def warm_gas(n_max: int, speed: float) -> WarmGas:
    return WarmGas(n_max, speed)
