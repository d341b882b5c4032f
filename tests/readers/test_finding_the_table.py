"""Headers, footers, gaps and labels in text; what a file says in prose; and the hints that refusals give."""

import re
import shutil
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn, Table
from hypothesis import given
from hypothesis import strategies as st
from support import close

import hraman_cli
from hraman_cli.readers.formats import spool

RIGHT = [1031.9, 1037.6]
NIST = """\
---------------------------------------------------------------------------
Spectrum |  Observed  |    Ritz    |   Aki    |   Lower level  | Type |
         | Wavelength | Wavelength |   s^-1   |----------------|      |
         |  Vac (nm)  |  Vac (nm)  |          | Conf.  | Term  |      |
---------------------------------------------------------------------------
         |            |            |          |        |       |      |
O VI     |   103.19   |   103.19   | 4.16e+08 | 1s2.2s | 2S    |      |
O VI     |            |   103.76+  | 4.09e+08 | 1s2.2s | 2S    |      |
---------------------------------------------------------------------------
"""
DELUXE = r"""\begin{deluxetable}{lcc}
\tablecaption{Lines of 1 ion\label{t1}}
\tablehead{
\colhead{Ion} &
\colhead{$\lambda_{\rm vac}$} &
\colhead{Flux} \\
\colhead{} & \colhead{($\mu$m)} & \colhead{(Jy)}
}
\startdata
\ion{O}{6} & 0.10319 & $1.2\pm0.1$ \\ % the stronger
O~{\sc vi} & 0.10376\tablenotemark{a} & \nodata
\enddata
\tablecomments{Seen in 2020, day \& night.}
\end{deluxetable}
"""
VALD = """\
 1000.00000, 1100.00000, 2, 50, 1.0 Wavelength region, lines selected, lines processed, Vmicro
Spec Ion   WL_vac(nm) Excit(eV) Vmic log gf* Rad.  Stark  Waals  factor depth  Reference
'O 6',      103.1900,  0.0000, 1.0, -0.576, 8.600,-6.000,-7.000, 1.100, 0.500, '  1 wl:A  1 gf:A'
'O 6',      103.7600,  0.0000, 1.0, -0.879, 8.600,-6.000,-7.000, 1.100, 0.500, 'b'
'H :  0.92','He: -1.11',
'Li:-10.94','Be:-10.64','B : -9.49','C : -3.52','N : -4.12','O : -3.21',
 References:
  1. A list of 2014
"""
# form: the text, and what the notices must say
FORMS = {
    "deluxetable": (DELUXE, ""),
    "vald": (VALD, "4 lines below the table"),
    "r, quoted": ('"f" "wavelength"\n"1" 0.1 1031.9\n"2" 0.2 1037.6\n', "labels the rows"),
    "r, bare": ("wavelength f\n1 1031.9 20\n2 1037.6 30\n", "labels the rows"),
    "pandas": ("     ion  wavelength     f\n0   O VI      1031.9  0.13\n1  C III      1037.6  0.70\n", "below them"),
    "labels of any length": ("ion wavelength f\n[O VI] 1031.9 0.1\nLya 1037.6 0.4\n", ""),
    "a label among the numbers": ("f ion wavelength\n0.1 O VI 1031.9\n0.2 C III 1037.6\n", ""),
    "gaps in most rows": ("obs     wavelength  f\n1032.0  1031.9      1\n        1037.6      2\n", ""),
    "a gap where the wavelength is": ("id  wave    f\n1   1031.9  2.5\n2           3.5\n3   1037.6\n", "1 row"),
    "names of several words": ("Rest wavelength [nm]   Flux density [Jy]\n103.19 1\n103.76 2\n", ""),
    "bare units after the names": ("# lambda nm  F_lambda erg/s/cm2/A\n103.19 1\n103.76 2\n", ""),
    "a row of units with blanks": ("wavelength flux\nnm erg s-1 cm-2 A-1\n103.19 1\n103.76 2\n", ""),
    "a unit in a sentence": (
        "# The wavelengths are in microns.\n0.10319 1\n0.10376 2\n",
        "um (by the comment 'The wavelengths are in microns'",
    ),
    "described columns": ("#   1 ID  Number\n#   2 WAVE  Centre [nm]\n1 103.19\n2 103.76\n", ""),
    "units on the values": ("name,wavelength\na,103.19 nm\nb,1037.6A\n", ""),
    "units beside the values": ("103.19 nm 1\n103.76 nm 2\n", "units in its column"),
    "known only by its unit": ("ion,line (A),EW (A)\nO VI,1031.9,25\nO VI,1037.6,12\n", "by its unit"),
    "beside an equivalent width": ("W_lambda (A),lam0\n31.9,1031.9\n20.1,1037.6\n", ""),
    "a footer with numbers": (
        "a 1 1031.9 0.1\nb 2 1037.6 0.2\nChecked in 2020 again\n".replace("a 1", "x y wave f\na 1"),
        "footer",
    ),
    "a footer in csv": ("wavelength,f\n1031.9,1\n1037.6,2\n\nSource: table 3 of 2004, page 12\n", "from line 5"),
    "gaps as r writes them": ("wavelength,f\n1031.9,1\nNA,3\n1037.6,2\n", "1 row"),
}


