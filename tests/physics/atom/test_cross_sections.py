"""The cold atom: a second opinion, and identities of the physics."""

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants
from support import LIMIT, SIGMA_T, close, line_centre

import hraman_cli as hraman

SPREAD = np.concatenate([np.geomspace(10, 1e10, 60), np.linspace(911.8, 1300, 300)])


@pytest.mark.parametrize("channel", literal.CHANNELS)
def test_the_papers_method_agrees_to_its_truncation(channel):
    wavelengths = [930.1, 945.3, 968.8, 1008.9, 1031.912, 1178.2, 1400.0]
    ours = hraman.xsec(wavelengths, no_damping=True, sigma_unit="thomson")[f"sigma_{channel}"]
    close(ours, [literal.cross_section(channel, wavelength) for wavelength in wavelengths], rtol=2e-3)


@pytest.mark.parametrize("channel", literal.CHANNELS)
@pytest.mark.parametrize(
    ("wavelengths", "rtol"),
    [([921.7, 945.3, 968.8, 1114.5, 1400.0], 1e-10), ([10, 47.0, 300.0, 905.0], 1e-10)],
)
def test_the_papers_method_agrees_when_converged(channel, wavelengths, rtol):
    ours = hraman.xsec(wavelengths, no_damping=True, sigma_unit="thomson")[f"sigma_{channel}"]
    close(ours, [literal.converged_cross_section(channel, wavelength) for wavelength in wavelengths], rtol)


def test_the_static_polarizability_is_nine_halves():
    table = hraman.rayleigh(1e10, sigma_unit="thomson")
    close(table["polarizability"], 4.5, rtol=1e-12)
    close(table["sigma_1s"], 81 / 64 * (LIMIT / 1e10) ** 4, rtol=1e-12)


def test_x_rays_see_a_free_electron():
    close(hraman.xsec(10, sigma_unit="thomson")["sigma_1s"], 1, rtol=1.2e-3)


def test_a_channel_does_not_depend_on_n_max():
    few, many = (hraman.xsec(SPREAD, n_max=n_max) for n_max in (12, 100))
    for name in few.colnames[5:]:
        assert np.all(np.abs(few[name] - many[name]) <= 1e-10 * few["sigma_total"])
    assert len(few.colnames) == 27
    assert len(many.colnames) == 203


def test_sums_are_the_sums_of_their_channels():
    table = hraman.xsec(SPREAD)
    channels = table.colnames[5:]
    for name, parts in {
        "sigma_total": channels,
        "sigma_raman": channels[1:],
        "sigma_s": [name for name in channels if name.endswith("s")],
        "sigma_d": [name for name in channels if name.endswith("d")],
    }.items():
        close(table[name], sum(table[part] for part in parts), rtol=1e-14)


@pytest.mark.parametrize("by", ["level", "channel"])
def test_branching_ratios_add_up_to_one(by):
    table = hraman.branching(SPREAD, by=by)
    close(sum(table[name] for name in table.colnames[1:]), 1, rtol=1e-14)


def test_a_ratio_of_zeros_is_nan():
    row = hraman.branching(1300, by="branch")[0]
    assert (row["br_rayleigh"], row["br_raman"]) == (1, 0)
    assert np.isnan(row["br_raman_s"])


@pytest.mark.parametrize("constants_name", ["paper", "measured"])
def test_a_channel_opens_at_its_line(constants_name):
    centres = hraman.lyman(constants=constants_name)["wavelength"].value
    for level, centre in enumerate(centres, 2):
        blue, red = hraman.xsec([centre - 1e-6, centre + 1e-6], constants=constants_name)[f"sigma_{level}s"].value
        assert blue > 0
        assert red == 0


@given(st.randoms())
def test_order_does_not_matter(random):
    order = random.sample(range(len(SPREAD)), len(SPREAD))
    close(hraman.xsec(SPREAD[order])["sigma_total"], hraman.xsec(SPREAD)["sigma_total"][order], rtol=1e-12)


@pytest.mark.parametrize("n", [2, 3, 10, 48, 49, 60, 200, 400])
def test_a_line_centre_reaches_the_unitary_limit(n):
    """Elastic scattering at the centre is 3λ²/2π times the square of the share that decays to 1s."""
    share = hraman.lyman(n)["br_1"][-1]
    mass_factor = 1 + constants.m_e / constants.m_p  # the paper's σ_T leaves it out
    centre = line_centre(n) * (1 + np.arange(-4, 5) * 1.25e-16)
    peak = hraman.xsec(centre)["sigma_1s"].value.max() * mass_factor**2
    close(peak, 3 * (centre[0] * 1e-8) ** 2 / (2 * np.pi) * share**2, rtol=2e-5 if n < 100 else 2e-3)


def test_with_measured_constants_lyman_alpha_peaks_at_three_lambda_squared_over_two_pi():
    centre = hraman.lyman(constants="measured")["wavelength"][0]
    peak = hraman.xsec(centre, constants="measured")["sigma_total"]
    close(peak, 3 * centre.to_value("cm") ** 2 / (2 * np.pi), rtol=5e-5)


def test_a_bare_pole_is_not_finite_but_a_closed_channel_stays_zero():
    table = hraman.xsec(line_centre(2) * (1 + np.arange(-3, 4) * 2e-16), no_damping=True)
    assert table["sigma_1s"].value.max() > 1e3
    assert not np.isnan(table["sigma_total"]).any()
    assert np.all(table["sigma_3s"] == 0)


def test_the_optical_theorem_ties_the_imaginary_part_to_photoionization():
    wavelengths = np.array([LIMIT, 911.7, 900, 700, 400, 150])
    table, energy = hraman.rayleigh(wavelengths, sigma_unit="thomson"), LIMIT / wavelengths
    imaginary = np.sqrt(16 * table["sigma_1s"] / energy**4 - table["polarizability"] ** 2)
    alpha = 1 / 137.036
    bohr_squared = 3 * SIGMA_T / (8 * np.pi * alpha**4)
    close(
        hraman.opacity(wavelengths)["sigma_ionization"],
        2 * np.pi * alpha * energy * imaginary * bohr_squared,
        rtol=1e-8,
    )


def test_the_limit_itself_takes_the_continuums_value():
    limit = hraman.lyman().meta["LY_LIMIT"]
    table = hraman.opacity([limit, limit - 1e-7], column_density=1e17)
    for name in ("sigma_scattering", "sigma_ionization"):
        close(table[name][0], table[name][1], rtol=1e-6)
    assert np.isnan(table["p_raman"]).all()
    assert np.isnan(table["n_scatter"]).all()
