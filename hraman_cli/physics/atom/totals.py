"""Cross-sections summed over final levels, at a cost that doesn't depend on how many there are.

Each total is a smooth numerator over the poles of the Lyman lines. This file has those formulae, as docs/method.md
gives them under "Totals", and total_fits.py has the numerators. A photon lies u = 1/ν² below the Lyman limit, in
Rydbergs. `damping` is 1 for the natural widths of the lines, and 0 for none.

A sum over all the levels is good to 1e-7, and any other to 1e-12.
"""

from functools import cached_property, lru_cache

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.amplitude import Channels
from hraman_cli.physics.atom.endless import EXACT_LEVELS, LimitNumerator
from hraman_cli.physics.atom.panels import pole_of_high_lines
from hraman_cli.physics.atom.total_fits import ContinuumFits, FinalLevels, HighLineFits, LineFits
from hraman_cli.physics.series import BLOCK_ROWS


class LevelSum:
    """The scattering into some final levels together, by an atom at rest. doppler.py can average it over a motion.

    Each formula takes u, the photons' energy ε and the damping, and gives σ/σ_T as (rows, photons).
    """

    def __init__(self, levels: FinalLevels) -> None:
        self._levels = levels
        self.last_distinct_line = (2 * levels.last if levels.last else EXACT_LEVELS) + 1
        self.thresholds = np.full((levels.rows, 1), 1 / levels.first**2)
        self._line_fits = LineFits(levels)
        self._high_line_fits = HighLineFits(levels)
        self._continuum_fits = ContinuumFits(levels)

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections at any wavelengths, each from the formula for its part of the spectrum."""
        red_end = (max(self._levels.first, 2) - 0.5) ** -2
        blue_end = (self._levels.last_separate_line + 0.5) ** -2
        near_limit = self._all_levels_near_limit if self._levels.last is None else self._low_levels_near_limit
        parts = [
            ((u < red_end) & (u > blue_end), self._near_a_line),
            ((u <= blue_end) & (u > 0), near_limit),
            (u <= 0, self._short_of_limit),
        ]
        if self._levels.first == 1:  # far to the red of Lyα there is only Rayleigh scattering
            parts.append((u >= red_end, Channels(1).cross_sections))
        sigma = np.zeros((self._levels.rows, len(u)))
        with np.errstate(divide="ignore", invalid="ignore"):  # at the centre of a line with no damping
            for inside, formula in parts:
                photons = np.flatnonzero(inside)
                for start in range(0, len(photons), BLOCK_ROWS):
                    block = photons[start : start + BLOCK_ROWS]
                    sigma[:, block] = formula(u[block], energy[block], damping)
        return np.maximum(sigma, 0, out=sigma)

    def _near_a_line(self, u: Array, _energy: Array, damping: float) -> Array:
        """Around line n, at x = u − 1/n², σ = [P + max(−x, 0)³ Q] / (x² + Γ²)."""
        nu = 1 / np.sqrt(u)
        n = np.minimum(np.rint(nu), self._levels.last_separate_line)
        p, q, width = self._line_fits.at(nu, n)
        x = u - 1 / n**2
        outgoing = np.maximum(-x, 0)  # the energy ε′ of a photon that leaves the atom in level n
        numerator = p + outgoing * outgoing * outgoing * q
        return np.where(numerator == 0, 0, numerator / (x * x + (damping * width) ** 2))

    def _low_levels_near_limit(self, u: Array, _energy: Array, damping: float) -> Array:
        """Near the series limit, for levels that are all open there, σ = S₀ + (2 S₁ tan πν + S₂) / (tan² πν + w²)."""
        s0, s1, s2 = self._high_line_fits.at(u)
        tangent, width = pole_of_high_lines(u, damping)
        return s0 + (2 * tangent * s1 + s2) / (tangent**2 + width**2)

    def _all_levels_near_limit(self, u: Array, energy: Array, damping: float) -> Array:
        """Near the series limit, where a new level opens at every line, σ = T (1 + tan² πν) / (tan² πν + w²).

        With no damping that is T / sin² πν. In this form, the damped poles are the very ones of the single channels.
        """
        if self._levels.first > 2:
            every, low = (part.cross_sections(u, energy, damping) for part in self._every_and_lower_levels())
            return np.where(np.isinf(every), every, every - low)
        nu = 1 / np.sqrt(u)
        tangent, width = pole_of_high_lines(u, damping)
        return self._limit_numerator(nu, nu - np.floor(nu)) * (1 + tangent**2) / (tangent**2 + width**2)

    def _short_of_limit(self, u: Array, _energy: Array, _damping: float) -> Array:
        """Short of the limit there are no poles, so σ itself is smooth."""
        return self._continuum_fits.at(u)

    def strengths(self, n: Array) -> Array:
        """The line strengths p (rows, lines), so that σ/σ_T is p/(x² + Γ²) at the distance x from line n."""
        extrapolated = (n > self.last_distinct_line) & (self._levels.last is None)
        p = np.empty((self._levels.rows, len(n)))
        if not extrapolated.all():
            channels = self._levels.channels_open_at(n.max())
            p[:, ~extrapolated] = self._levels.add_up(channels.strengths(n[~extrapolated]))
        if extrapolated.any():
            p[:, extrapolated] = self._strengths_near_limit(n[extrapolated])
        return p

    def _strengths_near_limit(self, n: Array) -> Array:
        """Close to line n, sin πν is −π n³ x/2. So σ = T / sin² πν gives p = T (2 / π n³)²."""
        if self._levels.first > 2:
            every, low = (part.strengths(n) for part in self._every_and_lower_levels())
            return every - low
        return self._limit_numerator(n, np.zeros(len(n))) * (2 / (np.pi * n**3)) ** 2

    @cached_property
    def _limit_numerator(self) -> LimitNumerator:
        """T, as a function of ν and of its fraction."""
        u = LimitNumerator.NU.ravel() ** -2
        return LimitNumerator(self._levels.add_up(Channels(EXACT_LEVELS).cross_sections(u, 1 - u, 0)))

    def _every_and_lower_levels(self) -> tuple["LevelSum", "LevelSum"]:
        """The two sums whose difference this one is. T is smooth enough to fit only with the low levels in it."""
        first, _, by_branch = self._levels
        return level_sum(2, None, by_branch), level_sum(2, first - 1, by_branch)


@lru_cache(maxsize=16)
def level_sum(first: int, last: int | None, by_branch: bool = False) -> LevelSum:
    """The cross-sections summed over the final levels from first to last, or with None over all from the first on."""
    return LevelSum(FinalLevels(first, last, by_branch))
