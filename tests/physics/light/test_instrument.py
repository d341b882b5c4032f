"""The instrument's profile, against slow averages and the conservation of photons."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import trapezoid
from scipy.stats import norm
from support import C_KM_S, LIMIT, close, line_centre

import hraman_cli as hraman
from hraman_cli.physics import TooMuchWork
from hraman_cli.physics.light.instrument import observed

FWHM = np.sqrt(8 * np.log(2))


def averaged(nodes, values, wavelength, resolution):
    """Under each pixel's Gaussian, by the trapezoid rule."""
    sigma = 1 / (FWHM * resolution)
    profiles = (np.exp(-0.5 * (np.log(nodes / at) / sigma) ** 2) for at in wavelength)
    return np.array([trapezoid(values * one, np.log(nodes)) for one in profiles]) / (np.sqrt(2 * np.pi) * sigma)


@pytest.mark.parametrize("options", [{"log_n": 13, "doppler": 1}, {"log_n": 17}, {"log_n": 11}, {"log_n": 21}])
def test_the_instrument_keeps_the_equivalent_width(options):
    sharp = hraman.opacity(range=(1100, 1500), tolerance=1e-4, **options)["wavelength"].value
    sharp = hraman.opacity(np.interp(np.arange(0, len(sharp) - 0.99, 0.05), np.arange(len(sharp)), sharp), **options)
    seen = hraman.opacity(range=(1100, 1500), points=1500, log=True, resolution=1000, **options)
    widths = [trapezoid(1 - table["transmission"], np.log(table["wavelength"].value)) for table in (sharp, seen)]
    close(*widths, rtol=1e-5, atol=2e-8)  # the Gaussian is cut at 5.5 σ
    close(seen["tau"], hraman.opacity(seen["wavelength"], **options)["tau"], rtol=1e-12)


@pytest.mark.parametrize(("unit", "power"), [("PHOTLAM", 0), ("FLAM", 1), ("Jy", -1)])
def test_the_instrument_keeps_the_photons_of_a_line_that_no_pixel_meets(unit, power):
    options = {"log_n": 22, "line": (1031.912, 1, 0.01), "flux_unit": unit}
    table = hraman.spectrum(range=(4000, 11000), points=300, resolution=12, **options)
    photons = trapezoid(table["raman"].value * table["wavelength"].value ** power, table["wavelength"].value)
    close(photons, hraman.convert(1031.912, log_n=22)["efficiency"] * 1031.912**power, rtol=1e-6)


