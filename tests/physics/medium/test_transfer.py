"""Exact multiple scattering."""

import numpy as np
import pytest
from monte_carlo import follow
from scipy.stats import norm
from support import LIMIT, SIGMA_T, close, line_centre

import hraman_cli as hraman
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import PAPER
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.physics.medium.exact.transfer import solve
from hraman_cli.physics.medium.geometry import Geometry

GEOMETRIES = ("sphere", "shell", "slab")
DEPTHS, ALBEDOS = [0, 1e-200, 1e-9, 1e-8, 1e-7, 1e-3, 0.3, 2, 30, 1e4, 1e9, 1e30], [0, 0.3, 0.9, 1 - 1e-6, 1 - 1e-12, 1]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Directions whose weighted sum is the mean over the sphere, with each hemisphere's nodes crowded toward grazing.
_ROOTS = (_NODES + 1) / 2
THETAS = np.degrees(np.arccos(np.append(_ROOTS**2, -(_ROOTS**2))))
WEIGHTS, AZIMUTHS = np.tile(_ROOTS * _WEIGHTS / 2, 2), [10, 130, 250]


@pytest.mark.parametrize(
    ("geometry", "angles"),
    [
        ("sphere", {}),
        ("shell", {}),
        ("slab", {"theta_in": 40, "theta_out": 115, "delta_phi": 50}),
        ("slab", {"theta_in": 65, "theta_out": 30, "delta_phi": -110}),
    ],
)
def test_a_monte_carlo_agrees(geometry, angles):
    row = hraman.transfer(geometry=geometry, tau=2, albedo=0.8, **angles)[0]
    for name, (mean, error) in follow(geometry, 2, 0.8, **angles).items():
        if name in row.colnames:
            assert abs(row[name] - mean) <= 4 * error < 0.04, name


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_photons_are_conserved_and_no_more_convert_than_interact(geometry):
    table = hraman.transfer(geometry=geometry, tau=DEPTHS, albedo=ALBEDOS)
    shares = np.array([table[name] for name in ("converted", "direct", "reflected", "transmitted")])
    close(shares.sum(axis=0), 1, rtol=1e-12)
    close(table["converted"], (1 - table["albedo"]) * table["interactions"], rtol=1e-8)
    assert shares.min() >= 0
    assert (table["converted"] <= -np.expm1(-table["tau"])).all()
    column = hraman.opacity(range=(912, 1300), points=3000, log_n=[14, 22], geometry=geometry)
    assert (column["p_raman"] <= -np.expm1(-column["tau"]) * (1 + 1e-14)).all()


@pytest.mark.parametrize(("geometry", "cos_in"), [("shell", 1.0), ("slab", 1.0), ("slab", 0.3)])
def test_the_solver_conserves_photons_before_the_table_scales_its_shares(geometry, cos_in):
    tau, loss = (axis.ravel() for axis in np.meshgrid([1e-3, 0.3, 2, 30, 1e4], [1e-6, 0.1, 0.7, 1]))
    exact = solve(Geometry(geometry), tau, loss, np.full(len(tau), cos_in))
    close(loss * exact.interactions + exact.reflected + exact.transmitted, -np.expm1(-tau / cos_in), rtol=1e-8)


def test_the_light_seen_from_all_sides_is_the_light_that_leaves():
    options = {"geometry": "slab", "tau": 1.5, "albedo": 0.7, "theta_in": 35}
    whole, views = hraman.transfer(**options)[0], hraman.transfer(**options, theta_out=THETAS, delta_phi=AZIMUTHS)
    rayleigh, raman = (WEIGHTS * np.reshape(views[name], (-1, 3)).mean(axis=1) for name in ("i_rayleigh", "i_raman"))
    close([rayleigh[:24].sum(), rayleigh[24:].sum()], [whole["transmitted"], whole["reflected"]], rtol=1e-7)
    close(raman.sum(), whole["converted"], rtol=1e-12)


