"""The table's pixels, and the instrument in front of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.light.instrument import REACH, observed
from hraman_cli.physics.light.quadrature import Named, cell_moments

# The instrument cuts its Gaussian off, which leaves steps this far above the rounding of a line's flux.
_SPREAD_FLOOR = 1e12


def pixel_edges(wavelength: Array) -> Array:
    """Halfway between the rising wavelengths. An end pixel is symmetric."""
    middles = (wavelength[1:] + wavelength[:-1]) / 2
    return np.concatenate([[2 * wavelength[0] - middles[0]], middles, [2 * wavelength[-1] - middles[-1]]])


@dataclass(frozen=True)
class Pixels:
    edges: Array  # rising, in Å in the source's frame
    resolution: Array | None  # the resolving power at each

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def _sigma(self) -> Array:
        """The instrument's, in ln λ."""
        return np.zeros(len(self)) if self.resolution is None else 1 / (FWHM_PER_SIGMA * self.resolution)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The wavelengths that can reach them through the instrument."""
        spread = np.exp(REACH * self._sigma)
        return float((self.edges[:-1] / spread).min()), float((self.edges[1:] * spread).max())

    @cached_property
    def _even_width(self) -> float | None:
        widths = np.diff(self.edges)
        return float(widths.mean()) if np.ptp(widths) < 1e-9 * widths.mean() else None

    def index(self, wavelength: Array) -> Array:
        """From 1. Light that misses on the blue side gets 0, and on the red side one more than the last."""
        if self._even_width is None:
            return np.searchsorted(self.edges, wavelength, side="right")
        place = (wavelength - self.edges[0]) * (1 / self._even_width) + 1
        return np.clip(place, 0, len(self) + 1).astype(np.intp)

    def through_instrument(self, wavelength: Array, random: Generator) -> tuple[Array, Array | None]:
        """Where each photon is recorded, and a weight that gives every pixel its own resolving power."""
        if self.resolution is None:
            return wavelength, None
        kick = random.standard_normal(len(wavelength))
        if not np.ptp(self._sigma):
            return wavelength * np.exp(self._sigma[0] * kick), None
        # The kicks are wider than any pixel nearby needs, so that no weight is large.
        drawn = 1.2 * self._sigma.take(self.index(wavelength) - 1, mode="clip")
        recorded = wavelength * np.exp(drawn * kick)
        ratio = drawn / self._sigma.take(self.index(recorded) - 1, mode="clip")
        return recorded, ratio * np.exp(kick * kick * (1 - ratio * ratio) / 2)

    def mean_of(self, light: Light) -> Array:
        """The source's flux in each, through the instrument. It is an integral, with no noise."""
        power = light.photon_power + 1  # to photons per ln λ
        features = light.features

        def photons(at: Array) -> Named:
            return {"light": light(at) * at**power}

        def flux_times_wavelength(at: Array) -> Named:
            if self.resolution is None:
                return {"light": light(at) * at}
            resolution = self.resolution.take(self.index(at) - 1, mode="clip")
            spread = observed(photons, light.features, at, resolution, light.negligible)["light"]
            return {"light": spread * at ** (1 - power)}

        if self.resolution is not None:  # only the lines stay narrow, and they are now as wide as the instrument
            centres = light.lines.centre * light.stretch
            sigma = self._sigma.take(self.index(centres) - 1, mode="clip")
            width = np.hypot(sigma, light.lines.deviation / light.lines.centre)
            features = np.unique(centres[:, None] * np.exp(width[:, None] * np.arange(-6, 7)))
        floor = _SPREAD_FLOOR if self.resolution is not None else 1.0
        floor *= light.negligible * self.edges[0] ** (1 - power)
        integrals = cell_moments(flux_times_wavelength, self.edges[:-1], self.edges[1:], features, floor)
        return integrals["light"][:, 0] / np.diff(self.edges)
