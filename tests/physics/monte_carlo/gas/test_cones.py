"""A pair of cones, against identities."""

import math

import numpy as np
import pytest
from simulations import agree, values
from support import close

import hraman_cli as hraman

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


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
