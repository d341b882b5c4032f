"""A spectrograph's profile, a Gaussian in ln λ, as a true integral. See docs/observer-method.md, "The instrument".

1. The axis is cut into a fixed lattice of cells, no wider than the Gaussian's σ.
2. The sharp spectrum is integrated over each cell that a pixel can see.
3. A cell's light is put on six points, in a way that keeps its first six moments.
4. A pixel adds up the points near it, each weighted by the Gaussian.
"""

import math
from collections.abc import Iterator

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.quadrature import NODES, ORDER, Named, Sharp, cell_moments
from hraman_cli.physics.series import powers

REACH = 5.5  # in σ: the Gaussian holds 4e-8 of its light further out
_CELLS_AT_ONCE = 2**13
_PIXELS_AT_ONCE = 2**10
_MOMENTS_TO_POINTS = np.linalg.inv(powers(NODES, ORDER)).T
_POINTS = (NODES + 1) / 2  # their places in a cell, from 0 to 1


def _batches(own_cell: Array, cells_a_pixel: int) -> Iterator[Array]:
    """The runs of rising pixels that between them see a bounded number of cells."""
    new_cells = np.minimum(np.diff(own_cell, prepend=own_cell[0]), cells_a_pixel)
    batch = np.cumsum(new_cells) // _CELLS_AT_ONCE
    yield from np.split(np.arange(len(own_cell)), np.flatnonzero(np.diff(batch)) + 1)


def _on_lattice(sharp: Sharp, features: Array, floor: float, wavelength: Array, sigma: Array, width: float) -> Named:
    """The light that some pixels see, worked out on a lattice whose cells have one width.

    The pixels' wavelengths rise, and each has its own σ in ln λ.
    """
    place = np.log(wavelength) / width
    spread = sigma / width
    own_cell = np.floor(place).astype(np.int64)
    reach = math.ceil(REACH * spread.max())
    offsets = np.arange(-reach, reach + 1)
    points = (offsets[:, None] + _POINTS).ravel()  # of the cells that a pixel sees, from the start of its own
    found: Named = {}
    for batch in _batches(own_cell, len(offsets)):
        cells = np.unique(np.unique(own_cell[batch])[:, None] + offsets)
        moments = cell_moments(sharp, np.exp(cells * width), np.exp((cells + 1) * width), features, floor)
        light = {name: values @ _MOMENTS_TO_POINTS for name, values in moments.items()}  # (cells, points)
        for name in light.keys() - found.keys():
            found[name] = np.empty(len(wavelength))
        for start in range(0, len(batch), _PIXELS_AT_ONCE):
            pixels = batch[start : start + _PIXELS_AT_ONCE]
            seen_cells = np.searchsorted(cells, own_cell[pixels])[:, None] + offsets
            distance = points - (place[pixels] - own_cell[pixels])[:, None]
            gaussian = np.exp(-0.5 * (distance / spread[pixels, None]) ** 2)
            area = math.sqrt(2 * math.pi) * sigma[pixels]
            for name, values in light.items():
                found[name][pixels] = (values[seen_cells].reshape(gaussian.shape) * gaussian).sum(axis=1) / area
    return found


def observed(sharp: Sharp, features: Array, wavelength: Array, resolution: Array, floor: float) -> Named:
    """The average of each quantity around each wavelength, at that wavelength's own resolving power.

    The rising `features` must lead the search to whatever is narrow. Errors that are small beside `floor` don't count.
    """
    sigma = 1 / (FWHM_PER_SIGMA * resolution)
    # Pixels of different resolving power share a few lattices, whose widths are powers of 2.
    widths = 2 ** np.floor(np.log2(sigma)) if np.ptp(sigma) else sigma
    found: Named = {}
    for width in np.unique(widths).tolist():
        pixels = np.flatnonzero(widths == width)
        pixels = pixels[np.argsort(wavelength[pixels], kind="stable")]
        for name, values in _on_lattice(sharp, features, floor, wavelength[pixels], sigma[pixels], width).items():
            found.setdefault(name, np.empty(len(wavelength)))[pixels] = values
    return found
