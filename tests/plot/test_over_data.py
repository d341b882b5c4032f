"""Models drawn over an observed spectrum."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import close

import hraman_cli as hraman
from hraman_cli.plot import run
from hraman_cli.plot.panels import make_panels
from hraman_cli.plot.tables import read_drawable

pytest.importorskip("matplotlib")


def test_raman_wings_are_fitted_on_a_slope_and_past_a_bright_line(drawn):
    wavelength = np.linspace(6400, 6750, 700)
    wings = hraman.spectrum(wavelength, log_n=21.5, flux_unit="Jy")["raman"].value
    line, noise = 50 * np.exp(-(((wavelength - 6585) / 5) ** 2)), np.random.default_rng(1).normal(0, 1e-3, 700)
    model = 30 * wings + 2 - (wavelength - 6500) / 1000
    np.savetxt("star.txt", np.transpose([wavelength, model + line + noise]))
    (panel,) = drawn("spectrum --range 6400 6750 --log-n 21.5 --flux-unit Jy", "--data star.txt")
    (curve,) = panel.curves
    close(float(re.match(r"Raman × (\S+)", curve.group)[1]), 30, rtol=5e-3)
    close(np.interp(wavelength, curve.x, curve.y), model, rtol=1e-3)
    assert panel.data_band is None
    assert len(panel.data[0]) == 700
    assert panel.kind.limits[1] < 50


def test_the_errors_of_the_data_and_of_a_simulation_are_drawn(drawn):
    wavelength = np.linspace(6790, 6860, 50)
    flux = 1 + np.exp(-(((wavelength - 6826) / 13) ** 2))
    np.savetxt("star.txt", np.transpose([wavelength, flux, 0.1 * flux]), header="wavelength flux flux_err")
    call = "simulate --range 6790 6860 --points 20 --line 1031.912,1,150 -N 1e22 --photons 5000"
    (panel,) = drawn(call, "--data star.txt")
    close(panel.data_band.high, 1.1 * flux, rtol=1e-9)
    (band,) = panel.bands.values()
    assert (band.low <= panel.curves[0].y).all()
    assert 0 < (band.high - band.low).max() < 0.2


def test_an_absorber_is_scaled_past_the_forest(drawn):
    wavelength, random = np.linspace(3900, 4150, 2000), np.random.default_rng(2)
    flux = 7 * np.exp(-hraman.optical_depth(wavelength, 2e21, 2.3)) * np.where(random.random(2000) < 0.25, 0.3, 1)
    np.savetxt("quasar.txt", np.transpose([wavelength, flux + random.normal(0, 0.02, 2000)]))
    call = "opacity --range 3900 4150 --redshift 2.3 -N 2e21 --constants measured"
    (panel,) = drawn(call, "--data quasar.txt")
    close(float(panel.curves[0].group.rpartition("× ")[2]), 7, rtol=2e-3)


def test_data_must_meet_the_model(cli):
    Path("star.txt").write_text("5000 1\n5001 2\n5002 1\n")
    cli("spectrum --range 6400 6750 -N 1e22 -o model.ecsv")
    assert cli("plot model.ecsv --data star.txt").refused("--redshift")
    assert cli("plot model.ecsv --flux-column f").refused("--data")


def test_electron_wings_get_a_continuum_in_the_panel_of_raman_wings(cli, drawn):
    electrons = "simulate --range 6500 6630 --points 40 --line 6564.6,1,900 --electron-tau 1 --photons 2e4"
    table = cli(electrons).table
    truth = 40 * table["total"] + 3 + (table["wavelength"] - 6500) / 500
    np.savetxt("dot.txt", np.transpose([table["wavelength"], truth]))
    cli("spectrum --range 6500 6630 -N 1e20 -o raman.ecsv")
    (panel,) = drawn(electrons, "raman.ecsv --data dot.txt")
    close(panel.curves[0].y, truth, rtol=1e-6)
    assert "electron scattering × 40" in panel.curves[0].group
    assert "Raman ×" in panel.curves[1].group


def test_a_bright_broad_neighbour_does_not_flatten_the_model(drawn):
    wavelength = np.linspace(6800, 6850, 300)
    feature = hraman.spectrum(wavelength, line="1031.912,1,100", log_n=22, constants="measured")["raman"].value
    neighbour = 100 * np.exp(-(((wavelength - 6842) / 2) ** 2))
    noise = np.random.default_rng(1).normal(0, 0.03, 300)
    np.savetxt("nebula.txt", np.transpose([wavelength, 2 + feature / feature.max() + neighbour + noise]))
    (panel,) = drawn(
        "spectrum --range 6800 6850 --line 1031.912,1,100 -N 1e22 --constants measured", "--data nebula.txt"
    )
    assert 1.6 < panel.kind.limits[0] < 2
    assert 3 < panel.kind.limits[1] < 3.5


def line_in_air(cli):
    wavelength = np.linspace(6805, 6845, 200)
    np.savetxt("data.txt", np.transpose([wavelength, 1 + np.exp(-(((wavelength - 6824.4) / 14) ** 2))]))
    return "simulate --range 6810 6840 --points 20 --line 1031.912,1,150 --photons 1000 -o model.ecsv"


@pytest.mark.parametrize(
    ("model", "data", "label", "first"),
    [("--air", True, "Air", 6810), ("--air", False, "Vacuum", 6811.88), ("", True, "Vacuum", 6810)],
)
def test_the_axis_is_in_air_if_model_and_data_both_were(cli, model, data, label, first):
    cli(line_in_air(cli), "-N 1e22", model)
    observed = run.PlotOptions({"data": "data.txt", "air": data}).observed()
    (panel,) = make_panels([read_drawable("model.ecsv", [], over_data=True)], observed)
    assert panel.x_label.startswith(f"{label} wavelength")
    assert panel.curves[0].x[0] == pytest.approx(first, abs=0.01)
    assert panel.data[0][0] == pytest.approx(first, abs=0.21)


@pytest.mark.parametrize(
    ("lists", "over_data"),
    [
        ("--log-n 21,21.2,21.4,21.6,21.8,22 --expansion 0,5,10,15,20,25", True),
        ("--log-n 21,22 --expansion 0,5 --inner 0.3,0.5 --temperature 10,100 --dust 1e-23,1e-22", False),
        ("--log-n 21,22 --expansion 0,5 --inner 0.3,0.5 --temperature 10,100 --dust 1e-23,1e-22", True),
    ],
)
def test_a_long_legend_stays_on_the_page_and_leaves_the_axes_their_room(cli, lists, over_data):
    from hraman_cli.plot.draw import _figure

    cli(line_in_air(cli), lists)
    observed = run.PlotOptions({"data": "data.txt"}).observed() if over_data else None
    figure = _figure(make_panels([read_drawable("model.ecsv", [], over_data)], observed))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert figure.bbox.count_contains(axes.get_legend().get_window_extent().corners()) == 4
    assert axes.bbox.width > 5 * figure.dpi
    assert axes.bbox.height > 2.5 * figure.dpi
