"""The optical depth of a cloud along a line of sight, by the quickest road for each wavelength."""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.lyman_alpha import REACH, lyman_alpha

_BLOCK_ROWS = 2**13


def _block(gas: Gas, rest: Array) -> Array:
    profile = lyman_alpha(gas.levels)
    evaluate = profile.split_cross_section if gas.fine_structure else profile.cross_section
    t = 1 - profile.centre / rest
    if t.min() >= REACH[0] and t.max() <= REACH[1]:
        return evaluate(t, gas.speed)
    near, sigma = (t >= REACH[0]) & (t <= REACH[1]), np.empty(len(rest))
    sigma[~near] = gas.extinction(rest[~near])
    if near.any():
        sigma[near] = evaluate(t[near], gas.speed)
    return sigma


def extinction(gas: Gas, rest: Array) -> Array:
    """`gas.extinction`, for a gas with all its levels and natural widths."""
    if 0 < len(rest) <= _BLOCK_ROWS:
        return _block(gas, rest)
    starts = range(0, len(rest), _BLOCK_ROWS)
    return np.concatenate([[], *(_block(gas, rest[start : start + _BLOCK_ROWS]) for start in starts)])
