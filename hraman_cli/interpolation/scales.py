"""The scale along which an axis is interpolated: its own values, or their logarithm."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from hraman_cli.physics import Array

Values = TypeVar("Values", float, Array)

_MORE_EVEN = 1.8  # times: the logarithm must even out the steps by this much, as it does for 1, 2, 4
_NO_ZERO = 1e-9  # of the least value: a linear part so short that the scale is a pure logarithm


class AxisScale(NamedTuple):
    """A map from a parameter to the coordinate of its spline.

    The logarithm is taken as asinh(value / `linear_below`), so that a list such as 0, 10, 100, 1000 has one too.
    """

    linear_below: float | None = None  # None for an axis that is linear throughout

    def __call__(self, values: Values) -> Values:
        return values if self.linear_below is None else np.arcsinh(values / self.linear_below)

    def middle(self, low: float, high: float) -> float:
        """The value that lies halfway between two others on this scale."""
        halfway = float(self(np.array([low, high])).mean())
        return halfway if self.linear_below is None else self.linear_below * math.sinh(halfway)


def _unevenness(coordinates: Array) -> float:
    """The longest step over the shortest."""
    steps = np.diff(coordinates)
    return float(steps.max() / steps.min())


def scale_of(values: Array) -> AxisScale:
    """The scale for some rising values: logarithmic if they are spaced by factors, and else linear."""
    least = float(np.abs(values[values != 0]).min())
    reaches_zero = values[0] <= 0 <= values[-1]
    logarithmic = AxisScale(least / 2 if reaches_zero else least * _NO_ZERO)
    if _unevenness(values) > _MORE_EVEN * _unevenness(logarithmic(values)):
        return logarithmic
    return AxisScale()
