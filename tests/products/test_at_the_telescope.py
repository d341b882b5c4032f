"""What an observer asks for: a prism, a local absorber, wavelengths in air or by name, and word of a surprise."""

from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from support import close

import hraman_cli as hraman

PRISM = Table({"WAVELENGTH": [0.5, 1.5, 6] * u.um, "DLDS": [1, 2, 3], "R": [90, 35, 420]})


def test_the_medium_and_the_absorber_add_their_depths():
    wavelength = [12200, 12300, 12600]
    table = hraman.igm(wavelength, redshift=9, log_n=21)
    absorber = hraman.optical_depth(wavelength, 1e21, 9, doppler=12.845)
    close(table["tau_absorber"], absorber, rtol=1e-5)
    close(table["tau"], absorber + hraman.igm_optical_depth(wavelength, 9), rtol=1e-5)
    assert table.colnames == [*hraman.igm(wavelength, redshift=9).colnames, "tau_absorber"]


@pytest.mark.parametrize("bubble", [0, 3, 1000])
def test_the_instrument_spreads_the_medium_and_the_absorber_together(bubble):
    wavelength, sigma = np.array([12000, 12150, 12300]), 1 / (2.354820045 * 40)
    kicks = np.linspace(-6, 6, 40001)
    weights = np.exp(-(kicks**2) / 2)
    gas = {"redshift": 9, "log_n": 21, "bubble": bubble}
    sharp = [hraman.igm(at * np.exp(sigma * kicks), **gas)["transmission"] for at in wavelength]
    close(hraman.igm(wavelength, resolution=40, **gas)["transmission"], sharp @ weights / weights.sum(), rtol=1e-4)


@pytest.mark.parametrize(
    "call", ["igm --redshift 9", "opacity --redshift 9 -N 1e21", "spectrum --redshift 0.9 -N 1e22"]
)
@pytest.mark.parametrize("name", ["prism.fits", "prism.ecsv"])
def test_a_file_gives_each_wavelength_its_resolving_power(cli, call, name):
    PRISM.write(name)
    result = cli(call, "12000 12400 --resolution", name)
    for row, power in zip(result.table, (51.5, 49.3), strict=True):
        close(list(row), list(cli(call, f"{row['wavelength']} --resolution {power}").table[0]), rtol=1e-5)
    assert (result.err, result.table.meta["RESOLUTN"]) == ("", name)


def test_python_takes_the_curve_as_a_table():
    expected = hraman.igm(12000, redshift=9, resolution=51.5)["transmission"]
    close(hraman.igm(12000, redshift=9, resolution=PRISM)["transmission"], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wavelength_um,R\n1.3,30\n2,50", "12000 Angstrom is beyond the file of --resolution"),
        ("wavelength_um,fwhm\n1,30\n2,50", "one column named R or resolution"),
        ("wavelength_um,resolution\n1,2.5\n2,3", "10 to 1e6"),
        ("wavelength_um,R\n1,30\n1,40\n2,50", "each of them once"),
        ("wavelength_um,R\n1,30\n1.5,\n2,50", "no value at 15000"),
    ],
)
def test_a_curve_that_cannot_serve_is_refused(cli, text, words):
    Path("curve.csv").write_text(text)
    assert cli("igm 12000 --redshift 9 --resolution curve.csv").refused(words)
    assert cli("igm 12000 --redshift 9 --resolution 1OO").refused("'1OO' is neither")


def test_convert_gives_a_block_for_each_column_density(cli):
    call = "convert 972.11 1031.912 --geometry slab --theta-out 120"
    both = cli(call, "-N 1e21 --log-n 23").table
    for column_density in (1e21, 1e23):
        alone = cli(call, f"-N {column_density}").table
        assert both.colnames == [*alone.colnames, "column_density"]
        assert (both[both["column_density"] == column_density][alone.colnames] == alone).all()
    assert both.meta["NROWS"] == len(both) == 2 * len(alone)


def test_a_typed_wavelength_may_be_a_lines_name(cli):
    """Morton (2003) has Lyβ at 1025.7222 Å. A name is at the gas's redshift, whatever the unit or the medium."""
    close(cli("xsec 1030 Ly-beta --constants measured").table["wavelength"], [1030, 1025.7222], rtol=1e-7)
    table = hraman.opacity(["Lyb", "400"], unit="nm", air=True, redshift=3, constants="measured")
    close(table["wavelength"][0].value, 4 * 1025.7222, rtol=1e-7)
    assert cli("xsec Ly-omega").refused("'Ly-omega'")


@pytest.mark.parametrize(
    "call", ["spectrum -N 1e22 --redshift 0", "opacity -N 1e20", "igm --redshift 9", "simulate -N 1e22 --photons 1000"]
)
def test_air_adds_a_last_column_that_reads_back(cli, call):
    table = cli(call, "--air 6545 6546.5").table
    assert table.colnames == [*cli(call, "6545 6546.5").table.colnames, "wavelength_air"]
    assert list(table["wavelength_air"]) == [6545, 6546.5]
    for name in ("model.csv", "model.fits"):
        cli(call, "--air 6545 6546.5 -o", name)
        close(cli("xsec -i", name).table["wavelength"], table["wavelength"], rtol=1e-12)


def test_a_kept_column_keeps_the_name_wavelength_air(cli):
    Path("lines.csv").write_text("wavelength_air,ion\n6545.10,He II\n")
    assert cli("opacity -i lines.csv --keep all --air").table.colnames[-2:] == ["wavelength_air", "ion"]


def test_an_absorption_line_takes_away_what_an_emission_line_adds(cli):
    call = "spectrum --range 6800 6850 --points 9 -N 1e23 --geometry sphere --resolution 1000"
    plain, dark, bright = (
        cli(call, "--alpha -1", line) for line in ("", "--line 1032,-0.3,150", "--line 1032,0.3,150")
    )
    close(dark.table["raman"] + bright.table["raman"], 2 * plain.table["raman"], rtol=1e-5)
    assert dark.err == ""
    assert dark.table["raman"][4] < 0.7 * plain.table["raman"][4]
    assert cli(call, "--line 1032,-0.3,150").refused("needs a continuum")
    assert "deeper than the continuum" in cli(call, "--alpha -1 --line 1032,-1,150").err


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("xsec -i lines.ecsv", "written with the measured constants"),
        ("xsec -i lines.ecsv --constants measured", ""),
        ("xsec 1025.7", "core of Ly-beta"),
        ("opacity 4012 --redshift 2.3", "core of Ly-alpha"),
        ("convert Ly-gamma", "core of Ly-gamma"),
        ("xsec 1025.7 --temperature 1e4", ""),
        ("xsec 1025.28 972.11 500 5000", ""),
        ("xsec --range 1025 1026", ""),
        ("igm 7800 13000 --redshift 9", "Short of 7902 Angstrom the Ly-alpha forest"),
        ("igm 8000 13000 --redshift 9", ""),
    ],
)
def test_a_default_that_will_surprise_gets_one_notice(cli, call, words):
    cli("lyman --constants measured -o lines.ecsv")
    result = cli(call)
    assert result.status == 0
    assert words in result.err
    assert result.err.count("\n") == bool(words)
