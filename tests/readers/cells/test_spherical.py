"""The walls of spherical cells, as a table gives or implies them."""

from itertools import pairwise
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from spherical_tables import spherical
from support import close

import hraman_cli
from hraman_cli.products.simulate import Options

CALL = "simulate 6820 6830 --line 1031.912,1,100 --photons 1000 --cells gas.csv"


def run(cli, header, *rows, options=""):
    Path("gas.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return cli(CALL, options)


def product(*axes):
    return np.reshape(np.meshgrid(*axes, indexing="ij"), (len(axes), -1)).T.tolist()


def columns(cells, direction, **options):
    """The column density from the origin in one direction."""
    model = Options({"wavelength": 6000, "cells": cells} | options).users_gas.model
    direction = np.array(direction, float)[:, None] / np.linalg.norm(direction)
    return model.column_density * model.region.path(np.zeros((3, 1)), direction).atoms.sum()


def test_the_notice_gives_the_ranges_the_share_of_the_sky_and_the_column(cli):
    result = run(cli, "r (AU),theta (deg),n_h", *product([1.5, 2.5], [75, 105], [1e9]))
    for words in ("2 x 2 x 1 spherical cells", "r from 1 to 3 AU, theta from 60 to 120 degrees, and phi from 0 to 360"):
        assert words in result.err
    assert "covers about 50% of the source's sky" in result.err
    assert "runs from 0 to 3e22 cm-2" in result.err
    assert result.table.meta["CELLGRID"] == "2 x 2 x 1"


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("r (AU),n_h", [(0.2, 1), (1.2, 1)], "r from 0 to 1.7 AU"),
        ("log radius (cm),n_h", [(13, 1), (13.1, 1), (13.2, 1)], "r from 8.705e12 to 1.748e13 cm"),
        ("R (PC),THETA (DEG),N_H (CM-3)", product([1, 2], [45, 135], [1]), "r from 0.5 to 2.5 PC, theta from 0 to 180"),
        ("r_pc,theta_deg,n_h", product([1, 2], [0, 60, 120, 180], [1]), "theta from 0 to 180"),
        ("r (AU),theta (rad),n_h", product([1, 2], [0.524, 1.571, 2.618], [1]), "theta from 0 to 180"),
        (
            "r (AU),theta (degrees),phi (deg),n_h",
            product([1, 2], [90], [17], [1]),
            "0 to 180 degrees, and phi from 0 to",
        ),
        ("r (AU),phi (deg),n_h", product([1, 2], [-135, -45, 45, 135], [1]), "phi from -180 to 180"),
        ("r (AU),phi (rad),n_h", product([1, 2], [0, 2.09, 4.19], [1]), "phi from -59.87 to 300.1"),
        ("r (AU),theta (deg),dtheta (deg),n_h", product([1, 2], [80], [10], [1]), "theta from 75 to 85"),
        ("r (AU),dr (pc),n_h", [(206264.8, 1, 1)], "r from 1.031e5 to 3.094e5 AU"),
    ],
)
def test_the_walls_follow_from_the_centres_and_any_widths(cli, header, rows, words):
    assert words in run(cli, header, *rows).err


def test_a_gap_between_widths_is_empty_and_a_near_miss_is_not():
    apart = {"r": [1.5, 4.5] * u.cm, "dr": [1, 1] * u.cm, "n_h": [1e20, 2e20]}
    close(columns(apart, (1, 2, 3)), 3e20, rtol=1e-6)
    close(columns(apart | {"r": [1.5, 2.58] * u.cm}, (1, 2, 3)), 1.04 * 3e20, rtol=1e-6)


def test_a_cell_with_no_row_is_empty_and_rows_may_come_in_any_order():
    cells = spherical([1, 2, 4], [0, 90, 180], [0, 180, 360], n_h=1e20)
    shuffled = {name: column.ravel()[[7, 2, 5, 1, 4, 3, 6]] for name, column in cells.items()}
    close(columns(shuffled, (0, 1, 1)), 2e20, rtol=1e-6)
    close(columns(shuffled, (0, -1, 1)), 3e20, rtol=1e-6)


def test_the_thin_zones_of_a_photoionization_code_stay_apart():
    widths = np.geomspace(1e9, 1e15, 200)
    cells = {"r": (1e17 + np.cumsum(widths) - widths / 2) * u.cm, "dr": widths * u.cm, "n_hi": 1e18 / widths}
    close(columns(cells, (1, 0, 0)), 2e20, rtol=1e-5)


