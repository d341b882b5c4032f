"""Raman light that electrons may scatter again on its way out."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.scoring.peel_off import Emission
from hraman_cli.physics.monte_carlo.transport.scatterers import dipole_scattering
from hraman_cli.physics.monte_carlo.vectors import dot, random_across, random_directions


class Packets(NamedTuple):
    """Photons at the start of a walk. Vectors have the shape (3, photons)."""

    group: Array
    photons: Array  # how many of the source's photons each stands for, within its group
    position: Array
    direction: Array
    polarization: Array
    wavelength: Array


class ConvertedLight:
    """The Raman light that waits for its own walk.

    Of each photon it keeps one emission, by reservoir sampling, and that one carries the weight of them all.
    """

    def __init__(self, group: Array, random: Generator) -> None:
        self._group = group
        self._random = random
        self._position, self._velocity, self._polarization = np.zeros((3, 3, len(group)))
        self._wavelength, self._dipole_share = np.zeros((2, len(group)))
        self._photons = np.zeros(len(group))  # of all its emissions so far

    def offer(self, origin: Array, emission: Emission) -> None:
        """Let each emission replace the kept one of the photon `origin`, with the chance of its share of the light."""
        photons = emission.dipole + emission.isotropic
        self._photons[origin] += photons
        rows = np.flatnonzero(self._random.random(len(origin)) * np.abs(self._photons[origin]) < np.abs(photons))
        kept = origin[rows]
        self._position[:, kept] = emission.position[:, rows]
        self._polarization[:, kept] = emission.polarization[:, rows]
        if emission.velocity is not None:
            self._velocity[:, kept] = emission.velocity[:, rows]
        self._wavelength[kept] = emission.wavelength[rows]
        self._dipole_share[kept] = emission.dipole[rows] / photons[rows]

    def emitted(self) -> Packets:
        """The kept emissions as new photons, each in a direction that is drawn from its pattern."""
        random, rows = self._random, np.flatnonzero(self._photons)
        driving = self._polarization[:, rows]
        direction, polarization = dipole_scattering(random_across(random, driving), driving, random)
        isotropic = np.flatnonzero(random.random(len(rows)) >= self._dipole_share[rows])
        direction[:, isotropic] = random_directions(random, len(isotropic))
        polarization[:, isotropic] = random_across(random, direction[:, isotropic])
        wavelength = self._wavelength[rows] / (1 + dot(self._velocity[:, rows], direction))
        return Packets(
            self._group[rows], self._photons[rows], self._position[:, rows], direction, polarization, wavelength
        )
