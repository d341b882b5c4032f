"""The ranks of evidence, the checks on what was read, the one notice, and hints that are tried."""

import re
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from support import close

CASES = Path(__file__).with_name("cases")
IN_AIR, IN_VACUUM = 6562.740, 6564.553
NIST = """\
-----------------------------------------------------------------------------------
Spectrum |  Observed  |    Ritz    |    Ei          Ek     |   Lower level  | Type |
         | Wavelength | Wavelength |  (cm-1)      (cm-1)   |----------------|      |
         |  Vac (nm)  |  Vac (nm)  |                       | Conf.  | J     |      |
-----------------------------------------------------------------------------------
O VI     |   103.19   |   103.19   |   0.0   -   96 907.5  | 1s2.2s | 1     |      |
O VI     |            |   103.76   |   0.0   -   96 375.0  | 1s2.2s | 2     | M1   |
"""


def read(cli, content, options=""):
    Path("input").write_text(content, encoding="utf-8")
    return cli("xsec --n-max 1 -i input", options)


def incident(cli, content, options=""):
    Path("input").write_text(content, encoding="utf-8")
    return cli("spectrum 1020 -N 1e22 --incident input", options)


@pytest.mark.parametrize(
    ("content", "options", "expected", "words"),
    [
        ("wave_nm\n103\n", "--unit A", 103, "Angstrom (by --unit, and not nm by its name)"),
        ("wave,unit\n103,nm\n", "--unit A", 103, "by --unit"),
        ("# wavelengths are in nm\nwave [um]\n0.103\n", "", 1030, ""),
        ("log_wave\n1030\n", "--unit linear(A)", 1030, "by --unit"),
        ("log_spaced_wave [um]\n1.1\n", "", 11000, ""),
        (f"wave_vac\n{IN_AIR}\n", "--air", IN_VACUUM, "air (by --air, and not vacuum by its name)"),
        (f"wave_air\n{IN_AIR}\n", "--vacuum", IN_AIR, "vacuum (by --vacuum, and not air by its name)"),
        (f"# Wavelengths were converted from vacuum to air\nwave\n{IN_AIR}\n", "", IN_VACUUM, "'Wavelengths were"),
        (f"# To get wavelengths in air, divide by n\nwave\n{IN_AIR}\n", "", IN_AIR, "vacuum (assumed"),
        ("# Central wavelength in nm: 103\nwave\n1030\n", "", 1030, "Angstrom (assumed"),
        ("# Air wavelengths\n# Vacuum wavelengths\nwave_A\n1030\n", "", 1030, ""),
    ],
)
def test_the_highest_rank_wins_and_the_notice_says_so(cli, content, options, expected, words):
    result = read(cli, content, options)
    close(result.table["wavelength"], expected, rtol=1e-7)
    assert words in result.err


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("# Air wavelengths\n# Vacuum wavelengths\nwave_A\n6000\n", ["'Air wavelengths'", "'Vacuum w", "--vacuum"]),
        ("# wavelengths in nm\n# wavelength unit: um\nwave\n600\n", ["nm by", "um by", "--unit"]),
        ("wave\n1\n2\n3\n4\n", ["count the rows", "--column"]),
        ("log_wave\n1030\n1040\n", ["infinite", "linear(UNIT)"]),
        ("1030 1\n1030 2\n1030 3\n", ["all the same"]),
        ("flux wave\n0.5 1030 1\n0.6 1040 1\n", ["fewer names", "--column"]),
        ("1030 1025 1040 1045 1000\n", ["sideways"]),
        ("wl flux\n[nm] [-]\n103.1 1 2\n103.2 1 2\n", ["names"]),
    ],
)
def test_what_is_doubtful_is_refused(cli, content, words):
    assert read(cli, content).refused(*words)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [("wave_um\n1\n2\n3\n", "", "count the rows"), ("wave_A\n1030\n1030\n1030\n", "", "all the same")],
)
def test_what_may_be_meant_gets_a_warning(cli, content, options, words):
    result = read(cli, content, options)
    assert len(result.table) == 3
    assert re.search(f"Warning: .*{words}", result.err)


def test_an_index_is_no_flux(cli):
    assert incident(cli, "1010.5 0 5\n1020 1 6\n1030 2 4\n", "--flux-unit Jy").refused(
        "counts the rows", "--flux-column"
    )
    assert incident(cli, "wave,pixel\n1010,0\n1020,1\n1030,2\n", "--flux-unit Jy").refused("--flux-column")


def test_the_user_names_the_fluxs_unit_and_a_name_gives_no_scale(cli):
    table = "wave_A,{}\n1010,3\n1020,5\n1030,4\n"
    overruled = incident(cli, table.format("flux [Jy]"), "--flux-unit mJy")
    assert overruled.table["incident"].unit == "mJy"
    assert "not Jy by its name" in overruled.err
    assert "not its scale" in incident(cli, table.format("OPT_FLAM")).err


@pytest.mark.parametrize("unit", ["erg/s/cm2/cm-1", "W m-2 / cm-1", "W cm / m2", "erg/(s cm2 cm^-1)"])
def test_a_flux_per_wavenumber_is_known_by_its_spelling(cli, unit):
    assert incident(cli, f"wave_A,flux [{unit}]\n900,1\n7000,1\n").refused("wavenumber")
    assert incident(cli, "wave_A,flux [erg/s/cm]\n900,1\n7000,1\n").status == 0