def write(content):
    Path("input").write_text(content, encoding="utf-8")
    return "xsec --n-max 1 -i input"


@pytest.mark.parametrize("form", FORMS)
def test_the_table_is_found(cli, form):
    result = cli(write(FORMS[form][0]))
    close(result.table["wavelength"], RIGHT, rtol=1e-15)
    assert FORMS[form][1] in result.err


def test_a_header_over_several_lines_names_the_columns(cli):
    assert cli(write(NIST)).refused("Observed Wavelength Vac (nm) = 103.19, Ritz Wavelength Vac (nm) = 103.19")
    result = cli(write(NIST), ["--column", "ritz wavelength vac (nm)"])
    close(result.table["wavelength"], RIGHT, rtol=1e-15)
    assert "flags" in result.err


@pytest.mark.parametrize(
    "header", ["ion,line,E_low (eV),Aki (s-1)", "ion,line,lower_energy [cm-1],x", "ion,line,EW (A),size (km)"]
)
def test_other_quantities_with_a_spectral_unit_are_not_the_wavelength(cli, header):
    assert cli(write(f"{header}\nO VI,1031.9,12.0,4e8\n")).refused("--column")


@pytest.mark.parametrize(
    ("text", "in_air"),
    [
        ("# All wavelengths are given in air\nwave", True),
        ("# Air wavelengths, but vacuum below 2000 A\nwave", True),
        ("# AIRORVAC = air\nwave", True),
        ("wave\nA (air)", True),
        ("# Air wavelengths, converted to vacuum\nwave", False),
        ("# air mass 1.2, air temperature 5 C\nwave", False),
        ("# Air wavelengths\nwave_vac", False),
    ],
)
def test_air_counts_wherever_it_is_said(cli, text, in_air):
    result = cli(write(f"{text}\n6562.740\n"))
    close(result.table["wavelength"], 6564.553 if in_air else 6562.740, rtol=1e-7)
    assert ("converted to vacuum from" in result.err) == in_air


