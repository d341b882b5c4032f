"""`simulate` against exact solutions and published results. Every run is seeded."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc
from simulations import MEASURED, agree, pixel_means, values
from support import C_KM_S

import hraman_cli as hraman

HE_II = {"range": (6540, 6570), "points": 16, "line": "1025.28,1,30", "log_n": 20, "inner": 0.5, "expansion": 30}


WIND = {"range": (6800, 6860), "points": 13, "line": "1031.912,1,40", "separation": 5, "expansion": 30}


THERMAL_SPEED = 550.6  # of electrons at 1e4 K, in km/s


pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


@pytest.mark.parametrize(
    ("shape", "geometry", "window", "options"),
    [
        ({}, "sphere", (6790, 6860), {"line": "1031.912,1,150", "log_n": 23}),
        ({"inner": 0.9999}, "shell", (6790, 6860), {"line": "1031.912,1,150", "log_n": 23}),
        ({}, "sphere", (4750, 4980), {"log_n": 22, "dust": 1e-22, "flux_unit": "Jy"}),
        ({}, "sphere", (17000, 21000), {"log_n": 22, "resolution": 30}),
        ({}, "sphere", (1015, 1037), {"log_n": 22, "source_velocity": 200}),
    ],
)
def test_gas_at_rest_gives_the_exact_spectrum(shape, geometry, window, options):
    table = hraman.simulate(range=window, points=12, photons=4e4, **shape, **options)
    name = "unconverted" if window[0] < 3000 else "raman"
    wavelength, found, error = values(table, "wavelength", name, f"{name}_error")
    exact = pixel_means(lambda at: hraman.spectrum(at, geometry=geometry, **MEASURED, **options)[name], wavelength)
    agree(found, error, exact, rtol=1e-3)


def test_an_expanding_shell_converts_what_stars_finds():
    """Chang & Lee's (2020) code gives 0.3592 ± 0.0005 for light of one wavelength."""
    header = hraman.simulate(**HE_II | {"range": (6500, 6650), "line": "1025.28,1,0.01"}, photons=1e5).meta
    agree(header["EFFICIEN"], math.hypot(header["EFFICERR"], 0.0005), 0.3592)


def test_one_scattering_by_electrons_has_hummer_and_mihalass_profile():
    centre, tau = 6564.6, 1e-4
    width = centre * THERMAL_SPEED / C_KM_S

    def profile(wavelength):
        y = np.abs(wavelength - centre) / width
        first = (11 / 10 + 2 * y**2 / 5 + y**4 / 20) * np.exp(-(y**2) / 4) / math.sqrt(math.pi)
        return (first - (3 / 2 + y**2 / 2 + y**4 / 20) * y / 2 * erfc(y / 2)) / width

    table = hraman.simulate(
        range=(centre - 40, centre + 40), points=17, line=(centre, 1, 1), electron_tau=tau, photons=1e5
    )
    wavelength, found, error = values(table, "wavelength", "unconverted", "unconverted_error")
    wings = np.abs(wavelength - centre) > 3
    # The profile is symmetric only to first order in v/c.
    agree(found[wings], error[wings], tau * pixel_means(profile, wavelength)[wings], rtol=3e-3)


@pytest.mark.parametrize(("polar", "theta"), [((60, 120), 90), ((60, 120), 40), ((0, 40), 70)])
def test_thin_electrons_have_brown_and_mcleans_polarization(polar, theta):
    tau, (top, bottom) = 1e-3, np.cos(np.radians(polar))
    expected = 3 / 16 * math.sin(math.radians(theta)) ** 2 * tau * ((top - top**3) - (bottom - bottom**3))
    table = hraman.simulate([5000, 5500], electron_tau=tau, polar=polar, theta_out=theta, line="5000,1,10", photons=1e5)
    agree(table["q_total"][0], table["q_total_error"][0], expected, rtol=5e-3)


@pytest.mark.parametrize("ionization", [0, 0.2, 2])
def test_a_thin_wind_converts_by_the_column_that_the_source_sees(ionization):
    """Seen from behind the source, less the gas that the giant hides from the source or from the observer."""
    separation, column = 5, 1e18
    angle = (np.arange(1000)[:, None] + 0.5) * np.pi / 1000  # at the source, from the giant
    edges = np.append(0, np.geomspace(1e-3, 110 * separation, 4000))
    distance, step = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    across, height = distance * np.sin(angle), separation - distance * np.cos(angle)
    radius = np.hypot(across, height)
    recombinations = np.cumsum(distance**2 * step * separation / radius**4, axis=1)  # Taylor & Seaquist's f
    lit = ~np.logical_or.accumulate(radius < 1, axis=1) & (radius < 100 * separation)
    seen = lit & (recombinations >= ionization) & ((across > 1) | (height > 0))
    dipole = 0.75 * (1 + np.cos(angle) ** 2)
    mean_column = (seen * step / radius**2 * dipole * np.sin(angle) / 2).sum() * np.pi / 1000
    sigma = hraman.xsec(1031.912, **MEASURED)["sigma_raman"].value[0]
    options = {"column_density": column, "ionization": ionization, "expansion": 0, "line": "1031.912,1,1"}
    header = hraman.simulate(**WIND | options, theta_out=0, photons=5e4).meta
    agree(header["EFFICIEN"], header["EFFICERR"], sigma * column * mean_column, rtol=5e-3)


def test_a_thin_flow_converts_by_the_integral_along_a_radius():
    """A Hubble flow carries the photon through Lyβ, whose warm core does nearly all the converting."""
    column, inner, speed = 1e11, 0.2, 200

    def sigma(radius):
        seen = 1025.28 * (1 + speed * radius / C_KM_S)
        return hraman.xsec(seen, doppler=10, **MEASURED)["sigma_raman"].value[0]

    expected = column * quad(sigma, inner, 1, points=[0.65], epsabs=0, epsrel=1e-4)[0] / (1 - inner)
    gas = {"column_density": column, "inner": inner, "expansion": speed, "velocity_slope": 1, "doppler": 10}
    header = hraman.simulate([6500, 6600], line="1025.28,1,0.1", photons=5e4, **gas).meta
    agree(header["EFFICIEN"], header["EFFICERR"], expected, rtol=2e-3)


def test_thin_cold_gas_converts_a_continuum_by_the_strength_of_its_line():
    """∫σ dλ = π r_e f λ², with f = 0.079142 for Lyβ (Morton 2003), of which 11.83% decays through Hα."""
    table = hraman.simulate([6500, 6600, 6700], column_density=1e6, photons=2e4)
    expected = 1e6 * math.pi * 2.81794e-13 * 0.079142 * 1025.722**2 * 1e-8 * 0.1183
    agree(100 * table["raman"].value[1], 100 * table["raman_error"].value[1], expected, rtol=3e-3)
