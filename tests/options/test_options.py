"""Wavelength options, and bad calls."""

import astropy.units as u
import numpy as np
import pytest
from support import SIGMA_T, close, line_centre


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("1032 103.2nm 0.1032um 1032A 1032Å", [1032] * 5),
        ("12eV 2.9e15Hz 96908cm-1", [12398.419843320026 / 12, 2.99792458e18 / 2.9e15, 1e8 / 96908]),
        ("103.2 1040A --unit nm", [1032, 1040]),
        ("1500 6562.740 --air", [1500, 6564.553]),
        ("2eV 5e14Hz 20000cm-1 6562.740 --air", [12398.419843320026 / 2, 2.99792458e18 / 5e14, 5000, 6564.553]),
        ("--range 2eV 6562.740A --points 2 --air", [12398.419843320026 / 2, 6564.553]),
        ("--range 6562.740 2eV --points 2 --air", [6564.553, 12398.419843320026 / 2]),
        ("1nm 1m", [10, 1e10]),
        ("--range 1000 1100 --points 3", [1000, 1050, 1100]),
        ("--range 1100 1000 --step 40", [1100, 1060, 1020]),
        ("--range 100nm 1100 --step 50A --unit A", [1000, 1050, 1100]),
        ("--range 10 1e5 --points 5 --log", [10, 100, 1e3, 1e4, 1e5]),
        ("--range 10eV 12eV --points 3", 12398.419843320026 / np.array([10, 11, 12])),
        ("--around Ly-beta --span 2997.92458 --points 3", line_centre(3) * np.array([0.99, 1, 1.01])),
        ("--around 103nm --span 2997.92458 --points 2", [1030 * 0.99, 1030 * 1.01]),
    ],
)
def test_wavelengths(cli, call, expected):
    close(cli("xsec --n-max 1", call).table["wavelength"], expected, rtol=1e-7 if "air" in call else 1e-14)


def test_a_quoted_value_may_hold_a_blank(cli):
    assert cli("xsec", ["1e5 1/cm", "100 nm"]).table["wavelength"].tolist() == [1000, 1000]


def test_steps_stay_short_decimals_and_reach_the_end(cli):
    assert cli("xsec --range 912 912.7 --step 0.1").table["wavelength"].tolist() == [
        float(f"912.{k}") for k in range(8)
    ]


def test_around_adds_a_velocity_but_convert_keeps_its_own(cli):
    assert cli("xsec --around Hα --span 10 --points 3").table["velocity"].tolist() == [-10, 0, 10]
    close(cli("convert --around Ly-beta --span 10 --points 2 --level 2").table["velocity"], [-64, 64], rtol=1e-3)


def test_sigma_units(cli):
    cm2, m2, thomson = (cli("xsec 1030 --sigma-unit", unit).table for unit in ("cm2", "m2", "thomson"))
    close([cm2["sigma_1s"][0], m2["sigma_1s"][0] * 1e4], thomson["sigma_1s"][0] * SIGMA_T, rtol=1e-15)
    assert (cm2["sigma_1s"].unit, m2["sigma_1s"].unit, thomson["sigma_1s"].unit) == (u.cm**2, u.m**2, None)
    assert thomson.meta["SIGMA_T"] == SIGMA_T


