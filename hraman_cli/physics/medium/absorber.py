"""A cloud along a line of sight: its extinction by the quickest road, and what a spectrograph sees through it."""

from functools import partial

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.lyman_alpha import REACH, lyman_alpha
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.instrument import observed
from hraman_cli.physics.light.quadrature import Named
from hraman_cli.physics.medium.response import Response

_BLOCK_ROWS = 2**13


def extremes(values: Array) -> tuple[float, float]:
    """NaN if any is. On a fitter's arrays this takes a third of the time of min() and max()."""
    return values.item(values.argmin()), values.item(values.argmax())


def _block(gas: Gas, rest: Array) -> Array:
    profile = lyman_alpha(gas.levels)
    evaluate = profile.split_cross_section if gas.fine_structure else profile.cross_section
    t = 1 - profile.centre / rest
    least, most = extremes(t)
    if least >= REACH[0] and most <= REACH[1]:
        return evaluate(t, gas.speed)
    near, sigma = (t >= REACH[0]) & (t <= REACH[1]), np.empty(len(rest))
    sigma[~near] = gas.extinction(rest[~near])
    if near.any():
        sigma[near] = evaluate(t[near], gas.speed)
    return sigma


def extinction(gas: Gas, rest: Array) -> Array:
    """`gas.extinction` in σ_T, for a gas with all its levels and natural widths. Around Lyα it is far quicker."""
    if gas.admixture:
        return np.sum([abundance * extinction(pure, rest) for abundance, pure in gas.constituents], axis=0)
    if 0 < len(rest) <= _BLOCK_ROWS:
        return _block(gas, rest)
    starts = range(0, len(rest), _BLOCK_ROWS)
    return np.concatenate([[], *(_block(gas, rest[start : start + _BLOCK_ROWS]) for start in starts)])


def _transmission(gas: Gas, column_density: float, wavelength: Array) -> Named:
    return {"transmission": np.exp(-SIGMA_T_CM2 * column_density * gas.extinction(wavelength))}


def observed_transmission(gas: Gas, column_density: float, wavelength: Array, resolution: Array) -> Array:
    sharp = Response(gas, partial(_transmission, gas, column_density), resolution.max())
    return np.clip(observed(sharp, sharp.features, wavelength, resolution, floor=1)["transmission"], 0, 1)
