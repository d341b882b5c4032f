"""A source on an orbit or in a disc, against identities."""

import math

import numpy as np
import pytest
from simulations import MEASURED, agree, values
from support import C_KM_S, close

import hraman_cli as hraman

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")

O_VI = {"line": "1031.912,1,25", "log_n": 23.5, "separation": 4, "expansion": 20}
THIN = {"log_n": 3, "separation": 4}


def test_a_ring_seen_edge_on_has_two_horns():
    velocity = np.arange(-105, 106, 10)
    options = {"line": "5000,1,0.01", "disc": 98, "inclination": 90, "phase": 0.3, "photons": 4e4}
    table = hraman.simulate(5000 * (1 + velocity / C_KM_S), **THIN, **options)
    found, error = (column * 5000 * 10 / C_KM_S for column in values(table, "unconverted", "unconverted_error"))
    # The integral of 1/√(V² − v²) over each pixel.
    expected = np.diff(np.arcsin(np.clip(np.append(velocity - 5, 110) / 98, -1, 1))) / np.pi
    agree(found, error, expected, rtol=2e-3)
    assert np.count_nonzero(table["incident"].value > 1e-9) == 2
    assert found.min() >= 0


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
    assert direct < moving["unconverted"][2].value < direct + 0.3 * still["incident"][2].value
    assert 0.3 < depth < 3


def test_a_narrow_range_gets_the_light_that_a_fast_disc_shifts_into_it():
    options = O_VI | {"disc": 600, "orbit": 100, "photons": 4e4}
    narrow = values(hraman.simulate([6900, 6910], **options), "raman", "raman_error")
    wide = values(hraman.simulate(range=(6720, 6940), step=10, seed=1, **options)[18:20], "raman", "raman_error")
    agree(narrow[0], np.hypot(narrow[1], wide[1]), wide[0], noise=0.06)