def test_the_mean_over_views_is_the_table_with_no_view():
    options = {"wavelength": 972.11, "column_density": 1e22, "geometry": "slab", "theta_in": 50}
    thetas = np.degrees(np.arccos([3**-0.5, -(3**-0.5)]))  # exact for a quadrupole
    views = [hraman.convert(**options, theta_out=theta, delta_phi=phi) for theta in thetas for phi in AZIMUTHS]
    close(np.mean([view["efficiency"] for view in views], axis=0), hraman.convert(**options)["efficiency"], rtol=1e-7)


@pytest.mark.parametrize("branch", "sd")
def test_thin_gas_gives_the_phase_matrix(branch):
    angles = {"theta_in": [0, 50], "theta_out": [0, 70, 90, 140], "delta_phi": [0, 35, -100], "branch": branch}
    thin, matrix = hraman.transfer(geometry="slab", tau=1e-9, albedo=0.5, **angles), hraman.phase(**angles)
    for name, element in (("i_raman", "m11"), ("q_raman", "m21"), ("u_raman", "m31")):
        close(thin[name] / thin["converted"], matrix[element], rtol=0, atol=1e-7)


@pytest.mark.parametrize("face", [0, 180])
def test_reciprocity(face):
    def seen(theta_in, theta_out):
        angles = {"theta_in": theta_in, "theta_out": abs(face - theta_out), "delta_phi": 40}
        table = hraman.transfer(geometry="slab", tau=[0.2, 3], albedo=[0.6, 1], **angles)
        return table["i_rayleigh"] / np.cos(np.radians(theta_out))

    close(seen(20, 75), seen(75, 20), rtol=1e-8)


@pytest.mark.parametrize(("geometry", "factor"), [("sphere", 0.5), ("shell", 1.5)])
def test_very_thick_gas_is_a_random_walk(geometry, factor):
    tau = np.array([1e8, 1e14, 1e30])
    close(hraman.transfer(geometry=geometry, tau=tau, albedo=1)["interactions"], factor * tau**2, rtol=1e-6)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_tables_hold_the_solution(geometry):
    wavelength = np.append(np.linspace(913, 1400, 40), line_centre([2, 3]))
    table = hraman.opacity(wavelength, log_n=[13, 22.5], geometry=geometry)[::3]
    exact = [hraman.transfer(geometry=geometry, tau=row["tau"], albedo=row["albedo"])[0] for row in table]
    # Near Lyα the albedo's rounding hides the loss.
    resolved = (table["albedo"] < 1 - 1e-9) | (table["wavelength"].value > line_centre(2))
    close(table["n_scatter"][resolved], np.array([row["interactions"] for row in exact])[resolved], rtol=1e-6)


def test_dust_is_one_more_way_to_end():
    clean = hraman.xsec(1031.912, sigma_unit="thomson")[0]
    extinction = clean["sigma_total"] + 1e-22 / SIGMA_T
    exact = hraman.transfer(geometry="shell", tau=extinction * SIGMA_T * 1e22, albedo=clean["sigma_1s"] / extinction)
    dusty = {"wavelength": 1031.912, "log_n": 22, "geometry": "shell", "dust": 1e-22}
    close(hraman.convert(**dusty)["efficiency"], exact["interactions"] * clean["sigma_2s"] / extinction, rtol=1e-6)
    close(hraman.spectrum(**dusty)["unconverted"], 1 - exact["converted"], rtol=1e-6)


