"""The final states 1s, 2s, 3s, 3d, 4s, 4d …, and sums over them along an array's first axis."""

import numpy as np

from hraman_cli.physics import Array

D_BRANCH = slice(3, None, 2)
USUAL_N_MAX = 12  # the levels that get columns and rows of their own, unless asked otherwise


def channel_count(n_max: int) -> int:
    """The number of final states up to a level."""
    return max(2 * n_max - 2, 1)


def channel_levels(n_max: int) -> Array:
    """The level of each channel: 1, 2, 3, 3, 4, 4 …"""
    return np.concatenate([np.arange(1, min(n_max, 2) + 1), np.repeat(np.arange(3, n_max + 1), 2)])


def channel_names(n_max: int, higher: bool = False) -> list[str]:
    """The names of the final states up to a level: 1s, 2s, 3s, 3d and so on."""
    listed = [f"{level}{branch}" for level in range(1, n_max + 1) for branch in ("s" if level < 3 else "sd")]
    return [*listed, "higher_s", "higher_d"] if higher else listed


def interleave(s_branch: Array, d_branch: Array) -> Array:
    """Put the s and the d branch together, in the order of the channels.

    Each branch has the shape (levels from 1, ...), and the result (channels, ...). They may be in any unit.
    """
    pairs = np.stack([s_branch[2:], d_branch[2:]], axis=1)
    return np.concatenate([s_branch[:2], pairs.reshape(2 * len(pairs), *s_branch.shape[1:])])


def by_level(channels: Array) -> tuple[Array, Array]:
    """Part the channels into the s and the d branch.

    The channels have the shape (channels, ...), and each branch (levels from 1, ...). They may be in any unit.
    """
    s_branch = np.concatenate([channels[:2], channels[2::2]])
    return s_branch, np.concatenate([np.zeros_like(channels[:2]), channels[D_BRANCH]])


def raman_branches(channels: Array) -> tuple[Array, Array]:
    """The sum over the Raman s channels, and that over the d channels.

    The channels have the shape (channels, photons), and may be in any unit.
    """
    raman_s = channels[2::2].sum(axis=0)
    if len(channels) > 1:
        raman_s += channels[1]
    return raman_s, channels[D_BRANCH].sum(axis=0)