def plane_layer(radius, widths):
    """Zones of 1e23 cm⁻² in all, from an inner radius in cm."""
    return {"r": (radius + np.cumsum(widths) - widths / 2) * u.cm, "dr": widths * u.cm} | {
        "n_h": np.full(len(widths), 1e23 / widths.sum())
    }


@pytest.mark.parametrize("radius", [1e24, 1e27, 1e30])
def test_a_shell_keeps_its_gas_however_thin_it_is(radius):
    light = {"line": "1031.912,1,70", "photons": 2e4}
    thin = hraman_cli.simulate([6820, 6830], cells=plane_layer(radius, np.full(10, 1e18)), **light)
    built_in = hraman_cli.simulate([6820, 6830], column_density=1e23, inner=0.9999, **light)
    close(thin.meta["EFFICIEN"], built_in.meta["EFFICIEN"], rtol=0.01)


def test_a_thin_zone_within_a_thick_shell_keeps_its_column():
    cells = plane_layer(1e17, np.array([1e16, 1e6, 1e16])) | {"n_h": [1e4, 3e14, 1e4]}
    close(columns(cells, (1, 0, 0)), 5e20, rtol=1e-4)


@pytest.mark.parametrize("widths", [np.full(6, 1e11), np.geomspace(1e10, 1e14, 9), np.full(40, 1.6e12)])
def test_zones_that_are_lost_in_the_digits_of_r_are_refused_as_such(cli, widths):
    zones = plane_layer(1.12568e17, widths)
    rows = [(f"{r:.5e}", f"{dr:.4e}", 1e9) for r, dr in zip(zones["r"].value, widths, strict=True)]
    assert run(cli, "r (cm),dr (cm),n_h", *rows).refused("the digits of 'r'", "running sum of dr")


def test_centres_that_were_worked_out_for_each_row_are_one_grid():
    r, theta = np.meshgrid(np.geomspace(1, 10, 20), np.radians(np.arange(5, 180, 10)))
    x, z = (r * np.sin(theta)).astype(np.float32), (r * np.cos(theta)).astype(np.float32)
    cells = {"r": np.hypot(x, z) * u.AU, "theta": np.arctan2(x, z) * u.rad, "n_h": np.full(r.shape, 1e8)}
    assert hraman_cli.simulate([6820, 6830], cells=cells, photons=1000).meta["CELLGRID"] == "20 x 18 x 1"


def from_walls(name, walls, centres, has_widths=True):
    """A table of 1e20 cm⁻² for each cm, with these walls and centres along r, in cm, or along theta, in radians."""
    unit, ones = u.cm if name == "r" else u.rad, np.ones(len(centres))
    widths = {f"d{name}": np.diff(walls) * unit} if has_widths else {}
    return {"r": 1.5 * ones * u.cm, "dr": ones * u.cm, name: centres * unit, "n_h": 1e20 * ones} | widths


def by_volume(walls):
    """The centres in theta that Athena++ writes."""
    return walls, np.diff(np.sin(walls) - walls * np.cos(walls)) / -np.diff(np.cos(walls))


def even_in_cosine(count):
    cosines = np.linspace(1, -1, count + 1)
    return np.arccos(cosines), np.arccos((cosines[1:] + cosines[:-1]) / 2)


