"""fit_absorber.py and fit_wings.py measure what is there, through the troubles of real spectra, and nothing else."""

import re
import sys
from functools import cache
from typing import NamedTuple

import fit_absorber
import fit_wings
import numpy as np
import pytest
from astropy.table import Table
from made_up_data import galaxy, gaussian_line, quasar
from scipy.ndimage import gaussian_filter1d

import hraman_cli


class Outcome(NamedTuple):
    printed: str
    warned: str
    refusal: str

    def number(self, name):
        assert not self.refusal
        return float(re.search(rf"{name} = ([\d.]+)", self.printed)[1])

    @property
    def share_kept(self):
        return int(re.search(r"with (\d+)% of the pixels kept", self.printed)[1]) / 100


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a script on a file of some columns."""

    def run_script(script, columns, *arguments):
        Table(columns).write(tmp_path / "mine.csv", overwrite=True)
        monkeypatch.setattr(sys, "argv", [script.__name__, str(tmp_path / "mine.csv"), *map(str, arguments)])
        refusal = ""
        try:
            script.main()
        except SystemExit as stop:
            refusal = stop.code
        outcome = Outcome(*capsys.readouterr(), refusal)
        assert outcome.printed.startswith("log N = ") != bool(refusal)
        return outcome

    return run_script


def observed(wavelength, flux, noise, seed=0):
    error = np.broadcast_to(noise, wavelength.shape)
    return {
        "wavelength (Angstrom)": wavelength,
        "flux": np.random.default_rng(seed).normal(flux, error),
        "error": error,
    }


@pytest.mark.parametrize(("typical", "has_errors"), [(1e-17, True), (1e4, True), (1e-17, False), (1e4, False)])
@pytest.mark.parametrize(
    ("script", "source", "arguments", "log_n"),
    [
        (fit_absorber, quasar, ["--redshift", 2.31], 21.4),
        (fit_wings, galaxy, ["--redshift", 5.04, "--resolution", 1000], 21.7),
    ],
    ids=["absorber", "wings"],
)
def test_a_users_own_file_is_fitted_at_any_scale(run, script, source, arguments, log_n, typical, has_errors):
    ours = source(np.random.default_rng(5))
    theirs = {"lambda (nm)": ours["wavelength"].value / 10}
    for column in ("flux", "error") if has_errors else ("flux",):
        theirs[column] = ours[column].value * typical / ours["flux"].mean()
    outcome = run(script, theirs, *arguments)
    assert outcome.number("log N") == pytest.approx(log_n, abs=0.025)
    assert outcome.number("chi2") == pytest.approx(1, abs=0.25)
    assert "Warning:" not in outcome.warned


# The absorber

REDSHIFT, AT_THE_ABSORBER = 2.5, ["--redshift", 2.502]
CENTRE = 1215.67 * (1 + REDSHIFT)
QUASAR_PIXELS = np.arange(4000, 4500, 0.4)


def transmission(log_n, forest_lines=25):
    random = np.random.default_rng(3)
    columns, redshifts = 10 ** random.uniform(13, 14.5, forest_lines), random.uniform(2.3, 2.7, forest_lines)
    forest = hraman_cli.optical_depth(QUASAR_PIXELS, columns, redshift=redshifts, doppler=30)
    return np.exp(-forest - hraman_cli.optical_depth(QUASAR_PIXELS, 10**log_n, redshift=REDSHIFT, doppler=20))


@pytest.mark.parametrize("height", [0.3, 5])
def test_emission_in_the_core_is_left_out(run, height):
    emission = height * np.exp(-0.5 * ((QUASAR_PIXELS - CENTRE - 4) / 2) ** 2)
    outcome = run(fit_absorber, observed(QUASAR_PIXELS, transmission(20.8) + emission, 0.05), *AT_THE_ABSORBER)
    assert outcome.number("log N") == pytest.approx(20.8, abs=0.03)
    changes = re.findall(r"A window of .* moves it by ([-+][\d.]+)\.", outcome.printed)
    assert [float(change) for change in changes] == pytest.approx([0, 0], abs=0.03)


@pytest.mark.parametrize("trouble", ["zeros", "flags"])
def test_a_gap_in_a_wing_is_left_out(run, tmp_path, trouble):
    columns = observed(QUASAR_PIXELS, transmission(20.8), 0.05)
    in_gap = np.abs(QUASAR_PIXELS - CENTRE - 35) < 15
    columns["flux"][in_gap] *= 0 if trouble == "zeros" else 0.85
    if trouble == "flags":
        columns["mask"] = in_gap.astype(int)
    outcome = run(fit_absorber, columns, *AT_THE_ABSORBER, "--plot", tmp_path / "fit.png")
    assert outcome.number("log N") == pytest.approx(20.8, abs=0.03)
    assert (tmp_path / "fit.png").stat().st_size > 10_000


def test_a_wide_gap_of_zeros_beside_the_core_is_not_taken_for_more_gas(run):
    columns = observed(QUASAR_PIXELS, transmission(20.3), 0.2)
    columns["flux"][(QUASAR_PIXELS > CENTRE - 30) & (QUASAR_PIXELS < CENTRE - 3)] = 0
    columns["flux"][(QUASAR_PIXELS > CENTRE + 15) & (QUASAR_PIXELS < CENTRE + 40)] = 0
    assert run(fit_absorber, columns, *AT_THE_ABSORBER).number("log N") == pytest.approx(20.3, abs=0.15)


def test_a_fit_to_under_half_of_the_pixels_says_so(run):
    outcome = run(fit_absorber, observed(QUASAR_PIXELS, transmission(20.8, 350), 0.02), *AT_THE_ABSORBER)
    assert outcome.number("log N") == pytest.approx(20.8, abs=0.1)
    assert outcome.share_kept < 0.5
    assert "under half of the pixels" in outcome.warned


def test_an_absorber_with_errors_that_are_too_small_gets_a_warning(run):
    columns = observed(QUASAR_PIXELS, transmission(20.8), 0.05) | {"error": np.full(len(QUASAR_PIXELS), 0.02)}
    assert "the fit is poor" in run(fit_absorber, columns, *AT_THE_ABSORBER).warned


def test_a_gap_of_zeros_is_no_absorber(run):
    columns = observed(QUASAR_PIXELS, transmission(12), 0.05)
    columns["flux"][np.abs(QUASAR_PIXELS - CENTRE) < 15] = 0
    assert run(fit_absorber, columns, *AT_THE_ABSORBER).refusal.startswith("Can't measure")


WITHOUT_AN_ABSORBER = {
    "a thin forest": lambda: transmission(12),
    "a dense forest": lambda: transmission(12, 350),
    "no light": lambda: np.zeros(len(QUASAR_PIXELS)),
    "a trough that isn't black": lambda: 1 - 0.5 * np.exp(-0.5 * ((QUASAR_PIXELS - CENTRE) / 15) ** 2),
    "a black trough with no wings": lambda: np.abs(QUASAR_PIXELS - CENTRE) > 15,
    "an emission line": lambda: 1 + 3 * np.exp(-0.5 * ((QUASAR_PIXELS - CENTRE) / 15) ** 2),
}


@pytest.mark.parametrize("name", WITHOUT_AN_ABSORBER)
def test_no_absorber_is_found_where_there_is_none(run, name):
    columns = observed(QUASAR_PIXELS, WITHOUT_AN_ABSORBER[name](), 0.05)
    assert run(fit_absorber, columns, *AT_THE_ABSORBER).refusal.startswith("Can't measure")


def test_an_absorber_beyond_a_bound_is_refused(run):
    assert (
        "ends at a bound"
        in run(fit_absorber, observed(QUASAR_PIXELS, transmission(21), 0.05), "--redshift", 2.523).refusal
    )


@pytest.mark.parametrize(
    ("script", "arguments"), [(fit_absorber, []), (fit_wings, ["--resolution", 1000])], ids=["absorber", "wings"]
)
def test_an_empty_window_is_named(run, script, arguments):
    outcome = run(script, observed(QUASAR_PIXELS, 1, 0.05), "--redshift", 4, *arguments)
    assert "usable pixels" in outcome.refusal


# The wings

AT_THE_NEBULA = ["--redshift", 0, "--resolution", 2500]
NEBULA_PIXELS = np.arange(6200, 6950, 1.25)
OFFSET = NEBULA_PIXELS - 6564.6
# The vacuum wavelength of each line of an H II region, and its equivalent width in Å.
LINES = {6302: 20, 6314: 15, 6349: 3, 6365: 7, 6373: 1.5, 6464: 0.6, 6529: 0.5, 6549.9: 1500, 6564.6: 30_000}
LINES |= {6585.3: 4500, 6613: 0.3, 6668: 0.7, 6680: 350, 6718: 200, 6733: 380}
NARROW_LINES = sum(gaussian_line(NEBULA_PIXELS, centre, area, 130) for centre, area in LINES.items())


@cache
def wings(log_n):
    seen = {"resolution": 2500, "flux_unit": "FLAM"}
    flux = hraman_cli.spectrum(NEBULA_PIXELS, log_n=log_n, geometry="shell", constants="measured", **seen)["raman"]
    return flux.value / flux.value.max()


@pytest.fixture(scope="module")
def shapes():
    """All these spectra have the same pixels, so they can share the models."""
    spectrum = hraman_cli.read_spectrum(Table(observed(NEBULA_PIXELS, 1, 0.01)))
    return fit_wings.wing_shapes(fit_wings.pixels_in_the_wings(spectrum, 0), 0, 2500, None)


@pytest.fixture
def run_wings(run, shapes, monkeypatch):
    monkeypatch.setattr(fit_wings, "wing_shapes", lambda *_arguments: shapes)
    return lambda columns, *arguments: run(fit_wings, columns, *AT_THE_NEBULA, *arguments)


@pytest.mark.parametrize("has_errors", [True, False])
def test_narrow_lines_are_left_out_of_the_wings(run_wings, tmp_path, has_errors):
    flux = 1 + 0.3 * wings(21.55) + NARROW_LINES
    columns = observed(NEBULA_PIXELS, flux, 0.01 * np.sqrt(flux))
    if not has_errors:
        del columns["error"]
    outcome = run_wings(columns, "--plot", tmp_path / "fit.png")
    assert outcome.number("log N") == pytest.approx(21.55, abs=0.03)
    assert 0.5 < outcome.share_kept < 0.8
    assert (tmp_path / "fit.png").stat().st_size > 10_000


def test_wings_that_nearly_fill_the_window_are_measured(run_wings):
    assert run_wings(observed(NEBULA_PIXELS, 1 + wings(22.9), 0.01)).number("log N") == pytest.approx(22.9, abs=0.03)


def test_wings_of_another_shape_get_a_warning(run_wings):
    broad_line = 0.5 * np.exp(-0.5 * (OFFSET / 40) ** 2)
    assert "the fit is poor" in run_wings(observed(NEBULA_PIXELS, 1 + broad_line, 0.003)).warned


def test_wings_under_a_crowd_of_lines_get_a_warning(run_wings):
    crowd = sum(gaussian_line(NEBULA_PIXELS, centre, 1, 130) for centre in np.arange(6340, 6800, 17))
    outcome = run_wings(observed(NEBULA_PIXELS, 1 + 0.3 * wings(21.55) + crowd, 0.01))
    assert outcome.number("log N") == pytest.approx(21.55, abs=0.05)
    assert "under half of the pixels" in outcome.warned


WITHOUT_WINGS = {
    "narrow lines": lambda: NARROW_LINES,
    "a steep continuum": lambda: (NEBULA_PIXELS / 6564.6) ** -4,
    "a hump": lambda: 0.2 * (1 - (OFFSET / 230) ** 2),
    "a wave": lambda: 0.05 * (OFFSET / 230) ** 3,
    "a ripple": lambda: 0.02 * np.cos(2 * np.pi * OFFSET / 150),
    "a step": lambda: 0.05 * (OFFSET > 100),
    "a bump on one side": lambda: 0.2 * np.exp(-0.5 * ((OFFSET - 60) / 25) ** 2),
    "absorption": lambda: -0.3 * wings(21.55),
}


@pytest.mark.parametrize("noise", [0.003, 0.03])
@pytest.mark.parametrize("name", WITHOUT_WINGS)
def test_no_wings_are_found_where_there_are_none(run_wings, name, noise):
    flux = 1 + WITHOUT_WINGS[name]()
    assert run_wings(observed(NEBULA_PIXELS, flux, noise * np.sqrt(flux))).refusal.startswith("Can't measure")


def lumpy_continuum(seed):
    """It wanders by as much as the noise of one pixel, in lumps that are about 30 Å wide."""
    lumps = gaussian_filter1d(np.random.default_rng([seed, 1]).normal(size=len(OFFSET)), sigma=10, mode="wrap")
    return 1 + 0.01 * lumps / lumps.std()


def test_lumps_in_the_continuum_seldom_pass_for_wings(run_wings):
    outcomes = [run_wings(observed(NEBULA_PIXELS, lumpy_continuum(seed), 0.01, seed)) for seed in range(60)]
    assert sum(not outcome.refusal for outcome in outcomes) <= 2


def test_wings_are_measured_on_a_lumpy_continuum(run_wings):
    outcome = run_wings(observed(NEBULA_PIXELS, lumpy_continuum(0) + 0.3 * wings(21.55), 0.01))
    assert outcome.number("log N") == pytest.approx(21.55, abs=0.1)


def test_thin_wings_end_at_a_bound_or_get_a_warning(run_wings):
    outcomes = [run_wings(observed(NEBULA_PIXELS, 1 + 100 * wings(19), 0.01, seed)) for seed in range(6)]
    at_a_bound = ["ends at a bound" in outcome.refusal for outcome in outcomes]
    assert any(at_a_bound)
    assert ["may be far lower" not in outcome.warned for outcome in outcomes] == at_a_bound