@pytest.mark.parametrize(
    ("content", "flag", "expected"),
    [
        ("wavelength,f\n1031.9,1\n1037.6,2\nTotal,3\n", "--rows", RIGHT),
        ("wave f\n1031.9 1\n1037.6 2\n\nwave_nm g\n103 5\n104 6\n", "--rows", RIGHT),
        ("2 0.5\n1031.9 1 2\n1037.6 2 3\n", "--rows", RIGHT),
        ("  1031.9000 -0.576  8.05\n  1037.6000-10.616 26.01\n  1040.0000 -0.879  8.05\n", "--chars", [*RIGHT, 1040]),
        ("1031,9\n1037,6\n", "--decimal", RIGHT),
        ("1031.9A\n1037.6A\n1.8751m\n", "or --unit", [*RIGHT, 18751]),
    ],
)
def test_following_the_hint_works(cli, content, flag, expected):
    refusal = cli(write(content))
    assert refusal.refused(flag)
    value = re.search(rf"{flag} (\d*:\d*|,|\w+)", refusal.err)[1]
    close(cli(write(content), flag.split()[-1], value).table["wavelength"], expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("wavelength [deg]\n1031.9\n1037.6\n", "--unit A"),
        ("wavelength,ew,unit\n1031.9,1,nm\n1037.6,2,nm\n", "--unit A"),
        ("OVI 1031.9 0.1\nOVI 1037.6 0.2\n", "--column 2"),
        ("1 2 1031.9\n1 3 1037.6\n", "--column 3"),
        ("1031.9 1032 1033 1034\n1037.6 1038 1039 1040\n", "--column 1"),
    ],
)
def test_the_option_that_a_refusal_names_settles_it(cli, content, option):
    assert cli(write(content)).refused(option.split()[0])
    close(cli(write(content), option).table["wavelength"], RIGHT, rtol=1e-15)


def test_the_detour_for_a_second_file_works(cli):
    Path("star.txt").write_text("wave_A flux[Jy]\n900 1\n1100 1\nmean 1\n")
    call = ["spectrum -N 1e22 -i input --incident", write("1030\n") and "star.txt"]
    assert cli(*call).refused("--rows 2:3", "hraman xsec -i FILE --keep all -o copy.ecsv")
    cli("xsec -i star.txt --rows 2:3 --keep all -o copy.ecsv")
    assert cli(call[0], "copy.ecsv").table["incident"].tolist() == [1]


@pytest.mark.parametrize("suffix", ["csv", "ecsv", "txt"])
def test_rows_far_down_keep_their_header(cli, suffix):
    lines = cli(f"xsec --range 1000 7999 --step 1 --columns sigma_s,wavelength --format {suffix}").out.splitlines(True)
    first = len(lines) - 999
    result = cli(write("".join(lines)), f"--rows {first}:{first + 1} --unit A --vacuum")
    assert result.table["wavelength"].tolist() == [7000, 7001]
    assert result.err == ""


def test_rows_apply_to_fixed_width_tables_and_to_the_incident_file(cli):
    shutil.copy(Path(__file__).with_name("cases") / "cds_flux_unit.mrt", "star.mrt")
    assert cli("xsec -i star.mrt --rows 13:").table["wavelength"].tolist() == [1030, 1040]
    write("  900.0-10.0\n 1100.0-12.0\n 1200.0-13.0\n")
    table = cli("spectrum 1100 1150 -N 1e22 --incident input --chars 1:7 --rows :2 --flux-unit log(Jy)").table
    close(table["incident"], [1e-12, 0], rtol=1e-12)


@pytest.mark.parametrize(
    "option", ["--rows 5", "--rows 0:2", "--rows 3:2", "--chars a:b", "--rows 9:", "--chars 1:4 --column 1"]
)
def test_a_bad_span_is_refused(cli, option):
    assert cli(write("1031.9\n"), option).refused(option.split()[0])


