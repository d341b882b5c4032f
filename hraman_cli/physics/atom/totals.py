"""Cross-sections summed over a run of final levels, at a cost that doesn't depend on how many there are.

    around line n     σ (x² + Γ²) = old + (−x)³ new, with x = u − 1/n². Both are polynomials in ν = 1/√u, and
                      `new` is level n, which opens at the line
    on to the limit   σ (sin²πν + γ²) = T, a polynomial in the fraction of ν and a short series in ν^(−2/3)
    short of limit    σ is a polynomial in |u|^(1/3)

Each piece is fitted to the channels when it is first used. An endless sum is good to 1e-7, any other to 1e-12.
"""

from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import Channels, amplitude
from hraman_cli.physics.atom.channels import USUAL_N_MAX, by_level
from hraman_cli.physics.atom.decay import scaled_width
from hraman_cli.physics.atom.states import END_TERMS
from hraman_cli.physics.series import BLOCK_ROWS, NODES, TERMS, gauss_nodes, interpolate, powers

_EXACT_LEVELS = 48  # an endless sum is extrapolated from the upper half of these
_FITTED_LEVELS = np.arange(_EXACT_LEVELS // 2, _EXACT_LEVELS + 1)
_FIRST_ROOT = 2.0**-5  # the |u|^(1/3) at which the first piece short of the limit ends; the next ones double it


def _approach_to_limit(nu: Array) -> Array:
    """The functions of ν in which T is fitted."""
    t = (_EXACT_LEVELS / nu) ** (2 / 3)
    plain = powers(t, 7)
    return np.concatenate([plain[:1], plain[2:], plain[3::3] * np.log(t)])


def _levels_beyond(sigma: Array, u: float) -> Array:
    """Short of the limit: the sum over all further levels m, from the σ of the fitted ones (rows).

    m³ε′σ is a smooth function G of z = ε′^(1/3), and the sum is an integral of it, with Euler–Maclaurin end terms.
    """
    outgoing = 1 / _FITTED_LEVELS**2 - u
    low, high = np.cbrt(-u), np.cbrt(outgoing[0])

    def basis(z: Array) -> Array:
        return chebyshev.chebvander((2 * z - low - high) / (high - low), 6)

    fit = np.linalg.lstsq(basis(np.cbrt(outgoing)), sigma * (_FITTED_LEVELS**3 * outgoing)[:, None], rcond=None)[0]
    z, dz = gauss_nodes(np.array([low, np.cbrt((_EXACT_LEVELS + 0.5) ** -2 - u)]), 24)
    ends = _EXACT_LEVELS + np.arange(-1.0, 3.0)
    end_weights = END_TERMS / (ends**3 * (1 / ends**2 - u))
    return (1.5 * dz / z @ basis(z) + end_weights @ basis(np.cbrt(1 / ends**2 - u))) @ fit


class LevelSum:
    """Levels from `first` to `last`, or without end: in one row, or in the rows of the s and the d branch."""

    def __init__(self, first: int, last: int | None, by_branch: bool) -> None:
        self._first, self._endless, self._by_branch = first, last is None, by_branch
        self._n_max = last or _EXACT_LEVELS
        self._last_line = 2 * last if last else _EXACT_LEVELS
        self.last_distinct_line = self._last_line + 1
        self.thresholds = np.full((1 + by_branch, 1), 1 / first**2)
        self._around_lines = np.zeros((self._last_line + 1, 2 * len(self.thresholds), TERMS))
        self._widths = np.zeros(self._last_line + 1)  # 0 until the line's piece is fitted
        self._short_of_limit: dict[int, Array] = {}

    def _summed(self, channels: Array, levels: slice = slice(None)) -> Array:
        branches = np.array(by_level(channels))
        branches[:, : self._first - 1] = 0
        branches = branches[:, levels].sum(axis=1)
        return branches if self._by_branch else branches.sum(axis=0, keepdims=True)

    def _exact(self, highest_line: float) -> Channels:
        """The quickest kernel that holds every level open there."""
        return Channels(min(self._n_max, USUAL_N_MAX if highest_line <= USUAL_N_MAX else self._n_max))

    def strengths(self, n: Array) -> Array:
        beyond = (n > self.last_distinct_line) & self._endless
        p = np.empty((len(self.thresholds), len(n)))
        if not beyond.all():
            p[:, ~beyond] = self._summed(self._exact(n.max()).strengths(n[~beyond]))
        if beyond.any():
            p[:, beyond] = self._strengths_near_limit(n[beyond])
        return p

    def _as_difference(self) -> tuple["LevelSum", "LevelSum"]:
        """T is only smooth enough with the low levels in it, so they are taken away afterwards."""
        return level_sum(2, None, self._by_branch), level_sum(2, self._first - 1, self._by_branch)

    def _strengths_near_limit(self, n: Array) -> Array:
        if self._first > 2:
            return np.subtract(*(part.strengths(n) for part in self._as_difference()))
        return self._comb(n, np.zeros(len(n))) * (2 / (np.pi * n**3)) ** 2

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        sigma = np.zeros((len(self.thresholds), len(u)))
        red_end, blue_end = (max(self._first, 2) - 0.5) ** -2, (self._last_line + 0.5) ** -2
        with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
            for region, formula in (
                ((u >= red_end) & (self._first == 1), Channels(1).cross_sections),
                ((u < red_end) & (u > blue_end), self._near_lines),
                ((u <= blue_end) & (u > 0), self._near_limit),
                (u <= 0, self._beyond_limit),
            ):
                found = np.flatnonzero(region)
                for start in range(0, len(found), BLOCK_ROWS):
                    rows = found[start : start + BLOCK_ROWS]
                    sigma[:, rows] = formula(u[rows], energy[rows], damping)
        return np.maximum(sigma, 0, out=sigma)

    def _fit_line(self, line: int) -> None:
        kernel = amplitude(self._exact(line).n_max)
        u = (line + NODES / 2) ** -2
        squares = (1 - u) * kernel.without_pole(u, line) ** 2
        old = self._summed(squares * (kernel.thresholds[: len(squares)] - u) ** 3, slice(line - 1))
        self._around_lines[line] = interpolate(np.concatenate([old, self._summed(squares, slice(line - 1, line))]))
        self._widths[line] = scaled_width(np.array([line]))[0] / line**3

    def _near_lines(self, u: Array, _energy: Array, damping: float) -> Array:
        nu = 1 / np.sqrt(u)
        nearest = np.minimum(np.rint(nu), self._last_line)
        line = nearest.astype(np.intp)
        if not (widths := self._widths[line]).all():
            for missing in np.unique(line[widths == 0]).tolist():
                self._fit_line(missing)
            widths = self._widths[line]
        terms = powers(2 * (nu - nearest))
        if line.min() == line.max():
            parts = self._around_lines[line[0]] @ terms
        else:
            parts = np.einsum("prk,kp->rp", self._around_lines.take(line, axis=0), terms)
        x, (old, new) = u - 1 / (nearest * nearest), parts.reshape(2, -1, len(u))
        opened = np.maximum(-x, 0)
        numerator = old + opened * opened * opened * new
        return np.where(numerator == 0, 0, numerator / (x * x + (damping * widths) ** 2))

    @cached_property
    def _comb_series(self) -> Array:
        nu = _FITTED_LEVELS[:, None] + (NODES + 1) / 2
        u, nearest = nu.ravel() ** -2, np.rint(nu.ravel())
        # The sine is formed from x, as the poles are. ν's own rounding would cost two digits.
        x = u - 1 / nearest**2
        sine = np.sin(np.pi * nearest * np.expm1(-np.log1p(x * nearest**2) / 2))
        samples = (self._summed(Channels(_EXACT_LEVELS).cross_sections(u, 1 - u, 0)) * sine**2).reshape(-1, *nu.shape)
        fits = [
            np.linalg.lstsq(_approach_to_limit(nu[:, node]).T, samples[..., node].T, rcond=None)[0].T
            for node in range(TERMS)
        ]
        return interpolate(np.stack(fits, axis=-1))

    def _comb(self, nu: Array, fraction: Array) -> Array:
        """T."""
        return (self._comb_series @ powers(2 * fraction - 1) * _approach_to_limit(nu)).sum(axis=1)

    def _near_limit(self, u: Array, energy: Array, damping: float) -> Array:
        if not self._endless:
            return self._summed(Channels(self._n_max).cross_sections(u, energy, damping))
        if self._first > 2:
            every, low = (part.cross_sections(u, energy, damping) for part in self._as_difference())
            return np.where(np.isinf(every), every, every - low)
        nu = 1 / np.sqrt(u)
        nearest = np.rint(nu)
        # In this form the poles are the very ones of the channels.
        tangent, width = np.tan(np.pi * (nu - nearest)), damping * np.pi / 2 * scaled_width(nearest)
        return self._comb(nu, nu - np.floor(nu)) * (1 + tangent**2) / (tangent**2 + width**2)

    def _beyond_limit(self, u: Array, _energy: Array, _damping: float) -> Array:
        root = np.cbrt(-u) / _FIRST_ROOT
        piece = np.maximum(np.frexp(root)[1], 0)
        sigma = np.empty((len(self.thresholds), len(u)))
        for index in np.unique(piece).tolist():
            centre, half_span = (0.75 * 2.0**index, 0.25 * 2.0**index) if index else (0.5, 0.5)
            if index not in self._short_of_limit:
                self._short_of_limit[index] = self._fit_beyond_limit(
                    -((_FIRST_ROOT * (centre + half_span * NODES)) ** 3)
                )
            rows = piece == index
            sigma[:, rows] = self._short_of_limit[index] @ powers((root[rows] - centre) / half_span)
        return sigma

    def _fit_beyond_limit(self, u: Array) -> Array:
        channels = amplitude(self._n_max).short_of_limit(u)
        sigma = self._summed(channels)
        if self._endless:
            fitted = np.array(by_level(channels))[:, _FITTED_LEVELS - 1]
            fitted = fitted if self._by_branch else fitted.sum(axis=0, keepdims=True)
            sigma += np.transpose([_levels_beyond(fitted[..., node].T, u[node]) for node in range(TERMS)])
        return interpolate(sigma)


@lru_cache(maxsize=16)
def level_sum(first: int, last: int | None, by_branch: bool = False) -> LevelSum:
    return LevelSum(first, last, by_branch)