def test_paschen_wings_are_less_polarized_than_balmers():
    view = {"span": 20000, "points": 2, "log_n": 21, "geometry": "slab", "theta_out": 90}
    balmer, paschen = (hraman.spectrum(around=line, **view) for line in ("H-alpha", "Pa-beta"))
    assert balmer.colnames[-3:] == ["velocity", "q", "u"]
    assert (balmer["polarization_raman"] > 0.99).all()
    # The gas is thin here, so each branch adds its dipole's light at right angles, by its cross-section.
    for row in paschen:
        parents = hraman.convert(row["wavelength"], inverse=True)
        parents = parents[parents["wavelength"].value > line_centre(np.inf)]
        light = hraman.spectrum(parents["wavelength"], log_n=21)["incident"].value * parents["wavelength"].value ** 2
        s, d = (light @ parents[name].value for name in ("sigma_s", "sigma_d"))
        close(-row["q"], (0.75 * s + 0.075 * d) / (0.75 * s + 0.975 * d), rtol=1e-2)
    assert paschen["polarization_raman"][1] < 0.85


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("no_damping", [False, True])
def test_no_nan_but_the_papers(geometry, no_damping):
    zero = 1117.9  # of Rayleigh scattering, nearly
    wavelength = [500, zero, 1300, 1e10, *line_centre([2, 3, 4, 60]), 6564.696]
    for function, names in ((hraman.opacity, ("n_scatter", "p_raman")), (hraman.spectrum, ("unconverted", "raman"))):
        exact, rule = (
            function(wavelength, log_n=22, geometry=one, no_damping=no_damping) for one in (geometry, "paper")
        )
        assert not any((np.isnan(exact[name]) & ~np.isnan(rule[name])).any() for name in names)
    unseen = hraman.spectrum(6500, log_n=22, geometry=geometry)["polarization_raman"]
    close(unseen, np.nan if geometry == "slab" else 0, rtol=0)


def test_a_tolerance_keeps_its_promise():
    options = {"log_n": 22, "geometry": "sphere"}
    grid = hraman.opacity(range=(1000, 1230), tolerance=1e-3, **options)
    nodes = grid["wavelength"].value
    between = hraman.opacity(nodes[:-1] + 0.43 * np.diff(nodes), **options)
    close(np.interp(between["wavelength"].value, nodes, grid["n_scatter"]), between["n_scatter"], rtol=1e-3)
    close(np.interp(between["wavelength"].value, nodes, grid["p_raman"]), between["p_raman"], rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("convert 1032 -N 1e22 --geometry sphere --theta-out 30", "--geometry slab"),
        ("opacity 1032 -N 1e22 --geometry shell --theta-in 30", "--geometry slab"),
        ("convert 1032 -N 1e22 --theta-in 30", "paper's rule"),
        ("convert 1032 -N 1e22 --geometry slab --theta-in 90", "below 90"),
        ("convert 1032 -N 1e22 --geometry slab --delta-phi 90", "--theta-out"),
        ("convert 1032 --geometry slab", "-N 1e22"),
        ("spectrum 6500 -N 1e22 --dust 1e-21", "--geometry sphere"),
        ("spectrum 6500 -N 1e22 --geometry slab --fine-structure", "pure dipole"),
        ("transfer --geometry slab --tau 1 --albedo 1.1", "0 to 1"),
        ("transfer --geometry sphere --tau 1 --albedo 1 --theta-out 3", "--geometry slab"),
        ("transfer --tau 1 --albedo 1", "sphere|shell|slab"),
    ],
)
def test_a_wrong_cloud_gets_one_message(cli, call, words):
    assert cli(call).refused(words)


def test_faint_light_is_no_rounding_error():
    """Deep in the gas only the slowest mode is left, so equal steps of depth dim the light by equal factors."""
    deep = hraman.transfer(geometry="slab", tau=[60, 90, 120], albedo=0.9)["transmitted"]
    close(deep[1] / deep[0], deep[2] / deep[1], rtol=1e-6)
    thin = hraman.transfer(geometry="slab", tau=[1e-20, 1e-12, 1e-6], albedo=1)
    close([thin["reflected"], thin["transmitted"]], [thin["tau"] / 2] * 2, rtol=1e-4)


@pytest.mark.parametrize(("tau", "albedo"), [(0.3, 0.5), (2, 0.8), (6, 0.97)])
def test_a_spheres_converted_photons_and_those_that_are_seen_to_leave_are_all(tau, albedo):
    """The solver never follows light out of a sphere, so a Monte Carlo counts it."""
    escaped, error = follow("sphere", tau, albedo)["escaped"]
    converted = (1 - albedo) * solve(Geometry.sphere, np.array([tau]), np.array([1 - albedo]), np.ones(1)).interactions
    assert abs(converted + escaped - 1) <= 4 * error < 0.007