def at_gauss_nodes(count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.arccos((1 - np.append(0, np.cumsum(weights))).clip(-1, 1)), np.arccos(-nodes)


WHOLE_SHELLS = [
    by_volume(np.linspace(0, np.pi, 33)),
    by_volume(np.linspace(0, np.pi, 9)),
    by_volume(np.linspace(0, np.pi, 25) + 0.3 * np.sin(np.linspace(0, 2 * np.pi, 25))),
    even_in_cosine(8),
    even_in_cosine(100),
    at_gauss_nodes(16),
    (np.radians([0, *range(5, 180, 10), 180]), np.radians(range(0, 181, 10))),
]


@pytest.mark.parametrize("has_widths", [False, True])
@pytest.mark.parametrize("digits", [4, 15])
@pytest.mark.parametrize(("walls", "centres"), WHOLE_SHELLS)
def test_a_whole_shell_has_no_hole_wherever_its_centres_lie(walls, centres, digits, has_widths):
    cells = from_walls("theta", walls.round(digits), centres.round(digits), has_widths)
    for theta in np.radians([0, 0.3, 4, 10, 90, 176, 179.7, 180]):
        close(columns(cells, (np.sin(theta), 0, np.cos(theta))), 1e20, rtol=1e-6)


@pytest.mark.parametrize(("first", "last", "count"), [(0, 88, 11), (100, 180, 5), (20, 160, 2), (90, 170, 2)])
def test_widths_are_laid_end_to_end_from_a_pole_or_the_equator(first, last, count):
    walls, centres = by_volume(np.radians(np.linspace(first, last, count + 1)))
    cells = from_walls("theta", walls, centres) | {"n_h": 1e20 * np.arange(1, count + 1)}
    for cell, (low, high) in enumerate(pairwise(walls), 1):
        for theta in (low + 1e-3, high - 1e-3):
            close(columns(cells, (np.sin(theta), 0, np.cos(theta))), 1e20 * cell, rtol=1e-6)


@pytest.mark.parametrize("walls", [np.arange(9.0), np.array([0.0, 1, 2, 4, 8])])
def test_radii_that_are_weighted_by_volume_get_their_true_walls(walls):
    cells = from_walls("r", walls, 0.75 * np.diff(walls**4) / np.diff(walls**3))
    cells["n_h"][0] *= 5
    close(columns(cells, (1, 0, 0)), 12e20, rtol=1e-6)


@pytest.mark.parametrize(
    ("names", "rows", "options", "words"),
    [
        ("theta (deg),dtheta (deg)", [(41, 82)], "--bipolar", "covers about 86"),
        ("theta (deg),dtheta (deg)", [(90, 152)], "", "theta from 14 to 166"),
        ("theta (rad),dtheta (rad)", [(0.5, 0.5), (1.0, 0.51)], "", "theta from 14.32 to 71.91"),
        ("phi (deg),dphi (deg)", [(165, 330)], "", "phi from 0 to 330"),
        ("theta (rad),dtheta (rad)", [(1.57, 3.14)], "", "theta from 0 to 180"),
        ("phi (rad),dphi (rad)", [(3.14, 6.28)], "", "phi from 0 to 360"),
        ("phi (rad),dphi (rad)", [(3.15, 6.3)], "", "phi from 0 to 360"),
    ],
)
def test_a_stated_wall_moves_only_by_rounding(cli, names, rows, options, words):
    result = run(cli, f"r (AU),dr (AU),n_h,{names}", *[(1.5, 1, 1e9, *row) for row in rows], options=options)
    assert words in result.err
    assert "guessed" not in result.err


@pytest.mark.parametrize(
    ("radii", "angles", "words"),
    [
        ([1, 2, 3, 4], [5, 175], "theta were guessed from only 2 values, and put at 0, 90, 180 degrees"),
        ([1, 2, 3, 4], [5], "put at 0, 180 degrees"),
        ([1, 5, 9], [22.5, 67.5, 112.5, 157.5], "r were guessed from only 3 values, and put at 0, 3, 7, 11 AU"),
        ([1, 2, 3, 4], [36, 72, 108, 144], "put at 18, 54, 90, 126, 162 degrees"),
    ],
)
def test_walls_that_are_guessed_from_few_centres_get_a_warning(cli, radii, angles, words):
    assert words in run(cli, "r (AU),theta (deg),n_h", *product(radii, angles, [1e9])).err.partition("Warning:")[2]


@pytest.mark.parametrize(("angles", "words"), [(range(15, 170, 10), "10 to 170"), (range(75, 110, 10), "70 to 110")])
def test_a_torus_with_enough_centres_keeps_its_hole_and_gets_no_warning(cli, angles, words):
    result = run(cli, "r (AU),theta (deg),n_h", *product([1, 2, 3, 4], angles, [1e9]))
    assert f"theta from {words}" in result.err
    assert "Warning" not in result.err


@pytest.mark.parametrize("decimals", [3, 15])
@pytest.mark.parametrize(("cut", "count"), [(0.1, 16), (0.05, 32), (0.02, 128), (0.15, 8)])
def test_a_grid_that_leaves_out_the_axis_keeps_its_hole_with_a_warning(cut, count, decimals):
    walls = np.linspace(cut, np.pi - cut, count + 1)
    cells = from_walls("theta", walls, (walls[1:] + walls[:-1]).round(decimals) / 2, has_widths=False)
    with pytest.warns(UserWarning, match=f"walls in theta were guessed .* put at {int(np.degrees(cut))}"):
        close([columns(cells, toward(theta)) for theta in (0, 90, 180)], [0, 1e20, 0], rtol=1e-6)


@pytest.mark.filterwarnings("error:Warning.*guessed")
@pytest.mark.parametrize(("walls", "centres"), [*WHOLE_SHELLS, by_volume(np.linspace(0, np.pi, 7)), at_gauss_nodes(5)])
def test_a_hole_that_only_the_centres_make_is_closed_without_a_warning(walls, centres):
    close(columns(from_walls("theta", walls, centres.round(6), has_widths=False), toward(0)), 1e20, rtol=1e-6)


def test_a_hole_that_the_rounding_may_have_widened_is_closed_with_a_warning():
    walls, centres = by_volume(np.linspace(0, np.pi, 33))
    with pytest.warns(UserWarning, match="put at 0, "):
        close(columns(from_walls("theta", walls, centres.round(2), has_widths=False), toward(0)), 1e20, rtol=1e-6)


def toward(theta, phi=0):
    theta, phi = np.radians([theta, phi])
    return np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("polar", "azimuths", "densities", "views"),
    [
        ([60, 120], [0, 360], 1, [(60, 0), (120, 0), (120, 77)]),
        ([0, 30, 150, 180], [0, 360], [[1], [0], [1]], [(30, 0), (150, 0)]),
        ([0, 60, 120, 180], [0, 360], [[3], [1], [3]], [(60, 0), (120, 0)]),
        ([60, 90], [0, 360], 1, [(60, 0), (90, 0)]),
        ([90, 120], [0, 360], 1, [(90, 0), (120, 0)]),
        ([0, 180], [0, 90], 1, [(40, 0), (40, 90), (140, 360)]),
        ([0, 180], [-90, 0], 1, [(40, 0), (40, 270)]),
    ],
)
def test_sightlines_along_walls_agree_with_their_mirror_images(polar, azimuths, densities, views, precision):
    cells = spherical([1, 2], polar, azimuths, n_h=1e20 * np.array(densities))
    for view in views:
        close(columns({name: one.astype(precision) for name, one in cells.items()}, toward(*view)), 1e20, rtol=1e-5)


