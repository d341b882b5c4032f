"""One factor for all the velocities of a user's cells, which their gas and their emitters share."""

from copy import copy
from typing import Self

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.vectors import dot


class ScalableSpeeds:
    """Something whose stored velocities are multiplied by a factor as they are used, so that no array is copied."""

    def __init__(self, velocity: Array, counts: Array | slice = slice(None)) -> None:
        """Find the greatest of the velocities (3, cells), over c, among the cells for which `counts` is true."""
        self._stored_top_speed = float(np.sqrt(dot(velocity, velocity)[counts].max()))
        self._speed_factor = 1.0

    def with_speeds_times(self, factor: float) -> Self:
        """A copy with all the stored velocities multiplied. The two share their arrays."""
        scaled = copy(self)
        scaled._speed_factor = factor
        return scaled

    @property
    def top_speed(self) -> float:
        """The greatest speed after the factor, as a fraction of the speed of light."""
        return abs(self._speed_factor) * self._stored_top_speed
