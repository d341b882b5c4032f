"""Phase functions and matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import close

import hraman_cli as hraman

MIXES = [{"branch": "s"}, {"branch": "d"}, {"wavelength": 961.132, "level": 3}]
POLAR = st.sampled_from([0, 90, 180]) | st.floats(0, 180)
AZIMUTH = st.sampled_from([0, 180, -90]) | st.floats(-360, 360)


def matrices(table, size=4):
    return np.array([[table[f"m{i}{j}"] for j in range(1, size + 1)] for i in range(1, size + 1)]).transpose(2, 0, 1)


@pytest.mark.parametrize("mix", MIXES)
def test_the_phase_function_averages_to_one_and_the_cdf_is_its_integral(mix):
    x, weights = np.polynomial.legendre.leggauss(4)
    for limit in (180, 90, 37):
        half = (1 - np.cos(np.radians(limit))) / 2
        table = hraman.phase([*np.degrees(np.arccos(1 - half * (1 + x))), limit], **mix)
        close(table["phase_function"][:-1] @ weights * half / 2, table["cdf"][-1], rtol=1e-13)
    assert hraman.phase(**mix)["cdf"][[0, -1]].tolist() == [0, 1]


def test_polarization_at_a_right_angle():
    close([hraman.phase(90, branch=branch)["polarization"][0] for branch in "sd"], [1, 1 / 13], rtol=1e-15)
    close(
        hraman.phase(90, wavelength=972.11, level=3)["polarization"],
        hraman.convert(972.11, level=3)["polarization"],
        rtol=1e-14,
    )


def test_the_differential_cross_section_integrates_to_the_total():
    mean = hraman.phase(np.degrees(np.arccos(3**-0.5)), wavelength=940.6)["dsigma_domega"]
    close(4 * np.pi * mean, hraman.xsec(940.6)["sigma_total"], rtol=1e-13)


@given(st.sampled_from(MIXES), st.sampled_from(["stokes", "chandrasekhar", "density"]), POLAR, POLAR, AZIMUTH)
def test_the_fourier_terms_add_up_to_the_matrix(mix, basis, theta_in, theta_out, delta_phi):
    options = {"theta_in": theta_in, "theta_out": theta_out, "delta_phi": delta_phi, "basis": basis, **mix}
    size = 3 if basis == "density" else 4
    terms = [matrices(hraman.phase(fourier=order, **options), size) for order in range(3)]
    close(sum(terms), matrices(hraman.phase(**options), size), rtol=0, atol=1e-14)


@given(st.sampled_from(MIXES), POLAR, POLAR, AZIMUTH, st.tuples(*[st.floats(-1, 1)] * 3))
def test_a_physical_stokes_vector_stays_physical(mix, theta_in, theta_out, delta_phi, direction):
    incident = np.array([1, *(np.array(direction) / max(np.linalg.norm(direction), 1))])
    scattered = matrices(hraman.phase(theta_in=theta_in, theta_out=theta_out, delta_phi=delta_phi, **mix))[0] @ incident
    assert np.linalg.norm(scattered[1:]) <= scattered[0] + 1e-14


@pytest.mark.parametrize("mix", MIXES)
def test_from_the_pole_the_meridian_plane_is_the_plane_of_scattering(mix):
    angles = [0, 30, 90, 180]
    close(
        matrices(hraman.phase(theta_in=0, theta_out=angles, delta_phi=0, **mix)),
        matrices(hraman.phase(angles, **mix)),
        rtol=0,
        atol=1e-15,
    )


def test_lists_give_every_combination(cli):
    table = cli("phase --theta-in 10,20 --theta-out 30 --delta-phi -40,50,60 --basis density").table
    assert table["theta_in"].tolist() == [10] * 3 + [20] * 3
    assert table["delta_phi"].tolist() == [-40, 50, 60] * 2
    assert table.colnames[-1] == "m33"
    assert len(table.colnames) == 12
