"""Peel-off: the light that each scattering sends toward the observer (Yusef-Zadeh, Morris & White 1984).

See docs/simulate-method.md, "Scoring".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.medium.geometry import cos_sin
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.region import Region
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.scoring.tally import Tally
from hraman_cli.physics.monte_carlo.vectors import cross, dot, random_directions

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
    east: Array | None = None  # on the sky. None without a view
    north: Array | None = None  # None unless Stokes U is wanted


def _vector(x: float, y: float, z: float) -> Array:
    return np.array([[x], [y], [z]], float)


def _cos_sin(degrees: float) -> tuple[float, float]:
    cos, sin = cos_sin(degrees)
    return float(cos), float(sin)


class View(NamedTuple):
    """An observer far away. Each is a unit vector with the shape (3, 1)."""

    direction: Array
    north: Array  # on the sky

    @staticmethod
    def from_angles(theta: float, phi: float = 0.0) -> "View":
        """The view at a polar angle and an azimuth, in degrees. North is the z axis as it lies on the sky."""
        (cos, sin), (cos_phi, sin_phi) = _cos_sin(theta), _cos_sin(phi)
        return View(_vector(sin * cos_phi, sin * sin_phi, cos), _vector(-cos * cos_phi, -cos * sin_phi, sin))

    @staticmethod
    def of_binary(inclination: float, phase: float) -> "View":
        """The view of a binary at an inclination in degrees and an orbital phase.

        At phase 0 the giant is in front. North is the orbit's pole, the y axis, as it lies on the sky.
        """
        (cos, sin), (cos_phase, sin_phase) = _cos_sin(inclination), _cos_sin(360 * phase)
        return View(_vector(sin * sin_phase, cos, -sin * cos_phase), _vector(-cos * sin_phase, sin, cos * cos_phase))

    def across_the_axis(self) -> "View":
        """The view from the opposite azimuth."""
        half_turn = _vector(-1, -1, 1)
        return View(half_turn * self.direction, half_turn * self.north)

    def sightline(self, with_u: bool) -> Sightline:
        """The view's vectors. East is the direction times north, so that position angles run as the IAU has them."""
        return Sightline(self.direction, cross(self.direction, self.north), self.north if with_u else None)


def stokes_toward(sightline: Sightline, emission: Emission) -> list[Array]:
    """The Stokes parameters of some emissions: their I, and any Q and U that are wanted.

    Each is 4π times the photons that the emission sends into a steradian.
    """
    along = dot(emission.polarization, sightline.direction)
    pattern = 1.5 * (1 - along * along)
    stokes = [emission.dipole * pattern + emission.isotropic]
    if sightline.east is not None:
        eastward = dot(emission.polarization, sightline.east)
        # Q is 1.5 [(e·north)² − (e·east)²], and the two squares add up to 1 − (e·k)².
        stokes.append(emission.dipole * (pattern - 3 * eastward * eastward))
        if sightline.north is not None:
            stokes.append(3 * emission.dipole * dot(emission.polarization, sightline.north) * eastward)
    return stokes


@dataclass(frozen=True)
class Observer:
    region: Region
    views: Sequence[View | None]  # None is the sum over all directions
    window: tuple[float, float]  # the wavelengths that the pixels can see
    is_symmetric: bool  # whether the gas and its light are the same at every azimuth
    with_u: bool

    def sightlines(self, view: View | None, count: int, is_costly: bool, random: Generator) -> list[Sightline]:
        """The directions in which each emission is seen.

        A second one on the opposite side lowers the noise at little cost, unless each needs its own transmission.
        """
        if view is None:
            direction = random_directions(random, count)
            return [Sightline(direction)] if is_costly else [Sightline(direction), Sightline(-direction)]
        views = [view, view.across_the_axis()] if self.is_symmetric and not is_costly else [view]
        return [one.sightline(self.with_u) for one in views]


class PeelOff:
    """The peel-off of one kind of emission: it adds to each view's tally the part of the light that reaches it."""

    def __init__(
        self, observer: Observer, opacity: Opacity | None, tallies: Sequence[Tally], random: Generator
    ) -> None:
        """Prepare the peel-off. `opacity` is that on the way out, or None if the gas is clear to this light."""
        self._observer = observer
        self._region = observer.region
        self._opacity = opacity
        self._tallies = tallies
        self._random = random
        self._waiting: list[Emission] = []
        self._waiting_count = 0
        self.lost = 0.0  # photons whose way out could not be followed

    def send(self, emission: Emission) -> None:
        """Send an emission toward the observer. Its arrays are kept until `flush`, and must not change meanwhile."""
        self._waiting.append(emission)
        self._waiting_count += len(emission.wavelength)
        if self._waiting_count >= _WORTH_SENDING:
            self.flush()

    def flush(self) -> None:
        """Score all the emissions that are waiting, in every view."""
        if not self._waiting:
            return
        emission = _joined(self._waiting)
        self._waiting, self._waiting_count = [], 0
        for view, tally in zip(self._observer.views, self._tallies, strict=True):
            if view is None and self._is_the_same_from_all_sides(emission):
                tally.add(emission.group, emission.wavelength, [emission.dipole + emission.isotropic])
                continue
            sightlines = self._observer.sightlines(
                view, len(emission.wavelength), self._opacity is not None, self._random
            )
            for sightline in sightlines:
                self._see(emission, sightline, 1 / len(sightlines), tally)

    def _is_the_same_from_all_sides(self, emission: Emission) -> bool:
        return self._opacity is None and not self._region.has_shadows and emission.velocity is None

    def _see(self, emission: Emission, sightline: Sightline, weight: float, tally: Tally) -> None:
        """Add what some emissions send along one sightline to a tally, at the wavelengths that the observer sees."""
        seen = emission.wavelength
        if emission.velocity is not None:
            seen = seen / (1 + dot(emission.velocity, sightline.direction))
        stokes = stokes_toward(sightline, emission)
        share = weight * self._escaping_share(emission.position, sightline.direction, seen, stokes[0])
        tally.add(emission.group, seen, [photons * share for photons in stokes])

    def _escaping_share(self, position: Array, direction: Array, wavelength: Array, photons: Array) -> Array | float:
        """The share of each emission's light that gets out along a direction.

        Only light that could reach the table is followed.
        """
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
