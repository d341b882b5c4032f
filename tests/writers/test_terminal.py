"""What a screen of 80 × 24 shows."""

import re

import pytest


@pytest.fixture
def screen(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")

    def show(call):
        shown = cli(call, "--format table").out
        assert len(shown.splitlines()) < 24 and max(map(len, shown.splitlines())) <= 80
        return re.split(r"\n[\d,]+ rows?\b", shown)[0]

    return show


@pytest.mark.parametrize(
    ("call", "names"),
    [
        ("opacity --around Lya --span 9000 --log-n 21 --temperature 1e4", "tau transmission"),
        ("opacity --range 3900 4150 --redshift 2.3 --log-n 20 --log-n 21", "column_density tau transmission"),
        ("spectrum --around Ha --span 20000 -N 1e22", "raman total"),
        ("convert --range 950 1100 --points 50 -N 1e22", "wavelength_out efficiency"),
        ("convert 1031.912 972.11 -N 1e23 --geometry slab --theta-out 120", "efficiency q u"),
    ],
)
def test_what_was_asked_for_shows(screen, call, names):
    assert set(names.split()) <= set(screen(call).split())


def test_channels_that_are_all_zero_go_first(screen):
    words = screen("xsec --range 1030 1200").split()
    assert {"sigma_1s", "sigma_2s"} <= set(words) and "sigma_3s" not in words


def test_rows_are_sampled_evenly_and_the_middle_shows(screen):
    rows = [line.split() for line in screen("xsec --range 1000 1280 --step 0.01").splitlines()[3:] if line.strip()]
    assert [float(row[0]) for row in rows] == list(range(1000, 1281, 20))


@pytest.mark.parametrize(("short", "full"), [("Lya", "Ly-alpha"), ("Ha", "H-alpha"), ("Hβ", "H-beta")])
def test_short_line_names(screen, short, full):
    assert screen(f"spectrum -N 1e22 --span 900 --around {short}") == screen(
        f"spectrum -N 1e22 --span 900 --around {full}"
    )
