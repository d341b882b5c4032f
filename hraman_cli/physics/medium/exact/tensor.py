"""The tensor Σ e eᵀ over the polarization vectors e of the photons that interact, and the light that it sends out.

In a plane layer four parts Φ of it matter, and an array of them has those along its first axis.
See docs/transfer-method.md, "The tensor".
"""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.medium.geometry import cos_sin

PARTS = 4
TRACE = 0  # the part that counts the interactions


class Stokes(NamedTuple):
    """The Stokes parameters of some light, each as 4π times its value per steradian.

    They have the signs of docs/method.md, "Phase matrices and their signs".
    """

    i: Array
    q: Array
    u: Array


def beam_tensor(cos_in: Array) -> Array:
    """The tensor Φ (problems, parts) of one unpolarized photon that travels at this cosine from the inward normal."""
    sin_in = np.sqrt(1 - cos_in**2)
    trace = np.ones_like(cos_in)
    axial = (1 - 3 * cos_in**2) * np.sqrt(1 / 8)
    tilted = -cos_in * sin_in * np.sqrt(3 / 2)
    flat = -(sin_in**2) * np.sqrt(3 / 8)
    return np.column_stack([trace, axial, tilted, flat])


def anisotropy(tensor: Array, theta_out: Array | float, delta_phi: Array | float) -> Stokes:
    """What dipoles with this Φ (parts, ...) send into a view, less what isotropic scatterers would. In degrees."""
    cos, sin = cos_sin(theta_out)
    cos_phi, sin_phi = cos_sin(-delta_phi)
    cos_twice, sin_twice = cos_sin(-2 * delta_phi)
    axial = tensor[1] / np.sqrt(8)
    tilted = tensor[2] * np.sqrt(3 / 2)
    flat = tensor[3] * np.sqrt(3 / 8)
    turning = tilted * cos * sin * cos_phi
    i = axial * (1 - 3 * cos**2) - turning - flat * sin**2 * cos_twice
    q = axial * 3 * sin**2 - turning + flat * (1 + cos**2) * cos_twice
    u = 2 * flat * cos * sin_twice - tilted * sin * sin_phi
    return Stokes(i + 0.0, q + 0.0, u + 0.0)  # adding 0 turns −0 into 0


def emitted(tensor: Array, chance: Array, dipole_share: float, theta_out: Array, delta_phi: Array) -> Stokes:
    """The light from Φ (parts, ...), if each interaction makes it with this chance, and as a dipole by this share."""
    excess = anisotropy(tensor, theta_out, delta_phi)
    i = np.maximum(dipole_share * excess.i + tensor[TRACE], 0)
    return Stokes(chance * i, chance * (dipole_share * excess.q) + 0.0, chance * (dipole_share * excess.u) + 0.0)
