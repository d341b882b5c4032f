"""`simulate` against exact solutions, published results and identities. Every run is seeded."""

import math

import numpy as np
import pytest
from astropy.table import Table
from scipy.integrate import quad
from scipy.special import erfc
from simulations import MEASURED, agree, pixel_means, values
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli.physics.monte_carlo.transport import walk

HE_II = {"range": (6540, 6570), "points": 16, "line": "1025.28,1,30", "log_n": 20, "inner": 0.5, "expansion": 30}
O_VI = {"range": (6790, 6860), "points": 12, "line": "1031.912,1,150", "log_n": 22.3, "expansion": 30}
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


def test_thin_cold_gas_converts_a_continuum_by_the_strength_of_its_line():
    """∫σ dλ = π r_e f λ², with f = 0.079142 for Lyβ (Morton 2003), of which 11.83% decays through Hα."""
    table = hraman.simulate([6500, 6600, 6700], column_density=1e6, photons=2e4)
    expected = 1e6 * math.pi * 2.81794e-13 * 0.079142 * 1025.722**2 * 1e-8 * 0.1183
    agree(100 * table["raman"].value[1], 100 * table["raman_error"].value[1], expected, rtol=3e-3)


def test_an_outflow_cannot_carry_the_core_of_lyman_alpha_to_the_blue(cli):
    call = "simulate 1200 1204 1208 -N 1e21 --photons 1000 --expansion"
    assert cli(call, "400").status == 0
    assert cli(call, "-400").refused("core of Ly-alpha")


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


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("--range 1210 1220 -N 1e20", "core of Ly-alpha"),
        ("--range 6540 6570", "no gas"),
        ("6540 -N 1e20", "2 to 100,000 wavelengths"),
        ("6540 6560 6550 -N 1e20", "turn back"),
        ("6540 6550 -N 1e20 --separation 5 --inner 0.5", "--inner can't be used with --separation"),
        ("6540 6550 -N 1e20 --ionization 1", "only be used with --separation"),
        ("6540 6550 -N 1e20 --density-slope 2", "--inner 0.001"),
        ("6540 6550 -N 1e20 --polar 120 60", "--polar"),
        ("6540 6550 -N 1e20 --electron-temperature 1e4", "--electron-tau"),
        ("6540 6550 --electron-tau 1 --dust 1e-21", "-N 1e22"),
    ],
)
def test_what_cannot_be_simulated_is_refused(cli, call, words):
    assert cli("simulate", call).refused(words)


def test_a_noisy_table_says_how_many_photons_would_do(cli):
    call = "simulate --range 6300 6850 --points 1000 -N 1e22 --expansion 30 --photons"
    noisy = cli(call, "1000")
    enough = noisy.err.partition("--photons ")[2].split()[0]
    better = cli(call, str(int(float(enough) / 9)))
    assert "mostly noise" in noisy.err
    assert better.err == ""
    assert 0.05 < better.table.meta["NOISE"] < 0.15


def test_photons_that_meet_the_bound_on_their_steps_are_reported(cli, monkeypatch):
    monkeypatch.setattr(walk, "MOST_STEPS", 2)
    assert "lacks up to" in cli("simulate 6800 6850 --line 1031.912,1,150 -N 1e23 --photons 2000").err


def test_only_lines_have_an_efficiency(cli):
    call = "simulate 6800 6850 --line 1031.912,1,150 -N 1e22 --photons 2000"
    assert "EFFICIEN" not in cli(call, "--alpha -1").table.meta
    assert cli(call, "-o table.fits").status == 0
    assert 0 < Table.read("table.fits").meta["EFFICERR"] < 0.01


def test_hot_electrons_are_not_refused_for_the_few_photons_that_reach_lyman_alpha(cli):
    gas = "-N 1e23 --electron-tau 1 --electron-temperature 1e6"
    result = cli("simulate --range 6300 7400 --points 10 --line 1031.912,1,100 --photons 1e4", gas)
    assert result.err == ""
    agree(result.table.meta["EFFICIEN"], result.table.meta["EFFICERR"], 0.483, rtol=2e-3)


@pytest.mark.parametrize(
    "call",
    [
        "--range 1235 1250 --line 1238.821,1,40 -N 1e24 --separation 20 --expansion 20",  # the source sees N/A
        "--range 1235 1250 --alpha -1 -N 1e24 --separation 20 --expansion 20",
        "--range 1235 1250 --line 1238.821,1,40 -N 1e24 --polar 85 95",  # photons leave by the sides
        "--around H-alpha --span 20000 -N 1e23 --expansion 1000",  # an outflow never brings light back
        "1180 1182 1184 1246 1248 1250 -N 1e20",  # the core is masked
    ],
)
def test_a_table_that_needs_no_trapped_light_is_neither_refused_nor_warned_of(cli, call):
    result = cli("simulate --photons 2000", call, "--points 16" if "--" in call[:2] else "")
    assert result.status == 0
    assert "Warning" not in result.err
    assert result.table["total"].max() > 0


def test_light_that_a_flow_shifts_into_the_trap_is_not_lost_in_silence(cli):
    result = cli("simulate 1216 1220 --line 1212,1,10 -N 1e21 --expansion 900 --photons 1000")
    assert "core of Ly-alpha" in result.err


def test_the_measured_constants_may_be_asked_for_and_the_papers_are_refused(cli):
    call = "simulate --range 6540 6570 --points 5 --line 1025.28,1,30 -N 1e19 --photons 1000 --format csv"
    assert cli(call, "--constants measured").out == cli(call).out != ""
    assert cli(call, "--constants paper").refused("3.4 km/s", "Drop --constants")
