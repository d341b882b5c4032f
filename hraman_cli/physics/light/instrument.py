"""A spectrograph's profile, a Gaussian in ln λ, as a true integral.

The axis is cut into cells no wider than the Gaussian's σ. The sharp spectrum is integrated over each cell that is
needed, between its known features and then by halving. Its light is shared among the cell's six Gauss nodes in
a way that keeps six moments, and a pixel is a weighted sum of those nodes. No result depends on the other pixels.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from hraman_cli.physics import Array
from hraman_cli.physics.atom.doppler import line_with_spacing
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.series import powers

Sharp = Callable[[Array], Array]  # values (rows) at wavelengths (columns)

_REACH = 5.5  # in σ
_TOLERANCE = 1e-5  # of an interval, as a share of its cell's light
_NARROWEST = 1e-14  # in ln λ
_UNRESOLVED_SPACING = 0.02  # in σ: lines as close as this are seen only as their mean
_BATCH = 2**13  # of cells, of intervals and of pixels
_NODES, _WEIGHTS = legendre.leggauss(6)
_ROUGHNESS = (legendre.legvander(_NODES, 5) * _WEIGHTS[:, None] * (np.arange(6) + 0.5))[:, 4:]  # its last two terms
_MOMENTS_TO_NODES = np.linalg.inv(powers(_NODES, 6)).T


def _pieces(sharp: Sharp, left: Array, right: Array, features: Array, floor: float) -> Iterator[tuple[Array, ...]]:
    """Quadrature in ln λ over rising cells: for some intervals at a time, their cells, nodes and weighted values."""
    inside = features[np.searchsorted(features, left[0]) : np.searchsorted(features, right[-1])]
    starts = np.union1d(left, inside[inside < right[np.searchsorted(left, inside, "right") - 1]])
    cells = np.searchsorted(left, starts, "right") - 1
    pending = [(cells, starts, np.minimum(np.append(starts[1:], np.inf), right[cells]))]
    light = floor * np.log(right / left) + 1e-300
    first_pass = len(starts)
    while pending:
        cell, low, high = pending.pop(0)
        if len(cell) > _BATCH:
            pending.insert(0, (cell[_BATCH:], low[_BATCH:], high[_BATCH:]))
            cell, low, high = cell[:_BATCH], low[:_BATCH], high[:_BATCH]
        middle, half = (low + high) / 2, (high - low) / 2
        nodes = middle[:, None] + half[:, None] * _NODES
        values = np.nan_to_num(sharp(nodes.ravel())).reshape(-1, *nodes.shape) * (half[:, None] / nodes)
        if first_pass > 0:
            light += np.bincount(cell, np.abs(values).sum(axis=0) @ _WEIGHTS, len(left))
            first_pass -= len(cell)
        rough = (np.abs(values @ _ROUGHNESS).sum(axis=(0, 2)) > _TOLERANCE * light[cell]) & (half > _NARROWEST * low)
        yield cell[~rough], nodes[~rough], values[:, ~rough] * _WEIGHTS
        if rough.any():
            halves = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
            pending.append((np.tile(cell[rough], 2), *halves))


def _moments(sharp: Sharp, left: Array, right: Array, features: Array, floor: float) -> Array:
    """By row, cell and power of the place in the cell, which runs from −1 to 1."""
    total = np.zeros(1)
    for cell, nodes, values in _pieces(sharp, left, right, features, floor):
        place = 2 * np.log(nodes / left[cell, None]) / np.log(right / left)[cell, None] - 1
        moments = np.einsum("rin,kin->rki", values, powers(place, 6))
        total = total + np.array([[np.bincount(cell, power, len(left)) for power in row] for row in moments])
    return total.swapaxes(1, 2)


def _on_lattice(sharp: Sharp, features: Array, floor: float, place: Array, sigma: Array, width: float) -> Array:
    """For pixels at rising places, with their σ, both in cells of this width."""
    reach = math.ceil(_REACH * sigma.max())
    own, offsets = np.floor(place).astype(np.int64), np.arange(-reach, reach + 1)
    fresh = np.minimum(np.diff(own, prepend=own[0]), len(offsets))
    found = []
    for batch in np.split(np.arange(len(own)), np.flatnonzero(np.diff(np.cumsum(fresh) // _BATCH)) + 1):
        cells = np.unique(np.unique(own[batch])[:, None] + offsets)
        light = _moments(sharp, np.exp(cells * width), np.exp((cells + 1) * width), features, floor) @ _MOMENTS_TO_NODES
        for pixels in np.array_split(batch, len(batch) * 8 // _BATCH + 1):
            near = np.searchsorted(cells, own[pixels])[:, None] + offsets
            distance = (offsets[:, None] + (_NODES + 1) / 2) - (place - own)[pixels, None, None]
            profile = np.exp(-0.5 * (distance / sigma[pixels, None, None]) ** 2)
            norm = math.sqrt(2 * math.pi) * sigma[pixels] * width
            found.append(np.einsum("rpcn,pcn->rp", light[:, near], profile) / norm)
    return np.hstack(found)


def observed(sharp: Sharp, features: Array, wavelength: Array, resolution: Array, floor: float = 0.0) -> Array:
    """The average of the values around each wavelength, at its own resolving power.

    Rising `features` must lead the search to whatever is narrow. Errors that are small beside `floor` don't count.
    """
    sigma = 1 / (FWHM_PER_SIGMA * resolution)
    widths = 2 ** np.floor(np.log2(sigma)) if np.ptp(sigma) else sigma
    order = np.lexsort((wavelength, widths))
    found = np.hstack(
        [
            _on_lattice(sharp, features, floor, np.log(wavelength[rows]) / width, sigma[rows] / width, width)
            for rows in np.split(order, np.flatnonzero(np.diff(widths[order])) + 1)
            for width in widths[rows[:1]].tolist()
        ]
    )
    return found[:, np.argsort(order)]


@dataclass(frozen=True)
class Response:
    """What a gas does to light of each wavelength, made fit to integrate at some resolving power.

    Cold lines crowd without end toward the limit. Where no instrument could part them, their mean stands in.
    """

    gas: Gas
    exact: Sharp
    resolution: float

    @property
    def _last_line(self) -> int:
        spacing = self.gas.speed / 2 or _UNRESOLVED_SPACING / (FWHM_PER_SIGMA * self.resolution)
        return max(int(line_with_spacing(spacing)), 2 * self.gas.n_max, 50)

    @cached_property
    def features(self) -> Array:
        edges = self.gas.levels.line(np.append(self._sampled_lines, [self._last_line + 0.5, np.inf]))
        return np.union1d(line_features(self.gas, np.arange(2, self._last_line + 1)), edges)

    @property
    def _sampled_lines(self) -> Array:
        return np.rint((self._last_line + 1) * 1.25 ** np.arange(10))[::-1]

    @cached_property
    def _means(self) -> Array:
        lines = self._sampled_lines
        left, right = self.gas.levels.line(lines + 0.5), self.gas.levels.line(lines - 0.5)
        return _moments(self.exact, left, right, line_features(self.gas, lines), 0)[..., 0] / np.log(right / left)

    def __call__(self, wavelength: Array) -> Array:
        values, levels = self.exact(wavelength), self.gas.levels
        crowded = (wavelength > levels.limit) & (wavelength < levels.line(self._last_line + 0.5))
        if not self.gas.speed and crowded.any():
            places = levels.line(self._sampled_lines)
            values[:, crowded] = [np.interp(wavelength[crowded], places, mean) for mean in self._means]
        return values
