"""One batch of photons, from the source to their ends. See docs/simulate-method.md.

A photon itself is never counted when it leaves. At every step it sends toward the observer the light that it is
expected to scatter or to convert there. Then it goes on as scattered light, with its weight times the albedo.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Hydrogen, Opacity
from hraman_cli.physics.monte_carlo.gas.region import Point, Region
from hraman_cli.physics.monte_carlo.rays import MOST_STEPS, Rays, roulette
from hraman_cli.physics.monte_carlo.sampling.launch import Launch
from hraman_cli.physics.monte_carlo.scoring.peel_off import Emission, Observer, PeelOff
from hraman_cli.physics.monte_carlo.scoring.tally import Tally
from hraman_cli.physics.monte_carlo.transport.converted import ConvertedLight, Packets
from hraman_cli.physics.monte_carlo.transport.scatterers import (
    Atoms,
    Scatterers,
    atoms_at,
    dipole_scattering,
    either,
    electrons,
)
from hraman_cli.physics.monte_carlo.vectors import dot

_LEAST_WEIGHT = 0.2  # a photon that has less plays Russian roulette
_MOST_SHIFT = 1.5  # by which one scattering can change a wavelength: ten Doppler widths of the hottest electrons


@dataclass
class Photons(Rays):
    polarization: Array


@dataclass(frozen=True)
class Scene:
    """What photons walk through."""

    region: Region
    opacity: Opacity
    electron_speed: float
    observer: Observer
    launch: Launch | None  # None for Raman light, which no line can trap

    @cached_property
    def for_raman_light(self) -> "Scene | None":
        """The scene for Raman light, to which hydrogen and dust are clear.

        None if there is no such light, or nothing left for it to meet.
        """
        if self.opacity.hydrogen is None or not self.opacity.electron_tau:
            return None
        return replace(self, opacity=Opacity(None, self.opacity.electron_tau), launch=None)


class Walk:
    """The walk of some photons to their ends. It adds what they send the observer to the tallies."""

    def __init__(
        self, scene: Scene, packets: Packets, scattered: list[Tally] | None, raman: list[Tally], random: Generator
    ) -> None:
        """Prepare the walk.

        Each view has its tallies. `scattered` is None if no light that was only scattered can reach the table.
        """
        self._scene = scene
        self._opacity = scene.opacity
        self._packets = packets
        self._random = random
        self._raman_tallies = raman
        onward = scene.for_raman_light
        self._raman = PeelOff(scene.observer, None if onward is None else onward.opacity, raman, random)
        self._scattered = None if scattered is None else PeelOff(scene.observer, scene.opacity, scattered, random)
        self._converted = None if onward is None else ConvertedLight(packets.group, random)
        self._reach = (0, np.inf) if scene.launch is None else scene.launch.reach
        self._abandoned = 0.0

    def follow(self) -> float:
        """Walk every photon to its end.

        The result is about how many photons the table lacks, because some could not be followed so far.
        """
        _, _, position, direction, polarization, wavelength = self._packets
        photons = Photons.starting(position, direction, wavelength, polarization)
        self._scene.region.enter(photons, photons.origin)
        for _ in range(MOST_STEPS):
            photons = photons.at(np.flatnonzero((photons.left > 0) & (photons.weight > 0)))
            if not len(photons):
                break
            self._step(photons)
        self._abandon(photons.origin, photons.weight, photons.wavelength)
        for peel_off in filter(None, [self._raman, self._scattered]):
            peel_off.flush()
            self._abandoned += peel_off.lost
        if self._converted is not None and (onward := self._scene.for_raman_light):
            tallies = self._raman_tallies
            self._abandoned += Walk(onward, self._converted.emitted(), tallies, tallies, self._random).follow()
        return self._abandoned

    def _abandon(self, origin: Array, weight: Array, wavelength: Array) -> None:
        """Count photons that are not followed further, each by its chance of still reaching the table."""
        chance = 1.0 if self._scene.launch is None else self._scene.launch.chance(wavelength)
        self._abandoned += float(np.abs(self._packets.photons[origin]) @ (weight * chance))

    def _step(self, photons: Photons) -> None:
        """Score each photon's next flight, take it, and scatter those that really collide."""
        region, hydrogen = self._scene.region, self._opacity.hydrogen
        point, exposure, take_flight = region.next_flight(photons, self._opacity, self._random)
        # Times an opacity, this is how many of the source's photons are expected to collide in that way.
        incoming = self._packets.photons.take(photons.origin) * photons.weight * exposure

        atoms = None
        if hydrogen is not None:
            atoms = atoms_at(hydrogen, point, photons.direction, self._random)
            self._send_raman_light(hydrogen, atoms, point, photons, incoming * atoms.weight)
        if self._scattered is not None:
            self._send_scattered_light(self._scattered, atoms, point, photons, incoming)

        colliding = take_flight()
        self._scatter(photons, colliding, self._elastic(photons, point, atoms, colliding), point)
        photons.left[colliding] = 0
        region.enter(photons, np.flatnonzero((photons.left <= 0) & (photons.weight > 0)))

    def _send_scattered_light(
        self, peel_off: PeelOff, atoms: Atoms | None, point: Point, photons: Photons, incoming: Array
    ) -> None:
        """Send the observer the light that is expected to scatter at some points, if it is near the table."""
        low, high = self._scene.observer.window
        rows = np.flatnonzero((photons.wavelength > low / _MOST_SHIFT) & (photons.wavelength < high * _MOST_SHIFT))
        if len(rows):
            elastic = self._elastic(photons, point, atoms, rows)
            position, polarization = point.position.take(rows, axis=1), photons.polarization.take(rows, axis=1)
            dipole = incoming.take(rows) * elastic.opacity
            group = self._packets.group.take(photons.origin.take(rows))
            isotropic = np.zeros(len(rows))
            peel_off.send(
                Emission(group, position, elastic.velocity, polarization, elastic.wavelength, dipole, isotropic)
            )

    def _send_raman_light(
        self, hydrogen: Hydrogen, atoms: Atoms, point: Point, photons: Photons, incoming: Array
    ) -> None:
        """Send the observer the light that is expected to be converted at some points, for each final level."""
        group = self._packets.group.take(photons.origin)
        polarization = photons.polarization.copy()  # a scattering will change it
        for level in hydrogen.levels:
            dipole, isotropic = hydrogen.raman(atoms.place, level)
            wavelength = hydrogen.converted(atoms.wavelength, level)
            emission = Emission(
                group, point.position, atoms.velocity, polarization, wavelength, incoming * dipole, incoming * isotropic
            )
            self._raman.send(emission)
            if self._converted is not None:
                self._converted.offer(photons.origin, emission)

    def _elastic(self, photons: Photons, point: Point, atoms: Atoms | None, rows: Array) -> Scatterers:
        """Choose what scatters each photon of `rows` elastically, an atom or an electron, by their opacities."""
        by_atoms = None if atoms is None else atoms.as_scatterers(rows)
        if not self._opacity.electron_tau:
            assert by_atoms is not None
            return by_atoms
        flow = None if point.velocity is None else point.velocity.take(rows, axis=1)
        wavelength, direction = photons.wavelength.take(rows), photons.direction.take(rows, axis=1)
        opacity = self._opacity.electron_tau * np.broadcast_to(point.electrons, len(photons)).take(rows)
        by_electrons = electrons(opacity, self._scene.electron_speed, flow, wavelength, direction, self._random)
        return by_electrons if by_atoms is None else either(by_atoms, by_electrons, self._random)

    def _scatter(self, photons: Photons, rows: Array, elastic: Scatterers, point: Point) -> None:
        """Give the photons that have collided a new weight, direction, polarization and wavelength.

        A photon ends here if it has drifted out of reach, or into a core that would trap it.
        """
        weight = photons.weight.take(rows) * elastic.opacity / point.local.extinction.take(rows)
        if (launch := self._scene.launch) is not None:
            low, high = self._reach
            weight[(elastic.wavelength < low) | (elastic.wavelength > high)] = 0
            if len(trapped := np.flatnonzero(launch.trap.holds(elastic.wavelength))):
                self._abandon(photons.origin[rows[trapped]], weight[trapped], elastic.wavelength[trapped])
                weight[trapped] = 0
        photons.weight[rows] = roulette(weight, _LEAST_WEIGHT, self._random)
        direction, polarization = dipole_scattering(
            photons.direction.take(rows, axis=1), photons.polarization.take(rows, axis=1), self._random
        )
        for axis in range(3):  # far quicker than all at once
            photons.direction[axis, rows] = direction[axis]
            photons.polarization[axis, rows] = polarization[axis]
        if elastic.velocity is not None:
            photons.wavelength[rows] = elastic.wavelength / (1 + dot(elastic.velocity, direction))
