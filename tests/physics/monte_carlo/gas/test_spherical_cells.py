"""Gas in spherical cells, against the other shapes and against identities."""

import math

import astropy.units as u
import numpy as np
import pytest
from simulations import MEASURED, agree, values
from spherical_tables import AU, centres, spherical
from support import SIGMA_T, close

import hraman_cli as hraman

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

HE_II = {"range": (6546, 6567), "points": 8, "line": "1025.28,1,30", "photons": 4.9e4}
O_VI = {"range": (6816, 6838), "points": 6, "line": "1031.912,1,40", "photons": 4.9e4}


def assert_alike(one, other, *names, rtol=0.0):
    """Two tables agree within their errors, in the pixels that have a fair share of the light."""
    for name in names:
        light = np.asarray(other["unconverted" if name == "unconverted" else "raman"])
        found, error, expected, its_error = (
            column[light > 0.05 * light.max()]
            for table in (one, other)
            for column in values(table, name, f"{name}_error")
        )
        agree(found, np.hypot(error, its_error), expected, rtol, noise=0.3 if name in "qu" else 0.04)


@pytest.mark.parametrize("options", [{}, {"temperature": 3000, "dust": 1e-21}])
@pytest.mark.parametrize("walls", [([0.5, 1],), (np.linspace(0.5, 1, 21), [0, 20, 90, 180], [-40, 0, 200, 320])])
def test_one_cell_or_many_are_the_expanding_shell(walls, options):
    found = hraman.simulate(cells=spherical(*walls, n_h=2e20, vr=30), **HE_II, **options)
    assert_alike(found, hraman.simulate(log_n=20, inner=0.5, expansion=30, seed=1, **HE_II, **options), "raman")


def test_the_direct_light_and_the_line_core_are_the_shells():
    options = {"range": (1024.6, 1026.4), "points": 9, "photons": 3e4}
    found = hraman.simulate(cells=spherical([0.5, 0.7, 1], n_h=2e19, vr=60), **options)
    assert_alike(found, hraman.simulate(log_n=19, inner=0.5, expansion=60, seed=1, **options), "unconverted", rtol=1e-3)


@pytest.mark.parametrize(("polar", "mirror"), [((55, 125), {}), ((0, 40), {"bipolar": True})])
def test_cells_between_two_cones_are_the_torus_or_the_cones(polar, mirror):
    options = O_VI | mirror | {"theta_out": 70}
    found = hraman.simulate(cells=spherical([0.5, 1], polar, n_h=2e23, vr=25), **options)
    expected = hraman.simulate(log_n=23, inner=0.5, polar=polar, expansion=25, seed=1, **options)
    assert_alike(found, expected, "raman", "q")


def test_electrons_scatter_as_they_do_in_a_shell():
    options = {"around": "H-alpha", "span": 1500, "points": 7, "line": "6564.6,1,300", "photons": 3e4, "theta_out": 60}
    found = hraman.simulate(cells=spherical([0.5, 1], [60, 120], n_e=3 / SIGMA_T, vr=200), **options)
    expected = hraman.simulate(electron_tau=1.5, inner=0.5, polar=(60, 120), expansion=200, seed=1, **options)
    assert_alike(found, expected, "unconverted")


def test_an_opaque_star_in_its_wind_is_the_giant():
    radii = np.append(0, np.geomspace(1, 500, 120))
    density = 1e24 / np.append(1, radii[1:-1] * radii[2:])[:, None, None]
    cells = spherical(radii, n_h=density, vr=20, opaque=centres(radii)[0] < 1)
    options = O_VI | {"theta_out": 110}
    found = hraman.simulate(cells=cells, source_position=(0, 0, 4), **options)
    assert_alike(found, hraman.simulate(log_n=24, separation=4, expansion=20, seed=1, **options), "raman", "q")


def test_a_steady_wind_over_three_decades_is_the_shell_with_its_slope():
    """The table has no widths, as a radial profile seldom does."""
    radius = np.geomspace(1e-3, 1, 301)[:-1] * 10**0.005
    cells = {"r": radius * u.AU, "n_h": 1e20 / (999 * AU * radius**2), "vr": np.full(300, 30)}
    expected = hraman.simulate(log_n=20, inner=1e-3, density_slope=2, expansion=30, seed=1, **HE_II)
    assert_alike(hraman.simulate(cells=cells, **HE_II), expected, "raman")


def swirl(x, y, z):
    """The density, the velocity in x, y and z, and the emissivity of lopsided gas within the radius 1."""
    radius = np.sqrt(x * x + y * y + z * z)
    density = 1.5e23 * np.exp(-((x - 0.3) ** 2 + (y - 0.4) ** 2 + (z - 0.4) ** 2) / 0.3) * (radius < 1)
    velocity = 50 * np.array([0.3 * x - y + z, x + 0.3 * y, -x - 0.7 * y])
    return density, velocity, np.exp(-((x + 0.3) ** 2 + y * y + (z + 0.2) ** 2) / 0.1) * (radius < 1)


def swirl_in_spherical_cells():
    walls = np.linspace(0, 1, 21), np.linspace(0, 180, 31), np.linspace(-180, 180, 49)
    r, theta, phi = centres(*walls)
    outward = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    southward = np.array([np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)])
    eastward = np.array([-np.sin(phi), np.cos(phi), 0 * phi])
    density, velocity, emissivity = swirl(*r * outward)
    vr, vtheta, vphi = ((velocity * unit).sum(axis=0) for unit in (outward, southward, eastward))
    return spherical(*walls, n_h=density, vr=vr, vtheta=vtheta, vphi=vphi, emissivity=emissivity)


