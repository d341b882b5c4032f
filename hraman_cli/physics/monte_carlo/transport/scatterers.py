"""The atom or electron that a photon meets, and where a dipole sends it. See docs/simulate-method.md, "Scattering"."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.line_table import Place
from hraman_cli.physics.monte_carlo.gas.opacity import Hydrogen
from hraman_cli.physics.monte_carlo.gas.region import Point
from hraman_cli.physics.monte_carlo.vectors import cross, dot, random_turn

_MOST_RESONANT = 0.95  # of the atoms are drawn from a line's own profile; the rest keep every weight bounded
_MERGED_SPACING = 3.0  # in Doppler widths
_FINE_SPACING = 0.01


class Scatterers(NamedTuple):
    """What would scatter each of some photons elastically, as a dipole."""

    opacity: Array  # for such scattering, where the photon is
    velocity: Array | None  # (3, photons), with the flow's. None if all are at rest
    wavelength: Array  # of the photon, in the scatterer's frame


class Atoms(NamedTuple):
    """The atom that each photon would meet."""

    hydrogen: Hydrogen
    velocity: Array | None  # (3, photons), with the flow's. None if all are at rest
    wavelength: Array  # of the photon, in the atom's frame
    place: Place  # of that wavelength in the hydrogen's table
    weight: Array | float  # the place's share of atoms, times the Maxwellian over the density that drew this one

    def as_scatterers(self, rows: Array) -> Scatterers:
        """The atoms of some rows, as Rayleigh scatterers."""
        weight = self.weight.take(rows) if isinstance(self.weight, np.ndarray) else self.weight
        velocity = None if self.velocity is None else self.velocity.take(rows, axis=1)
        return Scatterers(self.hydrogen.rayleigh(self.place.at(rows)) * weight, velocity, self.wavelength.take(rows))


def maxwellian(random: Generator, count: int, speed: float) -> Array:
    """Random velocities (3, count), for the Doppler parameter b = speed × c."""
    return random.standard_normal((3, count)) * (speed / math.sqrt(2))


def _gaussian(shift: Array, speed: float) -> Array:
    return np.exp(-((shift / speed) ** 2)) / (math.sqrt(math.pi) * speed)


def _spacing(line: Array) -> Array:
    """The distance from a line to the next, as a share of the wavelength."""
    return 2 / (line * (line * line - 1))


def _resonant_share(hydrogen: Hydrogen, point: Point) -> Array:
    """How much of the extinction is due to atoms that see the photon in a line's natural core."""
    assert point.local.nu is not None and point.local.place is not None
    speed = hydrogen.gas.speed
    line = np.maximum(np.rint(point.local.nu), 2)
    index = line.astype(np.intp)
    peak = hydrogen.table.centre_at_rest.take(index, mode="clip")
    area = math.pi * hydrogen.half_widths.take(index, mode="clip") * peak
    shift = hydrogen.wavelength(hydrogen.centre(line)) / point.wavelength - 1
    core = area * _spacing(line) * _gaussian(shift, speed)
    share = np.minimum(core / np.maximum(hydrogen.extinction(point.local.place), 1e-300), _MOST_RESONANT)
    return np.where(_spacing(line) < _MERGED_SPACING * speed, _MOST_RESONANT, share)


def _chance_of_nearest(hydrogen: Hydrogen, wavelength: Array, line: Array, shift: Array) -> Array:
    """The chance that an atom of the Maxwellian sees the photon nearer to this line than to any other."""
    from scipy.special import erf

    speed = hydrogen.gas.speed
    red, blue = ((hydrogen.wavelength(line + side) / wavelength - 1) / speed for side in (-0.5, 0.5))
    narrow = _spacing(line) < _FINE_SPACING * speed  # the difference would lose its digits
    return np.where(narrow, _gaussian(shift, speed) * _spacing(line), (erf(red) - erf(blue)) / 2)


