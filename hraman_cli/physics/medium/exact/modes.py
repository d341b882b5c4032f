"""The rays of the discrete ordinates, and the modes exp(±kz) in which radiation travels along them.

See docs/transfer-method.md, "The rays" and "The modes". A problem is an optical depth τ and a `loss`, 1 − albedo.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.series import gauss_nodes

# A photon interacts about (1 + τ)² times at most, so a loss below this over (1 + τ)² changes nothing.
UNSEEN_LOSS = 1e-9
# Below this loss the slowest mode is that of diffusion, k² = 3 × loss, and the others stay as they are.
_DIFFUSIVE_LOSS = 1e-9

# μ = x³ at Gauss's points x crowds the rays toward the grazing angles, which thin gas needs.
_ROOTS, _ROOT_WEIGHTS = gauss_nodes(np.array([0.0, 1.0]), 24)
MU = _ROOTS**3
WEIGHTS = 3 * _ROOTS**2 * _ROOT_WEIGHTS


class Block(NamedTuple):
    """Those parts of the tensor that scatter only into one another: those of one order in the azimuth."""

    parts: slice
    mu: Array  # (rays,)
    sent: Array  # B (rays, parts): what each part sends along each ray, times the root of the ray's weight
    norms: Array  # (parts,): the diagonal of BᵀB. A dipole keeps the trace, and 7/10 of each other part


def _block(parts: slice, norms: list[float], *rays: list[Array]) -> Block:
    """Make a block from its rays.

    Each of `rays` is one polarization along every μ, with what each part sends into it.
    """
    sent = np.concatenate([np.sqrt(WEIGHTS)[:, None] * np.column_stack(ray) for ray in rays])
    return Block(parts, np.tile(MU, len(rays)), sent, np.array(norms))


_INTENSITY = [np.ones_like(MU), (1 - 3 * MU**2) / np.sqrt(8)]
_POLARIZED = [np.zeros_like(MU), 3 * (1 - MU**2) / np.sqrt(8)]
BLOCKS = (
    _block(slice(0, 2), [1, 0.7], _INTENSITY, _POLARIZED),
    _block(slice(2, 3), [0.7], [np.sqrt(0.75 * (1 - MU**2) * (1 + 2 * MU**2))]),
    _block(slice(3, 4), [0.7], [np.sqrt(3 / 8) * (1 + MU**2)]),
)


class Modes(NamedTuple):
    mu: Array  # (rays,)
    k: Array  # (problems, modes): how fast each fades, per optical depth. The slowest is last
    vectors: Array  # V (problems, rays, modes)
    tensors: Array  # C (problems, parts, modes): the Φ that each carries


@lru_cache(maxsize=512)
def _modes_at(order: int, loss: float) -> tuple[Array, Array, Array]:
    """The modes k, V and C of one problem, from the singular values of (1 − a B Bᵀ)^½ M⁻¹."""
    _, mu, sent, norms = BLOCKS[order]
    # B's columns are orthogonal, so the root differs from 1 only along each of them.
    shrinkage = 1 - np.sqrt(1 - norms + loss * norms)
    root = np.eye(len(mu)) - (sent * shrinkage / norms) @ sent.T
    _, k, transposed = np.linalg.svd(root / mu)  # an eigensolver would lose the small k
    return k, transposed.T, (sent.T / mu) @ transposed.T


def find_modes(order: int, tau: Array, loss: Array) -> Modes:
    """The modes of the block of this order in the azimuth, for τ and loss (problems,)."""
    each = [_modes_at(order, max(one, _DIFFUSIVE_LOSS)) for one in loss.tolist()]
    k, vectors, tensors = (np.array(values) for values in zip(*each, strict=True))
    if order == 0:
        diffusion = np.sqrt(3 * np.maximum(loss, UNSEEN_LOSS / (1 + tau) ** 2))
        k[:, -1] = np.where(loss < _DIFFUSIVE_LOSS, diffusion, k[:, -1])
    return Modes(BLOCKS[order].mu, k, vectors, tensors)


def each_times(matrices: Array, vectors: Array) -> Array:
    """Each problem's matrix (problems, m, n) times its vector (problems, n)."""
    return (matrices @ vectors[..., None])[..., 0]


def each_solved(matrices: Array, vectors: Array) -> Array:
    """Each problem's x (problems, n), such that its matrix (problems, n, n) times x is its vector (problems, n)."""
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]
