"""docs/examples/fit_nebula.py, on made-up nebulae whose gas is known."""

import subprocess
import sys
from collections import defaultdict

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from made_up_data import NEBULA_RESOLUTION, gaussian_line, nebula_without_noise, observed_nebula
from manual import EXAMPLES

import hraman_cli
from hraman_cli.nebula import measurement
from hraman_cli.nebula.lines import (
    find_h_alpha,
    fit_he_ii,
)
from hraman_cli.nebula.measurement import measure
from hraman_cli.nebula.settings import (
    H_ALPHA,
)
from hraman_cli.nebula.spectrum import CannotMeasure, read
from hraman_cli.nebula.tori import Torus


def observed(velocity=41, noise=0.08, seed=1, **gas):
    return observed_nebula(*nebula_without_noise(photons=3e4, **gas), np.random.default_rng(seed), velocity, noise)


@pytest.fixture(scope="module")
def torus():
    return Torus(35, NEBULA_RESOLUTION, covering=0.6, inner=0.6, photons=2e4, is_rough=True)


@pytest.fixture
def measured(torus, monkeypatch):
    """The row of a spectrum's result. One torus stands for all five, which saves most of the time."""
    monkeypatch.setattr(measurement, "compute_tori", lambda *_: defaultdict(lambda: torus))
    return lambda table: measure(*read(table), NEBULA_RESOLUTION).row


def run_script(folder, *options):
    command = [sys.executable, EXAMPLES / "fit_nebula.py", "nebula.fits", "--resolution", "30000", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_script_measures_a_nebula_and_shows_what_moves_the_result(tmp_path):
    observed().write(tmp_path / "nebula.fits")
    done = run_script(tmp_path, "--photons", "3000", "-o", "result.ecsv", "--plot", "fit.png")
    assert done.returncode == 0, done.stderr
    (row,) = Table.read(tmp_path / "result.ecsv")
    torus = {"log_n": 20.4, "expansion": 17, "covering": 0.6, "inner": 0.6}
    truth = hraman_cli.simulate(range=(6520, 6600), line=(1025.27, 1, 35), photons=2e4, **torus).meta["EFFICIEN"]
    assert row["result"] == "detection"
    assert row["log_n"] == pytest.approx(20.4, abs=0.08)
    assert row["log_n_error"] == pytest.approx(0.025, abs=0.01)
    assert row["log_n_low"] < 20.4 < row["log_n_high"]
    assert row["expansion"] == pytest.approx(17, abs=1.5)
    assert row["efficiency"] == pytest.approx(truth, rel=0.12)
    assert row["chi2"] == pytest.approx(1, abs=0.3)
    for words in ("a mask of 2.6", "an inner radius of 0.1", "a covering of 0.9"):
        assert words in done.stdout
    assert (tmp_path / "fit.png").stat().st_size > 10_000


def test_the_script_declines_in_a_sentence(tmp_path):
    observed(he_ii_area=0).write(tmp_path / "nebula.fits")
    done = run_script(tmp_path, "-o", "result.ecsv")
    assert done.returncode == 1
    assert "He II 6560" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "result.ecsv").exists()


def test_an_absent_feature_gives_an_upper_limit(measured):
    row = measured(observed(log_n=16))
    assert row["result"] == "upper limit"
    assert 18.5 < row["log_n"] < 19.9
    assert np.isnan([row["log_n_error"], row["expansion"]]).all()


@pytest.mark.parametrize("noise", [0.01, 0.08])
def test_a_saturated_feature_gives_a_lower_limit(measured, noise):
    row = measured(observed(log_n=22.5, noise=noise))
    assert row["result"] == "lower limit"
    assert 20.6 < row["log_n"] < 21.3
    assert row["log_n_high"] == np.inf


def test_a_spectrum_in_vacuum_microns_and_jansky_with_errors_gives_the_same(measured):
    table = observed(velocity=-500)
    spectrum = hraman_cli.read_spectrum(table)
    flux = spectrum["flux"].to(u.Jy, u.spectral_density(spectrum["wavelength"]))
    error = 0.08 * np.sqrt(flux * np.percentile(flux, 10))
    row = measured(Table({"wavelength": spectrum["wavelength"].to(u.um), "flux": flux, "error": error}))
    assert row["log_n"] == pytest.approx(20.4, abs=0.08)


@pytest.mark.parametrize(("expansion", "log_n", "words"), [(65, 20.2, "fits no speed"), (-25, 20.8, "no model fits")])
def test_a_feature_that_no_model_fits_is_declined(measured, expansion, log_n, words):
    with pytest.raises(CannotMeasure, match=words):
        measured(observed(expansion=expansion, log_n=log_n))


@pytest.mark.parametrize(("first", "last"), [(6539, 6570), (6520, 6561), (6530, 6533)])
def test_too_short_a_range_is_declined(measured, first, last):
    table = observed(velocity=0)
    with pytest.raises(CannotMeasure, match="range"):
        measured(table[(table["wavelength_air"] > first) & (table["wavelength_air"] < last)])


def test_a_spike_is_not_taken_for_he_ii(measured):
    table = observed(velocity=0, he_ii_area=0)
    table["flux"][np.abs(table["wavelength_air"] - 6560.1) < 0.07] *= 20
    with pytest.raises(CannotMeasure, match="He II 6560"):
        measured(table)


@pytest.mark.parametrize("velocity", [-500, 0, 500])
@pytest.mark.parametrize("split", [0, 0.5])
def test_he_ii_is_found_among_saturated_lines_even_if_it_is_double(velocity, split):
    wavelength = np.arange(6500, 6620, 0.06)
    lines = [(6560.10 - split, 20, 28), (6560.10 + split, 20, 28), (6562.8, 3000, 42), (6548.05, 2500, 40)]
    flux = 1 + sum(gaussian_line(wavelength, *line) for line in [*lines, (6583.45, 7500, 40)])
    table = observed_nebula(wavelength, flux, np.random.default_rng(3), velocity)
    spectrum, _ = read(table)
    at_rest = spectrum.scaled(H_ALPHA / find_h_alpha(spectrum))
    continuum = np.median(at_rest.between(6535, 6544).flux)
    assert fit_he_ii(at_rest, NEBULA_RESOLUTION).area / continuum == pytest.approx(40, rel=0.04)
