"""Gas in a user's cells, against the other shapes and against identities."""

import math

import astropy.units as u
import numpy as np
import pytest
from simulations import MEASURED, agree, values
from support import C_KM_S, SIGMA_T, close

import hraman_cli as hraman

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

AU = u.AU.to(u.cm)
O_VI = {"range": (6816, 6838), "points": 6, "line": "1031.912,1,60"}


def grid(count):
    """The centres (3, count, count, count) of cells that fill the cube from −1 to 1."""
    return np.array(np.meshgrid(*[(2 * np.arange(count) + 1) / count - 1] * 3, indexing="ij"))


def cells(place, velocity=0, **columns):
    """Places are in AU, and densities in cm⁻² for each AU."""
    velocity = np.broadcast_to(velocity, place.shape)
    table = dict(zip("xyz", place * u.AU, strict=True)) | dict(zip(("vx", "vy", "vz"), velocity, strict=True))
    scaled = {name: column / AU if name.startswith("n_") else column for name, column in columns.items()}
    return table | {name: np.broadcast_to(column, place.shape[1:]) for name, column in scaled.items()}


def lumpy(column=1e23, **more):
    """Lopsided gas that turns and expands."""
    x, y, z = place = grid(6)
    density = column * np.random.default_rng(4).random(x.shape) ** 3 * (1.6 + x + y * z)
    return place, {"velocity": 30 * np.array([x - y, x + y, z / 2]), "n_h": density} | more


def raman(table):
    return values(table, "raman", "raman_error")


def test_a_shell_cut_into_cells_approaches_the_shell():
    place = grid(40)
    radius = np.linalg.norm(place, axis=0)
    gas = cells(place, 30 * place / radius, n_h=np.where((radius > 0.5) & (radius < 1), 2e20, 0))
    options = {"range": (6546, 6567), "points": 8, "line": "1025.28,1,30", "temperature": 3000, "photons": 4.9e4}
    found, shell = (
        raman(hraman.simulate(cells=gas, **options)),
        raman(hraman.simulate(log_n=20, inner=0.5, expansion=30, seed=1, **options)),
    )
    agree(found[0], np.hypot(found[1], shell[1]), shell[0], rtol=0.02)


def test_turning_the_cells_and_the_view_together_changes_only_the_position_angle():
    """A quarter turn about the line of sight, the x axis, turns the position angle by 90°."""
    place, contents = lumpy()

    def turned(vectors):
        return np.array([vectors[0], -vectors[2], vectors[1]])

    options = O_VI | {"theta_out": 90, "photons": 4e4}
    one = hraman.simulate(cells=cells(place, **contents), **options)
    other = hraman.simulate(
        cells=cells(turned(place), turned(contents["velocity"]), n_h=contents["n_h"]), seed=1, **options
    )
    agree(raman(one)[0], np.hypot(raman(one)[1], raman(other)[1]), raman(other)[0])
    for name in "qu":
        deviations = (one[name] + other[name]) / np.hypot(one[f"{name}_error"], other[f"{name}_error"])
        assert np.abs(deviations).max() < 4
    assert np.abs(np.array(values(one, "q", "u")) / values(one, "q_error", "u_error")).max() > 6


def test_a_thin_clump_to_the_north_west_is_polarized_to_the_north_east():
    """It lies at (0, 1, 1) and is seen from +x, so it scatters at right angles."""
    clump = cells(np.array([[0, 0.01], [1, 1], [1, 1]]), n_h=1e20)
    table = hraman.simulate([6826, 6900], line="1031.912,1,10", cells=clump, theta_out=90, photons=4000)
    close(values(table[:1], "q", "u"), [[0], [1]], rtol=0, atol=0.03)


def test_a_moving_source_is_one_at_rest_in_gas_that_moves_the_other_way():
    """Seen along +x, the frames' wavelengths differ by the factor 1 + v/c."""
    place, contents = lumpy()
    emissivity = np.zeros(place.shape[1:])
    emissivity[2, 3, 3] = 1
    density, motion = np.where(emissivity, 0, contents["n_h"]), np.array([80.0, 0, 0])[:, None, None, None]
    wavelength, options = np.linspace(6805, 6845, 8), {"line": "1031.912,1,60", "theta_out": 90, "photons": 3e4}
    source = hraman.simulate(
        wavelength, cells=cells(place, motion * emissivity, n_h=density, emissivity=emissivity), **options
    )
    moved = cells(place, motion * (emissivity - 1), n_h=density, emissivity=emissivity)
    gas = raman(hraman.simulate(wavelength * (1 + 80 / C_KM_S), cells=moved, seed=1, **options))
    agree(raman(source)[0], np.hypot(raman(source)[1], gas[1]), gas[0])


