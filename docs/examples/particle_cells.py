"""Put particles, or the cells of any other mesh, into spherical cells, and simulate Raman O VI 6825 in them.

    python particle_cells.py

Replace `made_up_particles` by a function that reads your own model. Adding up the atoms in each new cell keeps the
model's mass and momentum. A particle must be smaller than the new cells, so split a large one into many random points.
"""

import sys
from typing import NamedTuple

import astropy.units as u
import numpy as np

import hraman_cli

ONE_HEMISPHERE = False  # True if your model has only one side of the equator, and the other is its mirror image

# The new cells. Each needs many particles, or the gas will be full of false holes.
RADIAL_CELLS, POLAR_CELLS, AZIMUTHAL_CELLS = 20, 16, 16
INNERMOST_SHARE = 0.01  # of the particles, which lie within the first wall. From there the walls grow by one factor
FEW_PARTICLES = 5  # a cell that has gas, but fewer particles than this, has a density that is mostly chance
MOST_SPARSE_CELLS = 1 / 3  # if a greater share of the cells with gas is like that, a warning says so

O_VI_1032 = (1031.912, 1, 70)  # the wavelength in Å, the flux, and the FWHM in km/s
RANGE = (6790, 6870)  # Å
PHOTONS = 2e4


class Particles(NamedTuple):
    position: u.Quantity  # x, y and z from the source, as (3, particles)
    velocity: u.Quantity  # in the same shape
    atoms: np.ndarray  # the number of neutral atoms in each. For a cell, that is its n_hi times its volume


def made_up_particles(one_hemisphere):
    """A thick disc that turns and expands."""
    count, all_atoms = 200_000, 1e52
    sizes = [30, 30, 10] * u.AU
    expansion_rate, turning_rate = [0.5, 0.25] * u.km / u.s / u.AU
    x, y, z = sizes[:, None] * np.random.default_rng(1).normal(size=(3, count))
    position = u.Quantity([x, y, z])
    velocity = expansion_rate * position + turning_rate * u.Quantity([-y, x, 0 * z])
    kept = z > 0 if one_hemisphere else np.full(count, True)
    return Particles(position[:, kept], velocity[:, kept], np.full(kept.sum(), all_atoms / count))


def spherical_position(position):
    """The radius in AU, and the angles theta and phi in radians."""
    # In single precision, an angle of π would be rounded to beyond the last wall.
    x, y, z = position.astype(float).to_value(u.AU)
    from_the_axis = np.hypot(x, y)
    return np.hypot(from_the_axis, z), np.arctan2(from_the_axis, z), np.arctan2(y, x)


def spherical_velocity(velocity, theta, phi):
    """The components along r, theta and phi in km/s, by the names of their columns."""
    vx, vy, vz = velocity.to_value(u.km / u.s)
    away_from_the_axis = vx * np.cos(phi) + vy * np.sin(phi)
    return {
        "vr": away_from_the_axis * np.sin(theta) + vz * np.cos(theta),
        "vtheta": away_from_the_axis * np.cos(theta) - vz * np.sin(theta),
        "vphi": vy * np.cos(phi) - vx * np.sin(phi),
    }


def choose_walls(r, theta, one_hemisphere):
    """The walls in r, theta and phi, which between them hold every particle."""
    radii = np.append(0, np.geomspace(np.quantile(r, INNERMOST_SHARE), r.max(), RADIAL_CELLS))
    equator = np.pi / 2
    if not one_hemisphere:
        polar_angles = np.linspace(0, np.pi, POLAR_CELLS + 1)
    elif theta.max() <= equator:
        polar_angles = np.linspace(0, equator, POLAR_CELLS // 2 + 1)
    elif theta.min() >= equator:
        polar_angles = np.linspace(equator, np.pi, POLAR_CELLS // 2 + 1)
    else:
        raise ValueError("ONE_HEMISPHERE is set, but there are particles on both sides of the equator.")
    return radii, polar_angles, np.linspace(-np.pi, np.pi, AZIMUTHAL_CELLS + 1)


def for_every_cell(along_r, along_theta, along_phi):
    """Three lists, one for each axis, as three arrays with a value for each cell."""
    return np.meshgrid(along_r, along_theta, along_phi, indexing="ij")


def centres(walls):
    return (walls[1:] + walls[:-1]) / 2


def volumes(radii, polar_angles, azimuths):
    radial, polar, azimuthal = for_every_cell(np.diff(radii**3) / 3, -np.diff(np.cos(polar_angles)), np.diff(azimuths))
    return radial * polar * azimuthal * u.AU**3


def check_counts(counts, particles):
    """Stop if a particle is in no cell, and warn if there are too few. `counts` has the number in each cell."""
    if counts.sum() != len(particles.atoms):
        raise ValueError("Some particles lie in no cell. Check that their positions are finite.")
    sparse_share = np.mean(counts[counts > 0] < FEW_PARTICLES)
    if sparse_share > MOST_SPARSE_CELLS:
        print(
            f"Warning: {sparse_share:.0%} of the cells with gas have under {FEW_PARTICLES} particles, so the gas has "
            "false holes and converts too little. Take fewer cells, or split each particle into many points.",
            file=sys.stderr,
        )


def particle_cells(particles, one_hemisphere):
    """The cells for `simulate`, as a dict of arrays with the shape (r, theta, phi)."""
    r, theta, phi = spherical_position(particles.position)
    radii, polar_angles, azimuths = choose_walls(r, theta, one_hemisphere)

    def sum_in_each_cell(values):
        sums, _ = np.histogramdd((r, theta, phi), (radii, polar_angles, azimuths), weights=values)
        return sums

    check_counts(sum_in_each_cell(np.ones(len(r))), particles)

    # The widths state the walls, so that hraman has nothing to guess.
    cells = {}
    cells["r"], cells["theta"], cells["phi"] = for_every_cell(
        centres(radii) * u.AU, centres(polar_angles) * u.rad, centres(azimuths) * u.rad
    )
    cells["dr"], cells["dtheta"], cells["dphi"] = for_every_cell(
        np.diff(radii) * u.AU, np.diff(polar_angles) * u.rad, np.diff(azimuths) * u.rad
    )

    atoms_of_each = np.asarray(particles.atoms, float)
    atoms = sum_in_each_cell(atoms_of_each)
    cells["n_hi"] = (atoms / volumes(radii, polar_angles, azimuths)).to(u.cm**-3)
    for name, component in spherical_velocity(particles.velocity, theta, phi).items():
        momentum = sum_in_each_cell(atoms_of_each * component)
        cells[name] = momentum / np.maximum(atoms, 1) * u.km / u.s  # an empty cell is at rest
    return cells


def simulate(particles, one_hemisphere):
    cells = particle_cells(particles, one_hemisphere)
    return hraman_cli.simulate(range=RANGE, line=O_VI_1032, cells=cells, bipolar=one_hemisphere, photons=PHOTONS)


if __name__ == "__main__":
    spectrum = simulate(made_up_particles(ONE_HEMISPHERE), ONE_HEMISPHERE)
    spectrum.write("particle_raman.ecsv", overwrite=True)
    print(f"The gas converts {spectrum.meta['EFFICIEN']:.3f} of O VI 1032. See particle_raman.ecsv.")
