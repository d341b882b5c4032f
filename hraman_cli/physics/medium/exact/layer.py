"""One block of the radiation in a slab or a thin shell. See docs/transfer-method.md, "A slab and a shell".

At the optical depth z, each mode has the strength

    near e^(−kz) + far e^(−k(τ − z)) + driven P(z),        P = (e^(−z/μ₀) − e^(−kz))/(k − 1/μ₀)

P follows the beam, and the faces fix `near` and `far`. Unless it says otherwise, an array is (problems, modes).
"""

from functools import cached_property

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.medium.exact.modes import Modes, each_solved, each_times


def _overlap(first: Array | float, second: Array | float, tau: Array) -> Array:
    """The integral ∫ exp(−first z) exp(−second (τ − z)) dz across the gas.

    This form of it also holds where the two rates are equal.
    """
    gap = np.maximum(np.abs(np.subtract(first, second)) * tau, 1e-100)
    return tau * np.exp(-np.minimum(first, second) * tau) * -np.expm1(-gap) / gap


class Layer:
    """What a slab and a shell share. Each of them finds the strengths from its own faces."""

    def __init__(self, modes: Modes, tau: Array, albedo: Array, cos_in: Array, beam: Array) -> None:
        """Set up some problems.

        τ, the albedo and μ₀ are (problems,), and `beam` is the beam's own Φ (problems, parts).
        """
        self.modes = modes
        self.tau = tau[:, None]
        self.slant = 1 / cos_in[:, None]
        self.beam = beam
        lit = (modes.tensors * beam[..., None]).sum(axis=1)
        self.driven = albedo[:, None] * self.slant * lit / (modes.k + self.slant)
        self.driven_at_back = _overlap(self.slant, modes.k, self.tau)  # P(τ)
        self.through = np.exp(-modes.k * self.tau)

    @cached_property
    def near_and_far(self) -> tuple[Array, Array]:
        """The strengths of the modes that fall off from the front face, and of those from the back face."""
        raise NotImplementedError

    @cached_property
    def near_plus_far(self) -> Array:
        near, far = self.near_and_far
        return near + far

    def _incoming(self, value: Array, slope: Array) -> Array:
        """The intensity y + μ dy/dn that comes in at a face, as (problems, rays).

        It follows from each mode's value and outward slope there.
        """
        vectors = self.modes.vectors
        return each_times(vectors, value) + self.modes.mu * each_times(vectors, slope)

    def _cancelling(self, value: Array, slope: Array, incoming: Array) -> Array:
        """The strengths at which modes of this value and slope cancel `incoming`, since no diffuse light comes in."""
        matrices = (self.modes.mu[:, None] * slope[:, None] + value[:, None]) * self.modes.vectors
        return each_solved(matrices, -incoming)

    def at_front(self) -> Array:
        """The field y (problems, rays) at z = 0."""
        near, far = self.near_and_far
        return each_times(self.modes.vectors, near + far * self.through)

    def at_back(self) -> Array:
        """The field y (problems, rays) at z = τ."""
        near, far = self.near_and_far
        return each_times(self.modes.vectors, near * self.through + far + self.driven * self.driven_at_back)

    def _tensor(self, of_modes: Array, of_beam: Array) -> Array:
        """An integral of Φ (..., problems, parts), from that of each mode and that of e^(−z/μ₀)."""
        return each_times(self.modes.tensors, of_modes) + self.beam * self.slant * of_beam

    def total(self) -> Array:
        """The integral ∫ Φ dz (problems, parts)."""
        of_free = _overlap(self.modes.k, 0, self.tau)
        of_driven = (of_free - self.driven_at_back) / self.slant
        of_modes = self.near_plus_far * of_free + self.driven * of_driven
        return self._tensor(of_modes, _overlap(self.slant, 0, self.tau))

    def seen(self, cos_out: Array) -> Array:
        """The integral ∫ Φ dz, weighted by the chance of getting out toward each view.

        It has the shape (views, problems, parts).
        """
        rate = 1 / np.maximum(np.abs(cos_out[:, None, None]), 1e-100)
        backward = cos_out < 0
        tensor = np.empty((len(cos_out), *self.beam.shape))
        tensor[backward] = self._seen_from_front(rate[backward])
        tensor[~backward] = self._seen_from_back(rate[~backward])
        return tensor

    def _seen_from_front(self, rate: Array) -> Array:
        """The integral ∫ Φ exp(−rate z) dz."""
        k, tau, slant = self.modes.k, self.tau, self.slant
        near, far = self.near_and_far
        of_near = _overlap(k + rate, 0, tau)
        of_driven = (of_near - self.driven_at_back * np.exp(-rate * tau)) / (slant + rate)
        of_modes = near * of_near + far * _overlap(rate, k, tau) + self.driven * of_driven
        return self._tensor(of_modes, _overlap(slant + rate, 0, tau))

    def _seen_from_back(self, rate: Array) -> Array:
        """The integral ∫ Φ exp(−rate (τ − z)) dz."""
        k, tau, slant = self.modes.k, self.tau, self.slant
        near, far = self.near_and_far
        of_near = _overlap(k, rate, tau)
        of_beam = _overlap(slant, rate, tau)
        # P's integral is a divided difference with two equal forms. That with the larger divisor keeps its digits.
        by_slant = np.abs(k - slant) > np.abs(k - rate)
        of_driven = (of_beam - np.where(by_slant, of_near, self.driven_at_back)) / (k - np.where(by_slant, slant, rate))
        of_modes = near * of_near + far * _overlap(0, k + rate, tau) + self.driven * of_driven
        return self._tensor(of_modes, of_beam)


class ThinShell(Layer):
    """A thin shell around the source. All that leaves the inner face comes back, so that face is a mirror: y′ = 0."""

    @cached_property
    def near_and_far(self) -> tuple[Array, Array]:
        k, through, driven, at_back = self.modes.k, self.through, self.driven, self.driven_at_back
        # The mirror gives near = far × through + driven/k. With that put in, the outer face's condition fixes far.
        forced = self._incoming(driven * (at_back + through / k), -driven * self.slant * at_back)
        far = self._cancelling(1 + through**2, -k * np.expm1(-2 * k * self.tau), forced)
        return far * through + driven / k, far


class Slab(Layer):
    """A slab that a beam lights.

    Light leaves through both faces. The sum of their conditions fixes near + far, and the difference the rest.
    """

    @cached_property
    def _driven_in(self) -> tuple[Array, Array]:
        """What the driven parts alone would bring in at the front and at the back (problems, rays)."""
        driven, at_back = self.driven, self.driven_at_back
        front = self._incoming(np.zeros_like(driven), -driven)
        back = self._incoming(driven * at_back, driven * (self.through - self.slant * at_back))
        return front, back

    @cached_property
    def near_plus_far(self) -> Array:
        """The sum of the modes' two amplitudes.

        It is all that `total` needs, at a third of the cost of the two apart.
        """
        k = self.modes.k
        front, back = self._driven_in
        return self._cancelling(1 + self.through, -k * np.expm1(-k * self.tau), front + back)

    @cached_property
    def near_and_far(self) -> tuple[Array, Array]:
        k, through = self.modes.k, self.through
        front, back = self._driven_in
        # The front face's condition less the back's holds near − far alone.
        difference = self._cancelling(-np.expm1(-k * self.tau), k * (1 + through), front - back)
        near = (self.near_plus_far + difference) / 2
        # The sum less the difference would be mere rounding in thick gas, so far comes from the back face alone.
        arriving = self._incoming(near * through, -k * near * through)
        return near, self._cancelling(np.ones_like(k), k, back + arriving)