@given(
    st.lists(
        st.tuples(
            st.floats(10, 1e9),
            st.floats(allow_infinity=False),
            st.integers(-(2**62), 2**62),
            st.text("ab ,\t'", max_size=4),
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([" ", ","]),
    st.booleans(),
)
def test_our_reading_of_ecsv_is_astropys(tmp_path, rows, delimiter, masked):
    wavelength, x, n, text = zip(*rows, strict=True)
    table = Table(
        {"wavelength": wavelength * u.AA, "x": MaskedColumn(x, mask=masked), "n": n, "s": [f"a{s}z" for s in text]}
    )
    table.write(path := tmp_path / "table.ecsv", delimiter=delimiter, overwrite=True)
    ours, theirs = hraman_cli.xsec(input=path, keep="all", n_max=1), Table.read(path)
    np.testing.assert_array_equal(ours["x"], np.ma.filled(theirs["x"], np.nan))
    assert [ours["wavelength"].value.tolist(), ours["n"].tolist(), ours["s"].tolist()] == [
        theirs[name].tolist() for name in ("wavelength", "n", "s")
    ]


def test_padding_to_a_spreadsheets_width_adds_no_columns(cli):
    padding = "," * 16382
    table = cli(write(f"wavelength,f{padding}\n" + f"1031.9,1{padding}\n" * 5), "--keep all").table
    assert table.colnames[-2:] == ["wavelength_in", "f"]
    assert len(table) == 5


def test_a_long_cell_is_read_and_shrinks_the_chunks(cli):
    from hraman_cli import products

    note = "a, " * 100_000 + "z"
    write("wavelength,note\n" + "1030,b\n" * 200 + f'1031,"{note}"\n')
    assert hraman_cli.xsec(input="input", keep="note", range=(1030.5, 1032))["note"].tolist() == [note]
    table = products.build("xsec", {"input": "input", "keep": "note"})
    assert len(table.chunk(0)["note"]) * len(note) < 2**23


def test_kept_cells_come_back_from_the_temporary_file(cli, monkeypatch):
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", 1000)
    write("wave_A,n,name\n" + "".join(f"{1000 + row % 2},{row},é{row}\n" for row in range(30000)))
    table = hraman_cli.xsec(input="input", keep="n,name", range=(1000.5, 1002), n_max=1)
    assert table["n"].tolist() == list(range(1, 30000, 2))
    assert table["name"][-1] == "é29999"


THREE = [1031.9, 1037.6, 1025.3]


@pytest.mark.parametrize(
    ("content", "expected", "words"),
    [
        ("3\n1031.9\n1037.6\n1025.3\n", THREE, "line 1 as a count"),
        ("wave,f\n3,2\n1031.9,1.5\n1037.6,2.5\n1025.3,1.0\n", THREE, "line 2 as a count"),
        ("3\n1032\n1038\n1025\n", [1032, 1038, 1025], "line 1 as a count"),
        ("wave\n0.1nm\n1031.9\n1037.6\n1025.3\n", THREE, ""),
        ("ion,wave\na,1031.9\nb,1037.6\nc,1025.3\nMean,1031.6\n", THREE, "line 5 as a total"),
        ("ion,wave\na,1031.9\nb,1037.6\nc,1025.3\n,3094.8\n", THREE, "line 5 as a total"),
        ("1000\n1031.9\n1037.6\n1025.3\n", [1000, *THREE], ""),
        ("1000.5\n2000.5\n3001.0\n", [1000.5, 2000.5, 3001], ""),
        ("103.19nm\n1037.6\n1025.3\n", THREE, ""),
    ],
)
def test_an_end_is_left_out_only_if_it_is_certainly_no_data(cli, content, expected, words):
    result = cli(write(content))
    close(result.table["wavelength"], expected, rtol=1e-15)
    assert words in result.err
    assert ("Left out" in result.err) == bool(words)


@pytest.mark.parametrize(
    ("content", "odd"),
    [
        ("50000\n1031.9\n1037.6\n1025.3\n", 50000),
        ("wave f\n1031.9 1.5\n1037.6 2.5\n1025.3 1.0\n99999 0\n", 99999),
        ("0.1um\n1031.9\n1037.6\n1025.3\n", 1000),
    ],
)
def test_an_end_in_doubt_is_refused_with_the_rows_for_each_reading(cli, content, odd):
    refusal = cli(write(content))
    assert refusal.refused("unlike all the other rows")
    without, kept = (cli(write(content), hint).table["wavelength"] for hint in re.findall(r"--rows \S+", refusal.err))
    assert without.tolist() == THREE
    assert sorted(kept) == sorted([odd, *THREE])


def test_no_hint_drops_a_row_of_good_numbers_that_has_a_cell_too_many(cli):
    refusal = cli(write("1000.5 1.5\n1010.5 1.5\n1020.5 2.5\n1030.5 3.5\n1035.5 3.5\n1040.5 1.0 2.0\n"))
    assert refusal.refused("line 6")
    assert "--rows" not in refusal.err
