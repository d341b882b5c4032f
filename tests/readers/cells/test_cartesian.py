"""Cells that lie on an even grid are read. All others are refused, or get a warning."""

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


def nested(levels):
    """Cubes of 8³ cells within each other, each half as large as the last."""
    outer = cube(8)[:, np.abs(cube(8)).max(axis=0) > 2]
    return np.hstack([outer / 2**level for level in range(levels - 1)] + [cube(8) / 2 ** (levels - 1)])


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
        (np.hstack([cube(2)[:, :-1], 0.5 + cube(2, 0.5)]), "adaptive or stretched"),
        (refined(8, 4, 4), "adaptive or stretched"),
        (nested(4), "adaptive or stretched"),
        (nested(6), "adaptive or stretched"),
        (refined(20, 4, 2), "adaptive or stretched"),
        (refined(20, 2, 2), "(and 63 more) has a centre that is off"),
        (stretched(np.geomspace(1, 3, 20)), "adaptive or stretched"),
        (with_typo(cube(8), 100, 0.5), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.1), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.37), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, 0.001), "row 100 has a centre that is off"),
        (with_typo(cube(8), 100, -cube(8)[0, 99]), "row 100 has a centre that is off"),
        (with_typo(cube(3), 5, 0.25), "row 5 has a centre that is off"),
        (with_typo(shell(24), 1000, 0.2), "row 1,000 has a centre that is off"),
    ],
)
def test_cells_that_are_no_even_grid_are_refused(cli, centres, words):
    assert run(cli, centres).refused(words)


def some_of(centres, share):
    return centres[:, np.random.default_rng(1).random(centres.shape[1]) < share]


@pytest.mark.parametrize(
    "centres",
    [
        refined(5, 3, 3),
        refined(9, 1, 3),
        refined(6, 4, 3),
        some_of(refined(6, 2, 3), 0.3),
        stretched([0, 1, 2, 3, 5, 7, 9]),
        stretched([0, 1, 2, 4, 8, 16]),
        stretched([*range(20), 21]),
    ],
)
def test_no_uneven_mesh_passes_without_a_word(cli, centres):
    warning = run(cli, centres).err.partition("Warning:")[2]
    assert "Each cell is taken to be" in warning
    assert "dx, dy and dz" in warning


def test_the_warning_gives_the_size_that_was_taken(cli):
    assert "1.5 x 1 x 1 AU" in run(cli, stretched([0, 1.5, 3, 6])).err


X, Y, Z = BOX = cube(32)
RADIUS, FROM_AXIS, AZIMUTH = np.linalg.norm(BOX, axis=0), np.hypot(X, Y), np.arctan2(Y, X)
TORUS = np.hypot(FROM_AXIS - 11, Z) < 4
SPARSE = {
    "nested shells": np.isin(np.rint(RADIUS), (3, 6, 9, 12, 15)),
    "spiral": (np.abs(Z) < 2) & ((FROM_AXIS - 2 * AZIMUTH / np.pi) % 4 < 1),
    "spokes": (np.abs(Z) < 1) & (FROM_AXIS * np.abs(np.sin(4 * AZIMUTH)) < 2),
    "tilted sheets": (X + Y) % 4 == 0,
    "slightly tilted sheets": np.floor(Z + X / 12) % 4 == 0,
    "torus and knots": TORUS | ((FROM_AXIS < 1) & (Z % 3 == 0.5)),
    **{f"clumps {share}": np.random.default_rng(1).random(32**3) < share for share in (0.003, 0.03, 0.3, 0.8)},
}


@pytest.mark.parametrize("name", SPARSE)
def test_sparse_gas_on_an_even_grid_is_read_as_if_its_size_were_stated(cli, name):
    centres = BOX[:, SPARSE[name]]
    found, stated = run(cli, centres), run(cli, centres, sizes=1)
    assert found.table.meta["CELLGRID"] == stated.table.meta["CELLGRID"]
    assert found.table.meta["EFFICIEN"] == pytest.approx(stated.table.meta["EFFICIEN"], rel=1e-6)
    assert "dx, dy and dz" not in stated.err


@pytest.mark.parametrize("is_gas", [RADIUS < 15, (RADIUS < 15) & (RADIUS > 9), TORUS])
def test_a_ball_a_thick_shell_and_a_torus_get_no_warning(cli, is_gas):
    assert "dx, dy and dz" not in run(cli, BOX[:, is_gas]).err


def test_three_cells_make_no_pattern(cli):
    assert run(cli, np.array([[0.0, 2, 1], [0, 0, 5], [3, 3, 4]])).status == 0


@pytest.mark.parametrize("half_width", [1, 1.05e3, 7.3e5])
def test_two_lobes_that_were_rounded_lie_on_one_grid(cli, half_width):
    lobes = np.array(np.meshgrid([*range(8), *range(248, 256)], range(126, 130), range(126, 130))).reshape(3, -1)
    assert run(cli, (lobes - 127.5) / 128 * half_width, "%.4e").table.meta["CELLGRID"] == "256 x 4 x 4"


def test_stated_sizes_settle_the_grid(cli):
    assert run(cli, cube(4, 3), sizes=1).table.meta["CELLGRID"] == "10 x 10 x 10"
    assert run(cli, cube(1), sizes=1).table.meta["CELLGRID"] == "1 x 1 x 1"
    assert run(cli, cube(4), sizes=2).refused("0.5 times as far apart")
    assert run(cli, refined(4, 2, 2), sizes=[1] * 56 + [0.5] * 64).refused("row 1 ", "adaptive")
