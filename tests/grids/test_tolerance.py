"""The promise of --tolerance, tested at seeded random points in every interval."""

import numpy as np
import pytest

import hraman_cli as hraman

CASES = [
    ("xsec", (920, 1300), 1e-3, {}),
    ("xsec", (911.86, 913), 0.1, {"n_max": 3}),
    ("xsec", (1020, 1030), 1e-6, {"n_max": 3, "constants": "measured"}),
    ("xsec", (10, 911.7), 1e-5, {}),
    ("xsec", (1216, 1e10), 1e-2, {"no_damping": True}),
    ("xsec", (905, 915), 1e-2, {"temperature": 1}),
    ("xsec", (900, 1300), 1e-4, {"temperature": 1e6}),
    ("branching", (912, 1300), 1e-3, {}),
    ("branching", (900, 1300), 1e-4, {"by": "branch", "temperature": 1e4}),
    ("branching", (930, 1300), 0.1, {"by": "channel"}),
    ("opacity", (100, 3000), 1e-3, {"temperature": 1e4, "column_density": 1e17}),
    ("opacity", (930, 1300), 1e-2, {"column_density": [1e20, 1e24]}),
    ("opacity", (3900, 5000), 1e-4, {"column_density": 1e22, "redshift": 3, "constants": "measured"}),
]


@pytest.mark.parametrize(("command", "ends", "tolerance", "options"), CASES)
def test_interpolation_keeps_the_promise(command, ends, tolerance, options):
    function = getattr(hraman, command)
    table = function(range=ends, tolerance=tolerance, **options)
    blocks = np.size(options.get("column_density", 1))
    grid = table["wavelength"].value.reshape(blocks, -1)[0]
    assert (grid[0], grid[-1]) == ends
    assert np.all(np.diff(grid) > 0)
    assert table.meta["TOLERANC"] == tolerance
    assert f"{tolerance:g}" in table.meta["PROMISE"]
    points = (grid[:-1] + np.diff(grid) * np.random.default_rng(2).uniform(size=(3, len(grid) - 1))).ravel()
    exact = function(points, **options)
    for name in table.colnames[1:]:
        truth = np.asarray(exact[name])
        guess = np.concatenate(
            [np.interp(points, grid, block) for block in np.asarray(table[name]).reshape(blocks, -1)]
        )
        if name.startswith("sigma"):
            scale = np.asarray(exact["sigma_total" if command == "xsec" else "sigma_extinction"])
        else:
            scale = truth if name in ("kappa", "tau", "n_scatter", "column_density", "wavelength_rest") else 1
        assert np.array_equal(np.isnan(guess), np.isnan(truth)), name
        assert np.nanmax(np.abs(guess - truth) / scale) <= tolerance, name


def test_the_grid_is_frugal():
    assert 8000 < len(hraman.xsec(range=(920, 1300), tolerance=1e-3)) <= 14000


def test_a_falling_range_and_a_line_work_too():
    falling = hraman.xsec(range=("12eV", "12.2eV"), tolerance=0.01)["wavelength"].value
    assert np.all(np.diff(falling) < 0)
    around = hraman.xsec(around="Ly-beta", span=500, tolerance=0.01)
    assert abs(around["velocity"][around["sigma_total"].argmax()].value) < 1e-6


@pytest.mark.parametrize(
    ("call", "fix"),
    [
        ("--range 900 1000 --tolerance 1e-3", "--temperature"),
        ("--range 911.8 1000 --tolerance 1e-3", "--temperature"),
        ("--range 1000 1100 --tolerance 1e-3 --no-damping", "Drop --no-damping"),
        ("--range 1000 1100 --tolerance 1e-5 --temperature 100", "0.0001"),
        ("--range 1000 1100 --tolerance 0.5", "0.1"),
        ("--range 1000 1100 --tolerance 1e-3 --points 5", "--points"),
        ("1000 --tolerance 1e-3", "--range"),
    ],
)
def test_what_cannot_be_resolved_is_refused(cli, call, fix):
    assert cli("xsec", call).refused(fix)


def test_rounding_that_breaks_the_promise_gets_a_warning(cli):
    assert "--digits 3" in cli("xsec --range 1100 1200 --tolerance 1e-3 --digits 3").err
    assert cli("xsec --range 1100 1200 --tolerance 1e-3 --digits 6").err == ""


def test_the_search_has_a_bound(cli, monkeypatch):
    monkeypatch.setattr("hraman_cli.grids.refine._MOST_INTERVALS", 1000)
    assert cli("xsec --range 920 1300 --tolerance 1e-3").refused("can't be met", "Raise it")
