"""Polarized multiple scattering in a slab, a thin shell and a sphere, by discrete ordinates.

A problem is an optical depth τ and a `loss`, 1 − albedo. Its unknown is the density of interactions as a tensor, the
sum of e eᵀ over the photons' polarization vectors. That has four parts Φ, in three blocks that don't mix, and in each
block the radiation is a sum of modes exp(±kz). docs/transfer.md has the equations. Arrays hold a problem to a row.
"""

from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.series import gauss_nodes

Geometry = StrEnum("Geometry", "paper sphere shell slab")
UNSEEN_LOSS = 1e-9  # over (1 + τ)²: a smaller loss changes nothing
_DIFFUSIVE_LOSS = 1e-9  # below it the slowest mode is that of diffusion, k² = 3 × loss, and the others stay as they are
_TAU_RANGE = (1e-30, 1e100)
_BATCH = 28  # their matrices stay in the processor's cache

_ROOTS, _ROOT_WEIGHTS = gauss_nodes(np.array([0.0, 1.0]), 24)
_MU, _WEIGHTS = _ROOTS**3, 3 * _ROOTS**2 * _ROOT_WEIGHTS  # thin gas needs grazing angles
# Each block's B: what each part of the tensor sends along each ray.
_B = [
    np.sqrt(np.tile(_WEIGHTS, len(rays)))[:, None] * np.concatenate([np.transpose(ray) for ray in rays])
    for rays in (
        [(np.ones_like(_MU), (1 - 3 * _MU**2) / np.sqrt(8)), (np.zeros_like(_MU), 3 * (1 - _MU**2) / np.sqrt(8))],
        [(np.sqrt(0.75 * (1 - _MU**2) * (1 + 2 * _MU**2)),)],
        [(np.sqrt(3 / 8) * (1 + _MU**2),)],
    )
]


class _Modes(NamedTuple):
    mu: Array  # of each ray
    k: Array
    vectors: Array  # V, by ray and mode
    parts: Array  # C, by part of the tensor and mode


class Solution(NamedTuple):
    """Per incident photon. The last two are the four parts of the tensor (rows), and need a view."""

    interactions: Array
    reflected: Array
    transmitted: Array  # after scattering; not solved for in a sphere
    tensor: Array  # summed over depth
    tensor_seen: Array  # the same, weighted by the chance of getting out toward the view


@lru_cache(maxsize=512)
def _block_modes(block: int, loss: float) -> tuple[Array, Array, Array]:
    b = _B[block]
    mu, norms = np.resize(_MU, len(b)), np.array([1, 0.7])[-b.shape[1] :]
    root = np.eye(len(b)) - b * (1 - np.sqrt(1 - norms + loss * norms)) / norms @ b.T
    _, k, vectors = np.linalg.svd(root / mu)  # an eigensolver would lose the small k
    return k, vectors.T, (b.T / mu) @ vectors.T


def _modes(block: int, tau: Array, loss: Array) -> _Modes:
    each = [_block_modes(block, max(one, _DIFFUSIVE_LOSS)) for one in loss.tolist()]
    k, vectors, parts = map(np.array, zip(*each, strict=True))
    if block == 0:
        diffusion = np.sqrt(3 * np.maximum(loss, UNSEEN_LOSS / (1 + tau) ** 2))
        k[:, -1] = np.where(loss < _DIFFUSIVE_LOSS, diffusion, k[:, -1])
    return _Modes(np.resize(_MU, k.shape[1])[:, None], k, vectors, parts)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _solve(matrices: Array, vectors: Array) -> Array:
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]


def _overlap(first: Array | float, second: Array | float, tau: Array) -> Array:
    """∫ exp(−first z) exp(−second (τ − z)) dz across the gas."""
    gap = np.maximum(np.abs(np.subtract(first, second)) * tau, 1e-100)
    return tau * np.exp(-np.minimum(first, second) * tau) * -np.expm1(-gap) / gap


