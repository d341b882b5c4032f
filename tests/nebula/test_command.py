"""`fit-nebula` as a command, a function and the example that calls it."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from made_up_nebulae import NO_FEATURE, between, observed
from manual import EXAMPLES
from support import HRAMAN, on_screen

import hraman_cli
from hraman_cli.nebula import survey
from hraman_cli.nebula.tori import Effort

COLUMNS = "result log_n log_n_error log_n_low log_n_high expansion expansion_error efficiency chi2 covering spectrum"
COLUMNS += " significance best_efficiency best_efficiency_error nitrogen reason"
FEW_PHOTONS = ["--resolution", "30000", "--photons", "2000"]


@pytest.fixture
def tori(monkeypatch):
    """The tori that are computed, each from few models."""
    made, real = [], survey.Torus
    monkeypatch.setattr(survey, "FULL", Effort(5, 4, 1))
    monkeypatch.setattr(survey, "ROUGH", Effort(2, 2, 1))
    monkeypatch.setattr(survey, "Torus", lambda *given: made.append(given[:2]) or real(*given))
    return made


def test_a_survey_shares_its_models_and_gives_each_spectrum_the_row_that_it_has_alone(cli, tori):
    spectra = {
        "=a.fits": observed(),
        "star.fits": observed(he_ii_area=0),
        "short.fits": between(observed(seed=2), 6500, 6567),
        "none.fits": observed(log_n=NO_FEATURE),
    }
    for name, table in spectra.items():
        table.write(name)
    result = cli("fit-nebula", list(spectra), FEW_PHOTONS, "--plot all.pdf")
    table = result.table
    assert table.colnames == COLUMNS.split()
    assert table["spectrum"].tolist() == list(spectra)
    assert table["result"].tolist() == ["detection", "declined", "detection", "upper limit"]
    assert np.isnan([table[1][name] for name in table.colnames if table[name].dtype.kind == "f"]).all()
    assert len(tori) == 3
    warnings = re.findall(r"Warning: (.*)", result.err)
    assert len(warnings) == 2
    assert "1 of 4 spectra was declined" in warnings[0]
    assert "a wing of [N II] 6548 can't be ruled out as the feature in 'short.fits'." in warnings[1]
    assert b"/Count 4" in Path("all.pdf").read_bytes()
    assert [table.meta[key] for key in ("RESOLUTN", "COVERING", "INNER", "PHOTONS", "SEED")] == [3e4, 0.6, 0.6, 2000, 0]

    (alone,) = hraman_cli.fit_nebula(spectra["short.fits"], resolution=3e4, photons=2000)
    for name in ("log_n", "log_n_error", "log_n_low", "log_n_high", "significance", "best_efficiency_error"):
        assert alone[name] == table[2][name]


def test_one_spectrum_gets_a_report_on_a_terminal(tmp_path):
    observed().write(tmp_path / "nebula.fits")
    command = [*HRAMAN, "fit-nebula", "nebula.fits", *FEW_PHOTONS, "--plot", "fit.png", "-o", "row.csv"]
    shown = on_screen(command, 100, 50, cwd=tmp_path)
    (row,) = Table.read(tmp_path / "row.csv")
    assert f"A detection: log N = {row['log_n']:.2f} +- 0.0" in shown
    assert row["log_n_low"] < 20.4 < row["log_n_high"]
    for choice in ("a mask of 2.6", "an inner radius of 0.1", "a continuum that may curve", "a covering of 0.9"):
        assert re.search(rf"{choice}.* log N = 20\.\d\d", shown)
    assert (tmp_path / "fit.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("a.fits missing.fits", "missing.fits"),
        ("", "Name a spectrum"),
        ("a.fits -o a.fits", "would replace 'a.fits'"),
        ("a.fits -o link.fits", "would replace 'a.fits'"),
        ("a.fits --plot a.pdf -o a.pdf --format csv", "would replace 'a.pdf'"),
        ("a.fits -o nowhere/a.ecsv", "folder doesn't exist"),
        ("a.fits --plot nowhere/a.png", "folder doesn't exist"),
        ("a.fits --plot a.gif", "End it in .png"),
        ("a.fits a.fits --plot a.png", "must end in .pdf"),
        ("a.fits --columns logn", "no column 'logn'"),
        ("a.fits --covering 1.5", "--covering must be a number"),
        ("a.fits --error-column sigma", "no column 'sigma'"),
    ],
)
def test_a_bad_call_is_refused_before_anything_is_simulated(cli, tori, options, words):
    observed().write("a.fits")
    Path("link.fits").symlink_to("a.fits")
    assert cli("fit-nebula", FEW_PHOTONS, options).refused(words)
    assert tori == []


def test_the_header_records_how_the_spectra_were_read(cli):
    Path("a.txt").write_text("x\n500 3 1\n501 2 1\n502 4 1\n")
    table = cli("fit-nebula a.txt --resolution 1e4 --air --data-unit nm --error-column 3 --rows 2:").table
    assert table.meta["READING"] == "--rows 2: --air --error-column 3 --data-unit nm"
    assert "from 5001.4 to 5021.4" in table["reason"][0]


PAIR = ([6500, 6501, 6502], [1, 3, 2])


@pytest.mark.parametrize(
    ("spectra", "rows"),
    [
        (PAIR, 1),
        (np.array(PAIR), 1),
        ([PAIR, PAIR], 2),
        ([Table(PAIR, names=["wave", "flux"])] * 2, 2),
        (iter([PAIR]), 1),
    ],
)
def test_python_takes_one_object_or_a_list_of_them(spectra, rows):
    assert hraman_cli.fit_nebula(spectra, resolution=3e4)["result"].tolist() == ["declined"] * rows


def test_a_spectrum_with_nothing_near_h_alpha_is_drawn_too(tmp_path):
    hraman_cli.fit_nebula(([5000, 5001, 5002], [1, 3, 2]), resolution=3e4, plot=tmp_path / "a.svg")
    assert "declined" in (tmp_path / "a.svg").read_text()


def test_plot_points_to_the_option_that_draws_a_fit(cli):
    hraman_cli.fit_nebula(PAIR, resolution=3e4).write("rows.ecsv")
    assert cli("plot rows.ecsv -o a.png").refused("--plot FILE")


def run_example(folder, *options):
    command = [sys.executable, EXAMPLES / "fit_nebula.py", "nebula.fits", *FEW_PHOTONS, "-o", "result.ecsv", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_example_writes_its_row(tmp_path):
    observed().write(tmp_path / "nebula.fits")
    done = run_example(tmp_path, "--column", "1", "--unit", "A", "--flux-column", "flux", "--hdu", "1")
    assert done.returncode == 0, done.stderr
    (row,) = Table.read(tmp_path / "result.ecsv")
    assert (row.colnames, row["spectrum"]) == (COLUMNS.split(), "nebula.fits")
    assert row["log_n"] == pytest.approx(20.4, abs=0.08)
    assert f"A detection: log N = {row['log_n']:.2f}" in done.stdout


def test_the_example_declines_in_a_sentence(tmp_path):
    observed(he_ii_area=0).write(tmp_path / "nebula.fits")
    done = run_example(tmp_path)
    assert done.returncode == 1
    assert "He II 6560" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "result.ecsv").exists()
