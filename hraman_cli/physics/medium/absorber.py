"""A cloud along a line of sight: its extinction by the quickest road, and what a spectrograph sees through it."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.lyman_alpha import REACH, lyman_alpha
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.instrument import observed
from hraman_cli.physics.light.quadrature import Named
from hraman_cli.physics.medium.response import Response

_BLOCK_ROWS = 2**13


class ObservedWavelengths(NamedTuple):
    """A fitter's wavelengths, with their ends found once for all the components."""

    observed: Array  # in Å
    least: float  # NaN if any is
    most: float

    @classmethod
    def of(cls, observed: Array) -> "ObservedWavelengths":
        """Find the ends of at least one wavelength.

        On a fitter's arrays this takes a third of the time of min() and max().
        """
        return cls(observed, observed.item(observed.argmin()), observed.item(observed.argmax()))


def _block(gas: Gas, pixels: ObservedWavelengths, stretch: float) -> Array:
    """The cross-section σ/σ_T of a pure gas: by lyman_alpha.py within its reach, and by the totals elsewhere."""
    profile = lyman_alpha(gas.levels)
    evaluate = profile.split_cross_section if gas.fine_structure else profile.cross_section
    centre = profile.centre * stretch
    t = 1 - centre / pixels.observed
    if 1 - centre / pixels.least >= REACH[0] and 1 - centre / pixels.most <= REACH[1]:
        return evaluate(t, gas.speed)
    near = (t >= REACH[0]) & (t <= REACH[1])
    sigma = np.empty(len(t))
    sigma[~near] = gas.extinction(pixels.observed[~near] / stretch)
    if near.any():
        sigma[near] = evaluate(t[near], gas.speed)
    return sigma


def extinction(gas: Gas, pixels: ObservedWavelengths, stretch: float) -> Array:
    """The extinction of a gas in σ_T at 1 + z = `stretch`, for a gas with all its levels and natural widths."""
    if gas.admixture:
        return np.sum([abundance * extinction(pure, pixels, stretch) for abundance, pure in gas.constituents], axis=0)
    if len(pixels.observed) <= _BLOCK_ROWS:
        return _block(gas, pixels, stretch)
    blocks = np.array_split(pixels.observed, len(pixels.observed) // _BLOCK_ROWS + 1)
    return np.concatenate([_block(gas, ObservedWavelengths.of(block), stretch) for block in blocks])


def _transmission(gas: Gas, column_density: float, wavelength: Array) -> Named:
    return {"transmission": np.exp(-SIGMA_T_CM2 * column_density * gas.extinction(wavelength))}


def observed_transmission(gas: Gas, column_density: float, wavelength: Array, resolution: Array) -> Array:
    """The share of the light that a cloud lets through, as a spectrograph records it at wavelengths in Å."""
    sharp = Response(gas, partial(_transmission, gas, column_density), resolution.max())
    return np.clip(observed(sharp, sharp.features, wavelength, resolution, floor=1)["transmission"], 0, 1)