@pytest.mark.parametrize(
    ("more", "options"),
    [({}, {"temperature": 1e4}), ({"n_e": 0.5 / SIGMA_T}, {"electron_temperature": 1}), ({"emissivity": 1}, {})],
)
def test_every_photon_leaves_converted_or_not(more, options):
    place, contents = lumpy(column=2e22, **more)
    options = options | {"cells": cells(place, **contents), "line": "1028,1,100", "photons": 2e4}
    ultraviolet, optical = hraman.simulate([1020, 1032], **options), hraman.simulate([6400, 6850], seed=1, **options)
    assert 0.1 < optical.meta["EFFICIEN"] < 0.9
    unconverted, error = (12 * column.sum() for column in values(ultraviolet, "unconverted", "unconverted_error"))
    agree(unconverted + optical.meta["EFFICIEN"], math.hypot(error, optical.meta["EFFICERR"]), 1, rtol=1e-3)


def far_clumps(column):
    """Two cubes of 1 AU, 100 AU from the source."""
    return cells(np.array([[100, 0, 1], [0, 0, 0], [0, -100, -99]], float), n_h=np.array([column, column, 0]))


def test_small_clumps_far_away_get_the_photons():
    header = hraman.simulate([6826, 6900], line="1031.912,1,1", cells=far_clumps(1e18), photons=4000).meta
    sigma = hraman.xsec(1031.912, **MEASURED)["sigma_raman"].value[0]
    agree(header["EFFICIEN"], header["EFFICERR"], 2 * 1e18 * sigma / (4 * np.pi * 100**2), rtol=1e-3, noise=0.01)


def test_small_clumps_far_away_take_their_solid_angle_from_the_direct_light():
    table = hraman.simulate([3000, 3001], cells=far_clumps(1e19), dust=1e-15, photons=1000)
    share, error = (column / table["incident"].value for column in values(table, "unconverted", "unconverted_error"))
    agree(1 - share, error, 2 / (4 * np.pi * 99.5**2), rtol=0.01, noise=0.2)


@pytest.mark.parametrize(("theta", "phi"), [(0, 0), (180, 0), (90, 0), (90, 180), (90, 270), (90, 45)])
def test_a_source_on_a_corner_is_seen_along_an_axis_through_the_whole_column(theta, phi):
    table = hraman.simulate(
        [3000, 3001], cells=cells(grid(4), n_h=2e15), dust=1e-15, theta_out=theta, phi_out=phi, photons=1000
    )
    close(-np.log(table["unconverted"] / table["incident"]), 2 * (math.sqrt(2) if phi == 45 else 1), rtol=1e-6)


@pytest.mark.parametrize(("theta", "is_hidden"), [(0, True), (180, False)])
def test_an_opaque_layer_hides_the_source_and_its_raman_light(theta, is_hidden):
    place = grid(4)
    gas = cells(place, n_h=1e22, opaque=place[2] > 0.5)
    table = hraman.simulate([6500, 6600], cells=gas, theta_out=theta, photons=2000)
    assert (table["total"].value == 0).all() == is_hidden
    assert (table["raman"].value > 0).all() != is_hidden


def test_the_scatter_between_seeds_matches_the_errors():
    place, contents = lumpy(emissivity=np.random.default_rng(1).random((6, 6, 6)) ** 8, n_e=0.2 / SIGMA_T)
    options = {"range": (6790, 6860), "points": 20, "line": ["1031.912,1,200", "6820,1,900"], "theta_out": 70}
    tables = [hraman.simulate(cells=cells(place, **contents), photons=4e3, seed=seed, **options) for seed in range(8)]
    for name in ("raman", "unconverted", "u"):
        found, errors = (np.array([table[column] for table in tables]) for column in (name, f"{name}_error"))
        assert 0.8 < math.sqrt(np.mean(found.var(axis=0, ddof=1) / np.mean(errors**2, axis=0))) < 1.25


def test_lists_and_processes_work_with_cells():
    place, contents = lumpy()
    options = O_VI | {"cells": cells(place, **contents), "theta_out": [30, 60], "doppler": [5, 10], "resolution": 3000}
    table = hraman.simulate(photons=1000, **options)
    assert table.colnames[-8:-4] == ["u", "u_error", "u_total", "u_total_error"]
    assert len(table) == 24
    close(hraman.simulate(photons=1000, jobs=2, **options)["raman"], table["raman"], rtol=0)


@pytest.mark.parametrize(
    ("gas", "window", "words"),
    [({"n_h": 1e21}, (1210, 1220), "core of Ly-alpha"), ({"n_h": 1e22, "n_e": 300 / SIGMA_T}, (6500, 6600), "Thomson")],
)
def test_what_would_scatter_without_end_is_refused(gas, window, words):
    with pytest.raises(ValueError, match=words):
        hraman.simulate(range=window, cells=cells(grid(4), **gas))
