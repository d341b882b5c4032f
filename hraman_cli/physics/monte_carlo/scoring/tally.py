"""The light that one batch of photons leaves in the pixels."""

from collections.abc import Sequence

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.scoring.pixels import Pixels
from hraman_cli.physics.monte_carlo.scoring.spectrograph import Spectrograph

STOKES = 3  # I, Q and U


class _PlainBins:
    """The pixels themselves, with a bin for each gap and one on each side for the light that misses."""

    def __init__(self, pixels: Pixels) -> None:
        self._edges = np.union1d(pixels.low, pixels.high)
        self._of_pixels = np.searchsorted(self._edges, pixels.high)
        self.count = len(self._edges) + 1
        widths = np.diff(self._edges)
        self._even_width = float(widths.mean()) if np.ptp(widths) < 1e-9 * widths.mean() else None

    def sort(self, wavelength: Array) -> list[tuple[Array, Array | None]]:
        """The pairs of each wavelength's bin and the share of its light that goes there. None stands for all of it."""
        if self._even_width is None:
            return [(np.searchsorted(self._edges, wavelength, side="right"), None)]
        place = (wavelength - self._edges[0]) * (1 / self._even_width) + 1
        return [(np.clip(place, 0, len(self._edges)).astype(np.intp), None)]

    def flux(self, sums: Array) -> Array:
        """The flux in the pixels (rows, pixels), from sums in the bins (rows, bins)."""
        return sums[:, self._of_pixels]

    def photons(self, sums: Array) -> Array:
        return self.flux(sums)


class Detector:
    """The pixels, and the bins into which light is sorted on its way to them."""

    def __init__(self, pixels: Pixels, photon_power: int) -> None:
        self.pixels = pixels
        self.photon_power = photon_power
        self.bins = _PlainBins(pixels) if pixels.resolution is None else Spectrograph(pixels, photon_power)


class Tally:
    """The sums of one kind of light, kept apart for each group of photons so that their scatter gives the errors."""

    def __init__(self, detector: Detector, groups: int) -> None:
        self._detector = detector
        self._groups = groups
        self._stokes = np.zeros((STOKES, groups * detector.bins.count))
        self._photons = np.zeros(groups * detector.bins.count) if detector.photon_power else self._stokes[0]

    def add(self, group: Array, wavelength: Array, stokes: Sequence[Array]) -> None:
        """Record some light. `stokes` holds its I in photons, and then any Q and U."""
        sums, lights = list(self._stokes[: len(stokes)]), list(stokes)
        if power := self._detector.photon_power:
            to_flux = wavelength ** -float(power)
            sums, lights = [*sums, self._photons], [*(photons * to_flux for photons in stokes), stokes[0]]
        first_bin = group * self._detector.bins.count
        for index, share in self._detector.bins.sort(wavelength):
            place = first_bin + index
            for one_sum, light in zip(sums, lights, strict=True):
                np.add.at(one_sum, place, light if share is None else light * share)

    @property
    def flux(self) -> Array:
        """The mean flux in each pixel, with the shape (Stokes parameters, groups, pixels)."""
        bins = self._detector.bins
        flux = bins.flux(self._stokes.reshape(-1, bins.count)) / self._detector.pixels.widths
        return flux.reshape(len(self._stokes), self._groups, -1)

    @property
    def photons(self) -> Array:
        """Each group's photons in all the pixels."""
        return self._detector.bins.photons(self._photons.reshape(self._groups, -1)).sum(axis=1)