@pytest.mark.parametrize("theta", [60, 120])
def test_a_torus_of_cells_dims_the_line_along_its_edges_as_the_built_in_one_does(theta):
    light = {"range": (1031, 1033), "points": 5, "line": "1031.912,1,70", "photons": 2e4, "theta_out": theta}
    found = hraman_cli.simulate(cells=spherical([1, 2], [60, 120], n_h=1e23), **light)
    built_in = hraman_cli.simulate(column_density=1e23, inner=0.5, covering=0.5, **light)
    close(found["total"].sum(), built_in["total"].sum(), rtol=0.03)


STAGGERED = [(r, theta + 10 * (r % 2), 1) for r in range(1, 9) for theta in range(10, 160, 20)]


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("r,n_h", [(1, 1), (2, 1)], "'r' states no unit"),
        ("r (AU),theta,n_h", product([1, 2], [1, 2], [1]), "'theta' states no unit. Give it one like deg"),
        ("r (AU),phi (deg),dphi,n_h", product([1, 2], [1], [2], [1]), "'dphi' states no unit"),
        ("r (AU),theta (deg),n_h", product([1, 2], [30, -30], [1]), "row 2 (and 1 more) has a 'theta' that is not"),
        ("r (AU),theta (rad),n_h", product([1, 2], [45, 135], [1]), "for a latitude"),
        ("r (AU),n_h", [(1, 1), (-2, 1)], "row 2 has an 'r' below 0"),
        ("r (AU),n_h", [(1, 1)], "Add the column dr"),
        ("r (cm),dr (cm),n_h", [(1e30, 1e12, 1), (1e30, 2e12, 1)], "too thin for its radius. Move the shell inward"),
        ("r (AU),n_h", product([1, 2, 3, 5, 6], [1]), "row 4 has a step in 'r' before it"),
        ("r (AU),theta (deg),n_h", product([1, 2], [5, 15, 165, 175], [1]), "widths in a column dtheta"),
        ("r (AU),dr (AU),n_h", [(1, 1, 1), (2, 1, 1), (2.7, 1, 1)], "row 3 has a cell that overlaps that of row 2"),
        ("r (AU),dr (AU),n_h", [(1, 1, 1), (2, 0, 1)], "row 2 has a 'dr' that isn't above 0"),
        (
            "r (AU),dr (AU),theta (deg),n_h",
            [(1, 1, 45, 1), (1, 0.5, 135, 1)],
            "row 2 has another 'dr' than an earlier row",
        ),
        ("r (AU),theta (deg),n_h", STAGGERED, "as if they didn't share their walls"),
        ("r (AU),phi (deg),n_h", product([1, 2], [0, 90, 180, 270, 360], [1]), "row 5 (and 1 more) has a 'phi'"),
        ("r (AU),dtheta (deg),n_h", [(1, 5, 1), (2, 5, 1)], "no centres 'theta'"),
        ("r (AU),latitude (deg),n_h", product([1, 2], [-45, 45], [1]), "call that column theta or phi"),
        ("r (AU),n_h,vx", [(1, 1, 1), (2, 1, 1)], "can't have vx"),
        ("r (AU),z (AU),n_h", product([1, 2], [1], [1]), "as a cylindrical model does"),
        ("r (AU),n_h,vr,vphi", [(1, 1, 1, 1), (2, 1, 2500, 2500)], "row 2 has a speed above 3000 km/s"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_bad_table_gets_its_message(cli, header, rows, words):
    assert run(cli, header, *rows).refused(words)


@pytest.mark.parametrize(("count", "words"), [(100_001, "an axis may have 100,000"), (400, "the most is 2e7")])
def test_a_grid_that_is_too_large_is_refused_before_it_is_made(count, words):
    place = (np.arange(count) + 0.5) / count
    cells = {"r": place * u.AU, "theta": 180 * place * u.deg, "phi": 360 * place * u.deg, "n_h": place}
    with pytest.raises(ValueError, match=words):
        hraman_cli.simulate([6820, 6830], cells=cells)


def test_a_cartesian_table_may_have_other_coordinates_beside_its_own(cli):
    result = run(cli, "x (AU),y (AU),z (AU),n_h,r,theta", *product([-1, 1], [-1, 1], [-1, 1], [1e9], [3], [1]))
    assert "2 x 2 x 2 cells, with the columns x, y, z, n_h. Skipped r, theta." in result.err


@pytest.mark.parametrize("name", ["v", "velocity", "vel1", "mu (deg)"])
def test_a_skipped_column_of_a_radial_profile_gets_a_warning(cli, name):
    assert f"Warning: --cells skipped {name}." in run(cli, f"r (AU),n_h,{name}", (1, 1e9, 3), (2, 1e9, 4)).err


def test_n_hi_is_used_where_n_h_is_there_too(cli):
    result = run(cli, "r (cm),n_h,n_HI", (1, 9e22, 1e22), (2, 9e22, 1e22))
    assert "runs from 2e22 to 2e22 cm-2" in result.err
    assert "The neutral atoms are n_hi" in result.err


@pytest.mark.parametrize(
    "name", ["vx2", "vx3", "velocity_spherical_phi", "v_rot", "vrot", "spin (cm/s)", "r_cen", "rmid", "r_out (cm)"]
)
def test_a_column_that_could_be_a_missing_speed_or_the_centres_gets_a_warning(cli, name):
    result = run(cli, f"r (AU),dr (AU),n_h,vr,{name}", (1, 1, 1e9, 3, 1), (2, 1, 1e9, 4, 1))
    assert f"Warning: --cells skipped {name}." in result.err


@pytest.mark.parametrize("name", ["volume", "A_V", "depth (cm)", "rho", "Te", "zone", "level"])
def test_other_skipped_columns_get_no_warning(cli, name):
    assert "Warning" not in run(cli, f"r (AU),dr (AU),n_h,{name}", (1, 1, 1e9, 1), (2, 1, 1e9, 1)).err


def test_a_speed_beside_all_three_components_gets_no_warning(cli):
    result = run(cli, "r (AU),dr (AU),n_h,vr,vtheta,vphi,sound_speed (km/s)", (1, 1, 1e9, 1, 2, 3, 4))
    assert "Warning" not in result.err
