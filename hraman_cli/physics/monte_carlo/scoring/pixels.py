"""The table's pixels, and the instrument in front of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.constants import FWHM_PER_SIGMA
from hraman_cli.physics.light.bands import Bands, union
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


@dataclass(frozen=True)
class Pixels:
    """Rising pixels that don't overlap, and may have gaps between them. Wavelengths are in Å in the gas's frame."""

    low: Array
    high: Array
    resolution: Array | None  # the resolving power at each

    def __len__(self) -> int:
        return len(self.low)

    @property
    def widths(self) -> Array:
        return self.high - self.low

    @cached_property
    def sigma(self) -> Array:
        """The standard deviation of the instrument's profile at each pixel, in ln λ."""
        return np.zeros(len(self)) if self.resolution is None else 1 / (FWHM_PER_SIGMA * self.resolution)

    @cached_property
    def bands(self) -> Bands:
        """The wavelengths that can reach the pixels through the instrument."""
        spread = np.exp(REACH * self.sigma)
        return union(self.low / spread, self.high * spread)

    def _holding(self, wavelength: Array) -> Array:
        """The index of the pixel in which each wavelength lies, or of one beside it."""
        return np.searchsorted(self.low[1:], wavelength, side="right")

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
                resolution = self.resolution[self._holding(at)]
                found = observed(photons, features, at, resolution, light.negligible)
            return {variant: one * at ** (1 - power) for variant, one in found.items()}

        floor = light.negligible * self.low[0] ** (1 - power)
        recorded_features = features
        if self.resolution is not None:
            floor *= _SPREAD_FLOOR
            recorded_features = self._spread_features(light, passing)
        integrals = cell_moments(flux_times_wavelength, self.low, self.high, recorded_features, floor)
        return np.array([integrals[variant][:, 0] for variant in sorted(integrals, key=int)]) / self.widths

    def _spread_features(self, light: Light, passing: Filter) -> Array:
        """The wavelengths at which the light is not smooth after the instrument.

        Behind the instrument only lines and edges stay narrow, and they are at least as wide as it is.
        """
        centres = np.append(light.lines.centre * light.stretch, passing.lines)
        own_width = np.append(light.lines.deviation / light.lines.centre, np.zeros(len(passing.lines)))
        width = np.hypot(self.sigma[self._holding(centres)], own_width)
        return np.unique(centres[:, None] * np.exp(width[:, None] * np.arange(-6, 7)))