@pytest.mark.parametrize(("log_n", "resolution"), [(19, 3000), (23, 30000)])
def test_the_endless_cold_lines_are_averaged(log_n, resolution):
    """Each line is integrated by itself. Above the 400th, one in so many stands for its neighbours."""
    lines = np.union1d(np.arange(22, 400), np.rint(np.geomspace(400, 1e5, 300)))
    counts = np.gradient(lines)
    edges, (x, weights) = np.append(0, np.geomspace(1e-6, 0.5, 25))[:, None], np.polynomial.legendre.leggauss(5)
    half = np.diff(edges, axis=0) / 2
    phases, steps = (edges[:-1] + half * (x + 1)).ravel(), half * weights
    nu = lines[:, None] + np.append(-phases, phases)
    nodes, widths = line_centre(nu).ravel(), (counts[:, None] * np.tile(steps.ravel(), 2) * 2 / (nu**3 - nu)).ravel()
    light, sigma = widths * hraman.opacity(nodes, log_n=log_n)["transmission"], 1 / (FWHM * resolution)
    pixels = LIMIT * (1 + np.linspace(-1, 3, 5) * sigma)
    expected = norm.pdf(np.log(nodes / pixels[:, None]), scale=sigma) @ np.asarray(light)
    close(hraman.opacity(pixels, log_n=log_n, resolution=resolution)["transmission"], expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("cloud", [{}, {"geometry": "slab", "theta_out": 120, "delta_phi": 30}])
def test_a_fine_incident_spectrum_is_integrated(cloud):
    wavelength = np.linspace(900, 1100, 30000)
    incident = (wavelength, np.random.default_rng(3).random(30000) ** 40)
    options = {"log_n": 22, "incident": incident, "flux_unit": "PHOTLAM", **cloud}
    nodes, pixels = np.linspace(12400, 13300, 60001), np.linspace(12700, 13000, 4)
    sharp, seen = hraman.spectrum(nodes, **options), hraman.spectrum(pixels, resolution=200, **options)
    for name in ("raman", "raman_d", "q")[: 2 + bool(cloud)]:
        before, after = (
            np.array(table[name]) * (table["raman"].value if name == "q" else 1) for table in (sharp, seen)
        )
        expected = averaged(nodes, np.nan_to_num(before) * nodes, pixels, 200) / pixels
        close(after, expected, rtol=0, atol=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize("fraction", [1, 1e-6])
def test_the_edge_of_the_trough_is_integrated(fraction):
    options, pixels = {"redshift": 9, "neutral_fraction": fraction}, np.array([10250, 12100, 12160, 12300])
    nodes = np.linspace(9900, 12700, 100001)
    expected = averaged(nodes, hraman.igm(nodes, **options)["transmission"], pixels, 100)
    close(hraman.igm(pixels, resolution=100, **options)["transmission"], expected, rtol=0, atol=1e-5)


def test_each_pixel_may_have_its_own_resolution_whatever_its_neighbours():
    wavelength, powers = np.array([1216.0, 1026, 1216, 1215.2]), np.array([50, 2000, 1e6, 3000])
    each = [
        hraman.opacity(at, log_n=17, resolution=one)["transmission"][0]
        for at, one in zip(wavelength, powers, strict=True)
    ]
    close(hraman.opacity(wavelength, log_n=17, resolution=powers)["transmission"], each, rtol=0, atol=1e-5)
    with pytest.raises(ValueError, match="3 values for 4 wavelengths"):
        hraman.opacity(wavelength, log_n=17, resolution=powers[:3])


def test_a_long_table_has_no_seams():
    table = hraman.opacity(range=(1210, 1220), points=110001, log_n=18, resolution=5000)
    few = hraman.opacity(table["wavelength"][::1000], log_n=18, resolution=5000)
    close(table["transmission"][::1000], few["transmission"], rtol=0, atol=1e-9)
    assert np.abs(np.diff(table["transmission"], 2)).max() < 1e-6


def test_a_narrow_line_at_a_low_resolution_is_the_instruments_gaussian():
    options = {"log_n": 22, "constants": "measured"}
    table = hraman.spectrum(range=(6400, 7200), line="1031.912,1,15", resolution=100, **options)
    feature, wavelength = hraman.convert(1031.912, **options)[0], table["wavelength"].value
    sigma = np.hypot(1 / 100, feature["broadening"] * 15 / C_KM_S) / FWHM
    expected = feature["efficiency"] * norm.pdf(np.log(wavelength / feature["wavelength_out"].value), scale=sigma)
    close(table["raman"].value * wavelength, expected, rtol=0, atol=2e-4 * expected.max())


@given(st.floats(1035, 1100), st.floats(-3, 2.5), st.floats(1.3, 4), st.floats(-100, 100))
def test_any_line_keeps_its_photons_at_any_resolution(centre, log_width, log_resolution, log_flux):
    flux, fwhm, resolution = 10**log_flux, 10**log_width, 10**log_resolution
    feature = hraman.convert(centre, log_n=22)[0]
    sigma = np.hypot(1 / resolution, feature["broadening"] * fwhm / C_KM_S) / FWHM
    wavelength = feature["wavelength_out"].value * np.exp(np.linspace(-30, 30, 121) * sigma)
    table = hraman.spectrum(wavelength, log_n=22, line=(centre, flux, fwhm), resolution=resolution)
    photons = trapezoid(table["raman"].value * wavelength, np.log(wavelength))
    nodes, weights = np.polynomial.hermite_e.hermegauss(12)
    efficiencies = hraman.convert(centre * (1 + nodes * fwhm / FWHM / C_KM_S), log_n=22)["efficiency"]
    close(photons, flux * np.average(efficiencies, weights=weights), rtol=1e-5)


def test_many_lines_are_the_sum_of_each():
    random = np.random.default_rng(4)
    lines = np.column_stack([random.uniform(1020, 1030, 12), random.uniform(1, 9, 12), 10 ** random.uniform(0, 3, 12)])
    for resolution in (None, 2000):
        options = {"wavelength": np.linspace(6300, 6800, 60), "log_n": 22, "resolution": resolution}
        each = sum(hraman.spectrum(line=line, **options)["raman"].value for line in lines)
        close(hraman.spectrum(line=lines, **options)["raman"].value, each, rtol=1e-6, atol=1e-12)


def test_a_spectrum_that_no_halving_smooths_is_refused():
    random = np.random.default_rng(1)
    with pytest.raises(TooMuchWork, match="too rough"):
        observed(lambda at: {"noise": random.random(len(at))}, np.empty(0), np.array([5000.0]), np.array([100.0]), 0)
