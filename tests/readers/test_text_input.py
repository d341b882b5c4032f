"""Text tables as people save them."""

import gzip
from pathlib import Path

import pytest
from support import close

import hraman_cli

RIGHT = [1031.912, 1037.613, 972.11]
CLEAN = "name,wavelength,flux\nO VI,1031.912,1.5\nO VI é,1037.613,2\nHe II,972.11,3\n"

FORMS = {
    "csv": CLEAN,
    "tsv": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "markdown": "| name | wavelength |\n|---|---:|\n| O VI | 1031.912 |\n| O VI | 1037.613 |\n| He II | 972.11 |\n",
    "boxed numbers": "|wavelength|flux|\n|1031.912|1|\n|1037.613|2|\n|972.11|3|\n",
    "blanks": "wavelength flux\n1031.912 1\n  1037.613   2\n972.11\t3\n",
    "one column": "1031.912\n1037.613\n972.11\n",
    "no header": "1031.912 1\n1037.613 2\n972.11 3\n",
    "no header, commas": "1031.912,1\n1037.613,2\n972.11,3\n",
    "words after the numbers": "1031.912 O VI\n1037.613\n972.11 He II 2 8 line\n",
    "aligned, with blanks in cells": "ion     rest wavelength\nO VI    1031.912\nO VI    1037.613\nHe II    972.11\n",
    "tabs for alignment": "ion\t\twavelength\nO VI\t\t1031.912\nO VI 3/2 1/2\t1037.613\nHe II\t\t972.11\n",
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big, unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("wavelength", "wavelength (Å)").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and blanks": "1031,912 1,5\n1037,613 2,5\n972,11 3\n",
    "decimal commas under one name": "wavelength\n1031,912\n1037,613\n972,11\n",
    "decimal commas, quoted": 'name,wavelength\na,"1031,912"\nb,"1037,613"\nc,"972,11"\n',
    "thousands": 'name,wavelength\na,"1,031.912"\nb,"1,037.613"\nc,972.11\n',
    "thousands with points": "name;wavelength\na;1.031,912\nb;1.037,613\nc;972,11\n",
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "case and spaces": CLEAN.replace("wavelength", "  WaveLength "),
    "separator at each end": CLEAN.replace("\n", ",\n"),
    "title": "Lines of 2024, second list\n\n" + CLEAN,
    "title that looks like a row": "Table 1\nion wave\nOVI 1031.912\nOVI 1037.613\nHeII 972.11\n",
    "title with the word": "Wavelength list,,\n" + CLEAN,
    "title and no header": "My favourite lines\n1031.912 1\n1037.613 2\n972.11 3\n",
    "header in a comment": "# made by hand\n# flux lambda [nm]\n# ----\n1 103.1912\n2 103.7613\n3 97.211\n",
    "header in a comment, commas": "# flux, wave_um\n1,0.1031912\n2,0.1037613\n3,0.097211\n",
    "prose in a comment": "# list of wavelengths\n1031.912 1 5\n1037.613 2 6\n972.11 3 7\n",
    "row of units": "name,wave,flux\n,nm,Jy\na,103.1912,1\nb,103.7613,1\nc,97.211,1\n",
    "row of units in brackets": "id wl\n[-] [microns]\n1 0.1031912\n2 0.1037613\n3 0.097211\n",
    "aligned units": "# ion   wl_cen   f\n#       nm\nOVI   103.1912   1\nOVI   103.7613   1\nHeII   97.211   1\n",
    "between the rows": "wavelength,x\n=====\n1031.912,1\n\n,\n# more\n1037.613,1\n-----,--\n! last\n972.11,1\n",
    "comments after values": "1031.912  # O VI\n1037.613 # again\n972.11\n",
    "fortran": " 1.031912D+03\n 0.1037613d4\n 9.7211D2\n",
    "names that are numbers": "wavelength,100,2MASS\n1031.912,1,1\n1037.613,2,2\n972.11,3,3\n",
    "nist": 'element,ritz_wl_vac(A),\nO,"=""1031.912""",\nO,="1037.613",\nHe,"=""972.11""",\n',
    "a quote with a space after it": 'name,wavelength\n"a" ,1031.912\n5" slit,1037.613\nc,972.11\n',
    "a unit for each row": "wavelength,unit\n1031.912,Angstrom\n103.7613,nm\n0.097211,um\n",
}


