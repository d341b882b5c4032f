"""Phase functions and matrices: the paper's Section 2.3. Angles are in degrees.

Any mix of the two branches is a dipole (Thomson) part plus an isotropic part. The first has the share 1
for the s branch and 1/10 for the d branch, and fine structure lowers it. Matrices have shape (4, 4, rows)
and act on Chandrasekhar's (I_l, I_r, U, V) until `in_basis` converts them.
"""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hraman_cli.physics import Array


class Branch(StrEnum):
    s = "s"
    d = "d"


class Basis(StrEnum):
    stokes = "stokes"
    chandrasekhar = "chandrasekhar"
    density = "density"


DIPOLE_SHARE = {Branch.s: 1.0, Branch.d: 0.1}  # the paper's equation 34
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
    """The mix of phase matrices, from each branch's cross-section and its interference X.

    These are E₁ and E₃ of docs/method.md, "Fine structure".
    """
    dipole = s_branch - x_s + DIPOLE_SHARE[Branch.d] * (d_branch - x_d)
    circular = s_branch - x_s / 3 - (d_branch - x_d / 3) / 2
    return Mix(dipole / (s_branch + d_branch), circular / (s_branch + d_branch))


def polarization_at_right_angle(s_branch: Array, d_branch: Array, x_s: ArrayLike = 0, x_d: ArrayLike = 0) -> Array:
    """The polarization of unpolarized light that is scattered once, through 90°.

    It follows the paper's equations 25 and 30 for a mix of the branches, less the interference X.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        lost = np.add(x_s, np.divide(x_d, 10))
        return (s_branch + d_branch / 10 - lost) / (s_branch + 1.3 * d_branch + lost / 3)


def angular_distribution(share: float, angle: Array) -> tuple[Array, Array, Array]:
    """How unpolarized light is scattered through each angle.

    The three results are the phase function, the polarization, and the share that is scattered by less.

    The first two are the paper's equations 24 and 25 for a dipole share of 1, and 29 and 30 for 1/10.
    """
    cos, sin = _cos_sin(angle)
    phase_function = share * 0.75 * (1 + cos * cos) + (1 - share)
    cap = _cos_sin(angle / 2)[1] ** 2  # (1 − cos)/2, with its digits at small angles
    return phase_function, share * 0.75 * sin * sin / phase_function, cap * (1 + share * cos * (1 + cos) / 4)


def _matrix(rows: list[list[ArrayLike]]) -> Array:
    """A stack of matrices (4, 4, rows), from elements that are each one number or a value for each row."""
    elements = np.broadcast_arrays(*(element for row in rows for element in row))
    return np.array(elements, float).reshape(4, 4, -1)


def _mixed(mix: Mix, dipole: Array, steady: bool = True) -> Array:
    """The mix's matrix (4, 4, rows) from the dipole's, as in the paper's equation 32.

    Only the V element of the isotropic part depends on direction, so only that is in a Fourier term that isn't
    `steady`.
    """
    matrix = mix.dipole * dipole
    matrix[3, 3] = mix.circular * dipole[3, 3]
    if steady:
        matrix[:2, :2] += (1 - mix.dipole) / 2
    return matrix


def _dipole(ll: Array, rl: Array, lr: Array, rr: Array) -> Array:
    """The phase matrices of a dipole, as (4, 4, rows), from the paper's equation 39.

    The arguments are the products of the incident and the scattered basis vectors.
    """
    return 1.5 * _matrix(
        [
            [ll * ll, rl * rl, ll * rl, 0],
            [lr * lr, rr * rr, lr * rr, 0],
            [2 * ll * lr, 2 * rr * rl, ll * rr + rl * lr, 0],
            [0, 0, 0, ll * rr - rl * lr],
        ]
    )


def scattering_matrix(mix: Mix, angle: Array) -> Array:
    """The scattering matrices (4, 4, angles), with l in the plane of scattering: the paper's equations 33 and 34."""
    return _mixed(mix, _dipole(_cos_sin(angle)[0], np.zeros(1), np.zeros(1), np.ones(1)))


def phase_matrix(mix: Mix, theta_in: Array, theta_out: Array, delta_phi: Array) -> Array:
    """The phase matrices, as (4, 4, rows), from the paper's equations 44 to 48.

    The axis l lies in each beam's meridian plane, and Δφ = φ_in − φ_out.
    """
    cos_in, sin_in = _cos_sin(theta_in)
    cos_out, sin_out = _cos_sin(theta_out)
    cos, sin = _cos_sin(delta_phi)
    return _mixed(
        mix, _dipole(ll=sin_in * sin_out + cos_in * cos_out * cos, rl=cos_out * sin, lr=-cos_in * sin, rr=cos)
    )


def fourier_term(mix: Mix, order: int, theta_in: Array, theta_out: Array, delta_phi: Array) -> Array:
    """The part (4, 4, rows) of the phase matrices that varies as the cosine and sine of order × delta_phi.

    These are the paper's equations 49 and 51, with the misprint of docs/paper.md put right.
    """
    cos_in, sin_in = _cos_sin(theta_in)
    cos_out, sin_out = _cos_sin(theta_out)
    cos, sin = _cos_sin(order * delta_phi)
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
    """Turn matrices into another basis, from (4, 4, rows) to (size, size, rows).

    The density basis is that of the paper's equations 52 and 53, and has no V.
    """
    change = BASES[basis]
    size = len(change)
    both_sides = np.kron(change, np.linalg.inv(change).T)
    return (both_sides @ matrix[:size, :size].reshape(size * size, -1) + 0.0).reshape(size, size, -1)  # no −0
