"""Winds that speed up, and their ionized zones, against direct integrals."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from support import close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.gas.ionized_zone import IonizedZone

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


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
