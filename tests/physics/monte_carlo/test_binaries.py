"""Orbits, discs, winds that speed up and pairs of cones, against identities and direct integrals."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from simulations import MEASURED, agree, values
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.gas.ionized_zone import IonizedZone
from hraman_cli.physics.monte_carlo.observer import View

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

O_VI = {"line": "1031.912,1,25", "log_n": 23.5, "separation": 4, "expansion": 20}
THIN = {"log_n": 3, "separation": 4}


def beta_law(radius, beta):
    return 0.05 + 0.95 * max(1 - 1 / radius, 0) ** beta


def closed_form(distance, cos):
    """Taylor & Seaquist's (1984) f, for a wind of constant speed."""
    sin = math.sqrt(1 - cos * cos)

    def primitive(w):
        return math.atan(w / sin) / (2 * sin**3) + (w * (cos**2 - sin**2) / (2 * sin**2) - cos) / (w**2 + sin**2)

    return primitive(distance - cos) - primitive(-cos)


@pytest.mark.parametrize("ionization", [0.001, 0.2, 0.5, 4])
def test_the_front_of_a_steady_wind_meets_the_closed_form(ionization):
    cosines = np.cos(np.radians([3, 20, 50, 80, 110, 150, 175]))
    for cos, front in zip(cosines, IonizedZone(ionization, lambda _: 1.0).front(cosines), strict=True):
        if closed_form(100, cos) < ionization:
            assert front > 100
        else:
            close(front, brentq(lambda at, cos=cos: closed_form(at, cos) - ionization, 0, 100), rtol=1e-3)


@pytest.mark.parametrize(("beta", "theta", "ionization"), [(1, 0, 0), (3, 160, 0), (0.5, 140, 1), (2, 100, 0.5)])
def test_a_wind_that_speeds_up_is_denser_and_harder_to_ionize(beta, theta, ionization):
    separation, cos = 3, math.cos(math.radians(theta))

    def density(distance):
        radius = math.sqrt(separation**2 + 2 * separation * distance * cos + distance**2)
        return 1 / (radius**2 * beta_law(radius, beta))

    front = brentq(lambda end: separation * quad(lambda at: (at * density(at)) ** 2, 0, end)[0] - ionization, 0, 50)
    end = math.sqrt((100 * separation) ** 2 - separation**2 * (1 - cos**2)) - separation * cos
    wind = {"separation": separation, "ionization": ionization, "beta": beta, "theta_out": theta}
    table = hraman.simulate([3000, 3001], log_n=14, dust=1e-15, photons=1000, **wind)
    close(-np.log(table["unconverted"] / table["incident"]), quad(density, front, end, limit=200)[0] / 10, rtol=1e-3)


def test_a_ring_seen_edge_on_has_two_horns():
    velocity = np.arange(-105, 106, 10)
    options = {"line": "5000,1,0.01", "disc": 98, "inclination": 90, "phase": 0.3, "photons": 4e4}
    table = hraman.simulate(5000 * (1 + velocity / C_KM_S), **THIN, **options)
    found, error = (column * 5000 * 10 / C_KM_S for column in values(table, "unconverted", "unconverted_error"))
    # The integral of 1/√(V² − v²) over each pixel.
    expected = np.diff(np.arcsin(np.clip(np.append(velocity - 5, 110) / 98, -1, 1))) / np.pi
    agree(found, error, expected, rtol=2e-3)
    assert np.count_nonzero(table["incident"].value > 1e-9) == 2 and found.min() >= 0


@pytest.mark.parametrize(
    ("view", "recession"),
    [
        ({"inclination": 90, "phase": 0.25}, -100),  # the source comes out from behind the giant, toward us
        ({"inclination": 30, "phase": 0.75}, 50),
        ({"inclination": 0, "phase": 0.25}, 0),
        ({"theta_out": 90, "phi_out": 180}, 100),
    ],
)
def test_an_orbit_shifts_the_direct_light(view, recession):
    table = hraman.simulate(around=5000, span=200, points=81, line="5000,1,30", orbit=100, photons=4000, **THIN, **view)
    assert np.average(table["velocity"].value, weights=table["unconverted"].value) == pytest.approx(recession, abs=0.2)


@pytest.mark.parametrize(("phase", "share"), [(0, 0), (0.5, 1)])
def test_the_giant_is_in_front_at_phase_0(phase, share):
    table = hraman.simulate([5000, 5001], inclination=85, phase=phase, photons=1000, **THIN)
    close(table["unconverted"] / table["incident"], share, rtol=1e-9)


@pytest.mark.parametrize("source", [{"alpha": 3}, {"incident": ([4000, 6000], [1, 1.5**-4]), "flux_unit": "PHOTLAM"}])
def test_a_moving_source_keeps_the_photons_of_its_continuum(source):
    """Those per Å go as λ⁻⁴, so a blueshift by v/c leaves 3v/c fewer at each wavelength."""
    table = hraman.simulate([5000, 5010], orbit=300, inclination=90, phase=0.25, photons=1e5, **THIN, **source)
    share, error = (column / table["incident"].value for column in values(table, "unconverted", "unconverted_error"))
    agree(share, error, (1 + 300 / C_KM_S) ** -3, rtol=1e-6, noise=5e-4)