def test_a_shape_may_be_named_by_its_text_and_leaves_the_cache_sound():
    gas, wavelength = Gas(PAPER), np.array([1031.912])
    for geometry in ("sphere", Geometry.sphere):
        close(Cloud(1e23, geometry, theta_in=1e-9).fate(gas, wavelength).converted, 0.586, rtol=2e-3)
    close(Cloud(1e23, "paper").fate(gas, wavelength).converted, 0.88, rtol=5e-3)
    with pytest.raises(ValueError, match="sphre"):
        Cloud(1e23, "sphre").fate(gas, wavelength)


@pytest.mark.parametrize("species", ["H", "HeII"])
def test_dust_ends_at_the_balmer_limit(species):
    options = {"log_n": 22, "geometry": "sphere", "species": species}
    limit = 4 * hraman.lyman(species=species).meta["LY_LIMIT"]
    dusty, clean = (hraman.spectrum(limit * np.array([0.999, 1.001, 1.81]), dust=one, **options) for one in (1e-21, 0))
    close(dusty["unconverted"] / clean["unconverted"], [np.exp(-10), 1, 1], rtol=2e-2)
    close(dusty["unconverted"][1:], 1, rtol=1e-12)


def test_the_instrument_spreads_the_dusts_edge():
    sigma, steps = 1 / (np.sqrt(8 * np.log(2)) * 300), np.array([-2, -0.3, 0, 1, 2.5])
    pixels = 4 * LIMIT * np.exp(steps * sigma)
    table = hraman.spectrum(pixels, log_n=22, geometry="sphere", dust=1e-19, resolution=300)
    # The photons per ln λ grow as λ, which moves the Gaussian by σ².
    close(table["unconverted"] / table["incident"], norm.cdf(steps + sigma), rtol=0, atol=1e-7)


def test_a_view_holds_the_rayleigh_light_and_the_whole_polarization():
    angles = {"geometry": "slab", "theta_in": 40, "theta_out": 115, "delta_phi": 50}
    gas = hraman.opacity(1031.912, log_n=23)[0]
    exact = hraman.transfer(tau=gas["tau"], albedo=gas["albedo"], **angles)[0]
    table = hraman.spectrum([1031.912, hraman.convert(1031.912)["wavelength_out"]], log_n=23, **angles)
    close(table["unconverted"][0], exact["i_rayleigh"], rtol=1e-5)
    assert abs(exact["u_raman"]) > 0.1 * abs(exact["q_raman"]) > 0
    close(table["polarization_raman"][1], np.hypot(exact["q_raman"], exact["u_raman"]) / exact["i_raman"], rtol=1e-5)


def test_warm_gas_is_ionized_just_longward_of_the_limit():
    options = {"wavelength": LIMIT * (1 + 2e-5), "column_density": 1e17, "temperature": 1e4, "geometry": "sphere"}
    gas = hraman.opacity(**options)[0]
    assert gas["sigma_ionization"] > 0.1 * gas["sigma_extinction"]
    exact = hraman.transfer(geometry="sphere", tau=gas["tau"], albedo=gas["albedo"])
    close(hraman.spectrum(**options)["unconverted"], 1 - exact["converted"], rtol=1e-6)


def test_many_views_are_each_view_alone(monkeypatch):
    monkeypatch.setattr("hraman_cli.products.assembly.CHUNK_CELLS", 16 * 7)  # chunks that cut through the problems
    lists = {"tau": [0.5, 3], "albedo": [0.9], "theta_in": [0, 30], "theta_out": [150, 90, 10], "delta_phi": [0, 70]}
    for row in hraman.transfer(geometry="slab", **lists):
        alone = hraman.transfer(geometry="slab", **{name: row[name] for name in lists})[0]
        for name in ("converted", "reflected", "i_rayleigh", "u_rayleigh", "q_raman"):
            close(row[name], alone[name], rtol=1e-12, atol=1e-16)
