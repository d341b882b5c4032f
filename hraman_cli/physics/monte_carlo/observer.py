"""Peel-off: the light that each scattering sends toward the observer (Yusef-Zadeh, Morris & White 1984).

See docs/simulate-method.md, "Scoring".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.region import Region
from hraman_cli.physics.monte_carlo.opacity import Opacity
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.tally import Tally
from hraman_cli.physics.monte_carlo.vectors import dot, random_directions

_WORTH_SENDING = 2**13  # emissions are gathered until there are so many, since each call of numpy has a fixed cost


class Emission(NamedTuple):
    """The photons that some scatterers are expected to send out, in all directions together."""

    group: Array  # of the photons that drive them
    position: Array
    velocity: Array | None  # None if all are at rest
    polarization: Array  # of the light that drives them
    wavelength: Array  # in their own frames
    dipole: Array  # the photons that leave as from a dipole
    isotropic: Array  # and those that leave unpolarized


def _joined(emissions: list[Emission]) -> Emission:
    if len(emissions) == 1:
        return emissions[0]
    fields = zip(*emissions, strict=True)
    return Emission._make(None if parts[0] is None else np.concatenate(parts, axis=-1) for parts in fields)


class Sightline(NamedTuple):
    """Directions toward the observer. Each vector is (3, emissions), or (3, 1) for all."""

    direction: Array
    east: Array | None  # on the sky. None without a view


class View(NamedTuple):
    """An observer far away. Each is a unit vector with the shape (3, 1)."""

    direction: Array
    east: Array  # on the sky: the direction times north

    @staticmethod
    def from_angles(theta: float) -> "View":
        """At a polar angle in degrees. North is the z axis as it lies on the sky."""
        cos, sin = math.cos(math.radians(theta)), math.sin(math.radians(theta))
        return View(np.array([[sin], [0], [cos]]), np.array([[0], [-1.0], [0]]))

    def across_the_axis(self) -> "View":
        """The view from the opposite azimuth."""
        half_turn = np.array([[-1], [-1], [1]])
        return View(half_turn * self.direction, half_turn * self.east)


def stokes_toward(sightline: Sightline, emission: Emission) -> list[Array]:
    """4π times the photons that each emission sends into a steradian: their I, and their Q if there is a view."""
    along = dot(emission.polarization, sightline.direction)
    pattern = 1.5 * (1 - along * along)
    stokes = [emission.dipole * pattern + emission.isotropic]
    if sightline.east is not None:
        # Q is 1.5 [(e·north)² − (e·east)²], and the two squares add up to 1 − (e·k)².
        stokes.append(emission.dipole * (pattern - 3 * dot(emission.polarization, sightline.east) ** 2))
    return stokes


@dataclass(frozen=True)
class Observer:
    region: Region
    views: Sequence[View | None]  # None is the sum over all directions
    window: tuple[float, float]  # the wavelengths that the pixels can see


def _sightlines(view: View | None, count: int, is_costly: bool, random: Generator) -> list[Sightline]:
    """A second one on the opposite side lowers the noise for little, unless each needs its transmission."""
    if view is None:
        direction = random_directions(random, count)
        both = [Sightline(direction, None), Sightline(-direction, None)]
    else:
        both = [Sightline(*view), Sightline(*view.across_the_axis())]  # the gas is symmetric about its axis
    return both[:1] if is_costly else both


class PeelOff:
    """Takes emissions of one kind, and adds to each view's tally the part of them that reaches it."""

    def __init__(
        self, observer: Observer, opacity: Opacity | None, tallies: Sequence[Tally], random: Generator
    ) -> None:
        """`opacity` is that on the way out, or None if the gas is clear to this light."""
        self._observer = observer
        self._region = observer.region
        self._opacity = opacity
        self._tallies = tallies
        self._random = random
        self._waiting: list[Emission] = []
        self._waiting_count = 0
        self.lost = 0.0  # photons whose way out could not be followed

    def send(self, emission: Emission) -> None:
        """Its arrays are kept until `flush`, and must not change meanwhile."""
        self._waiting.append(emission)
        self._waiting_count += len(emission.wavelength)
        if self._waiting_count >= _WORTH_SENDING:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        emission = _joined(self._waiting)
        self._waiting, self._waiting_count = [], 0
        for view, tally in zip(self._observer.views, self._tallies, strict=True):
            if view is None and self._is_the_same_from_all_sides(emission):
                tally.add(emission.group, emission.wavelength, [emission.dipole + emission.isotropic])
                continue
            sightlines = _sightlines(view, len(emission.wavelength), self._opacity is not None, self._random)
            for sightline in sightlines:
                self._see(emission, sightline, 1 / len(sightlines), tally)

    def _is_the_same_from_all_sides(self, emission: Emission) -> bool:
        return self._opacity is None and not self._region.has_shadows and emission.velocity is None

    def _see(self, emission: Emission, sightline: Sightline, weight: float, tally: Tally) -> None:
        seen = emission.wavelength
        if emission.velocity is not None:
            seen = seen / (1 + dot(emission.velocity, sightline.direction))
        stokes = stokes_toward(sightline, emission)
        share = weight * self._escaping_share(emission.position, sightline.direction, seen, stokes[0])
        tally.add(emission.group, seen, [photons * share for photons in stokes])

    def _escaping_share(self, position: Array, direction: Array, wavelength: Array, photons: Array) -> Array | float:
        if self._opacity is None:
            return ~self._region.shadowed(position, direction) if self._region.has_shadows else 1.0
        low, high = self._observer.window
        rows = np.flatnonzero((wavelength >= low) & (wavelength <= high) & (photons != 0))
        directions = np.broadcast_to(direction, position.shape)[:, rows]
        rays = Rays.starting(position[:, rows], directions, wavelength[rows])
        passed = self._region.transmission(rays, self._opacity, self._random, careful=False)
        self.lost += float(np.abs(photons[rows[passed.unfinished]]).sum()) / len(self._tallies)
        share = np.zeros(len(wavelength))
        share[rows] = passed.share
        return share
