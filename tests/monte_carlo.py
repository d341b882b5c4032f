"""A second opinion on the transfer: photons followed one flight at a time, each with its polarization vector."""

import numpy as np


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _across(vectors, direction):
    return vectors - direction * (vectors * direction).sum(axis=1, keepdims=True)


def _scatter(polarization, random):
    """A dipole sends light along n with a probability of 1 − (e·n)², polarized along what is left of e."""
    direction, todo = np.empty_like(polarization), np.arange(len(polarization))
    while len(todo):
        direction[todo] = _unit(random.normal(size=(len(todo), 3)))
        todo = todo[random.random(len(todo)) < (direction[todo] * polarization[todo]).sum(axis=1) ** 2]
    return direction, _unit(_across(polarization, direction))


def _stokes(polarization, theta, phi):
    """4π times what each dipole sends into a steradian."""
    cos, sin = np.cos(theta), np.sin(theta)
    along_l = polarization @ [-cos * np.cos(phi), -cos * np.sin(phi), sin]
    along_r = polarization @ [-np.sin(phi), np.cos(phi), 0]
    return 1.5 * np.array([along_l**2 + along_r**2, along_l**2 - along_r**2, 2 * along_l * along_r])


def follow(geometry, tau, albedo, theta_in=0, theta_out=0, delta_phi=0, photons=100_000):
    """Each of `transfer`'s columns, as a mean and its standard error."""
    random, (theta_in, theta_out, delta_phi) = np.random.default_rng(12), np.radians([theta_in, theta_out, delta_phi])
    place, direction = np.zeros((photons, 3)), np.tile([np.sin(theta_in), 0, np.cos(theta_in)], (photons, 1))
    polarization = _unit(_across(random.normal(size=(photons, 3)), direction))
    alive, (interactions, converted, reflected, escaped) = np.arange(photons), np.zeros((4, photons))
    rayleigh, raman = np.zeros((2, 3, photons))
    while len(alive):
        place = place + direction * random.exponential(size=(len(alive), 1))
        depth = np.linalg.norm(place, axis=1) if geometry == "sphere" else place[:, 2]
        # A photon that leaves a shell inward enters its far side, which is the mirror image.
        inside = (np.abs(depth) < tau) & ((depth > 0) | (geometry == "shell"))
        escaped[alive] += ~inside
        reflected[alive] += (depth < 0) & (geometry == "slab")
        alive, place, depth, polarization = (values[inside] for values in (alive, place, depth, polarization))
        interactions[alive] += 1
        light, way_out = _stokes(polarization, theta_out, -delta_phi), tau - depth if theta_out < np.pi / 2 else depth
        rayleigh[:, alive] += albedo * light * np.exp(-np.abs(way_out / np.cos(theta_out)))
        raman[:, alive] += (1 - albedo) * light
        stays = random.random(len(alive)) < albedo
        converted[alive] += ~stays
        alive, place, (direction, polarization) = alive[stays], place[stays], _scatter(polarization[stays], random)
    found = {"interactions": interactions, "converted": converted, "reflected": reflected, "escaped": escaped}
    for name, stokes in (("rayleigh", rayleigh), ("raman", raman)):
        found |= {f"{part}_{name}": values for part, values in zip("iqu", stokes, strict=True)}
    return {name: (values.mean(), values.std() / np.sqrt(photons)) for name, values in found.items()}
