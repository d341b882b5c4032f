"""The sum over all intermediate p states, bound and free, as one fixed set of nodes.

    A(u) = Σ d [1/(u − y) + 1/(1 + ε′ − y)],    d = R(1s; y) R(channel; y) × (1/6 for s, √2/6 for d)

This is the length form of the sums in the paper's equations 13 and 16: see docs/method.md, "The amplitude".
A bound state has d = 2g/n³ and the continuum g dy, with one density g(y) that is analytic through
the limit. So everything above the last bound node is a single integral, taken along a vertical line
in the complex y plane. That line keeps clear of the pole at y = u, and so gives the principal value
and the imaginary part short of the limit with no special treatment.
"""

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_levels, interleave
from hraman_cli.physics.atom.overlaps import bound_overlaps, ladder
from hraman_cli.physics.series import gauss_nodes

# The first two Euler–Maclaurin end terms, as weights of the four terms around where a sum becomes an integral.
END_TERMS = np.array([0, -1, 1, 0]) / 24 - np.array([-1, 3, -3, 1]) * 17 / 5760
_FAR_END = 1e8  # |y| at which the integral is cut
_EMISSION_DOMAIN = (0.8, 2.0)  # 1 + ε′ longward of the limit, with room for a channel's threshold


def _products(s_branch: Array, d_branch: Array) -> Array:
    """The products d (channels, states), from the overlaps R of the s and of the d states, each (levels, states)."""
    return interleave(s_branch / 6, d_branch * np.sqrt(2) / 6) * s_branch[0]


def line_residues(n_max: int, n: Array) -> Array:
    """The residues d (channels, lines), in squared Bohr radii."""
    return _products(*bound_overlaps(n_max, n))


def density(n_max: int, y: Array) -> Array:
    """The density g of the states y that lie above level n_max.

    It has the shape (channels, states), in squared Bohr radii per Rydberg.
    """
    overlaps = ladder(n_max, y)
    return _products(overlaps.s_to_p, overlaps.d_to_p) / 2


def series_nodes(last: int) -> tuple[Array, Array]:
    """The lines from 2, and weights that make their sum plus the integral from last + ½ the whole series."""
    n = np.arange(2.0, last + 3)
    weights = (n <= last).astype(float)
    weights[-4:] += END_TERMS
    return n, weights


class States:
    """The nodes for the channels up to n_max, with bound states one by one up to last_bound."""

    def __init__(self, n_max: int, last_bound: int) -> None:
        self.thresholds = 1 / channel_levels(n_max) ** 2
        n, weights = series_nodes(last_bound)
        self.bound_y = 1 / n**2
        self.bound_d = line_residues(n_max, n) * weights  # (channels, states)
        # The rest of the sum runs up the line y = start + i height, on panels that grow about threefold.
        start = (last_bound + 0.5) ** -2
        panels = int(np.log(_FAR_END / start) / np.log(3))
        height, weights = gauss_nodes(np.append(0, np.geomspace(start / 2, _FAR_END, panels)), 16)
        self.free_y = start + 1j * height
        self.free_d = density(n_max, self.free_y) * (-1j * weights)
        # The emission-first term is the same sum at u = 1 + ε′, far from every pole: one series holds it.
        x = chebyshev.chebpts1(30)
        low, high = _EMISSION_DOMAIN
        values = self._pole_sum(low + (high - low) * (x + 1) / 2, len(self.thresholds))
        self._emission_series = chebyshev.chebfit(x, values.T, len(x) - 1)

    def _pole_sum(self, u: Array, channels: int, without_line: int | None = None) -> Array:
        """The sum Σ d/(u − y) (first channels, photons), longward of the limit, optionally less one line's pole."""
        gaps = u - self.bound_y[:, None]
        if without_line:
            gaps[without_line - 2] = np.inf
        free = self.free_d[:channels] @ (1 / (u - self.free_y[:, None]))
        return self.bound_d[:channels] @ (1 / gaps) + free.real

    def length_form(self, u: Array, channels: int, without_line: int | None = None) -> Array:
        """A (first channels, photons) longward of the limit, optionally less one line's pole."""
        low, high = _EMISSION_DOMAIN
        x = 2 * (1 + self.thresholds[:channels] - u[:, None] - low) / (high - low) - 1
        emission_first = chebyshev.chebval(x, self._emission_series[:, :channels], tensor=False)
        return self._pole_sum(u, channels, without_line) + emission_first.T

    def velocity_form(self, u: Array) -> Array:
        """The complex amplitude A (channels, photons) short of the limit, where the length form would cancel.

        It is the matrix element of the paper's equation 2, over ε ε′.
        """
        y = np.concatenate([self.bound_y, self.free_y])
        absorption_first = (1 - y)[:, None] / (u - y[:, None])
        d = np.concatenate([self.bound_d, self.free_d], axis=1)
        matrix_element = np.empty((len(d), len(u)), complex)
        for threshold in np.unique(self.thresholds):
            level = self.thresholds == threshold
            both_orders = absorption_first / (1 + threshold - u - y[:, None])
            matrix_element[level] = (d[level] * (threshold - y) * (1 + threshold - 2 * y)) @ both_orders
        matrix_element[0] -= 1  # the seagull term
        return matrix_element / ((1 - u) * (self.thresholds[:, None] - u))
