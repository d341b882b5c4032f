"""The light that one batch of photons leaves in the pixels."""

from collections.abc import Sequence

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.pixels import Pixels
from hraman_cli.physics.monte_carlo.spectrograph import Spectrograph

STOKES = 2  # I and Q


class Detector:
    """Sorts light into bins, and turns the bins' sums into pixels. With an instrument, its nodes are the bins."""

    def __init__(self, pixels: Pixels, photon_power: int) -> None:
        self._pixels = pixels
        self.photon_power = photon_power
        self._spectrograph = None if pixels.resolution is None else Spectrograph(pixels, photon_power)
        # Plain pixels have one more bin on each side, for the light that misses.
        self.bins = len(pixels) + 2 if self._spectrograph is None else len(self._spectrograph.nodes)

    def sort(self, wavelength: Array) -> list[tuple[Array, Array | None]]:
        """Pairs of each wavelength's bin and the share of its light that goes there. None stands for all of it."""
        if self._spectrograph is None:
            return [(self._pixels.index(wavelength), None)]
        node, share_of_next = self._spectrograph.place(wavelength)
        return [(node, 1 - share_of_next), (node + 1, share_of_next)]

    def flux(self, sums: Array) -> Array:
        """The mean flux (rows, pixels), from sums of flux (rows, bins)."""
        in_pixels = sums[:, 1:-1] if self._spectrograph is None else sums @ self._spectrograph.flux_response.T
        return in_pixels / np.diff(self._pixels.edges)

    def photons(self, sums: Array) -> Array:
        """The photons in all the pixels (rows,), from sums of photons (rows, bins)."""
        in_pixels = sums[:, 1:-1] if self._spectrograph is None else sums @ self._spectrograph.photon_response.T
        return in_pixels.sum(axis=1)


class Tally:
    """The sums of one kind of light, kept apart for each group of photons so that their scatter gives the errors."""

    def __init__(self, detector: Detector, groups: int) -> None:
        self._detector = detector
        self._groups = groups
        self._stokes = np.zeros((STOKES, groups * detector.bins))
        self._photons = np.zeros(groups * detector.bins) if detector.photon_power else self._stokes[0]

    def add(self, group: Array, wavelength: Array, stokes: Sequence[Array]) -> None:
        """Record some light. `stokes` holds its I in photons, and its Q if there is a view."""
        sums, lights = list(self._stokes[: len(stokes)]), list(stokes)
        if power := self._detector.photon_power:
            to_flux = wavelength ** -float(power)
            sums, lights = [*sums, self._photons], [*(photons * to_flux for photons in stokes), stokes[0]]
        first_bin = group * self._detector.bins
        for index, share in self._detector.sort(wavelength):
            place = first_bin + index
            for one_sum, light in zip(sums, lights, strict=True):
                np.add.at(one_sum, place, light if share is None else light * share)

    @property
    def flux(self) -> Array:
        """The mean flux in each pixel, with the shape (Stokes parameters, groups, pixels)."""
        flux = self._detector.flux(self._stokes.reshape(-1, self._detector.bins))
        return flux.reshape(len(self._stokes), self._groups, -1)

    @property
    def photons(self) -> Array:
        """Each group's photons in all the pixels."""
        return self._detector.photons(self._photons.reshape(self._groups, -1))
