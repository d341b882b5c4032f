"""Cross-sections summed over a run of final levels, at a cost that doesn't depend on how many there are.

The sum over the channels is taken once, at the nodes of a fit, when a piece is first used. What is fitted is whatever
stays smooth when the poles are multiplied out:

- Around line n ≤ 48, at x from its centre, that is σ (x² + Γ²). It is a polynomial in ν, and another times x³ for the
  level that opens at the line.
- Beyond line 48 it is σ (sin² πν + γ²), with γ = π n³ Γ/2. It is a polynomial in the fraction of ν, times a series in
  t = (48/ν)^(2/3) with terms in t³ ln t and t⁶ ln t. At the limit, level m takes a share that falls as m^(−7/3). So the
  levels that are still closed at ν would add ν^(−4/3), and the series starts at t².
- If the sum is cut off there, each of the three sums that |B − πg cot πν|² makes is a polynomial in u.
- Short of the limit it is σ, with the levels above 48 as an integral, as a polynomial in the cube root of −u.

An endless sum is good to 1e-7, and any other to 1e-12.
"""

from functools import cached_property, lru_cache

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import Channels, amplitude, last_line_with_panel
from hraman_cli.physics.atom.channels import USUAL_N_MAX, by_level
from hraman_cli.physics.atom.decay import line_width
from hraman_cli.physics.atom.endless import EXACT_LEVELS, FITTED_LEVELS, CombNumerator, levels_beyond
from hraman_cli.physics.atom.panels import comb
from hraman_cli.physics.series import BLOCK_ROWS, NODES, TERMS, interpolate, powers

_FIRST_ROOT = 2.0**-5  # the |u|^(1/3) at which the first piece short of the limit ends; the next ones double it


