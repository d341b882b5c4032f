"""Sets of wavelength intervals."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Bands(NamedTuple):
    """Rising intervals of wavelength that don't overlap, in Å. `union` makes them of any intervals."""

    low: Array
    high: Array

    @property
    def edges(self) -> Array:
        return np.column_stack(self).ravel()

    @property
    def span(self) -> tuple[float, float]:
        return float(self.low[0]), float(self.high[-1])

    def widened(self, speed: float) -> "Bands":
        """The bands with the wavelengths that a Doppler shift of up to this speed, over c, could bring into them."""
        return union(self.low * (1 - speed), self.high * (1 + speed)) if speed else self

    def holds(self, wavelength: Array) -> Array:
        return np.searchsorted(self.edges, wavelength, side="right") % 2 == 1


def union(low: Array, high: Array) -> Bands:
    """The wavelengths that lie in any of some intervals, which may overlap and come in any order."""
    if not len(low):
        return Bands(low, high)
    order = np.argsort(low)
    low, high = low[order], np.maximum.accumulate(high[order])
    apart = low[1:] > high[:-1]
    return Bands(low[np.append(True, apart)], high[np.append(apart, True)])