def write(content):
    Path("input").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "xsec --n-max 1 -i input"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(cli, form):
    close(cli(write(FORMS[form])).table["wavelength"], RIGHT, rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "value", "angstrom"),
    [
        *(
            (name, 1032, 1032)
            for name in (
                "wave",
                "WL",
                "lambda",
                "wrest",
                "rest_wavelength",
                "lambda0",
                "ObsWave",
                "λ",
                "wl(A)",
            )
        ),
        ("Wavelength [nm]", 103.2, 1032),
        ("wave_um", 0.1032, 1032),
        ("Wavelength (µm)", 0.1032, 1032),
        ("lambda/nm", 103.2, 1032),
        ("wavelength in nm", 103.2, 1032),
        ("WAVE_ANGSTROMS", 1032, 1032),
        ("Wavelength (vac m)", 1.032e-7, 1032),
        ("freq_GHz", 2.99792458e6, 1000),
        ("energy [keV]", 0.012398419843320026, 1000),
        ("wavenumber (cm^-1)", 1e5, 1000),
        ("x [1/cm]", 1e5, 1000),
        ("loglam", 3, 1000),
        ("log10(wave_nm)", 2, 1000),
        ("nu [log(Hz)]", 15, 2997.92458),
        ("wavelength_air", 6562.740, 6564.553),
    ],
)
def test_the_column_and_its_unit_are_found_by_name(cli, name, value, angstrom):
    table = cli(write(f"id,f_lambda,{name},wave_err\n1,2.5,{value},0.1\n")).table
    close(table["wavelength"], [angstrom], rtol=1e-7 if "air" in name else 1e-14)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("1031,9\n1037,6\n", "", ["--decimal"]),
        ("1031,9\n", "", ["--decimal"]),
        ("1031,9,2,5\n1037,6,2,5\n", "", ["--decimal"]),
        ("1031,9,OVI\n1037,6,OVI\n", "", ["--decimal"]),
        ("Wavelength, nm\n103,19\n103,76\n", "", ["--decimal"]),
        ('name,wavelength\na,"1,032"\n', "", ["--decimal", "line 2"]),
        ("wavelength,name\n1031,9,OVI\n", "", ["line 2", "--decimal"]),
        ("name;wavelength\na;1031,9\nb;1037.6\n", "", ["decimal mark"]),
        ("wave_obs,wave_rest\n1031.5,1030\n", "", ["wave_obs = 1031.5, wave_rest = 1030", "--column"]),
        ("a,b\n1031.5,1030\n", "", ["a = 1031.5, b = 1030", "--column"]),
        ("a,b\n1031.5,1030\n", "--column c", ["'c'", "a = 1031.5, b = 1030"]),
        ("wavelength\n1030\n", "--keep c", ["--keep"]),
        ("frequency\n3e15\n", "", ["no unit", "--unit"]),
        ("# energy counts\n12.1 5\n", "", ["no unit"]),
        ("wavelength [Jy]\n103\n", "", ["'Jy'"]),
        ("wavelength,x\n1030,1\n\n10x0,2\n", "", ["line 4", "'10x0'"]),
        ("wavelength,x\nabc,1\n1030,2\n", "", ["line 2", "'abc'"]),
        ("wavelength,x\n1030,1\n#DIV/0!,2\n", "", ["line 3"]),
        ("1" * 60 + "x,a\n1030.5,1\n", "", ["line 1"]),
        ("1O30\n1040\n1050\n", "", ["line 1"]),
        ("1030\n1_040\n1050\n", "", ["line 2"]),
        ("wavelength flux\n1030 1\n5\n1040 1\n1050 1\n", "", ["line 3", "1 cell"]),
        ('wavelength,x\n1030,a\n1040,"b\n1050,c\n', "", ["line 3", "quote"]),
        ("1030\n1040\n", "--range 2000 3000", ["1030 to 1040"]),
        ("1030\n", "--hdu 1", ["FITS"]),
        ("wavelength\n", "", ["no rows"]),
        ("", "", ["empty"]),
        (b"PK\x03\x04rest of a workbook", "", ["CSV"]),
        (bytes(range(256)) * 9, "", ["binary"]),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "", ["gzip"]),
        ("<!DOCTYPE html><html>404</html>", "", ["web page"]),
    ],
)
def test_what_is_unclear_is_refused(cli, content, options, words):
    assert cli(write(content), options).refused("'input'", *words)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1031,9\n", "--decimal ,", [1031.9]),
        ("1031,9\n", "--decimal .", [1031]),
        ("1,031.9\n", "--decimal .", [1031.9]),
        ("wavelength,n\n1031,9\n", "", [1031]),
        ('a,wavelength\nx,"1,032"\n', "--decimal .", [1032]),
        ("wave,wavelength\n1030,1040\n", "", [1040]),
        ("a,b\n1031.5,1030\n", "--column B", [1030]),
        ("a,b\n1031.5,1030\n", "--column 2", [1030]),
        ("frequency\n2.99792458e15\n", "--unit Hz", [1000]),
        ("wave_nm\n103\n", "--unit nanometers", [1030]),
        ("900\n1030\n1040\n1100\n", "--range 104nm 1030", [1030, 1040]),
    ],
)
def test_options_settle_it(cli, content, options, expected):
    close(cli(write(content), options).table["wavelength"], expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("content", "words", "rows"),
    [
        ("1030 1\n1040 2\n", ["first column", "Angstrom"], 2),
        ("name,wave_A\na,\nb,1030\nc,nan\n", ["2 rows", "empty wavelength"], 1),
        ("wave_A,x\n1030,1\n#1040,2\n", ["1 row", "commented out"], 1),
        ("wave_A\n1030\n5\n-1\n", ["Warning", "NaN for 2 rows", "10 to 1e10"], 3),
        (b"wave_A,name\n1030,\xe9\n", ["Windows-1252"], 1),
    ],
)
def test_nothing_is_assumed_or_dropped_silently(cli, content, words, rows):
    result = cli(write(content))
    assert len(result.table) == rows
    assert len(result.err.splitlines()) == 1
    assert all(word in result.err for word in words)


