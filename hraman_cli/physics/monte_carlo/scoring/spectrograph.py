"""The instrument's profile, applied to sampled light with no noise of its own.

Light is shared between the two nearest of some fine nodes in ln λ. A matrix then takes each node to the pixels. Nodes
are needed only near the edges of pixels, since all the light from further inside stays in its pixel.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.light.instrument import REACH
from hraman_cli.physics.monte_carlo.scoring.pixels import Pixels

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NODES_A_SIGMA = 6  # at the least, and at the most twice as many. The sharpest line is then right to 0.1% of its peak
_RUN = math.ceil(2 * _NODES_A_SIGMA * REACH)  # so many nodes span the profile's reach


def _nodes_near(edges: Array, step: Array) -> Array:
    """Rising nodes on both sides of some edges, each of which needs its own step. All are in ln λ."""
    found = []
    for one_step in np.unique(step):
        runs = np.unique(np.floor(edges[step == one_step] / (one_step * _RUN)))
        runs = np.unique(runs[:, None] + [-1, 0, 1])
        found.append((runs[:, None] * _RUN + np.arange(_RUN + 1)).ravel() * one_step)
    return np.unique(np.concatenate(found))


class Spectrograph:
    def __init__(self, pixels: Pixels, photon_power: int) -> None:
        self._low, self._high = np.log(pixels.low), np.log(pixels.high)
        # Pixels of different resolving power share their nodes, since the steps are powers of 2.
        step = 2 ** np.floor(np.log2(pixels.sigma / _NODES_A_SIGMA))
        self._nodes = _nodes_near(np.append(self._low, self._high), np.tile(step, 2))
        self.count = len(self._nodes)
        self._sigma = np.sqrt(pixels.sigma**2 - step**2 / 6)  # the sharing between nodes adds the rest
        self._flux_response = self._response(photon_power)
        self._photon_response = self._response(0) if photon_power else self._flux_response

    def _response(self, photon_power: int) -> "csr_array":
        """The share (pixels, nodes) of each node's flux that each pixel gets.

        The instrument keeps photons. A flux is the photons times λ^−photon_power, which shifts and scales the Gaussian.
        """
        from scipy.sparse import csr_array
        from scipy.special import ndtr

        first = np.searchsorted(self._nodes, self._low - REACH * self._sigma)
        counts = np.searchsorted(self._nodes, self._high + REACH * self._sigma) - first
        row_starts = np.append(0, np.cumsum(counts))
        pixel = np.repeat(np.arange(len(counts)), counts)
        node = np.arange(row_starts[-1]) + (first - row_starts[:-1])[pixel]
        sigma = self._sigma[pixel]
        centre = self._nodes[node] - photon_power * sigma**2
        share = ndtr((self._high[pixel] - centre) / sigma) - ndtr((self._low[pixel] - centre) / sigma)
        share *= np.exp((photon_power * sigma) ** 2 / 2)
        return csr_array((share, node, row_starts), shape=(len(counts), len(self._nodes)))

    def sort(self, wavelength: Array) -> list[tuple[Array, Array | None]]:
        """The two nodes around each wavelength, each with the share of the light that it gets."""
        logarithm = np.clip(np.log(wavelength), self._nodes[0], self._nodes[-1])  # the end nodes reach no pixel
        node = np.searchsorted(self._nodes[1:-1], logarithm)
        below = self._nodes.take(node)
        share_of_next = (logarithm - below) / (self._nodes.take(node + 1) - below)
        return [(node, 1 - share_of_next), (node + 1, share_of_next)]

    def flux(self, sums: Array) -> Array:
        """The flux in the pixels (rows, pixels), from sums of flux at the nodes (rows, nodes)."""
        return sums @ self._flux_response.T

    def photons(self, sums: Array) -> Array:
        """The photons that reach the pixels, from sums of photons at the nodes."""
        return sums @ self._photon_response.T