def test_one_notice_tells_all_and_a_table_that_states_all_gets_none(cli):
    result = incident(cli, "My own star\n1000 1\n1020 nan\n7000 3\n", "--flux-unit Jy")
    (said,) = result.err.splitlines()
    for words in (
        "3 rows from 1000 to 7000",
        "first column",
        "Angstrom",
        "vacuum (assumed",
        "column 2",
        "Jy",
        "Left out",
    ):
        assert words in said
    assert incident(cli, "wave_vac [nm],flux [Jy]\n90,1\n700,3\n").err == ""
    assert read(cli, cli("xsec 5000 6000").out).err == ""


def test_the_incident_files_medium_is_the_users_to_say(cli):
    Path("star.csv").write_text(f"wave_A,flux [Jy]\n900,1\n{IN_AIR},5\n7000,1\n")
    call = f"spectrum {IN_VACUUM} -N 1e22 --incident star.csv --incident-medium"
    close(cli(call, "air").table["incident"], 5, rtol=1e-5)
    assert cli(call, "vacuum").table["incident"][0] < 4.995
    assert cli("xsec 5000 --air --vacuum").refused("drop one")


def test_columns_may_be_image_hdus(cli):
    images = {"COUNTS": [7.0, 8, 6], "GRID": [1000.0, 1020, 1090], "MODEL": [1.0, 4, 2]}
    fits.HDUList([fits.PrimaryHDU(), *(fits.ImageHDU(np.array(v), name=k) for k, v in images.items())]).writeto(
        "a.fits"
    )
    call = "spectrum 1020 -N 1e22 --flux-unit Jy --incident a.fits --incident-column grid"
    assert [cli(call, "--flux-column", name).table["incident"][0] for name in ("MODEL", "HDU1")] == [4, 8]
    assert cli("xsec -i a.fits --column GRID").table["wavelength"].tolist() == images["GRID"]


def test_held_wavelengths_beat_the_header_whichever_hdu_is_named(cli):
    for hdu in ("DATA", "ERR", "WAVELENGTH"):
        table = cli("xsec -i", [CASES / "prism_nominal_axis.fits"], "--hdu", hdu).table
        close(table["wavelength"], [10000, 14000, 22000, 35000, 50000], rtol=1e-14)


def test_a_name_may_span_several_cells(cli):
    close(read(cli, NIST, "--column 3").table["wavelength"], [1031.9, 1037.6], rtol=1e-14)


def test_a_header_that_comes_again_loses_no_rows(cli):
    assert read(cli, "wave_A,f\n1030,1\n1040,1\n" * 2).table["wavelength"].tolist() == [1030, 1040] * 2


def test_no_hint_loses_good_rows(cli):
    refusal = read(cli, "wave_A,f\n" + "1030.5,1\n" * 20 + "Fe II lines,\n" + "1040.5,1\n" * 50)
    assert refusal.refused("line 22", "would lose 50 good rows")
    assert "--rows" not in refusal.err


@pytest.mark.parametrize(
    ("name", "options", "rows"),
    [("labels_with_and_without_stage.dat", "", 5), ("comments_then_footnotes.txt", "--column 2", 2)],
)
def test_a_hint_gives_every_row(cli, name, options, rows):
    call = ["xsec --n-max 1 -i", [CASES / name], options]
    hint = re.search(r"--(rows|chars) \d+:\d*", cli(*call).err)[0]
    assert len(cli(*call, hint).table) == rows


def test_a_columns_description_beats_a_keyword_of_the_file(cli):
    table = fits.BinTableHDU.from_columns([fits.Column("WAVE", "D", "Angstrom", array=[IN_AIR, 7000])])
    table.header.update(TCOMM1="Air wavelength", VACUUM=True)
    table.writeto("a.fits")
    result = cli("xsec -i a.fits")
    close(result.table["wavelength"][0], IN_VACUUM, rtol=1e-7)
    assert "not vacuum by 'VACUUM = True'" in result.err


@pytest.mark.parametrize(
    ("header", "base"),
    [
        ("ln_wave [A]", np.e),
        ("wave [ln(A)]", np.e),
        ("# column 1: ln(wavelength) [A]", np.e),
        ("# column 1: natural logarithm of the wavelength [A]", np.e),
        ("log_wave [A]", 10),
    ],
)
def test_a_natural_logarithm_is_no_common_one(cli, header, base):
    close(read(cli, f"{header}\n7.5\n7.25\n").table["wavelength"], base ** np.array([7.5, 7.25]), rtol=1e-12)


def test_a_description_picks_the_flux_among_columns_whose_names_say_nothing(cli):
    legend = "# column 1: wavelength, unit: nm\n# column 2: flux uncertainty\n# column 3: flux, unit: Jy\n"
    table = incident(cli, f"{legend}a b c\n101.5 1.5 7.5\n102.0 2.5 8.5\n103.5 3.5 9.5\n").table
    assert table["incident"][0] == 8.5
    assert table["incident"].unit == "Jy"


def test_a_unit_is_asked_for_only_where_hardly_any_wavelength_can_be_computed(cli):
    microns = "wave\n" + "".join(f"{0.5 + row / 10:.1f}\n" for row in range(100))
    assert read(cli, microns).refused("nearly all", "--unit")
    result = read(cli, "wave_A\n5.5\n15.5\n25.5\n")
    assert "NaN for 1 row" in result.err
    assert "unit" not in result.err


def test_a_list_of_columns_shows_a_value_of_each_in_any_format(cli):
    table = Table({"wave_obs": [1031.5, 1040], "wave_rest": [1030.25, 1039]})
    for name in ("a.fits", "a.ecsv", "a.csv"):
        table.write(name)
        assert cli("xsec -i", name).refused("wave_obs = 1031.5, wave_rest = 1030.25")