def swirl_in_cartesian_cells():
    place = np.array(np.meshgrid(*[(np.arange(40) - 19.5) / 20] * 3, indexing="ij"))
    density, velocity, emissivity = swirl(*place)
    table = dict(zip(("x", "y", "z", "vx", "vy", "vz"), [*place * u.AU, *velocity], strict=True))
    return table | {"n_h": density / AU, "emissivity": emissivity}


@pytest.mark.parametrize("source", ["cells", "a point"])
def test_a_lopsided_swirl_is_the_same_gas_in_cartesian_cells(source):
    tables, options = (
        [swirl_in_spherical_cells(), swirl_in_cartesian_cells()],
        O_VI | {"theta_out": 75, "phi_out": -40 % 360},
    )
    if source == "a point":
        tables = [{name: column for name, column in table.items() if name != "emissivity"} for table in tables]
        options["source_position"] = (-0.5, 0.1, -0.2)
    found, expected = (hraman.simulate(cells=table, seed=seed, **options) for seed, table in enumerate(tables))
    assert_alike(found, expected, "raman", "q", "u", rtol=0.01)
    assert np.abs(found["u"] / found["u_error"]).max() > 10


def test_the_direct_light_of_a_swirl_is_that_in_cartesian_cells():
    """The wing of Ly-beta shows the shifts of the emitters and of the gas."""
    options = {
        "range": (1029, 1032),
        "points": 6,
        "line": "1030.5,1,300",
        "theta_out": 50,
        "phi_out": 60,
        "photons": 3e4,
    }
    tables = swirl_in_spherical_cells(), swirl_in_cartesian_cells()
    found, expected = (hraman.simulate(cells=one, velocity_scale=5, density_scale=0.2, **options) for one in tables)
    assert_alike(found, expected, "unconverted", rtol=0.01)


def lumpy(column=2e22, **more):
    """Few, large and unlike cells, with gaps between some."""
    walls = [0.05, 0.2, 0.6, 1], [10, 50, 90, 170], [20, 100, 250, 330]
    density, *velocity = np.random.default_rng(4).random((4, 3, 3, 3))
    speeds = dict(zip(("vr", "vtheta", "vphi"), 80 * (np.array(velocity) - 0.4), strict=True))
    return spherical(*walls, n_h=4 * column * density**2, **speeds, **more)


@pytest.mark.parametrize(
    ("more", "options"),
    [
        ({}, {"temperature": 1e4}),
        ({}, {"source_position": (0.3, -1.2, 0.1)}),
        ({"n_e": 0.5 / SIGMA_T}, {"electron_temperature": 1}),
        ({"emissivity": 1}, {}),
    ],
)
def test_every_photon_leaves_converted_or_not(more, options):
    options = options | {"cells": lumpy(**more), "line": "1028,1,100", "photons": 2e4}
    ultraviolet, optical = hraman.simulate([1020, 1032], **options), hraman.simulate([6400, 6850], seed=1, **options)
    assert 0.05 < optical.meta["EFFICIEN"] < 0.9
    unconverted, error = (12 * column.sum() for column in values(ultraviolet, "unconverted", "unconverted_error"))
    agree(unconverted + optical.meta["EFFICIEN"], math.hypot(error, optical.meta["EFFICERR"]), 1, rtol=1e-3)


def test_photons_are_conserved_in_the_core_of_a_line():
    """The flow carries them through Ly-beta itself, where the opacity is 1e8 times that beside it."""
    options = {"cells": lumpy(column=1e18), "line": "1025.7,1,60", "photons": 1e4}
    ultraviolet, optical = hraman.simulate([1020, 1032], **options), hraman.simulate([6400, 6700], seed=1, **options)
    unconverted, error = (12 * column.sum() for column in values(ultraviolet, "unconverted", "unconverted_error"))
    agree(unconverted + optical.meta["EFFICIEN"], math.hypot(error, optical.meta["EFFICERR"]), 1, rtol=1e-3)


def test_the_scatter_between_seeds_matches_the_errors():
    cells = lumpy(1e23, emissivity=np.random.default_rng(1).random((3, 3, 3)) ** 8, n_e=0.2 / SIGMA_T)
    options = {"range": (6790, 6860), "points": 20, "line": ["1031.912,1,200", "6820,1,900"], "theta_out": 70}
    tables = [hraman.simulate(cells=cells, photons=4e3, seed=seed, **options) for seed in range(8)]
    for name in ("raman", "unconverted", "u"):
        found, errors = (np.array([table[column] for table in tables]) for column in (name, f"{name}_error"))
        assert 0.8 < math.sqrt(np.mean(found.var(axis=0, ddof=1) / np.mean(errors**2, axis=0))) < 1.25


@pytest.mark.parametrize("source", [(0, 0, 0), (0, 0, -100)])
def test_a_small_cell_far_away_gets_the_photons(source):
    cells = spherical([99.5, 100.5], [89.75, 90.25], [10, 10.5], n_h=1e18)
    header = hraman.simulate([6826, 6900], line="1031.912,1,1", cells=cells, source_position=source, photons=4000).meta
    atoms = 1e18 * (100 * math.radians(0.5)) ** 2 / (4 * np.pi * (100**2 + source[2] ** 2))
    expected = atoms * hraman.xsec(1031.912, **MEASURED)["sigma_raman"].value[0]
    agree(header["EFFICIEN"], header["EFFICERR"], expected, rtol=1e-3, noise=0.01)


def test_lists_processes_and_the_instrument_work_with_spherical_cells():
    options = O_VI | {"cells": lumpy(), "theta_out": [30, 60], "density_scale": [1, 2], "resolution": 3000}
    options["photons"] = 1000
    table = hraman.simulate(**options)
    assert len(table) == 24
    close(hraman.simulate(jobs=2, **options)["raman"], table["raman"], rtol=0)