class _Layer:
    """One block in a slab or shell. Each mode is near e^(−kz) + far e^(−k(τ − z)) + driven P(z).

    P = (e^(−z/μ₀) − e^(−kz))/(k − 1/μ₀) follows the beam, whose own tensor is `beam`.
    """

    def __init__(self, modes: _Modes, tau: Array, albedo: Array, slant: Array, beam: Array, mirror: bool) -> None:
        _, k, _, parts = modes
        self._modes, self._tau, self._slant, self._beam = modes, tau, slant, beam
        self._driven = driven = albedo * slant * (parts * beam[..., None]).sum(axis=1) / (k + slant)
        self._at_back = at_back = _overlap(slant, k, tau)
        self._through = through = np.exp(-k * tau)
        if mirror:
            forced = self._incoming(driven * (at_back + through / k), -driven * slant * at_back)
            far = self._cancelling(1 + through**2, -k * np.expm1(-2 * k * tau), forced)
            self._amplitudes = far * through + driven / k, far
            self._near_and_far = np.add(*self._amplitudes)
        else:
            self._front = self._incoming(0 * driven, -driven)
            self._back = self._incoming(driven * at_back, driven * (through - slant * at_back))
            self._near_and_far = self._cancelling(1 + through, -k * np.expm1(-k * tau), self._front + self._back)

    def _incoming(self, value: Array, slope: Array) -> Array:
        """y + μ dy/dn at a face, from the modes' values and outward slopes. In all it vanishes: nothing comes in."""
        mu, _, vectors, _ = self._modes
        return _times(vectors, value) + mu.T * _times(vectors, slope)

    def _cancelling(self, value: Array, slope: Array, incoming: Array) -> Array:
        """How much of each such mode cancels what is incoming."""
        matrices = self._modes.mu * slope[:, None]
        matrices += value[:, None]
        matrices *= self._modes.vectors
        return _solve(matrices, -incoming)

    @cached_property
    def _amplitudes(self) -> tuple[Array, Array]:
        """Near and far in a slab. They cost twice as much again as their sum, which is all that `total` needs."""
        k, through = self._modes.k, self._through
        difference = self._cancelling(-np.expm1(-k * self._tau), k * (1 + through), self._front - self._back)
        near = (self._near_and_far + difference) / 2
        # The sum less the difference would be mere rounding in thick gas, so far comes from the back face alone.
        arriving = self._incoming(near * through, -k * near * through)
        return near, self._cancelling(np.ones_like(k), k, self._back + arriving)

    def _weighted(self, near_weight: Array | float, far_weight: Array | float) -> Array:
        near, far = self._amplitudes
        return near * near_weight + far * far_weight

    def at_front(self) -> Array:
        """y of each ray."""
        return _times(self._modes.vectors, self._weighted(1, self._through))

    def at_back(self) -> Array:
        return _times(self._modes.vectors, self._weighted(self._through, 1) + self._driven * self._at_back)

    def _tensor(self, free: Array, driven: Array, beam: Array) -> Array:
        return _times(self._modes.parts, free + self._driven * driven) + self._beam * self._slant * beam

    def total(self) -> Array:
        """∫ Φ dz."""
        each = _overlap(self._modes.k, 0, self._tau)
        driven = (each - self._at_back) / self._slant
        return self._tensor(self._near_and_far * each, driven, _overlap(self._slant, 0, self._tau))

    def seen_from_front(self, rate: Array) -> Array:
        """∫ Φ exp(−rate z) dz."""
        k, tau, slant = self._modes.k, self._tau, self._slant
        near = _overlap(k + rate, 0, tau)
        driven = (near - self._at_back * np.exp(-rate * tau)) / (slant + rate)
        return self._tensor(self._weighted(near, _overlap(rate, k, tau)), driven, _overlap(slant + rate, 0, tau))

    def seen_from_back(self, rate: Array) -> Array:
        """∫ Φ exp(−rate (τ − z)) dz."""
        k, tau, slant = self._modes.k, self._tau, self._slant
        near, beam = _overlap(k, rate, tau), _overlap(slant, rate, tau)
        # Of two forms of one divided difference, that with the larger divisor.
        wider = np.abs(k - slant) > np.abs(k - rate)
        driven = (beam - np.where(wider, near, self._at_back)) / (k - np.where(wider, slant, rate))
        return self._tensor(self._weighted(near, _overlap(0, k + rate, tau)), driven, beam)


def _bessel_ratios(x: Array) -> tuple[Array, Array, Array, Array]:
    """1/i₀ and (1 − 1/i₀)/x², then q = i₁/(x i₀) and (q − 1/3)/x²."""
    small, y, square = x < 0.1, np.maximum(x, 0.1), np.minimum(x, 0.1) ** 2
    inverse = 2 * x * np.exp(-x) / -np.expm1(-2 * x)
    deficit = np.where(small, np.polyval([-127 / 604800, 31 / 15120, -7 / 360, 1 / 6], square), (1 - inverse) / y**2)
    q = (1 / np.tanh(y) - 1 / y) / y
    bend = np.where(small, np.polyval([2 / 93555, -1 / 4725, 2 / 945, -1 / 45], square), (q - 1 / 3) / y**2)
    return inverse, deficit, np.where(small, 1 / 3 + square * bend, q), bend


