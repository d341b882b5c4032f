"""Every output format, read back by astropy, STILTS, fitsverify and hraman itself."""

import csv
import gzip
import io
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.io.votable.ucd import check_ucd
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console
from support import EVERY_COMMAND, ROOT, needs

import hraman_cli
from hraman_cli import products
from hraman_cli.writers.terminal import show_table

FORMATS = ["ecsv", "fits", "csv", "txt", "vot"]
AWKWARD = [
    'say "hi", twice',
    "two\nlines",
    "Ångström é 日本 🙂",
    "[bold red]x[/]",
    "=1+1",
    "# hash",
    "<a&b>",
    "-5",
    "007",
    "",
]


def read(path):
    # With a header_start below 0, astropy's C reader now and then fails on bytes that the file doesn't hold.
    options = {
        "txt": {"format": "ascii.commented_header", "header_start": -1, "guess": False, "fast_reader": False},
        "vot": {"format": "votable", "use_names_over_ids": True},
    }
    return Table.read(path, **options.get(Path(path).suffix[1:], {}))


def values(column):
    return (
        np.ma.filled(column.data.astype(str), "")
        if column.dtype.kind in "SUO"
        else np.ma.filled(column.data.astype(float), np.nan)
    )


def write_awkward():
    with Path("in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("wavelength", "my note"), *enumerate(AWKWARD, 1030)])


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("call", EVERY_COMMAND)
def test_astropy_reads_back_every_digit_and_unit(cli, call, suffix):
    piped = cli(call).table
    assert cli(call, f"-o out.{suffix}").status == 0
    table = read(f"out.{suffix}")
    assert table.colnames == piped.colnames
    assert len(table) == piped.meta["NROWS"]
    for name in piped.colnames:
        np.testing.assert_array_equal(values(table[name]), values(piped[name]))
        assert piped[name].description, name
        assert check_ucd(piped[name].meta["ucd"], check_controlled_vocabulary=True), name
        if suffix in ("ecsv", "fits", "vot"):
            assert table[name].unit == piped[name].unit
    if suffix == "fits":
        header = fits.getheader("out.fits", 1)
        assert {key: header[key] for key in piped.meta} == dict(piped.meta)
        assert header["TCOMM1"] == piped.columns[0].description
        assert header["TUCD1"] == piped.columns[0].meta["ucd"]


def test_text_holds_the_very_doubles_that_were_computed(cli):
    table, exact = (
        cli("xsec --range 912 1300 --points 300").table,
        hraman_cli.xsec(range=(912, 1300), points=300),
    )
    assert all(np.array_equal(table[name], exact[name].value) for name in exact.colnames)


def test_the_header_holds_the_settings_and_nothing_of_the_run(cli):
    call = "opacity 1030 -N 1e21 --temperature 300 --n-max 5 --constants measured --redshift 0.1"
    meta = cli(call).table.meta
    expected = {
        "COMMAND": "opacity",
        "N_H": 1e21,
        "TEMPERAT": 300,
        "N_MAX": 5,
        "CONSTANT": "measured",
        "REDSHIFT": 0.1,
    }
    assert expected.items() <= meta.items()
    assert meta["DOI"] == "10.1093/mnras/stae515"
    assert meta["FORMATV"] == 1
    cli(call, "-o a.ecsv --jobs 2")
    assert Path("a.ecsv").read_bytes() == cli(call).data


def test_digits_round_everything_but_wavelengths(cli):
    row = cli(
        "convert 1031.91234567 --digits 3 --columns wavelength_out,wavelength,level,broadening --format csv"
    ).out.split()[1]
    exact = hraman_cli.convert(1031.91234567)["wavelength_out"].value[0].item()
    assert row == f"{exact!r},1031.91234567,2,6.62"


@pytest.mark.parametrize("digits", ["", "--digits 4"])
@pytest.mark.parametrize("suffix", FORMATS)
def test_nan_and_infinity_survive(cli, suffix, digits):
    Path("in.txt").write_text("inf\n-inf\n1030\n")
    assert "NaN for 2 rows" in cli(f"xsec -i in.txt -o out.{suffix}", digits).err
    table = read(f"out.{suffix}")
    assert np.asarray(table["wavelength"]).tolist() == [np.inf, -np.inf, 1030]
    assert np.isnan(values(table["sigma_1s"])).tolist() == [True, True, False]


@pytest.mark.parametrize("suffix", FORMATS)
def test_gzip_holds_the_same_bytes(cli, suffix):
    call = "xsec --range 912 1300 --points 3000 --n-max 100 --columns wavelength,sigma_2s -o"
    cli(call, f"a.{suffix}"), cli(call, f"a.{suffix}.gz")
    assert gzip.decompress(Path(f"a.{suffix}.gz").read_bytes()) == Path(f"a.{suffix}").read_bytes()


@given(
    st.lists(st.floats(10, 1e10), min_size=1, max_size=5),
    st.sampled_from(FORMATS),
    st.sampled_from(["", ".gz"]),
)
def test_hraman_reads_what_it_wrote(cli, wavelengths, suffix, packed):
    cli("opacity", map(repr, wavelengths), f"-N 1e20 -o table{packed} --format {suffix}")
    assert hraman_cli.xsec(input=f"table{packed}")["wavelength"].value.tolist() == wavelengths


@given(
    st.lists(
        st.text(st.characters(exclude_categories=["Cs", "Cc", "Zl", "Zp"]), max_size=8),
        min_size=1,
        max_size=4,
    )
)
def test_any_printable_text_comes_back_whole(cli, texts):
    texts = [f"x{text}x" for text in texts]
    with Path("in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("note", "wavelength"), *((text, 1030.5) for text in texts)])
    for suffix in ("ecsv", "csv", "txt", "vot"):
        assert cli(f"xsec -i in.csv --keep note --columns note,wavelength -o out.{suffix}").status == 0
        assert hraman_cli.xsec(input=f"out.{suffix}", keep="note")["note"].tolist() == texts


@pytest.mark.parametrize(
    ("suffix", "changes", "notice"),
    [
        ("ecsv", {}, ""),
        ("vot", {}, ""),
        ("csv", {4: "'=1+1"}, "apostrophe"),
        ("txt", {1: r"two\nlines"}, "escapes"),
        ("fits", {1: r"two\nlines", 2: r"\xc5ngstr\xf6m \xe9 \u65e5\u672c \U0001f642"}, "escapes"),
    ],
)
def test_carried_text_stays_text(cli, suffix, changes, notice):
    write_awkward()
    result = cli("xsec -i in.csv --n-max 12 --unit A --keep all -o", f"out.{suffix}")
    assert notice in result.err if notice else result.err == ""
    expected = [changes.get(index, text) for index, text in enumerate(AWKWARD)]
    assert list(hraman_cli.xsec(input=f"out.{suffix}", keep="all", n_max=12).columns[-1]) == expected
    if suffix != "txt":
        assert values(read(f"out.{suffix}").columns[-1]).tolist() == expected


def test_fits_names_are_made_plain_and_the_notice_gives_them_whole(cli):
    Path("in.csv").write_text("wave_A,equivalent width in the rest frame [nm]\n1030,1.5\n")
    result = cli("xsec -i in.csv --n-max 12 --keep all -o out.fits")
    name = read("out.fits").colnames[-1]
    assert name == "equivalent_width_in_the_rest_frame_nm_"
    assert f"as {name}." in result.err


def test_lines_that_ecsv_readers_would_drop_are_escaped(cli):
    Path("in.csv").write_text('wavelength,note\n1030,"a\n\n#b"\n')
    result = cli("xsec -i in.csv --keep note")
    assert result.table["note"][0] == r"a\n\n#b"
    assert "escapes" in result.err


@pytest.mark.parametrize("size", [(80, 24), (40, 15), (200, 60)])
def test_the_screen_table_fits_and_says_what_it_left_out(size):
    console = Console(file=io.StringIO(), width=size[0], height=size[1])
    show_table(products.build("xsec", {"range": (912, 1300), "points": 1e9, "constants": "measured"}), None, console)
    lines = console.file.getvalue().splitlines()
    assert max(map(len, lines)) <= size[0]
    assert len(lines) <= size[1] + 2 * (size[0] < 80)
    text = " ".join(" ".join(lines).split())
    assert "measured constants" in text
    assert "Not shown: 999,999,9" in text
    assert "1300" in text
    assert "…" not in text


def test_the_screen_shows_markup_and_control_characters_as_text(cli):
    Path("in.csv").write_text("wavelength,[b]note\n1030,[red]x[/red]\x1b[2J\n")
    shown = cli("xsec -i in.csv --keep all --format table").out
    assert r"[red]x[/red]\x1b[2J" in shown
    assert "[b]note" in shown
    assert "\x1b" not in shown


@needs("stilts")
@pytest.mark.parametrize("call", [*EVERY_COMMAND, "xsec -i in.csv --keep all"])
def test_stilts_reads_the_pipe(cli, call):
    write_awkward()
    result = cli(call)
    command = ["stilts", "tpipe", "in=-", "ifmt=ecsv", "ofmt=votable", "out=copy.vot"]
    done = subprocess.run(command, input=result.data, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    copy, original = read("copy.vot"), result.table
    for name in set(original.colnames) - {"my note"}:  # its handling of accents follows the locale
        np.testing.assert_array_equal(values(copy[name]), values(original[name]))


@needs("fitsverify")
@pytest.mark.parametrize(
    "call",
    [
        *EVERY_COMMAND,
        "convert 5000",
        "xsec -i in.csv --keep all",
        "opacity --range 1100 1200 --tolerance 0.01 -N 1e21",
    ],
)
def test_fitsverify_finds_nothing(cli, call):
    write_awkward()
    for name in ("out.fits", "out.fits.gz"):
        assert cli(call, "-o", name).status == 0
        report = subprocess.run(["fitsverify", name], capture_output=True, text=True)
        assert "found 0 warning(s) and 0 error(s)" in report.stdout, report.stdout + report.stderr


@pytest.mark.parametrize("suffix", FORMATS)
def test_tables_of_format_version_1_open_whole(suffix):
    table = hraman_cli.xsec(input=ROOT / "tests" / "released" / f"format_1.{suffix}", keep="all")
    assert table["wavelength"].value.tolist() == [1031.912, 972.11, 972.11, 972.11]
    assert len(table.colnames) == 29 + 12
    assert table["nearest_line"].tolist() == ["H-alpha", "H-beta", "Pa-alpha", "Br-alpha"]
    assert table["level"].tolist() == [2, 2, 3, 4]
    assert round(np.asarray(table["wavelength_out"])[0], 3) == 6826.264


@pytest.mark.parametrize("suffix", ["csv", "txt", "vot"])
def test_rounded_doubles_never_look_like_integers(cli, suffix):
    text = cli(f"branching 1300 --n-max 2 --digits 3 --format {suffix}").out
    assert re.findall(r"[\d.]+", text[text.rindex("1300") :]) == ["1300.0", "1.0", "0.0"]


def test_a_table_for_people_is_whole_in_a_file(cli):
    for name in ("out.txt", "out.txt.gz"):
        assert cli("xsec --range 1000 1299 --step 1 --format table -o", name).status == 0
    names, units, _, *rows = Path("out.txt").read_text().splitlines()
    assert names.split() == cli("xsec 1000").table.colnames
    assert units.split()[:2] == ["Angstrom", "cm2"]
    assert [float(row.split()[0]) for row in rows] == list(range(1000, 1300))
    assert len(set(map(len, rows))) == 1
    assert gzip.decompress(Path("out.txt.gz").read_bytes()) == Path("out.txt").read_bytes()


@needs("fitsverify")
@pytest.mark.parametrize("before", [32, 33, 65, 66, 67, 68])
def test_an_apostrophe_survives_wherever_a_long_card_is_split(cli, before):
    description = "x" * before + "'s " + "y' " * 40 + "end"
    Table({"wavelength": [1030.0], "a": [1]}, descriptions={"a": description}).write("in.ecsv")
    assert cli("xsec -i in.ecsv --keep a --columns a -o out.fits").status == 0
    assert fits.getheader("out.fits", 1)["TCOMM1"] == description
    assert (
        "0 warning(s) and 0 error(s)"
        in subprocess.run(["fitsverify", "out.fits"], capture_output=True, text=True).stdout
    )


def test_a_kept_column_has_a_ucd_only_if_its_meaning_is_known(cli):
    Path("in.csv").write_text("wave,flux,size\n1030,1.5,2\n")
    table = cli("xsec -i in.csv --keep all").table
    assert [table[name].meta.get("ucd") for name in ("wave", "flux", "size")] == ["em.wl", "phot.flux", None]