class LevelSum:
    """The levels from `first` to `last`, or without end. It is a `Cold` of doppler.py.

    Its results have one row, or with `by_branch` a row for the s branch and one for the d branch.
    """

    def __init__(self, first: int, last: int | None, by_branch: bool) -> None:
        self._first = first
        self._endless = last is None
        self._by_branch = by_branch
        self._n_max = last or EXACT_LEVELS
        self._last_line = last_line_with_panel(last) if last else EXACT_LEVELS  # the last that has a piece of its own
        self.last_distinct_line = (2 * last if last else EXACT_LEVELS) + 1
        self._rows = 2 if by_branch else 1
        self.thresholds = np.full((self._rows, 1), 1 / first**2)
        # By line: the series of the levels that are open throughout, and then of the one that opens there.
        self._around_lines = np.zeros((self._last_line + 1, 2 * self._rows, TERMS))
        self._widths = np.zeros(self._last_line + 1)  # 0 until the line's piece is fitted
        self._short_of_limit: dict[int, Array] = {}

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons)."""
        red_end = (max(self._first, 2) - 0.5) ** -2
        blue_end = (self._last_line + 0.5) ** -2
        regions = [
            ((u < red_end) & (u > blue_end), self._near_lines),
            ((u <= blue_end) & (u > 0), self._crowded_endless if self._endless else self._crowded_finite),
            (u <= 0, self._beyond_limit),
        ]
        if self._first == 1:  # far to the red of Lyα there is only Rayleigh scattering
            regions.append((u >= red_end, Channels(1).cross_sections))
        sigma = np.zeros((self._rows, len(u)))
        with np.errstate(divide="ignore", invalid="ignore"):  # on a bare pole
            for inside, formula in regions:
                photons = np.flatnonzero(inside)
                for start in range(0, len(photons), BLOCK_ROWS):
                    block = photons[start : start + BLOCK_ROWS]
                    sigma[:, block] = formula(u[block], energy[block], damping)
        return np.maximum(sigma, 0, out=sigma)

    def strengths(self, n: Array) -> Array:
        """The line strengths p (rows, lines), so that σ/σ_T is p/(x² + Γ²) at the distance x from line n."""
        extrapolated = (n > self.last_distinct_line) & self._endless
        p = np.empty((self._rows, len(n)))
        if not extrapolated.all():
            p[:, ~extrapolated] = self._summed(self._channels_open_at(n.max()).strengths(n[~extrapolated]))
        if extrapolated.any():
            p[:, extrapolated] = self._strengths_near_limit(n[extrapolated])
        return p

    def _summed(self, channels: Array, levels: slice = slice(None)) -> Array:
        """Add up cross-sections from (channels, photons) to (rows, photons).

        `levels` picks those of this sum's levels that count, and starts at level 1.
        """
        branches = np.array(by_level(channels))
        branches[:, : self._first - 1] = 0
        branches = branches[:, levels].sum(axis=1)
        return branches if self._by_branch else branches.sum(axis=0, keepdims=True)

    def _channels_open_at(self, line: float) -> Channels:
        """The fewest that will do, which are the quickest to fit."""
        return Channels(min(self._n_max, USUAL_N_MAX) if line <= USUAL_N_MAX else self._n_max)

    # Around line n, at x = u − 1/n²: σ (x² + Γ²) = old + (−x)³ new, where `new` is level n, which opens at the line.

    def _fit_line(self, line: int) -> None:
        """Fit the polynomials in ν for σ times the squared distance from one line.

        One is for the levels that are open on both sides of the line. The other is for the level that opens at its
        centre, without the factor ε′³ that has a kink there.
        """
        kernel = amplitude(self._channels_open_at(line).n_max)
        u = (line + NODES / 2) ** -2
        squares = (1 - u) * kernel.without_pole(u, line) ** 2
        old = self._summed(squares * (kernel.thresholds[: len(squares)] - u) ** 3, slice(line - 1))
        new = self._summed(squares, slice(line - 1, line))
        self._around_lines[line] = interpolate(np.concatenate([old, new]))
        self._widths[line] = line_width(line)

    def _near_lines(self, u: Array, _energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons) among the lines that are fitted one by one.

        Each is the polynomials of `_fit_line` for the nearest line, over that line's damped pole.
        """
        nu = 1 / np.sqrt(u)
        nearest = np.minimum(np.rint(nu), self._last_line)
        line = nearest.astype(np.intp)
        widths = self._widths[line]
        if not widths.all():
            for unfitted in np.unique(line[widths == 0]).tolist():
                self._fit_line(unfitted)
            widths = self._widths[line]
        place = powers(2 * (nu - nearest))
        if line.min() == line.max():
            series = self._around_lines[line[0]] @ place
        else:  # the same, with each photon's own line
            series = np.einsum("prk,kp->rp", self._around_lines.take(line, axis=0), place)
        old, new = series[: self._rows], series[self._rows :]
        x = u - 1 / nearest**2
        opened = np.maximum(-x, 0)
        numerator = old + opened * opened * opened * new
        return np.where(numerator == 0, 0, numerator / (x * x + (damping * widths) ** 2))

    # Among the crowded lines, for levels that are all open. Each channel has A = B + R/(o − iw), with one o and w for
    # all. So with P = ε ε′³, σ = ΣPB² + (2o ΣPBR + ΣPR²)/(o² + w²), and the three sums are smooth in u.

    @cached_property
    def _crowded_series(self) -> Array:
        """The coefficients of the series among the crowded lines, as (3 sums, rows, powers)."""
        kernel = amplitude(self._n_max)
        u = (self._last_line + 0.5) ** -2 * (NODES + 1) / 2
        smooth, residue = kernel.crowded.smooth_and_residue(u, slice(None))
        weight = (1 - u) * (kernel.thresholds - u) ** 3
        return interpolate(np.array([self._summed(weight * one) for one in (smooth**2, smooth * residue, residue**2)]))

    def _crowded_finite(self, u: Array, _energy: Array, damping: float) -> Array:
        background, cross_term, poles = self._crowded_series @ powers(2 * u * (self._last_line + 0.5) ** 2 - 1)
        offset, width = comb(u, damping)
        return background + (2 * offset * cross_term + poles) / (offset**2 + width**2)

    # Among the crowded lines, where levels go on opening without end.

    @cached_property
    def _comb_numerator(self) -> CombNumerator:
        u = CombNumerator.NU.ravel() ** -2
        return CombNumerator(self._summed(Channels(EXACT_LEVELS).cross_sections(u, 1 - u, 0)))

    def _all_and_low_levels(self) -> tuple["LevelSum", "LevelSum"]:
        """The numerator is only smooth enough with the low levels in it, so they are taken away afterwards."""
        return level_sum(2, None, self._by_branch), level_sum(2, self._first - 1, self._by_branch)

    def _crowded_endless(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons) of a sum with no last level, where the lines are crowded."""
        if self._first > 2:
            every, low = (part.cross_sections(u, energy, damping) for part in self._all_and_low_levels())
            return np.where(np.isinf(every), every, every - low)
        nu = 1 / np.sqrt(u)
        # 1/sin² is (1 + tan²)/tan². In that form the damped poles are the very ones of the channels.
        tangent, width = comb(u, damping)
        return self._comb_numerator(nu, nu - np.floor(nu)) * (1 + tangent**2) / (tangent**2 + width**2)

    def _strengths_near_limit(self, n: Array) -> Array:
        if self._first > 2:
            every, low = (part.strengths(n) for part in self._all_and_low_levels())
            return every - low
        # Close to line n, sin πν is −π n³ x/2.
        return self._comb_numerator(n, np.zeros(len(n))) * (2 / (np.pi * n**3)) ** 2

    # Short of the limit, σ is a polynomial in |u|^(1/3).

    def _beyond_limit(self, u: Array, _energy: Array, _damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons) short of the limit, from polynomials in the cube root of −u.

        Each polynomial covers one doubling of that root, and is fitted when it is first needed.
        """
        root = np.cbrt(-u) / _FIRST_ROOT
        piece = np.maximum(np.frexp(root)[1], 0)  # 0 up to a root of 1, and then one for each doubling
        sigma = np.empty((self._rows, len(u)))
        for index in np.unique(piece).tolist():
            centre, half_span = (0.75 * 2.0**index, 0.25 * 2.0**index) if index else (0.5, 0.5)
            if index not in self._short_of_limit:
                nodes = -((_FIRST_ROOT * (centre + half_span * NODES)) ** 3)
                self._short_of_limit[index] = interpolate(self._exact_beyond_limit(nodes))
            photons = piece == index
            sigma[:, photons] = self._short_of_limit[index] @ powers((root[photons] - centre) / half_span)
        return sigma

    def _exact_beyond_limit(self, u: Array) -> Array:
        """The exact cross-sections σ/σ_T (rows, photons), for a few photons."""
        channels = amplitude(self._n_max).short_of_limit(u)
        sigma = self._summed(channels)
        if self._endless:
            fitted = np.array(by_level(channels))[:, FITTED_LEVELS - 1]  # (branches, levels, photons)
            if not self._by_branch:
                fitted = fitted.sum(axis=0, keepdims=True)
            for photon, own_u in enumerate(u):
                sigma[:, photon] += levels_beyond(fitted[..., photon].T, own_u)
        return sigma


@lru_cache(maxsize=16)
def level_sum(first: int, last: int | None, by_branch: bool = False) -> LevelSum:
    """The cross-sections summed over the final levels from first to last."""
    return LevelSum(first, last, by_branch)
