"""Cells that lie on an even grid are read, and all others refused."""

from pathlib import Path

import numpy as np
import pytest


def run(cli, centres, form="%.8g", sizes=None):
    header, rows = "x (AU),y (AU),z (AU),n_h", [*centres, np.full(centres.shape[1], 1e9)]
    if sizes is not None:
        header, rows = f"{header},dx,dy,dz", rows + [np.broadcast_to(sizes, centres.shape[1])] * 3
    Path("gas.csv").write_text("\n".join([header, *(",".join(form % x for x in row) for row in np.transpose(rows))]))
    return cli("simulate 6820 6830 --line 1031.912,1,100 --photons 1000 --cells gas.csv")


def cube(count, step=1.0):
    """The centres (3, cells) of a cube about the origin."""
    return np.array(np.meshgrid(*[(np.arange(count) - (count - 1) / 2) * step] * 3)).reshape(3, -1)


def refined(count, inner, factor):
    coarse = cube(count)
    return np.hstack([coarse[:, np.abs(coarse).max(axis=0) > inner / 2], cube(inner * factor, 1 / factor)])


def shell(count):
    centres = cube(count)
    return centres[:, np.abs(np.linalg.norm(centres, axis=0) / count - 0.375) < 0.125]


def stretched(values):
    return np.array(np.meshgrid(values, np.arange(4.0), np.arange(4.0))).reshape(3, -1)


def with_typo(centres, row, shift):
    centres[0, row - 1] += shift
    return centres


@pytest.mark.parametrize(
    ("centres", "words"),
    [
        (refined(8, 4, 2), "adaptive or stretched"),
        (refined(4, 2, 2), "adaptive or stretched"),
        (refined(5, 3, 3), "adaptive or stretched"),
        (refined(9, 1, 3), "adaptive or stretched"),
        (refined(20, 4, 2), "adaptive or stretched"),
        (refined(20, 2, 2), "(and 63 more) has a centre that is off"),
        (stretched([0, 1, 2, 3, 5, 7, 9]), "adaptive or stretched"),
        (stretched([0, 1, 2, 4, 8, 16]), "adaptive or stretched"),
        (stretched(np.geomspace(1, 3, 20)), "adaptive or stretched"),
        (with_typo(cube(8), 100, 0.5), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.1), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.37), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.001), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, -cube(8)[0, 99]), "row 100 has a centre that is off"),
        (with_typo(shell(24), 1000, 0.2), "row 1,000 has a centre that is off"),
        (with_typo(cube(3), 5, 0.25), "row 5 has a centre that is off"),
    ],
)
def test_cells_that_are_no_even_grid_are_refused(cli, centres, words):
    assert run(cli, centres).refused(words)


@pytest.mark.parametrize("filling", [0.003, 0.03, 0.3, 0.5, 0.8])
def test_scattered_clumps_are_no_sieve(cli, filling):
    centres = cube(20)
    assert run(cli, centres[:, np.random.default_rng(1).random(20**3) < filling]).status == 0


def test_thin_shells_within_each_other_are_no_sieve(cli):
    centres = cube(32)
    assert run(cli, centres[:, np.isin(np.rint(np.linalg.norm(centres, axis=0)), (6, 12))]).status == 0


@pytest.mark.parametrize("half_width", [1, 1.05e3, 7.3e5])
def test_two_lobes_that_were_rounded_lie_on_one_grid(cli, half_width):
    lobes = np.array(np.meshgrid([*range(8), *range(248, 256)], range(126, 130), range(126, 130))).reshape(3, -1)
    assert run(cli, (lobes - 127.5) / 128 * half_width, "%.4e").table.meta["CELLGRID"] == "256 x 4 x 4"


def test_stated_sizes_settle_the_grid(cli):
    assert run(cli, cube(4, 3), sizes=1).table.meta["CELLGRID"] == "10 x 10 x 10"
    assert run(cli, cube(1), sizes=1).table.meta["CELLGRID"] == "1 x 1 x 1"
    assert run(cli, cube(4), sizes=2).refused("0.5 times as far apart")
    assert run(cli, refined(4, 2, 2), sizes=[1] * 56 + [0.5] * 64).refused("row 1 ", "adaptive")