def test_columns_are_carried_as_typed(cli):
    write('wavelength;level;id;term;f;gap;Note\n1031,9;1;007;3D2;1,50;;é\n1037,6;2;8;1D2;2,0D-3;5;" x "\n')
    result = cli("convert -i input --format csv --columns wavelength_in,level_in,id,term,f,gap,Note")
    assert result.out.splitlines()[1:] == ["1031.9,1,007,3D2,1.50,nan,é", '1037.6,2,8,1D2,2.0e-3,5," x "']
    table = cli("convert -i input").table
    assert [table[name].dtype.kind for name in ("level_in", "id", "f")] == ["i", "U", "f"]
    assert cli("convert -i input --keep none").table.colnames[-1] == "polarization"


@pytest.mark.parametrize("fault", ["1030,1,2", "10x0,1", '1030,"open'])
def test_a_fault_far_down_names_its_line(cli, fault):
    assert cli(write("wave_A,x\n" + "1030,1\n" * 30000 + f"{fault}\n" + "1030,1\n" * 9)).refused("line 30002")


def test_long_files_read_alike_with_and_without_awkward_rows(cli):
    notes = ["two\nlines" if 8000 < index < 8400 else f"n{index}" for index in range(30000)]
    rows = [
        f'{1000 + index / 8},"{note}"' if "\n" in note else f"{1000 + index / 8}, {note} "
        for index, note in enumerate(notes)
    ]
    write("\n".join(["wave_A,note", *rows]))
    table = hraman_cli.xsec(input="input", keep="note", n_max=1)
    assert table["note"].tolist() == notes
    assert table["wavelength"].value.tolist() == [1000 + index / 8 for index in range(30000)]


def test_a_mark_seen_only_far_down_is_still_right(cli):
    assert cli(write("1030\n" * 40000 + "1031,9\n"), "--columns wavelength --format csv").out.endswith("\n1031.9\n")


@pytest.mark.parametrize("suffix", ["ecsv", "txt"])
def test_an_own_table_that_was_cut_is_noticed(cli, suffix):
    whole = cli(f"xsec 1030 1040 1050 --format {suffix}").data
    assert cli(write(whole)).err == ""
    assert cli(write(whole[:-3])).refused("cut short")
    result = cli(write(whole[: whole.rindex(b"\n", 0, -1) + 1]))
    assert len(result.table) == 2
    assert "2 of the 3 rows" in result.err