def _sphere(modes: _Modes, tau: Array, albedo: Array) -> Array:
    """By reciprocity, the interactions are Φ₀ at the centre of a sphere that emits uniformly."""
    mu, k, vectors, parts = modes
    f, g = parts[:, 0], parts[:, 1]
    inverse, deficit, q, bend = _bessel_ratios(k * tau)
    reach = mu / (1 + mu / tau[..., None])  # each ray's equation is divided by 1 + μ/τ
    curvature = 3 * albedo * (mu * _B[0][:, 1:]).T
    matrix = vectors * (1 + reach * (k * k * tau * q)[:, None]) - curvature[..., None] * (g * q)[:, None]
    emitted = reach[..., 0] * _times(vectors, f * tau * q) - curvature * (f * g * bend * tau**2).sum(-1, keepdims=True)
    found = (f * (f * deficit * tau**2 + _solve(matrix, emitted) * inverse)).sum(axis=-1)
    # The rays can't resolve the first interaction in very thin gas, but it is known.
    depth = tau / _MU
    return found - (-np.expm1(-depth) - depth * np.exp(-depth)) @ _WEIGHTS - np.expm1(-tau[:, 0])


def _batch(geometry: Geometry, tau: Array, loss: Array, cos_in: Array, cos_out: Array | None, shares: bool) -> Array:
    found = np.zeros((11, len(tau)))  # the fields of a Solution
    column, albedo = tau[:, None], 1 - loss[:, None]
    if geometry is Geometry.sphere:
        found[0] = _sphere(_modes(0, tau, loss), column, albedo)
        return found
    sin_in = np.sqrt(1 - cos_in**2)
    beam = np.transpose([1 + 0 * tau, 1 - 3 * cos_in**2, -cos_in * sin_in, -(sin_in**2)]) * np.sqrt(
        [1, 1 / 8, 1.5, 3 / 8]
    )
    for block, parts in enumerate([slice(0, 2), slice(2, 3), slice(3, 4)][: 1 if cos_out is None else 3]):
        modes = _modes(block, tau, loss)
        layer = _Layer(modes, column, albedo, 1 / cos_in[:, None], beam[:, parts], mirror=geometry is Geometry.shell)
        found[3:7][parts] = layer.total().T
        if block == 0 and shares:
            found[1:3] = [layer.at_front() * (geometry is Geometry.slab), layer.at_back()] @ _B[0][:, 0]
        if cos_out is not None:
            rate = 1 / np.maximum(np.abs(cos_out[:, None]), 1e-100)
            found[7:][parts] = np.where(cos_out < 0, layer.seen_from_front(rate).T, layer.seen_from_back(rate).T)
    found[0] = found[3]
    return found


def solve(
    geometry: Geometry, tau: Array, loss: Array, cos_in: Array, cos_out: Array | None = None, shares: bool = True
) -> Solution:
    """The cosines are from the slab's inward normal; a shell's cos_in is 1. `shares`: the reflected and transmitted."""
    usable = np.clip(tau, *_TAU_RANGE)
    batches = [
        _batch(geometry, usable[rows], loss[rows], cos_in[rows], None if cos_out is None else cos_out[rows], shares)
        for rows in (slice(start, start + _BATCH) for start in range(0, len(tau), _BATCH))
    ]
    found = np.hstack(batches) * np.minimum(tau / usable, 1)
    return Solution(found[0], np.maximum(found[1], 0), np.maximum(found[2], 0), found[3:7], found[7:])


def cos_sin(degrees: Array | float) -> tuple[Array, Array]:
    """Exact at multiples of 90°, without the cost of importing scipy."""
    radians, rest = np.radians(degrees), np.mod(degrees, 180)
    return np.where(rest == 90, 0, np.cos(radians)), np.where(rest == 0, 0, np.sin(radians))


def anisotropy(tensor: Array, theta_out: Array | float, delta_phi: Array | float) -> Array:
    """4π times the I, Q and U per steradian that a dipole sends out from the tensor's traceless parts."""
    (cos, sin), (cos_phi, sin_phi) = cos_sin(theta_out), cos_sin(-delta_phi)
    cos_twice, sin_twice = cos_sin(-2 * delta_phi)
    axial, tilted, flat = tensor[1] / np.sqrt(8), tensor[2] * np.sqrt(1.5), tensor[3] * np.sqrt(3 / 8)
    turning = tilted * cos * sin * cos_phi
    i = axial * (1 - 3 * cos**2) - turning - flat * sin**2 * cos_twice
    q = axial * 3 * sin**2 - turning + flat * (1 + cos**2) * cos_twice
    return np.array([i, q, 2 * flat * cos * sin_twice - tilted * sin * sin_phi]) + 0.0  # no −0
