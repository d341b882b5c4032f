"""One scattering: what the photon meets, and where it goes."""

import numpy as np
import pytest
from simulation_parts import X, Y, Z, first_points, hydrogen, vectors
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.gas.shell import Shell
from hraman_cli.physics.monte_carlo.scoring.peel_off import Emission
from hraman_cli.physics.monte_carlo.transport.converted import ConvertedLight
from hraman_cli.physics.monte_carlo.transport.scatterers import (
    Scatterers,
    atoms_at,
    dipole_scattering,
    either,
    electrons,
)

COUNT = 100_000


@pytest.fixture
def random():
    return np.random.default_rng(3)


def test_a_dipole_keeps_the_part_of_the_polarization_across_the_new_direction(random):
    direction, polarization = dipole_scattering(vectors(Z, COUNT), vectors(X, COUNT), random)
    across = vectors(X) - direction[0] * direction
    close(polarization, across / np.linalg.norm(across, axis=0), rtol=0, atol=1e-9)
    close(np.linalg.norm(direction, axis=0), 1, rtol=1e-12)
    # The density 1 − x² gives these moments.
    close((direction**2).mean(axis=1), [0.2, 0.4, 0.4], rtol=0.01)
    close(direction.mean(axis=1), 0, rtol=0, atol=0.008)


@pytest.mark.parametrize("doppler", [0, 12])
def test_atoms_move_with_the_flow_and_see_the_photon_shifted(random, doppler):
    opacity, speed = hydrogen(doppler), 100 / C_KM_S
    point = first_points(Shell(speed, 0, 0, 0.5), opacity, 1e-9 * Z, Z, 1040.0, COUNT, random)
    atoms = atoms_at(opacity.hydrogen, point, vectors(Z, COUNT), random)
    close(atoms.velocity.mean(axis=1) * C_KM_S, 100 * Z, rtol=0, atol=0.15)
    close(atoms.velocity.std(axis=1) * C_KM_S, doppler / np.sqrt(2), rtol=0.01, atol=1e-6)
    close(atoms.wavelength, 1040 * (1 + atoms.velocity[2]), rtol=1e-7)  # to first order in v/c


@pytest.mark.parametrize("widths", [0, 2, 3.5, 6])
def test_warm_atoms_add_up_to_the_warm_cross_section(random, widths):
    wavelength, opacity = 1025.7222 * (1 + widths * 10 / C_KM_S), hydrogen(doppler=10)
    point = first_points(Shell(0, 0, 0), opacity, 1e-9 * Z, Z, wavelength, COUNT, random)
    found = atoms_at(opacity.hydrogen, point, vectors(Z, COUNT), random).as_scatterers(np.arange(COUNT))
    exact = hraman.xsec(wavelength, doppler=10, constants="measured")["sigma_1s"].value
    close(found.opacity.mean(), 1e20 * exact, rtol=0.01)
    if widths == 2:  # in the core, the atom that scatters is one that sees the line's centre
        close(np.average(found.velocity[2], weights=found.opacity) * C_KM_S, -20, rtol=0.01)


def test_electrons_move_with_the_flow_and_see_the_photon_shifted(random):
    flow = vectors([1e-3, 2e-3, 0], COUNT)
    found = electrons(np.ones(COUNT), 1e-3, flow, np.full(COUNT, 6000.0), vectors(Y, COUNT), random)
    close(found.velocity.mean(axis=1), flow[:, 0], rtol=0, atol=1e-5)
    close(found.velocity.std(axis=1), 1e-3 / np.sqrt(2), rtol=0.01)
    close(found.wavelength, 6000 * (1 + found.velocity[1]), rtol=1e-14)


def test_a_scatterer_is_chosen_by_its_opacity(random):
    ones = np.ones(COUNT)
    found = either(Scatterers(ones, None, 1000 * ones), Scatterers(3 * ones, vectors(X, COUNT), 2000 * ones), random)
    assert (found.opacity == 4).all()
    assert np.array_equal(found.wavelength, 1000 + 1000 * found.velocity[0])
    close(found.velocity[0].mean(), 0.75, rtol=0.01)


def test_raman_light_goes_on_as_one_of_its_emissions_with_the_weight_of_all(random):
    origin, ones = np.arange(COUNT), np.ones(COUNT)
    converted = ConvertedLight(np.zeros(COUNT, int), random)
    as_dipole = Emission(
        origin, vectors(X, COUNT), vectors(1e-3 * Z, COUNT), vectors(Y, COUNT), 6000 * ones, ones, 0 * ones
    )
    converted.offer(origin, as_dipole)
    converted.offer(origin, as_dipole._replace(position=vectors(Z, COUNT), dipole=0 * ones, isotropic=3 * ones))
    packets = converted.emitted()
    is_first = packets.position[0] == 1
    assert (packets.photons == 4).all()
    assert is_first.mean() == pytest.approx(0.25, abs=0.005)
    close(packets.wavelength, 6000 / (1 + 1e-3 * packets.direction[2]), rtol=1e-14)
    close([(packets.direction[1, rows] ** 2).mean() for rows in (is_first, ~is_first)], [1 / 5, 1 / 3], rtol=0.03)
    close([(packets.polarization[1, rows] ** 2).mean() for rows in (is_first, ~is_first)], [4 / 5, 1 / 3], rtol=0.03)
