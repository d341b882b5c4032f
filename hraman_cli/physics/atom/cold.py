"""What the rest of the code asks of any cross-sections of an atom at rest, and how two sets of them are joined."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hraman_cli.physics import Array


class Cold(Hashable, Protocol):
    """Some cross-sections of an atom at rest, one to a row: channels, or sums of them."""

    @property
    def thresholds(self) -> Array:
        """The u below which each row is open, as (rows, 1)."""

    @property
    def last_distinct_line(self) -> int:
        """The highest line that must be taken by itself.

        Above it, the strengths are a smooth function of any real n.
        """

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons), for lines of `damping` times hydrogen's natural width."""

    def strengths(self, n: Array) -> Array:
        """The line strengths p (rows, lines)."""


@dataclass(frozen=True)
class Stacked:
    """A `Cold` with the rows of one part below those of the other."""

    upper: Cold
    lower: Cold

    @property
    def thresholds(self) -> Array:
        """The u below which each row is open, as (rows, 1)."""
        return np.concatenate([self.upper.thresholds, self.lower.thresholds])

    @property
    def last_distinct_line(self) -> int:
        return max(self.upper.last_distinct_line, self.lower.last_distinct_line)

    def cross_sections(self, u: Array, energy: Array, damping: float) -> Array:
        """The cross-sections σ/σ_T (rows, photons)."""
        return np.concatenate([part.cross_sections(u, energy, damping) for part in (self.upper, self.lower)])

    def strengths(self, n: Array) -> Array:
        """The line strengths p (rows, lines)."""
        return np.concatenate([self.upper.strengths(n), self.lower.strengths(n)])