BAD_CALLS = {
    "xsec": "Usage",
    "xsec nan": "isn't a number",
    "xsec inf": "isn't a number",
    "xsec 0": "above 0",
    "xsec -5": "negative",
    "xsec -- -5": "above 0",
    "xsec 1e999": "finite",
    "xsec 5": "10 to 1e10",
    "xsec 2e10": "10 to 1e10",
    "xsec 5kg": "'kg' isn't a unit of wavelength",
    "xsec 1032 --unit Jy": "'Jy'",
    "xsec lines.csv": "-i",
    "xsec 1031,9": "isn't a number",
    "xsec --range 1000 1000": "empty",
    "xsec --range 1000 nan": "isn't a number",
    "xsec --range 5 1000": "10 to 1e10",
    "xsec --range 1000 1100 --step 0": "above 0",
    "xsec --range 1000 1100 --step 1eV": "spaced in Angstrom",
    "xsec --range 1000 1100 --step 1e-12": "1,000,000,000",
    "xsec --range 1000 1100 --points 2e9": "1,000,000,000",
    "xsec --range 1000 1100 --points 2.5": "whole number",
    "xsec --range 1000 1100 --points 5 --step 1": "--step",
    "xsec --range 1000 1100 --log --step 1": "--log",
    "xsec 1032 --range 1000 1100": "conflict",
    "xsec 1032 --points 5": "--points",
    "xsec 1032 --span 5": "--around",
    "xsec 1032 --keep all": "-i FILE",
    "xsec --around Ly-alpha": "--span",
    "xsec --around Ly-omega --span 5": "H14-7",
    "xsec --around H2-7 --span 5": "no line",
    "xsec --around Ly-alpha --span inf": "--span",
    "xsec 1032 --columns wavelength,nope": "'nope'",
    "xsec 1032 --columns sigma_s,sigma_s": "twice",
    "xsec 1032 --n-max 0": "1 to 100",
    "xsec 1032 --n-max 101": "1 to 100",
    "xsec 1032 --temperature nan": "--temperature",
    "xsec 1032 --temperature 0.5": "from 1",
    "xsec 1032 --temperature 100 --doppler 3": "drop one",
    "xsec 1032 --temperature 100 --no-damping": "--no-damping",
    "xsec 1032 --digits 0": "--digits",
    "xsec 1032 --jobs 0": "--jobs",
    "xsec 1032 -o table.xyz": "--format",
    "xsec 1032 -o nowhere/table.ecsv": "folder",
    "xsec 1032 -o . --format csv": "folder",
    "xsec -i missing.csv": "no such file",
    "xsec -i a.csv -i b.csv": "one file",
    "opacity 1032 -N 21": "--log-n 21",
    "opacity 1032 -N -1e21": "-N",
    "opacity 1032 --log-n 1e21": "logarithm",
    "opacity 1032 --redshift -1": "--redshift",
    "opacity 50 --redshift 9": "100 to 1e10",
    "opacity --range 1000 1100 --points 1e9 -N 1e20 -N 1e21": "1,000,000,000",
    "igm 13000 --redshift 9 -N 1e21 -N 1e22": "one column density",
    "spectrum 6500 -N 1e21 --log-n 22": "one column density",
    "convert 1032 --level 13": "--n-max",
    "convert 1032 --n-max 1": "--n-max 2",
    "spectrum 6500": "-N",
    "spectrum 6500 -N 1e22 --line 1032,1": "WAVELENGTH,FLUX,FWHM",
    "spectrum 6500 -N 1e22 --line 1032,1,0": "FWHM",
    "spectrum 6500 -N 1e22 --alpha nan": "--alpha",
    "spectrum 6500 -N 1e22 --alpha 1 --incident a.csv": "drop one",
    "widths": "-N",
    "widths -N 1e22 --upper-max 1": "--upper-max",
    "phase 181": "0 to 180",
    "phase -1": "negative",
    "phase 90 --points 5": "--points",
    "phase --wavelength 1031.912 --level 3": "closed",
    "phase --wavelength 972.11 --branch d": "--branch",
    "phase --level 2": "--wavelength",
    "phase --theta-in 10 --theta-out 20": "--delta-phi",
    "phase --theta-in 190 --theta-out 20 --delta-phi 0": "--theta-in",
    "phase 90 --theta-in 10 --theta-out 20 --delta-phi 0": "one geometry",
    "overlap 2d 3": "'2d'",
    "overlap 3p 3": "'3p'",
    "overlap 101s 3": "100s",
    "overlap 2s": "Usage",
    "overlap 2s 2.5": "--free",
    "overlap 2s 0 --free": "free state",
}


@pytest.mark.parametrize("call", BAD_CALLS)
def test_a_bad_call_gets_one_message(cli, call):
    assert cli(call).refused(BAD_CALLS[call])


def test_quiet_drops_notices(cli):
    assert "no open level" in cli("convert 5000").err
    result = cli("convert 5000 --quiet")
    assert result.err == ""
    assert len(result.table) == 0


def test_air_leaves_a_files_frequencies_alone(cli, tmp_path):
    (tmp_path / "in.csv").write_text("energy [eV]\n2\n")
    close(cli("xsec -i in.csv --air").table["wavelength"], 12398.419843320026 / 2, rtol=1e-14)


@pytest.mark.parametrize(
    ("call", "first", "last"),
    [
        ("simulate 3000 3001 -N 1e16 --photons 1000", "--polar 0 30", "--polar 150 180"),
        ("xsec 1030", "--temperature 100", "--temperature 1e4"),
        ("xsec 1030", "--format txt", "--format csv"),
        ("opacity --points 3", "--range 900 1000", "--range 1100 1200"),
    ],
)
def test_an_option_that_keeps_only_its_last_value_says_so(cli, call, first, last):
    flag, typed = last.split(maxsplit=1)
    twice = cli(call, first, last)
    assert f"Note: {flag} was given 2 times, and only the last counts: '{typed}'." in twice.err
    assert twice.out == cli(call, last).out != ""
    assert cli(call, first, last, "-q").err == ""


def test_an_option_that_keeps_every_value_needs_no_notice(cli):
    assert cli("opacity 1030 -N 1e20 -N 1e21 --air --air").err == ""
