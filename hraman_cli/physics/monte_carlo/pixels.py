"""The table's pixels, and the instrument in front of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.light.instrument import REACH, observed
from hraman_cli.physics.light.quadrature import Named, cell_moments

# The instrument cuts its Gaussian off, which leaves steps this far above the rounding of a line's flux.
_SPREAD_FLOOR = 1e12


class Filter(NamedTuple):
    """Something that dims the source's light, in one variant or in several."""

    share: Callable[[Array], Array]  # from some wavelengths to the share that passes: (variants, wavelengths)
    features: Array  # wavelengths between which that share is smooth
    lines: Array  # the centres of its lines, and its edges


CLEAR = Filter(lambda wavelength: np.ones((1, len(wavelength))), np.empty(0), np.empty(0))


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
    def sigma(self) -> Array:
        """The standard deviation of the instrument's profile at each pixel, in ln λ."""
        return np.zeros(len(self)) if self.resolution is None else 1 / (FWHM_PER_SIGMA * self.resolution)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The wavelengths that can reach them through the instrument."""
        spread = np.exp(REACH * self.sigma)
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

    def mean_of(self, light: Light, passing: Filter = CLEAR) -> Array:
        """The source's mean flux in each pixel, through a filter and then the instrument. It has no noise.

        The result has the shape (the filter's variants, pixels).
        """
        power = light.photon_power + 1  # to photons per ln λ
        features = np.union1d(light.features, passing.features)

        def photons(at: Array) -> Named:
            return {str(variant): one for variant, one in enumerate(passing.share(at) * (light(at) * at**power))}

        def flux_times_wavelength(at: Array) -> Named:
            if self.resolution is None:
                found = photons(at)
            else:
                resolution = self.resolution.take(self.index(at) - 1, mode="clip")
                found = observed(photons, features, at, resolution, light.negligible)
            return {variant: one * at ** (1 - power) for variant, one in found.items()}

        floor = light.negligible * self.edges[0] ** (1 - power)
        recorded_features = features
        if self.resolution is not None:
            floor *= _SPREAD_FLOOR
            recorded_features = self._spread_features(light, passing)
        integrals = cell_moments(flux_times_wavelength, self.edges[:-1], self.edges[1:], recorded_features, floor)
        return np.array([integrals[variant][:, 0] for variant in sorted(integrals, key=int)]) / np.diff(self.edges)

    def _spread_features(self, light: Light, passing: Filter) -> Array:
        """Behind the instrument only lines and edges stay narrow, and they are at least as wide as it is."""
        centres = np.append(light.lines.centre * light.stretch, passing.lines)
        own_width = np.append(light.lines.deviation / light.lines.centre, np.zeros(len(passing.lines)))
        width = np.hypot(self.sigma.take(self.index(centres) - 1, mode="clip"), own_width)
        return np.unique(centres[:, None] * np.exp(width[:, None] * np.arange(-6, 7)))
