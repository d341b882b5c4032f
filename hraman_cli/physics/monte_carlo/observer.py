"""Light that is sent from the gas to the pixels. See docs/simulate-method.md, "Scoring"."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.flights import transmission
from hraman_cli.physics.monte_carlo.opacity import Opacity
from hraman_cli.physics.monte_carlo.shapes import Shape, Wind
from hraman_cli.physics.monte_carlo.tally import Tally
from hraman_cli.physics.monte_carlo.vectors import dot, random_directions

_AZIMUTHS = 2  # at which each emission is seen, since the gas is symmetric about its axis


class Emission(NamedTuple):
    """The photons that some scatterers are expected to send out, in all directions together."""

    group: Array  # of the photons that drive them
    position: Array
    velocity: Array | None  # None if all are at rest
    polarization: Array  # of the light that drives them
    wavelength: Array  # in their own frames
    dipole: Array  # the photons that leave as from a dipole
    isotropic: Array | None  # and those that leave unpolarized


class _Sightline(NamedTuple):
    """Each is (3, photons), or (3, 1) for all."""

    direction: Array
    across: Array | None  # at right angles to it and to the axis: r of Stokes Q. None without a view


@dataclass(frozen=True)
class Observer:
    shape: Shape
    theta_out: float | None  # in degrees from the axis. None is the sum over all directions
    window: tuple[float, float]  # the wavelengths that the pixels can see

    def view(self, azimuth: float = 0.0) -> _Sightline:
        assert self.theta_out is not None
        cos, sin = math.cos(math.radians(self.theta_out)), math.sin(math.radians(self.theta_out))
        direction = np.array([[sin * math.cos(azimuth)], [sin * math.sin(azimuth)], [cos]])
        return _Sightline(direction, np.array([[-math.sin(azimuth)], [math.cos(azimuth)], [0]]))

    def _sightlines(self, count: int, is_costly: bool, random: Generator) -> list[_Sightline]:
        """Several halve the noise for little, unless each needs its transmission."""
        if self.theta_out is None:
            direction = random_directions(random, count)
            return (
                [_Sightline(direction, None)]
                if is_costly
                else [_Sightline(one, None) for one in (direction, -direction)]
            )
        azimuths = 1 if is_costly else _AZIMUTHS
        return [self.view(2 * math.pi * index / azimuths) for index in range(azimuths)]

    def see(self, emission: Emission, opacity: Opacity | None, tally: Tally, random: Generator) -> float:
        """Add it to the tally, through an opacity or clear gas. Returns the photons that could not be followed."""
        group, position, velocity, polarization, wavelength, dipole, isotropic = emission
        if self.theta_out is None and velocity is None and opacity is None and not isinstance(self.shape, Wind):
            tally.add(group, wavelength, [dipole if isotropic is None else dipole + isotropic], random)
            return 0.0  # the direction makes no difference
        abandoned = 0.0
        sightlines = self._sightlines(len(wavelength), opacity is not None, random)
        for direction, across in sightlines:
            seen = wavelength if velocity is None else wavelength / (1 + dot(velocity, direction))
            along = dot(polarization, direction)
            pattern = 1.5 * (1 - along * along)
            photons = dipole * pattern if isotropic is None else dipole * pattern + isotropic
            # Q is 1.5 [(e·l)² − (e·r)²], and the two squares add up to 1 − (e·k)².
            stokes_q = None if across is None else dipole * (pattern - 3 * dot(polarization, across) ** 2)
            share: Array | float = 1 / len(sightlines)
            if opacity is not None:
                share = np.zeros(len(seen))
                rows = np.flatnonzero((seen >= self.window[0]) & (seen <= self.window[1]) & (photons != 0))
                directions = np.broadcast_to(direction, position.shape)[:, rows]
                passed = transmission(self.shape, opacity, position[:, rows], directions, seen[rows], random)
                share[rows] = passed.share
                abandoned += float(np.abs(photons[rows[passed.unfinished]]).sum())
            elif (shadowed := self.shape.shadowed(position, direction)) is not None:
                share = np.where(shadowed, 0, share)
            tally.add(
                group, seen, [photons * share] if stokes_q is None else [photons * share, stokes_q * share], random
            )
        return abandoned
