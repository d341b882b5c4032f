"""What must hold in any simulation: photons are conserved, errors are true, and frames only relabel."""

import math

import numpy as np
import pytest
from simulations import MEASURED, agree, pixel_means, values
from support import close

import hraman_cli as hraman

O_VI = {"range": (6790, 6860), "points": 12, "line": "1031.912,1,150", "log_n": 22.3, "expansion": 30}


WIND = {"range": (6800, 6860), "points": 13, "line": "1031.912,1,40", "separation": 5, "expansion": 30}


pytestmark = pytest.mark.filterwarnings("ignore:.*mostly noise")


@pytest.mark.parametrize(
    "gas",
    [
        {"inner": 0.5, "expansion": 30, "temperature": 1e4},
        {"inner": 0.1, "polar": (30, 120), "expansion": -15, "density_slope": 1.5, "velocity_slope": 1},
        {"inner": 0.2, "expansion": 20, "density_slope": 3, "electron_tau": 0.5, "electron_temperature": 1},
    ],
)
def test_every_photon_leaves_converted_or_not(gas):
    """Only level 2 is open to these photons, and the two kinds of light are scored apart."""
    ultraviolet = hraman.simulate([1020, 1032], line="1027.5,1,100", log_n=21.5, photons=2e4, **gas)
    optical = hraman.simulate([6350, 6800], line="1027.5,1,100", log_n=21.5, photons=2e4, seed=1, **gas)
    assert 0.1 < optical.meta["EFFICIEN"] < 0.9
    unconverted, error = (12 * column.sum() for column in values(ultraviolet, "unconverted", "unconverted_error"))
    agree(unconverted + optical.meta["EFFICIEN"], math.hypot(error, optical.meta["EFFICERR"]), 1, rtol=1e-3)


@pytest.mark.parametrize("gas", [O_VI | {"polar": (30, 100)}, WIND | {"log_n": 23.5, "ionization": 0.4}])
def test_the_mean_over_views_is_the_table_with_no_view(gas):
    cosines, weights = np.polynomial.legendre.leggauss(6)
    views = [
        values(hraman.simulate(theta_out=angle, photons=6e3, seed=seed, **gas), "raman", "raman_error")
        for seed, angle in enumerate(np.degrees(np.arccos(cosines)), 1)
    ]
    fluxes, errors = np.transpose(views, (1, 2, 0)) * weights / 2
    whole, error = values(hraman.simulate(photons=4e4, **gas), "raman", "raman_error")
    agree(fluxes.sum(axis=1), np.hypot(np.linalg.norm(errors, axis=1), error), whole, rtol=3e-3)


@pytest.mark.parametrize(
    ("options", "names"),
    [
        (O_VI | {"range": (6815, 6840), "polar": (60, 120), "theta_out": 60}, ("raman", "q")),
        ({"range": (6550, 6580), "line": "6564.6,1,600", "electron_tau": 1, "theta_out": 30}, ("unconverted",)),
    ],
)
def test_the_scatter_between_seeds_matches_the_errors(options, names):
    tables = [hraman.simulate(**options | {"points": 20}, photons=8e3, seed=seed) for seed in range(8)]
    for name in names:
        found, errors = (np.array([table[column] for table in tables]) for column in (name, f"{name}_error"))
        assert 0.8 < math.sqrt(np.mean(found.var(axis=0, ddof=1) / np.mean(errors**2, axis=0))) < 1.25


@pytest.mark.parametrize(
    ("gas", "name"),
    [
        ({"log_n": 21, "inner": 0.8, "expansion": 300}, "raman"),
        ({"log_n": 21, "electron_tau": 0.5}, "raman"),
        ({"line": "6500,1,100", "electron_tau": 3, "electron_temperature": 5e4}, "unconverted"),
    ],
)
def test_a_narrow_range_gives_the_same_pixels_as_a_wide_one(gas, name):
    narrow = values(hraman.simulate([6560, 6580], photons=5e4, **gas), name, f"{name}_error")
    wide = values(hraman.simulate(range=(6400, 6740), step=20, photons=5e4, seed=1, **gas)[8:10], name, f"{name}_error")
    agree(narrow[0], np.hypot(narrow[1], wide[1]), wide[0], noise=0.04)


@pytest.mark.parametrize(
    ("polar", "theta", "is_hidden"),
    [((0, 40), 0, True), ((140, 180), 180, True), ((60, 120), 60, True), ((0, 90), 90, True), ((60, 120), 0, False)],
)
def test_a_view_along_the_axis_or_a_cone_meets_the_gas(polar, theta, is_hidden):
    """The dust absorbs, and the hydrogen scatters next to nothing."""
    table = hraman.simulate([3000, 3001], log_n=16, dust=1e-15, polar=polar, theta_out=theta, photons=1000)
    close(table["unconverted"] / table["incident"], math.exp(-10 * is_hidden), rtol=1e-6)


def test_the_light_is_linear_in_a_flux_that_changes_sign():
    wavelength = np.linspace(1000, 1060, 61)
    options = {"incident": (wavelength, wavelength - 1026), "flux_unit": "FLAM", "log_n": 22}
    table = hraman.simulate(range=(6400, 6750), points=8, photons=4e4, **options)
    exact = pixel_means(
        lambda at: hraman.spectrum(at, geometry="sphere", **MEASURED, **options)["raman"], table["wavelength"].value
    )
    assert exact.min() < 0 < exact.max()
    agree(*values(table, "raman", "raman_error"), exact, rtol=1e-3)


def test_redshift_and_falling_wavelengths_only_relabel_the_rows():
    options = {"line": "1031.912,1,150", "log_n": 22, "photons": 2e3}
    rest = hraman.simulate([6816, 6824, 6832], **options)
    moved = hraman.simulate([13664, 13648, 13632], redshift=1, **options)
    assert moved.colnames == [*rest.colnames, "wavelength_rest"]
    close(moved["raman"][::-1], rest["raman"], rtol=1e-9)
