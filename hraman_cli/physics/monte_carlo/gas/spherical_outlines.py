"""Coarse copies of a spherical mesh, for the jobs in which a ray must be cut at every wall."""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.cell_aim import Targets
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh

_TARGET_STEPS = 6  # of each axis, among which the aimed rays are shared evenly
_TARGET_STEPS_FROM_THE_ORIGIN = 32  # these cost nothing, since a ray from there crosses no cone or plane


class OpaqueBodies:
    """The opaque cells, on a mesh that has only the walls of their surfaces. A star is then one cell."""

    def __init__(self, mesh: SphericalMesh, cells: Array) -> None:
        is_opaque = np.zeros(mesh.shape, bool)
        is_opaque.flat[cells] = True
        is_opaque = is_opaque[: cells.max() // is_opaque[0].size + 1]  # nothing beyond the outermost matters
        kept = []  # for each axis, the indices of its two ends and of the walls at which any cell's opacity changes
        for axis, count in enumerate(is_opaque.shape):
            changes = np.diff(is_opaque, axis=axis).any(axis=tuple({0, 1, 2} - {axis}))
            kept.append(np.concatenate([[0], np.flatnonzero(changes) + 1, [count]]))
        self._mesh = mesh.with_walls(kept)
        # A coarse cell is as the first fine one in it.
        self._is_opaque = is_opaque[np.ix_(*(walls[:-1] for walls in kept))].ravel()

    def distance(self, position: Array, direction: Array) -> Array:
        """The distance along each ray to the first opaque cell, which is infinite if it meets none."""
        nearest = np.full(position.shape[1], np.inf)
        for ray, cell, start, _ in self._mesh.segments(position, direction):
            hits = np.flatnonzero(self._is_opaque.take(cell))
            np.minimum.at(nearest, ray[hits], start[hits])
        return nearest


def _even_walls(chances: Array, steps: int) -> Array:
    """The indices of walls that part an axis's `chances` into about equal shares, and fence off its empty ends."""
    cumulative, filled = np.cumsum(chances), np.flatnonzero(chances)
    inner = np.searchsorted(cumulative, cumulative[-1] * np.arange(1, steps) / steps)
    return np.unique([0, filled[0], *inner, *(inner + 1), filled[-1] + 1, len(chances)])


def coarse_targets(mesh: SphericalMesh, cells: Array, chances: Array, is_from_origin: bool) -> Targets:
    """Targets for the source's rays on a coarser mesh, from how often each of some cells should be aimed at."""
    indices = np.unravel_index(cells, mesh.shape)
    steps = _TARGET_STEPS_FROM_THE_ORIGIN if is_from_origin else _TARGET_STEPS
    kept = [
        _even_walls(np.bincount(index, chances, count), steps) for index, count in zip(indices, mesh.shape, strict=True)
    ]
    if is_from_origin:  # only the direction of a target matters
        kept[0] = np.array([0, mesh.shape[0]])
    coarse = mesh.with_walls(kept)
    coarse_indices = [np.searchsorted(walls, index, "right") - 1 for walls, index in zip(kept, indices, strict=True)]
    sums = np.bincount(coarse.flat_index(np.array(coarse_indices)), chances, coarse.size)
    return Targets(coarse, np.flatnonzero(sums), sums[sums > 0])
