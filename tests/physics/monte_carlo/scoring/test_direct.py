"""The light that leaves without scattering, against its integrals."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from simulations import MEASURED, agree, pixel_means, values
from support import C_KM_S, close

import hraman_cli as hraman

pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


def passed(**options):
    """The share of the incident light that leaves unconverted, and its error."""
    table = hraman.simulate(**{"photons": 1000} | options)
    return [column / table["incident"].value for column in values(table, "unconverted", "unconverted_error")]


def test_a_giant_takes_its_solid_angle_from_every_pixel():
    share, error = passed(range=(6400, 7000), points=2000, line="6564.6,1e4,100", alpha=-1, log_n=22, separation=2)
    close(share, (1 + math.sqrt(3) / 2) / 2, rtol=1e-3)
    assert (np.abs(share - 0.93301) < 5 * error + 2e-5).all()


def test_a_dusty_torus_passes_half_of_every_pixel():
    source = {"line": "1549,1000,500", "alpha": -1}
    share, _ = passed(range=(1400, 1700), points=20000, **source, log_n=22, dust=1e-20, polar=(60, 120))
    assert share.min() >= 0.5 - 1e-9
    assert share.mean() < 0.5001


def test_the_instrument_spreads_light_after_the_gas_has_dimmed_it():
    options = {"line": "1025.722,1,10", "log_n": 19, "resolution": 2000}
    table = hraman.simulate(range=(1024.5, 1027), points=50, photons=3e4, **options)
    wavelength, found, error = values(table, "wavelength", "unconverted", "unconverted_error")
    exact = pixel_means(
        lambda at: hraman.spectrum(at, geometry="sphere", **MEASURED, **options)["unconverted"], wavelength, 20
    )
    assert 0.002 < exact.max() < 0.004
    assert found.min() >= 0
    agree(found, error, exact, rtol=1e-6, noise=0.1)  # the instrument ends at 4e-8 of its light


@pytest.mark.parametrize("view", [{}, {"theta_out": 30}])
def test_light_that_is_dimmed_far_down_is_still_measured(view):
    share, _ = passed(wavelength=[2000, 2001, 2002], log_n=20, dust=2e-19, density_slope=1, inner=0.01, **view)
    close(share, math.exp(-20), rtol=1e-3)


def radial_depth(wavelength, speed, column, doppler):
    """Through a Hubble flow from the radius 0.1, whose density goes as 1/r."""
    edges = np.geomspace(0.1, 1, 401)
    seen = np.outer(wavelength, 1 + speed / C_KM_S * np.sqrt(edges[1:] * edges[:-1]))
    return hraman.optical_depth(seen.ravel(), column, doppler=doppler).reshape(seen.shape).mean(axis=1)


@pytest.mark.parametrize(("column", "dust", "noise"), [(1e15, 0, 0.025), (1e16, 1e-15, 0.1)])
def test_a_flow_sweeps_a_line_through_the_direct_light(column, dust, noise):
    """A narrow cone along the view scatters next to nothing into it. The middle pixels are sampled."""
    flow = {"inner": 0.1, "density_slope": 1, "velocity_slope": 1, "expansion": 200, "doppler": 15}
    wavelength = np.linspace(1024, 1026.6, 14)
    cone = {"polar": (0, 0.001), "theta_out": 0, "photons": 2e4}
    share, error = passed(wavelength=wavelength, column_density=column, dust=dust, **flow, **cone)
    exact = pixel_means(lambda at: np.exp(-radial_depth(at, 200, column, 15) - dust * column), wavelength, 20)
    assert exact.min() < 0.7 * exact.max()
    assert share.min() > 0
    agree(share, error, exact, rtol=1e-3, noise=noise)


@pytest.mark.parametrize(("theta", "ionization"), [(0, 0), (150, 0), (100, 0.2)])
def test_a_wind_dims_a_view_by_the_integral_along_it(theta, ionization):
    """The dust takes all that the hydrogen scatters, which is next to nothing at this wavelength."""
    separation, cos = 3, math.cos(math.radians(theta))

    def density(distance):
        return 1 / (separation**2 + 2 * separation * distance * cos + distance**2)

    distances = np.linspace(0, 30, 300_001)
    recombinations = np.cumsum(separation * (distances * density(distances)) ** 2) * distances[1]
    front = distances[np.argmax(recombinations >= ionization)]
    end = math.sqrt((100 * separation) ** 2 - separation**2 * (1 - cos**2)) - separation * cos
    wind = {"separation": separation, "ionization": ionization, "expansion": 30, "theta_out": theta}
    share, _ = passed(wavelength=[3000, 3001], log_n=16, dust=1e-15, **wind)
    close(-np.log(share), 10 * quad(density, front, end)[0], rtol=2e-4)


def test_the_direct_light_of_a_wind_has_true_errors():
    wind = {"wavelength": [3000, 3001], "log_n": 16, "dust": 1e-15, "separation": 3}
    shares, errors = np.array([passed(seed=seed, **wind) for seed in range(20)])[:, :, 0].T

    def share_toward(cos):
        impact = 3 * math.sqrt(1 - cos**2)
        column = (math.acos(impact / 300) - math.atan2(3 * cos, impact)) / impact
        return math.exp(-10 * column) / 2

    agree(shares, errors, quad(share_toward, -math.sqrt(8) / 3, 1)[0], noise=0.01)
    assert 0.6 < shares.std(ddof=1) / errors.mean() < 1.5


def test_a_faint_continuum_beside_a_bright_line_is_scattered_too():
    """Electrons conserve photons, so far from the line all of the continuum leaves."""
    share, error = passed(range=(5000, 7000), points=21, line="6900,1e10,100", alpha=-1, electron_tau=1, photons=6e4)
    agree(share[:15], error[:15], 1, noise=0.06)
