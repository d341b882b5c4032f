"""The plot command."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import DRAWN_COMMANDS, HRAMAN

from hraman_cli.plot.panels import envelope, make_panels
from hraman_cli.plot.tables import read_drawable

pytest.importorskip("matplotlib")


def panels_of(cli, *calls, suffix="ecsv", columns=()):
    for index, call in enumerate(calls):
        assert cli(call, f"-o {index}.{suffix}").status == 0
    return make_panels([read_drawable(f"{index}.{suffix}", list(columns)) for index in range(len(calls))])


@pytest.mark.parametrize("call", [*DRAWN_COMMANDS, "phase --theta-in 10,50 --theta-out 30 --delta-phi 0,90,180"])
def test_every_table_can_be_drawn(cli, call):
    cli(call, "-o table.ecsv")
    result = cli("plot table.ecsv")
    assert (result.status, result.err) == (0, "")
    assert result.data.startswith(b"\x89PNG")


@pytest.mark.parametrize("suffix", ["fits", "csv", "txt", "vot"])
@pytest.mark.parametrize("call", DRAWN_COMMANDS)
def test_every_format_gives_the_same_curves(cli, call, suffix):
    ours, expected = (
        [(curve.column, curve.group) for panel in panels_of(cli, call, suffix=one) for curve in panel.curves]
        for one in (suffix, "ecsv")
    )
    assert ours == expected


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_vector_formats_are_reproducible(cli, suffix, start):
    cli("lyman -o table.fits")
    for name in "ab":
        assert cli(f"plot table.fits -o {name}.{suffix}").status == 0
    picture = Path(f"a.{suffix}").read_bytes()
    assert picture.startswith(start)
    assert picture == Path(f"b.{suffix}").read_bytes()


def test_axes_have_units_and_lines_are_marked(cli):
    s_branch, d_branch = panels_of(cli, "xsec --range 912 1300")
    assert (s_branch.x_label, s_branch.y_label) == ("Vacuum wavelength (Å)", "Cross-section (cm²)")
    assert len(s_branch.curves) + len(d_branch.curves) == 1 + 22
    assert (pytest.approx(1215.68446), "Lyα") in s_branch.marks
    profile = panels_of(cli, "spectrum --around H-alpha --span 5000 -N 1e22")[0]
    assert (pytest.approx(0, abs=1e-6), "Hα") in profile.marks


def test_a_log_axis_reaches_the_floor_between_the_lines(cli):
    """However high a curve stands that covers only part of the range, as photoionization does."""
    from matplotlib.figure import Figure

    from hraman_cli.plot.draw import _scale_y

    (panel,), axes = panels_of(cli, "opacity --range 900 1300"), Figure().add_subplot()
    _scale_y(axes, panel)
    extinction = next(curve.y for curve in panel.curves if curve.column == "sigma_extinction")
    assert axes.get_yscale() == "log"
    assert axes.get_ylim()[0] < extinction.min() < extinction.max() < axes.get_ylim()[1]


def test_tables_over_one_range_share_their_axes(cli):
    calls = [
        f"spectrum --around {line} --span 5000 --log-n {log_n}" for line in ("H-alpha", "H-beta") for log_n in (21, 22)
    ]
    panels = panels_of(cli, *calls, columns=["raman"])
    assert [[curve.group for curve in panel.curves] for panel in panels] == [["log N = 21", "log N = 22"]] * 2


@pytest.mark.parametrize("log", [False, True])
def test_a_peak_of_one_row_in_a_million_survives(log):
    x, y = np.linspace(900, 9000, 10**6), np.ones(10**6)
    y[[123_457, 876_543]], y[123_458] = (1e9, 1e-9), np.nan
    few_x, few_y = envelope(x, y, log)
    assert len(few_x) <= 6000
    assert (few_y.max(), few_y.min()) == (1e9, 1e-9)
    assert abs(few_x[few_y.argmax()] - x[123_457]) < 3


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("xsec 1030 --columns sigma_1s", "", "no column wavelength"),
        ("xsec 1030 --columns wavelength", "", "nothing to draw"),
        ("xsec 1030", "--columns nope", "'nope'"),
        ("xsec 1300", "--columns sigma_2s", "0 or NaN"),
        ("convert 5000", "", "no rows"),
        ("convert 1030", "--columns nearest_line", "'nearest_line'"),
        ("xsec 1030", "-o figure.gif", ".png"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, table, options, words):
    cli(table, "-o table.ecsv")
    assert cli("plot table.ecsv", options).refused(words)


def test_a_strangers_table_is_refused(cli):
    Path("star.csv").write_text("wavelength,flux\n1030,1\n")
    assert cli("plot star.csv").refused("isn't a table that hraman wrote")


def test_without_matplotlib_the_message_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr("hraman_cli.plot.picture.find_spec", lambda name: None)
    assert cli("plot table.ecsv -o figure.png").refused("pip install")


def test_a_header_of_any_shape_is_no_obstacle(cli):
    Path("table.ecsv").write_text(cli("xsec 1030 1040").out.replace('COMMAND: "xsec"', "COMMAND: [a, b]"))
    assert cli("plot table.ecsv").data.startswith(b"\x89PNG")


@pytest.mark.parametrize("call", ["spectrum --geometry slab", "simulate --polar 60 120 --photons 2e4"])
def test_no_polarization_is_drawn_where_there_is_no_light(drawn, call):
    panels = drawn(f"{call} --range 6760 6890 --points 60 --line 1031.912,1,60 -N 1e22 --theta-out 90", "--columns q")
    curve = panels[0].curves[0]
    assert np.array_equal(np.isfinite(curve.y[np.abs(curve.x - 6826.6) < 8]), [True] * 7)
    assert np.isnan(curve.y[np.abs(curve.x - 6826.6) > 20]).all()


def test_ylim_sets_the_vertical_axis_even_of_a_logarithmic_panel(drawn):
    from matplotlib.figure import Figure

    from hraman_cli.plot.draw import _scale_y

    (panel,) = drawn("opacity --range 1200 1230 --log-n 20", "--columns tau --ylim -1 5")
    _scale_y(axes := Figure().add_subplot(), panel)
    assert (axes.get_ylim(), axes.get_yscale()) == ((-1, 5), "linear")


@pytest.mark.parametrize(
    ("call", "scale", "expected"),
    [
        ("spectrum --around H-alpha --span 5000 -N 1e22 --geometry slab --theta-out 60", "log", {"log", "linear"}),
        ("opacity --range 1200 1230 --log-n 20", "log", {"log"}),
        ("opacity --range 1200 1230 --log-n 20", "linear", {"linear"}),
    ],
)
def test_yscale_sets_every_axis_but_that_of_the_polarization(drawn, call, scale, expected):
    from matplotlib.figure import Figure

    from hraman_cli.plot.draw import _scale_y

    found = set()
    for panel in drawn(call, f"--yscale {scale}"):
        _scale_y(axes := Figure().add_subplot(), panel)
        assert axes.get_yscale() == ("linear" if panel.kind.label == "Polarization" else scale)
        found.add(axes.get_yscale())
    assert found == expected


def test_a_logarithmic_axis_cannot_reach_zero(cli):
    assert cli("plot model.ecsv --yscale log --ylim 0 1 -o a.png").refused("--yscale log", "above 0")


@pytest.mark.parametrize("call", DRAWN_COMMANDS)
def test_labels_are_words(drawn, call):
    for panel in drawn(call):
        texts = [panel.x_label, panel.y_label, *(curve.group for curve in panel.curves)]
        assert "_" not in " ".join(texts).replace("σ_T", "")


def test_a_spectrum_repeats_no_curve(drawn):
    curves = [curve.y for panel in drawn("spectrum --around Ha --span 9000 -N 1e22") for curve in panel.curves]
    assert not any(np.allclose(a, b, rtol=1e-3, atol=0) for index, a in enumerate(curves) for b in curves[:index])


def test_converted_lines_bear_their_names_and_negligible_ones_are_left_out(drawn):
    Path("lines.csv").write_text("name,wavelength\nO VI,1031.912\nHe II,972.11\nweak,1210\n")
    panel = drawn("convert -i lines.csv -N 1e20")[0]
    assert {label for *_, label in panel.labels} == {"O VI", "He II"}
    assert panel.x_range[1] < 1e5
    assert "not shown" in panel.note


def test_the_users_matplotlib_settings_change_nothing(cli, tmp_path):
    cli("lyman -o table.ecsv")
    plain = cli("plot table.ecsv").data
    Path("matplotlibrc").write_text("text.usetex: True\nbackend: nonsense\nlines.linewidth: 9\n")
    settings = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "MATPLOTLIBRC": str(tmp_path)}
    done = subprocess.run([*HRAMAN, "plot", "table.ecsv"], env=os.environ | settings, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout == plain


BLOCKS = "simulate --range 6800 6850 --points 12 --line 1031.912,1,150 --photons 1000"


@pytest.mark.parametrize("suffix", ["ecsv", "csv"])
def test_each_block_gets_a_curve_that_is_labelled_by_what_varies(cli, suffix):
    panel = panels_of(cli, f"{BLOCKS} -N 1e21,1e22 --expansion 0,20 --inner 0.5", suffix=suffix)[0]
    labels = [f"log N = {log_n}, {speed} km/s" for log_n in (21, 22) for speed in (0, 20)]
    assert [curve.group for curve in panel.curves] == labels
    assert panel.note == ""
    assert panel.curves[2].y.max() > 5 * panel.curves[0].y.max()
    assert len(panel.curves[0].x) == 12


def test_of_many_blocks_a_spread_is_drawn_and_that_is_said(cli, drawn):
    flux, polarization = drawn(f"{BLOCKS} --log-n 21,22 --polar 60 120 --theta-out 10,20,30,40,50,60,70,80,90")
    labels = [curve.group for curve in flux.curves]
    assert len(set(labels)) == 12
    assert flux.note == "a spread of 12 of the 18 blocks"
    assert polarization.kind.zero_line
    assert {"log N = 21, seen at 10°", "log N = 22, seen at 90°"} <= set(labels)
    assert "18 blocks" in cli("plot model.ecsv").err


def test_u_is_drawn_beside_q(cli):
    polarization = panels_of(cli, f"{BLOCKS} -N 1e23 --separation 4 --inclination 60 --phase 0.1")[1]
    assert [curve.column for curve in polarization.curves] == ["q", "u"]


def test_spectrum_and_simulate_share_a_panel(cli):
    exact = "spectrum --range 6800 6850 --line 1031.912,1,150 -N 1e22 --geometry sphere --constants measured"
    (panel,) = panels_of(cli, exact, f"{BLOCKS} -N 1e22")
    assert [curve.group for curve in panel.curves] == ["sphere", "simulated"]


@pytest.mark.parametrize(
    "call",
    [
        "simulate --range 6810 6840 --points 20 --line 1031.912,1,150 --log-n 21,22 --photons 1000 "
        "--columns wavelength,raman",
        "opacity --range 1020 1024 --points 20 -N 1e20 -N 1e21 --columns wavelength,transmission",
    ],
)
def test_models_that_no_column_tells_apart_get_a_curve_each(cli, call):
    (panel,) = panels_of(cli, call)
    assert [(curve.group, len(curve.x)) for curve in panel.curves] == [("block 1", 20), ("block 2", 20)]


def test_no_line_or_band_crosses_a_gap(cli):
    pixels = [*range(6815, 6824), *range(6830, 6839)]
    (panel,) = panels_of(cli, f"simulate {' '.join(map(str, pixels))} --line 1031.912,1,150 -N 1e22 --photons 1000")
    (curve,), (band,) = panel.curves, panel.bands.values()
    assert curve.x[np.isnan(curve.y)].tolist() == [6826.5]
    assert band.x[np.isnan(band.low)].tolist() == [6826.5]


def test_a_spectrum_with_no_header_keeps_its_gap_open(cli):
    pixels = [*range(6815, 6824), *range(6830, 6839)]
    (panel,) = panels_of(cli, f"spectrum {' '.join(map(str, pixels))} --line 1031.912,1,150 -N 1e22", suffix="csv")
    (curve,) = panel.curves
    assert curve.x[np.isnan(curve.y)].tolist() == [6826.5]
