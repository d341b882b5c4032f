"""What a screen of 80 × 24 shows."""

import re

import pytest
from support import ROOT


@pytest.fixture
def screen(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    monkeypatch.setattr("os.isatty", lambda descriptor: descriptor == 1)

    def show(call, scrolls=False):
        shown = re.sub(r"\x1b\[[\d;]*m", "", cli(call).out)
        assert scrolls or len(shown.splitlines()) < 24
        assert max(map(len, shown.splitlines())) <= 80
        return re.split(r"\n[\d,]+ rows?\b", shown)[0]

    return show


@pytest.mark.parametrize(
    ("call", "names"),
    [
        ("opacity --around Lya --span 9000 --log-n 21 --temperature 1e4", "tau transmission"),
        ("opacity --range 3900 4150 --redshift 2.3 --log-n 20 --log-n 21", "column_density tau transmission"),
        ("spectrum --around Ha --span 20000 -N 1e22", "raman total"),
        ("convert --range 950 1100 --points 500 -N 1e22", "wavelength_out efficiency"),
        ("convert 1031.912 972.11 -N 1e23 --geometry slab --theta-out 120", "efficiency q u"),
    ],
)
def test_what_was_asked_for_shows(screen, call, names):
    assert set(names.split()) <= set(screen(call).split())


@pytest.mark.parametrize("wavelengths", ["--range 1030 1200", "1031.912"])
def test_channels_that_are_all_zero_give_way(screen, wavelengths):
    words = screen(f"xsec {wavelengths}").split()
    assert {"sigma_1s", "sigma_2s"} <= set(words)
    assert "sigma_3s" not in words


@pytest.mark.parametrize(
    "call",
    [
        f"convert -i {ROOT / 'tables' / 'uv_lines.csv'} --constants measured",
        "xsec " + " ".join(map(str, range(1300, 1700))),
        "xsec --range 1000 1200 --points 40",
        "lyman --upper-max 200",
    ],
    ids=lambda call: call[:12],
)
def test_a_typed_or_short_list_keeps_every_row(screen, cli, call):
    assert len(screen(call, scrolls=True).strip().splitlines()) == 3 + len(cli(call, "--format ecsv").table)


def test_a_pipe_gets_every_row_and_column_of_the_format_table(cli):
    lines = cli("xsec --range 1000 1299 --step 1 --format table").out.splitlines()
    assert len(lines) == 3 + 300
    assert lines[0].split() == cli("xsec 1000").table.colnames


def test_rows_are_sampled_evenly_and_the_middle_shows(screen):
    rows = [line.split() for line in screen("xsec --range 1000 1280 --step 0.01").splitlines()[3:] if line.strip()]
    assert [float(row[0]) for row in rows] == list(range(1000, 1281, 20))


@pytest.mark.parametrize(("short", "full"), [("Lya", "Ly-alpha"), ("Ha", "H-alpha"), ("Hβ", "H-beta")])
def test_short_line_names(screen, short, full):
    assert screen(f"spectrum -N 1e22 --span 900 --around {short}") == screen(
        f"spectrum -N 1e22 --span 900 --around {full}"
    )
