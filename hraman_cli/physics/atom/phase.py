"""Phase functions and matrices: Kokubo (2024), Section 2.3. Angles are in degrees.

Any mix of the two branches is a dipole (Thomson) part plus an isotropic part. The first has the share 1
for the s branch and 1/10 for the d branch, and fine structure lowers it. Matrices have shape (4, 4, rows)
and act on Chandrasekhar's (I_l, I_r, U, V) until `in_basis` converts them.
"""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hraman_cli.physics import Array

Branch = StrEnum("Branch", "s d")
Basis = StrEnum("Basis", "stokes chandrasekhar density")

DIPOLE_SHARE = {Branch.s: 1.0, Branch.d: 0.1}
# From (I_l, I_r, U, V) to each basis.
BASES = {
    Basis.stokes: np.array([[1.0, 1, 0, 0], [1, -1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]),
    Basis.chandrasekhar: np.eye(4),
    Basis.density: np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0.5]]),
}


def _cos_sin(angle: Array) -> tuple[Array, Array]:
    from scipy.special import cosdg, sindg  # exact at multiples of 90°

    return cosdg(angle), sindg(angle)


class Mix(NamedTuple):
    dipole: float
    circular: float  # V is scattered as by this share of a dipole


def mix_of(s_branch: float, d_branch: float, x_s: float = 0.0, x_d: float = 0.0) -> Mix:
    """From each branch's cross-section, and its interference X."""
    dipole = s_branch - x_s + DIPOLE_SHARE[Branch.d] * (d_branch - x_d)
    circular = s_branch - x_s / 3 - (d_branch - x_d / 3) / 2
    return Mix(dipole / (s_branch + d_branch), circular / (s_branch + d_branch))


def polarization_at_right_angle(s_branch: Array, d_branch: Array, x_s: ArrayLike = 0, x_d: ArrayLike = 0) -> Array:
    """Of unpolarized light, scattered once."""
    with np.errstate(divide="ignore", invalid="ignore"):
        lost = np.add(x_s, np.divide(x_d, 10))
        return (s_branch + d_branch / 10 - lost) / (s_branch + 1.3 * d_branch + lost / 3)


def angular_distribution(share: float, angle: Array) -> tuple[Array, Array, Array]:
    """For unpolarized light: the phase function, the polarization, and the share scattered by less than the angle."""
    cos, sin = _cos_sin(angle)
    phase_function = share * 0.75 * (1 + cos * cos) + (1 - share)
    cap = _cos_sin(angle / 2)[1] ** 2  # (1 − cos)/2, with its digits at small angles
    return phase_function, share * 0.75 * sin * sin / phase_function, cap * (1 + share * cos * (1 + cos) / 4)


def _matrix(rows: list[list[ArrayLike]]) -> Array:
    elements = np.broadcast_arrays(*(element for row in rows for element in row))
    return np.array(elements, float).reshape(4, 4, -1)


def _mixed(mix: Mix, dipole: Array, steady: bool = True) -> Array:
    """Add the isotropic part. Only its V element depends on direction, so only that is in every Fourier term."""
    matrix = mix.dipole * dipole
    matrix[3, 3] = mix.circular * dipole[3, 3]
    if steady:
        matrix[:2, :2] += (1 - mix.dipole) / 2
    return matrix


def _dipole(ll: Array, rl: Array, lr: Array, rr: Array) -> Array:
    """From the products of the incident and scattered basis vectors."""
    return 1.5 * _matrix(
        [
            [ll * ll, rl * rl, ll * rl, 0],
            [lr * lr, rr * rr, lr * rr, 0],
            [2 * ll * lr, 2 * rr * rl, ll * rr + rl * lr, 0],
            [0, 0, 0, ll * rr - rl * lr],
        ]
    )


def scattering_matrix(mix: Mix, angle: Array) -> Array:
    """With l in the plane of scattering."""
    return _mixed(mix, _dipole(_cos_sin(angle)[0], np.zeros(1), np.zeros(1), np.ones(1)))


def phase_matrix(mix: Mix, theta_in: Array, theta_out: Array, delta_phi: Array) -> Array:
    """With l in each beam's meridian plane, and delta_phi = φ_in − φ_out."""
    (cos_in, sin_in), (cos_out, sin_out), (cos, sin) = map(_cos_sin, (theta_in, theta_out, delta_phi))
    return _mixed(mix, _dipole(sin_in * sin_out + cos_in * cos_out * cos, cos_out * sin, -cos_in * sin, cos))


def fourier_term(mix: Mix, order: int, theta_in: Array, theta_out: Array, delta_phi: Array) -> Array:
    """The part of the phase matrix that varies as the cosine and sine of order × delta_phi."""
    (cos_in, sin_in), (cos_out, sin_out), (cos, sin) = map(_cos_sin, (theta_in, theta_out, order * delta_phi))
    cosines, sines = cos_in * cos_out, sin_in * sin_out
    rows: list[list[ArrayLike]]
    if order == 0:
        rows = [[2 * sines**2 + cosines**2, cos_out**2, 0, 0], [cos_in**2, 1, 0, 0], [0] * 4, [0, 0, 0, 2 * cosines]]
    elif order == 1:
        rows = [
            [4 * sines * cosines * cos, 0, 2 * sines * cos_out * sin, 0],
            [0] * 4,
            [-4 * sines * cos_in * sin, 0, 2 * sines * cos, 0],
            [0, 0, 0, 2 * sines * cos],
        ]
    else:
        rows = [
            [cosines**2 * cos, -(cos_out**2) * cos, cosines * cos_out * sin, 0],
            [-(cos_in**2) * cos, cos, -cos_in * sin, 0],
            [-2 * cosines * cos_in * sin, 2 * cos_out * sin, 2 * cosines * cos, 0],
            [0] * 4,
        ]
    return _mixed(mix, 0.75 * _matrix(rows), steady=order == 0)


def in_basis(matrix: Array, basis: Basis) -> Array:
    change = BASES[basis]
    size = len(change)
    both_sides = np.kron(change, np.linalg.inv(change).T)
    return (both_sides @ matrix[:size, :size].reshape(size * size, -1) + 0.0).reshape(size, size, -1)  # no −0
