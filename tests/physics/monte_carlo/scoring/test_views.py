"""The views of a binary, and the options that ask for them."""

import math

import numpy as np
import pytest
from simulations import values
from support import close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.scoring.peel_off import View

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

O_VI = {"line": "1031.912,1,25", "log_n": 23.5, "separation": 4, "expansion": 20}
THIN = {"log_n": 3, "separation": 4}


def test_a_binarys_view_is_that_of_its_angles_with_the_pole_as_north():
    for inclination, phase in [(80, 0.25), (30, 0.6), (0, 0.1), (180, 0.9)]:
        direction, north = (vector.ravel() for vector in View.of_binary(inclination, phase))
        close([direction @ north, north @ north, direction[1]], [0, 1, math.cos(math.radians(inclination))], 0, 1e-12)
        assert north[1] >= 0
        assert abs(np.cross(direction, north)[1]) < 1e-12


def test_turning_the_view_about_the_line_of_sight_turns_only_the_position_angle():
    """At this inclination and phase the direction is +x, and the pole lies 90° west of the z axis."""
    options = O_VI | {"range": (6820, 6836), "points": 5, "ionization": 0.4, "disc": 20, "photons": 5000}
    by_angles, by_phase = (
        hraman.simulate(theta_out=90, **options),
        hraman.simulate(inclination=90, phase=0.25, **options),
    )
    close(values(by_phase, "raman", "q", "u"), np.array(values(by_angles, "raman", "q", "u")) * [[1], [-1], [-1]], 1e-9)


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
