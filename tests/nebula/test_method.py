"""What is measured on made-up nebulae whose gas is known. One rough torus serves for all of them."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from made_up_data import NEBULA_RESOLUTION, raman_feature
from made_up_nebulae import NO_FEATURE, between, observed, ready_to_fit

import hraman_cli
from hraman_cli.nebula.measurement import measure
from hraman_cli.nebula.tori import ROUGH, Setup, Torus, TorusShape, shared_width


@pytest.fixture(scope="module")
def torus():
    return Torus(35, TorusShape(covering=0.6, inner=0.6), ROUGH, Setup(NEBULA_RESOLUTION, 20_000, 0), lambda: None)


@pytest.fixture
def row_of(torus):
    return lambda data: measure(ready_to_fit(data), torus, {}).row()


@pytest.mark.parametrize("troubles", [{}, {"line_wings": 0.03, "broad_base": 0.01, "sky": 2}], ids=str)
def test_a_feature_is_measured_whatever_the_troubles(row_of, troubles):
    row = row_of(observed(troubles=troubles))
    assert (row["result"], row["nitrogen"], row["reason"]) == ("detection", "subtracted", "")
    assert row["log_n"] == pytest.approx(20.4, abs=0.08)
    assert row["log_n_error"] == pytest.approx(0.035, abs=0.015)
    assert row["expansion"] == pytest.approx(17, abs=3 * row["expansion_error"])
    assert row["expansion_error"] < 1
    assert row["best_efficiency"] == pytest.approx(0.065 * raman_feature(20.4, 17, 35, 3e4).sum(), rel=0.12)
    assert row["chi2"] == pytest.approx(1, abs=0.3)
    assert row["significance"] > 8


@pytest.mark.parametrize(
    "troubles",
    [{}, {"line_wings": 0.03}, {"broad_base": 0.01}, {"flat_wing": 1}, {"sky": 2}, {"ripple": 0.02}],
    ids=str,
)
def test_no_trouble_passes_for_the_feature(row_of, troubles):
    row = row_of(observed(log_n=NO_FEATURE, troubles=troubles))
    assert row["result"] == "upper limit"
    assert 18.5 < row["log_n"] < 20.1
    assert row["best_efficiency"] < 3 * row["best_efficiency_error"] + 0.002
    assert row["log_n_low"] == -np.inf
    assert not {"expansion"} & row.keys()


def test_without_its_twin_a_broad_base_does_pass(row_of):
    row = row_of(between(observed(log_n=NO_FEATURE, troubles={"broad_base": 0.01}), 6500, 6567))
    assert (row["result"], row["nitrogen"]) == ("detection", "masked")


def test_a_bend_in_the_continuum_is_only_a_limit_and_the_reason_says_so(row_of):
    table = between(observed(log_n=NO_FEATURE, velocity=0), 6500, 6567)
    table["flux"] += 4e-14 * 0.5 * np.maximum(1 - ((table["wavelength_air"].value - 6547) / 14) ** 2, 0)
    row = row_of(table)
    assert row["result"] == "upper limit"
    assert "if the continuum may curve" in row["reason"]


def test_the_wing_of_h_alpha_is_never_negative(torus):
    table = between(observed(velocity=0), 6500, 6567)
    offset = table["wavelength_air"].value - 6562.8
    table["flux"] -= 4e-14 * 40 / np.maximum(offset**2, 25)
    continuum = ready_to_fit(table).fit(torus).continuum(np.array([6535.0, 6546, 6557]))
    assert continuum[1] == pytest.approx((continuum[0] + continuum[2]) / 2, rel=1e-9)


def test_the_noise_of_he_ii_counts_in_the_error(torus):
    nebula = ready_to_fit(observed(noise=0.01))
    exact, noisy = (nebula._replace(he_ii=nebula.he_ii._replace(relative_error=one)) for one in (0, 0.08))
    errors = [measure(one, torus, {}).verdict.error for one in (exact, noisy)]
    assert errors[1] > 2 * errors[0]


@pytest.mark.parametrize("fwhm", [32, 38.3])
def test_the_models_of_one_width_serve_for_those_near_it(row_of, fwhm):
    assert shared_width(fwhm) == 35
    row = row_of(observed(noise=0.01, expansion=5, he_ii_fwhm=fwhm))
    assert row["log_n"] == pytest.approx(20.4, abs=0.03)  # as they stand, those models are off by 0.05


@pytest.mark.parametrize("noise", [0.01, 0.08])
def test_a_saturated_feature_gives_a_lower_limit(row_of, noise):
    row = row_of(observed(log_n=22.5, noise=noise))
    assert row["result"] == "lower limit"
    assert 20.6 < row["log_n"] < 21.3
    assert row["log_n_high"] == np.inf


def test_a_spectrum_in_vacuum_microns_and_jansky_with_errors_and_flags_gives_the_same(row_of):
    spectrum = hraman_cli.read_spectrum(observed(velocity=-500))
    flux = spectrum["flux"].to(u.Jy, u.spectral_density(spectrum["wavelength"]))
    variance = 0.08**2 * flux * np.percentile(flux, 10)
    is_bad = np.abs(spectrum["wavelength"].value - 6543) < 0.8
    flux[is_bad] *= 3
    row = row_of(Table({"wave": spectrum["wavelength"].to(u.um), "flux": flux, "variance": variance, "dq": is_bad}))
    assert row["log_n"] == pytest.approx(20.4, abs=0.08)


def test_errors_that_are_too_small_give_a_limit_and_no_decline(row_of):
    table = observed(log_n=NO_FEATURE)
    table["error"] = 0.02 * np.sqrt(table["flux"].value * 4e-14)
    row = row_of(table)
    assert row["result"] == "upper limit"
    assert row["chi2"] > 10


def test_a_feature_at_a_speed_outside_the_table_is_no_detection(row_of):
    row = row_of(observed(expansion=65, log_n=19.8, noise=0.04))
    assert row["result"] == "upper limit"
    assert "fits no speed" in row["reason"]


def test_a_feature_that_no_model_fits_is_declined(row_of):
    row = row_of(observed(expansion=-25, log_n=20.8, noise=0.02))
    assert row == {"result": "declined", "reason": row["reason"]}
    assert "no model fits" in row["reason"]
