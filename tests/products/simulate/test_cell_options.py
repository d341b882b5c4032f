"""The options that place, scale and mirror a snapshot, for both kinds of cells."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from hypothesis import given
from hypothesis import strategies as st
from simulations import agree, values
from spherical_tables import AU, centres, spherical
from support import SIGMA_T, close

import hraman_cli as hraman
from hraman_cli.products.simulate import Options

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

O_VI = {"range": (6816, 6838), "points": 6, "line": "1031.912,1,40", "photons": 2000, "theta_out": 60, "phi_out": 20}


def box(heights=(-1.5, -0.5, 0.5, 1.5), **more):
    """Cartesian cells of gas that is its own mirror image across z = 0."""
    x, y, z = np.meshgrid(np.arange(4) - 1.5, np.arange(4) - 1.5, heights, indexing="ij")
    gas = {"n_h": 1e22 * (3 + x + np.abs(z)) / AU, "n_e": 0.01 * (y + 2) / (SIGMA_T * AU)}
    return {"x": x * u.AU, "y": y * u.AU, "z": z * u.AU, "vx": 9 * y, "vy": 5 * x, "vz": 20 * z} | gas | more


def ball(polar=(20, 60, 90, 120, 160)):
    """The same in spherical cells."""
    walls = [0.5, 1, 2], polar, [0, 100, 360]
    r, theta, phi = centres(*walls)
    speeds = {"vr": 10 * r, "vtheta": 60 * np.cos(theta), "vphi": 4 * phi}
    return spherical(*walls, n_h=1e22 * (1 + phi + np.sin(theta)), n_e=0.02 * r / SIGMA_T, **speeds)


def assert_same(one, other):
    """Two runs with one seed follow the same photons, but for the rounding."""
    for name in ("raman", "q", "u"):
        close(one[name], other[name], rtol=1e-3, atol=1e-3 * np.abs(values(other, name)).max())


@pytest.mark.parametrize("make", [box, ball])
def test_the_scales_multiply_the_densities_and_the_velocities(make):
    cells = make()
    scaled = {name: column * {"n": 4, "v": -2}.get(name[0], 1) for name, column in cells.items()}
    found = hraman.simulate(cells=cells, density_scale=4, velocity_scale=-2, **O_VI)
    assert_same(found, hraman.simulate(cells=scaled, **O_VI))
    assert (found.meta["N_SCALE"], found.meta["V_SCALE"]) == (4, -2)


@pytest.mark.parametrize("make", [box, ball])
def test_a_velocity_scale_of_zero_stops_the_gas_and_its_emitters(make):
    cells = make() | {"emissivity": np.ones_like(make()["n_h"])}
    still = {name: column for name, column in cells.items() if name[0] != "v"}
    assert_same(hraman.simulate(cells=cells, velocity_scale=0, **O_VI), hraman.simulate(cells=still, **O_VI))


def test_lists_of_scales_make_a_model_to_fit():
    table = hraman.simulate(cells=ball(), density_scale=[1, 2, 4], velocity_scale="0,0.5,1", **O_VI)
    model = hraman.interpolator(table)
    assert model.parameters == ("density_scale", "velocity_scale")
    alone = hraman.simulate(cells=ball(), density_scale=2, velocity_scale=0.5, **O_VI)
    close(model(alone["wavelength"], 2, 0.5), alone["raman"], rtol=1e-9)


def test_the_limit_on_the_speed_holds_after_the_scale():
    assert hraman.simulate(cells=box(vx=np.full((4, 4, 4), 9e4)), velocity_scale=1e-3, **O_VI).meta["EFFICIEN"] > 0
    with pytest.raises(ValueError, match="3000 km/s after `velocity_scale`"):
        hraman.simulate(cells=box(), velocity_scale=[1, 100], **O_VI)


def emptied(cells, is_empty):
    return cells | {name: np.where(is_empty, 0, cells[name]) for name in ("n_h", "n_e")}


@pytest.mark.parametrize(
    ("whole", "half"),
    [
        (box(), box((0.5, 1.5))),
        (box(), box((-1.5, -0.5))),
        (box((-2.5, -1.5, 1.5, 2.5)), box((1.5, 2.5))),
        (ball(), ball((20, 60, 90))),
        (ball(), ball((90, 120, 160))),
        (box((-2, -1, 0, 1, 2)), box((0, 1, 2))),
        (box(), emptied(box(), box()["z"] > 0)),
        (ball(), emptied(ball(), ball()["theta"] > 90 * u.deg)),
        (ball(), emptied(ball(), ball()["theta"] < 90 * u.deg)),
    ],
)
def test_a_mirrored_half_is_the_whole(whole, half):
    found, expected = hraman.simulate(cells=half, bipolar=True, **O_VI), hraman.simulate(cells=whole, **O_VI)
    assert found.meta["CELLGRID"] == expected.meta["CELLGRID"]
    assert_same(found, expected)


@pytest.mark.parametrize("cells", [box(), box((0.8, 1.8)), ball(), ball((20, 60, 100)), spherical([1, 2], n_h=1e22)])
def test_a_grid_that_has_no_mirror_image_is_refused(cells):
    with pytest.raises(ValueError, match="`bipolar` mirrors a grid that lies on one side"):
        hraman.simulate(cells=cells, bipolar=True, **O_VI)


@pytest.mark.parametrize("column", ["opaque", "emissivity"])
def test_a_star_or_a_source_on_the_empty_side_is_not_dropped_by_the_mirror(column):
    north = emptied(box(), box()["z"] < 0)
    with pytest.raises(ValueError, match="on both sides"):
        hraman.simulate(cells=north | {column: 1.0 * (north["z"] < -1 * u.AU)}, bipolar=True, **O_VI)


def at_nodes(first, last, **more):
    """A whole shell, or a part of it, with its centres at every 10 degrees."""
    theta = np.arange(first, last + 1, 10)
    ones = np.ones(len(theta))
    shell = {"r": 1.5 * ones * u.AU, "dr": ones * u.AU, "theta": theta * u.deg}
    return shell | {"n_h": 1e22 * (1 + np.abs(theta - 90) / 30) / AU, "vr": 20 * ones} | more


@pytest.mark.parametrize(
    "half",
    [
        at_nodes(0, 90),
        at_nodes(90, 180),
        at_nodes(0, 90, theta=np.radians(range(0, 91, 10)).round(4) * u.rad),
        at_nodes(0, 90, dtheta=np.full(10, 10) * u.deg),
        at_nodes(0, 90, dtheta=[5, *[10] * 8, 5] * u.deg),
    ],
)
def test_a_half_whose_last_centre_is_on_the_equator_is_mirrored(half):
    view = O_VI | {"photons": 2e4, "theta_out": 88}
    found, whole = hraman.simulate(cells=half, bipolar=True, **view), hraman.simulate(cells=at_nodes(0, 180), **view)
    agree(
        found["raman"].value,
        np.hypot(found["raman_error"], whole["raman_error"]).value,
        whole["raman"].value,
        noise=0.1,
    )
    close(found.meta["EFFICIEN"], whole.meta["EFFICIEN"], rtol=0.02)


def columns_toward(half, polar_angles):
    """The column densities from the origin through a mirrored half, at some angles in degrees."""
    model = Options({"wavelength": 6000, "cells": half, "bipolar": True}).users_gas.model
    directions = [np.array([[np.sin(theta)], [0], [np.cos(theta)]]) for theta in np.radians(polar_angles)]
    return [model.column_density * model.region.path(np.zeros((3, 1)), one).atoms.sum() for one in directions]


@given(
    first_width=st.sampled_from([0.01, 0.2, 0.45, 3]),
    growth=st.sampled_from([0.8, 1, 1.1, 1.3]),
    layers=st.integers(4, 8),
    has_widths=st.booleans(),
    side=st.sampled_from([1, -1]),
)
def test_a_half_gives_the_same_from_either_side(first_width, growth, layers, has_widths, side):
    widths, ones = first_width * growth ** np.arange(layers), np.ones(layers)
    latitudes, densities = np.cumsum(widths) - widths / 2, 1e20 * np.arange(1, layers + 1)
    half = {"r": 1.5 * ones * u.cm, "dr": ones * u.cm, "theta": (90 + side * latitudes) * u.deg, "n_hi": densities}
    half |= {"dtheta": widths * u.deg} if has_widths else {}
    for views in (90 - latitudes, 90 + latitudes):
        close(columns_toward(half, views), densities, rtol=1e-6)
    close(columns_toward(half, [90 - 1e-4, 90 + 1e-4, 0]), [1e20, 1e20, 0], rtol=1e-6)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("layers", "unit", "decimals"), [(8, u.rad, 2), (16, u.rad, 2), (12, u.rad, 3), (7, u.deg, 0)])
def test_a_wall_that_misses_the_equator_by_the_tables_rounding_lies_on_it(layers, unit, decimals, side):
    latitudes, ones = (np.arange(layers) + 0.5) * 90 / layers, np.ones(layers)
    theta, dtheta = (
        (angles * u.deg).to(unit).round(decimals) for angles in (90 + side * latitudes, 90 / layers * ones)
    )
    half = {"r": 1.5 * ones * u.cm, "dr": ones * u.cm, "theta": theta, "dtheta": dtheta, "n_hi": 1e20 * latitudes}
    close(columns_toward(half, 90 - latitudes), 1e20 * latitudes, rtol=1e-6)
    close(columns_toward(half, [89.99, 90.01, 0, 180]), 1e20 * latitudes[[0, 0, -1, -1]], rtol=1e-6)


def from_the_corner():
    return {name: column + 2 * u.AU if name in "xyz" else column for name, column in box().items()}


@pytest.mark.parametrize("place", [(2, 2, 2), "2,2,2", ([2, 2, 2] * u.AU).to(u.pc), (f"{2 * AU}cm", "2 AU", 2)])
def test_a_source_that_is_placed_in_a_box_is_one_at_the_origin(place):
    found = hraman.simulate(cells=from_the_corner(), source_position=place, **O_VI)
    assert_same(found, hraman.simulate(cells=box(), **O_VI))
    assert found.meta["SRC_POS"] == "2 2 2 AU"


def in_the_shell(cli, cells, options=""):
    QTable({name: column.ravel() for name, column in cells.items()}).write("gas.fits", overwrite=True)
    return cli("simulate 6820 6830 --line 1031.912,1,100 --photons 1000 --cells gas.fits", options)


@pytest.mark.parametrize(
    ("cells", "option", "fix"),
    [(from_the_corner(), "--source-position", "2 1e0 2.5AU"), (ball((20, 60, 90)), "--bipolar", "")],
)
def test_a_warning_names_the_option_that_seems_to_be_missing(cli, cells, option, fix):
    assert option in in_the_shell(cli, cells).err.partition("Warning:")[2]
    assert "Warning" not in in_the_shell(cli, cells, f"{option} {fix}").err


@pytest.mark.parametrize(
    "cells",
    [
        at_nodes(0, 90),
        at_nodes(90, 150),
        box((0.5, 1.5)),
        box((-1, 0)),
        emptied(box(), box()["z"] > 0),
        emptied(ball(), ball()["theta"] > 90 * u.deg),
    ],
)
def test_gas_that_ends_at_the_equator_gets_a_warning(cli, cells):
    assert "add --bipolar" in in_the_shell(cli, cells).err
    assert "Warning" not in in_the_shell(cli, cells, "--bipolar").err


@pytest.mark.parametrize("cells", [ball(), ball((20, 60)), ball((70, 110)), box(), box((1.5, 2.5)), from_the_corner()])
def test_other_gas_gets_no_such_warning(cli, cells):
    assert "--bipolar" not in in_the_shell(cli, cells).err


def test_a_source_that_opaque_cells_enclose_gets_a_word(cli):
    star = spherical([0, 1, 2], n_h=1e22, opaque=centres([0, 1, 2])[0] < 1)
    assert in_the_shell(cli, star).refused("inside opaque cells", "--source-position")
    assert "Warning" not in in_the_shell(cli, star, "--source-position 0 -1 0").err
    hollow = spherical([0.5, 1, 2], n_h=1e22, opaque=centres([0.5, 1, 2])[0] < 1)
    assert "Warning: opaque cells hide the source from all sides" in in_the_shell(cli, hollow).err


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        (box(emissivity=np.ones((4, 4, 4))), "--source-position 0 0 0", "have an emissivity"),
        (box(), "--source-position 0 0 1kg", "give it in cm"),
        (box(), "--source-position 0 nan 1", "must be three numbers"),
        (box(), "--source-position 0 0 1e13", "too far"),
        (box(), "--density-scale 0", "must be a number from"),
    ],
)
def test_a_bad_option_is_refused(cli, cells, options, words):
    assert in_the_shell(cli, cells, options).refused(words)


@pytest.mark.parametrize("option", ["--source-position 0 0 0", "--density-scale 2", "--velocity-scale 2"])
def test_the_options_of_cells_need_cells(cli, option):
    assert cli("simulate 6820 6830 -N 1e22", option).refused("can only be used with --cells FILE")