def _warm_atoms(hydrogen: Hydrogen, point: Point, direction: Array, random: Generator) -> Atoms:
    """The speed along the ray should follow the Maxwellian times the cold cross-section.

    It is drawn from a mix of the Maxwellian, which suits the wings, and the Lorentzian of the line that such an atom
    would see nearest, which suits the core. The weight makes up the difference.
    """
    count, speed = len(point.wavelength), hydrogen.gas.speed
    velocity = maxwellian(random, count, speed)
    thermal_shift = dot(velocity, direction)
    nu = hydrogen.nu(point.wavelength * (1 + thermal_shift))
    line = np.rint(nu)
    centre = hydrogen.centre(line)
    half_width = hydrogen.half_widths.take(line.astype(np.intp), mode="clip")

    resonant_share = _resonant_share(hydrogen, point)
    is_line = (line > 1) & (point.wavelength * (1 + thermal_shift) > hydrogen.gas.levels.limit)
    resonant = (random.random(count) < resonant_share) & is_line
    lorentzian = np.clip(half_width * np.tan(np.pi * (random.random(count) - 0.5)), -0.5, 0.5)
    offset = np.where(resonant, lorentzian, nu - centre)
    wavelength = np.where(resonant, hydrogen.wavelength(centre + offset), point.wavelength * (1 + thermal_shift))
    shift = wavelength / point.wavelength - 1

    real_line = np.maximum(line, 2)
    of_maxwellian = _gaussian(shift, speed)
    of_lorentzian = half_width / (np.pi * (offset**2 + half_width**2)) / _spacing(np.maximum(centre + offset, 1.5))
    of_lorentzian *= _chance_of_nearest(hydrogen, point.wavelength, real_line, shift)
    drawn = (1 - resonant_share) * of_maxwellian + resonant_share * of_lorentzian
    weight = np.where(is_line, of_maxwellian / np.maximum(drawn, 1e-300), 1)

    velocity += (shift - thermal_shift) * direction
    if point.velocity is not None:
        velocity += point.velocity
    return Atoms(hydrogen, velocity, wavelength, hydrogen.table.place_near(line, offset), weight * point.atoms)


def atoms_at(hydrogen: Hydrogen, point: Point, direction: Array, random: Generator) -> Atoms:
    """The atoms that would scatter the photons at some points. The weight is 0 for one that would be ionized."""
    assert point.local.place is not None
    if hydrogen.gas.speed:
        atoms = _warm_atoms(hydrogen, point, direction, random)
    else:
        atoms = Atoms(hydrogen, point.velocity, point.wavelength, point.local.place, point.atoms)
    limit = hydrogen.gas.levels.limit
    if min(atoms.wavelength.min(), point.wavelength.min()) <= limit:
        return atoms._replace(weight=np.where(np.minimum(atoms.wavelength, point.wavelength) <= limit, 0, atoms.weight))
    return atoms


def electrons(
    opacity: Array, speed: float, flow: Array | None, wavelength: Array, direction: Array, random: Generator
) -> Scatterers:
    """An electron for each photon, from a Maxwellian of the Doppler parameter speed × c that moves with the flow."""
    velocity = maxwellian(random, len(wavelength), speed)
    if flow is not None:
        velocity += flow
    return Scatterers(opacity, velocity, wavelength * (1 + dot(velocity, direction)))


def either(first: Scatterers, second: Scatterers, random: Generator) -> Scatterers:
    """One of two scatterers for each photon, in proportion to their opacities. It stands for the opacity of both."""
    opacity = first.opacity + second.opacity
    is_first = random.random(len(opacity)) * opacity < first.opacity
    of_first, of_second = (0.0 if one.velocity is None else one.velocity for one in (first, second))
    return Scatterers(
        opacity, np.where(is_first, of_first, of_second), np.where(is_first, first.wavelength, second.wavelength)
    )


def dipole_scattering(direction: Array, polarization: Array, random: Generator) -> tuple[Array, Array]:
    """The new direction k′, drawn from 1 − (e·k′)², and the new polarization, which is e's part across it."""
    count = direction.shape[1]
    # The middle one of three uniform numbers has the density 1 − x².
    a, b, c = 2 * random.random((3, count)) - 1
    along_e = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    across_e = np.sqrt(1 - along_e * along_e)
    cos, sin = random_turn(random, count)
    sideways: Array = cos * direction + sin * cross(polarization, direction)
    sideways /= np.sqrt(dot(sideways, sideways))  # or rounding would grow from one scattering to the next
    return along_e * polarization + across_e * sideways, across_e * polarization - along_e * sideways