def test_the_lines_of_a_moving_source_are_dimmed_where_they_land():
    """The orbit takes a line from the core of Lyβ into its wing. Some scattered light adds to the direct light."""
    options = {"around": 1025.722, "span": 400, "points": 9, "log_n": 21, "separation": 4, "photons": 2e4}
    moving = hraman.simulate(line=(1025.722, 1, 20), orbit=200, theta_out=90, **options)
    still = hraman.simulate(line=(1025.722 / (1 + 200 / C_KM_S), 1, 20), theta_out=90, **options)
    depth = 1e21 * hraman.xsec(still["wavelength"][2], **MEASURED)["sigma_total"].value[0] * math.acos(0.01) / 4
    direct = still["incident"][2].value * math.exp(-depth)
    assert direct < moving["unconverted"][2].value < direct + 0.3 * still["incident"][2].value and 0.3 < depth < 3


def test_a_binarys_view_is_that_of_its_angles_with_the_pole_as_north():
    for inclination, phase in [(80, 0.25), (30, 0.6), (0, 0.1), (180, 0.9)]:
        direction, north = (vector.ravel() for vector in View.of_binary(inclination, phase))
        close([direction @ north, north @ north, direction[1]], [0, 1, math.cos(math.radians(inclination))], 0, 1e-12)
        assert north[1] >= 0 and abs(np.cross(direction, north)[1]) < 1e-12


def test_turning_the_view_about_the_line_of_sight_turns_only_the_position_angle():
    """At this inclination and phase the direction is +x, and the pole lies 90° west of the z axis."""
    options = O_VI | {"range": (6820, 6836), "points": 5, "ionization": 0.4, "disc": 20, "photons": 5000}
    by_angles, by_phase = (
        hraman.simulate(theta_out=90, **options),
        hraman.simulate(inclination=90, phase=0.25, **options),
    )
    close(values(by_phase, "raman", "q", "u"), np.array(values(by_angles, "raman", "q", "u")) * [[1], [-1], [-1]], 1e-9)


def test_a_narrow_range_gets_the_light_that_a_fast_disc_shifts_into_it():
    options = O_VI | {"disc": 600, "orbit": 100, "photons": 4e4}
    narrow = values(hraman.simulate([6900, 6910], **options), "raman", "raman_error")
    wide = values(hraman.simulate(range=(6720, 6940), step=10, seed=1, **options)[18:20], "raman", "raman_error")
    agree(narrow[0], np.hypot(narrow[1], wide[1]), wide[0], noise=0.06)


def test_two_cones_that_meet_at_the_equator_are_a_torus():
    options = {
        "range": (6820, 6836),
        "points": 5,
        "line": "1031.912,1,60",
        "log_n": 23,
        "theta_out": 50,
        "photons": 2e4,
    }
    cones = values(hraman.simulate(polar=(60, 90), bipolar=True, **options), "raman", "raman_error")
    torus = values(hraman.simulate(polar=(60, 120), seed=1, **options), "raman", "raman_error")
    agree(cones[0], np.hypot(cones[1], torus[1]), torus[0])


@pytest.mark.parametrize(("view", "share"), [({}, math.cos(math.radians(30))), ({"theta_out": 160}, 0)])
def test_two_cones_cover_twice_the_sky_of_one(view, share):
    table = hraman.simulate([3000, 3001], log_n=17, dust=1e-15, polar=(0, 30), bipolar=True, photons=1000, **view)
    close(table["unconverted"] / table["incident"], share, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(
    ("options", "has_u"),
    [
        ("--theta-out 60 --beta 1", False),
        ("--disc 30", False),
        ("--theta-out 60 --phi-out 0", True),
        ("--theta-out 60 --orbit 0,10", True),
        ("--inclination 60 --phase 0,0.5", True),
    ],
)
def test_u_comes_where_it_can_differ_from_0(cli, options, has_u):
    names = cli(
        "simulate 6820 6830 --line 1031.912,1,100 -N 1e22 --separation 4 --air --photons 1000", options
    ).table.colnames
    assert (names[names.index("wavelength_air") + 1 :][:4] == ["u", "u_error", "u_total", "u_total_error"]) == has_u


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--orbit 30 --disc 30", "--orbit and --disc can only be used with --separation"),
        ("--inclination 60 --phase 0", "can only be used with --separation"),
        ("--separation 4 --inclination 60", "--inclination and --phase give the view together"),
        ("--separation 4 --inclination 60 --phase 0 --theta-out 3", "--theta-out can't be used with --inclination"),
        ("--phi-out 30", "--phi-out can only be used with --theta-out"),
        ("--bipolar", "--polar A B with B at most 90"),
        ("--bipolar --polar 60 120", "--polar A B with B at most 90"),
        ("--separation 4 --bipolar --polar 0 30", "--polar and --bipolar can't be used with --separation"),
    ],
)
def test_options_that_do_not_go_together_get_one_message(cli, options, words):
    assert cli("simulate 6820 6830 -N 1e22", options).refused(words)
