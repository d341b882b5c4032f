"""A table of many models as a smooth function."""

import pickle
import subprocess
import warnings
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.modeling import custom_model, fitting
from astropy.table import Table, vstack
from scipy.optimize import curve_fit, least_squares
from support import close, needs

import hraman_cli as hraman

WAVELENGTH = np.linspace(6500, 6600, 41)
SHELL = {"range": (6538, 6560), "points": 23, "line": "1025.28,1,60", "inner": 0.6, "polar": (55, 125)}


def cubic(wavelength, a, b):
    x = (wavelength - 6550) / 50
    return 5 + x**3 * a - a**3 * b + b * b * x + a * x


def gaussian(wavelength, a, b):
    return b * np.exp(-(((wavelength - 6530 - a) / 10) ** 2))


def stacked(function, a_values, b_values, wavelength=WAVELENGTH):
    rows = [(one, function(one, a, b), a, b) for a in a_values for b in b_values for one in wavelength]
    table = Table(rows=rows, names=("wavelength", "raman", "a", "b"), units={"wavelength": u.AA, "a": "km/s"})
    return table[np.random.default_rng(0).permutation(len(table))]


@pytest.fixture(scope="module")
def exact():
    """Cubic in a and in the wavelength, and quadratic in b: what its splines can follow exactly."""
    return hraman.interpolator(stacked(cubic, [0, 0.1, 0.3, 0.4, 0.5], [1, 1.1, 1.3]), parameters=["a", "b"])


@pytest.fixture(scope="module")
def simulated():
    return hraman.simulate(**SHELL, log_n=[20.2, 20.35, 20.5], expansion=[10, 16, 22, 28], photons=1.6e4)


def test_each_axis_takes_the_highest_degree_that_it_can(exact):
    wavelength = np.random.default_rng(1).uniform(6500, 6600, (3, 20))
    close(exact(wavelength, 0.23, 1.27), cubic(wavelength, 0.23, 1.27), rtol=1e-12)
    assert (exact.parameters, exact.bounds) == (("a", "b"), ((0, 1), (0.5, 1.3)))


def test_values_may_come_by_name_and_with_units(exact):
    close(exact([655] * u.nm, b=np.array([1.2]), a=200 * u.m / u.s), exact([6550], 0.2, 1.2), rtol=1e-12)
    with pytest.raises(TypeError, match="a, b, each once"):
        exact([6550], 0.2, a=0.2)


def test_air_wavelengths_are_converted():
    model = hraman.interpolator(stacked(cubic, [0, 0.1], [1, 1.1]), parameters="a,b", air=True)
    close(model([6562.740], 0.1, 1), cubic(6564.553, 0.1, 1), rtol=1e-5)  # Hα's pair is from Morton (2000)


@pytest.mark.parametrize("unit", [u.Hz, u.eV, 1 / u.cm])
@pytest.mark.parametrize("container", [u.Quantity, list])
def test_a_frequency_or_an_energy_has_no_medium(unit, container):
    model = hraman.interpolator(stacked(cubic, [0, 0.1], [1, 1.1]), parameters="a,b", air=True)
    close(model(container(([6564.553] * u.AA).to(unit, u.spectral())), 0.1, 1), cubic(6564.553, 0.1, 1), rtol=1e-9)


@pytest.mark.parametrize(
    "call", [(6499, 0.2, 1.2), (6550, -0.01, 1.2), (6550, 0.2, 1.31), (np.nan, 0, 1), (6550, np.nan, 1)]
)
def test_nothing_is_extrapolated(exact, call):
    with pytest.raises(ValueError, match="table"):
        exact(*call)


def test_a_table_in_single_precision_reaches_its_own_edges():
    table = stacked(cubic, [0.1, 0.7], [1.1, 1.3], np.linspace(6500.1, 6599.9, 41))
    single = Table({name: table[name].astype(np.float32) for name in table.colnames})
    model, ends = hraman.interpolator(single, parameters="a,b"), np.array([6500.1, 6599.9])
    close(model(ends, 0.1, 1.3), cubic(ends, 0.1, 1.3), rtol=1e-5)
    close(model(ends, 0.7, 1.1), cubic(ends, 0.7, 1.1), rtol=1e-5)


@pytest.mark.parametrize("log_n", [20.3 * u.dex, 20.3 * u.dex(u.cm**-2), 24.3 * u.dex(u.m**-2)])
def test_log_n_may_be_in_dex(simulated, log_n):
    model = hraman.interpolator(simulated)
    close(model(6548, log_n, 20), model(6548, 20.3, 20), rtol=1e-9)


def test_a_gap_in_the_table_is_not_bridged():
    model = hraman.interpolator(
        stacked(cubic, [0, 0.1], [1, 1.1], np.delete(WAVELENGTH, range(10, 30))), parameters="a,b"
    )
    close(model([6523, 6574], 0, 1), cubic(np.array([6523, 6574]), 0, 1), rtol=1e-12)
    with pytest.raises(ValueError, match="gaps"):
        model(6550, 0, 1)


def test_it_can_be_pickled_and_shared_by_threads(exact):
    values, copy = np.linspace(0, 0.5, 200), pickle.loads(pickle.dumps(exact))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda a: copy(WAVELENGTH, a, 1.2), values))
    close(found, cubic(WAVELENGTH, values[:, None], 1.2), rtol=1e-12)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_a_coarse_axis_is_named_with_about_its_error(count):
    table = stacked(gaussian, np.linspace(0, 9 * (count - 1), count), [1, 1.1, 1.2])
    with pytest.warns(UserWarning, match="`a` needs more values") as caught:
        model = hraman.interpolator(table, parameters=["a", "b"])
    worst = max(
        np.abs(model(WAVELENGTH, a, 1) - gaussian(WAVELENGTH, a, 1)).max() for a in np.arange(4.5, 9 * count - 9, 9)
    )
    assert 0.4 < model.error["a"] / worst < 2.5
    assert model.error["b"] < 1e-12
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_a_fine_table_gives_no_warning():
    model = hraman.interpolator(stacked(gaussian, np.arange(0, 30, 3), [1, 1.1, 1.2]), parameters=["a", "b"])
    assert 0 < model.error["a"] < 0.01


def one_axis(function, values):
    table = Table({"wavelength": np.tile(WAVELENGTH, len(values)), "a": np.repeat(values, len(WAVELENGTH))})
    table["raman"] = function(table["wavelength"], table["a"])
    return table


def with_warnings(table, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return hraman.interpolator(table, **options), [str(one.message) for one in caught]


def shifting(wavelength, a):
    return np.exp(-(((wavelength - 6520 - 0.6 * a) / 15) ** 2))


def widening(wavelength, a):
    return np.exp(-(((wavelength - 6550) / (6 + a / 3)) ** 2)) / (6 + a / 3)


def random_axis(random):
    """As people type them: any values, values by factors, or an even list with one far value."""
    count = random.integers(3, 9)
    even = random.uniform(0, 20) + random.uniform(1, 6) * np.arange(count - 1)
    kinds = random.uniform(0, 100, count), 10 ** random.uniform(-1, 2, count), np.append(even, random.uniform(65, 100))
    return np.sort(kinds[random.integers(3)])


@pytest.mark.parametrize("function", [shifting, widening])
def test_an_error_above_8_per_cent_always_comes_with_a_warning(function):
    random, large_errors = np.random.default_rng(1), 0
    for _ in range(60):
        values = random_axis(random)
        model, said = with_warnings(one_axis(function, values), parameters="a")
        between = np.linspace(values[:-1], values[1:], 7).ravel()
        truths = function(WAVELENGTH, between[:, None])
        misses = np.abs([model(WAVELENGTH, a) for a in between] - truths).max(axis=1) / truths.max(axis=1)
        large_errors += misses.max() > 0.08
        assert said or misses.max() <= 0.08, values
    assert large_errors > 10  # or the axes would test nothing


@pytest.mark.parametrize("function", [shifting, widening])
def test_a_fine_even_axis_never_comes_with_a_warning(function):
    random = np.random.default_rng(2)
    for _ in range(20):
        values = random.uniform(0, 50) + random.uniform(1, 4) * np.arange(random.integers(4, 12))
        assert with_warnings(one_axis(function, values), parameters="a")[1] == []


@pytest.mark.parametrize(
    ("values", "step"),
    [([0, 3, 6, 9, 12, 60], "12 and 60"), ([0, 50, 53, 56, 59], "0 and 50"), ([0, 3, 6, 50, 53], "6 and 50")],
)
def test_the_warning_names_the_step_that_needs_a_value(values, step):
    _, (said,) = with_warnings(one_axis(shifting, values), parameters="a")
    assert f"Between {step}, the model may be wrong" in said


def test_a_coarse_axis_still_gets_its_warning_in_a_noisy_table():
    table, noise = one_axis(shifting, [0, 25, 50, 75, 100]), 0.02
    table["raman"] += np.random.default_rng(4).normal(0, noise, len(table))
    table["raman_error"] = noise
    model, said = with_warnings(table, parameters="a")
    assert np.abs(model(WAVELENGTH, 12.5) - shifting(WAVELENGTH, 12.5)).max() > 0.08
    assert "needs more values" in said[0]


WIND = {"range": (6812, 6844), "points": 20, "line": "1031.912,1,25", "log_n": 24, "separation": 5, "photons": 4000}
WIND |= {"ionization": 0.5, "expansion": 15, "disc": 30}


@pytest.mark.parametrize(
    ("views", "name", "longest_step"),
    [
        ({"inclination": 60, "phase": [0, 0.25, 0.5, 0.75, 1]}, "phase", "0.083"),
        ({"theta_out": [0, 60, 120, 180]}, "theta_out", "30"),
        ({"theta_out": 70, "phi_out": [0, 10, 20, 30, 180]}, "phi_out", "30"),
        ({"phase": 0.1, "inclination": [0, 45, 90]}, "inclination", "30"),
    ],
)
def test_a_coarse_axis_of_any_angle_has_an_unknown_error_and_a_warning(views, name, longest_step):
    table = hraman.simulate(**WIND, **views)
    in_a_csv = Table({name: np.asarray(table[name]) for name in table.colnames})
    for form in (table, in_a_csv):
        model, (said,) = with_warnings(form)
        assert np.isnan(model.error[name])
        assert f"Make each step at most {longest_step}." in said


def test_twenty_five_phases_give_no_warning():
    model, said = with_warnings(hraman.simulate(**WIND, inclination=60, phase=np.linspace(0, 1, 25)))
    assert model.error["phase"] < 0.03
    assert said == []


def test_an_axis_of_two_values_has_an_unknown_error():
    model, (said,) = with_warnings(one_axis(shifting, [0, 1]), parameters="a")
    assert np.isnan(model.error["a"])
    assert "too few to estimate the model's error. Add one near 0.5" in said


@pytest.mark.parametrize("sign", [1, -1])
def test_values_that_are_spaced_by_factors_are_interpolated_in_their_logarithm(sign):
    def cubic_in_the_logarithm(wavelength, a):
        return cubic(wavelength, np.log10(np.abs(a)), 1)

    model, _ = with_warnings(one_axis(cubic_in_the_logarithm, sign * np.array([10, 100, 1e3, 1e4])), parameters="a")
    close(model(WAVELENGTH, sign * 5500), cubic_in_the_logarithm(WAVELENGTH, 5500), rtol=1e-9)


def test_an_axis_of_many_decades_is_not_extrapolated_below_its_least_value():
    model, _ = with_warnings(one_axis(shifting, [1e-8, 1e-5, 1e-2, 10]), parameters="a")
    with pytest.raises(ValueError, match="table"):
        model(WAVELENGTH, 5e-9)


def test_temperatures_by_decades_agree_with_a_fresh_run_and_give_no_warning():
    options = {"range": (6810, 6845), "points": 35, "line": "1031.912,1,20", "log_n": 22, "photons": 1e5}
    model, said = with_warnings(hraman.simulate(**options, temperature=[10, 100, 1e3, 1e4]))
    fresh = hraman.simulate(**options, temperature=5500)
    close(model(fresh["wavelength"], 5500), fresh["raman"], rtol=0, atol=0.03 * fresh["raman"].value.max())
    assert said == []


def test_the_error_of_a_polarization_ignores_pixels_with_no_light():
    table = one_axis(lambda wavelength, a: shifting(wavelength, 0 * a), [0, 1, 2, 3])
    wild = np.random.default_rng(3).uniform(-1, 1, len(table))
    table["q"] = np.where(table["raman"] > 1e-3, 0.1 + 0.01 * table["a"], wild)
    model, said = with_warnings(table, column="q", parameters="a")
    assert model.error["a"] < 1e-12
    assert said == []


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda table: table[(table["a"] != 1) | (table["b"] != 2)], {}, "block with a = 1 and b = 2 is missing"),
        (lambda table: table[1:], {}, "has no row at"),
        (lambda table: vstack([table, table]), {}, "several models"),
        (lambda table: table, {"parameters": "a"}, "Name every column that varies with `parameters`"),
        (lambda table: table, {"parameters": None}, r"only one model.* `expansion=\[10, 20, 30, 40\]`\."),
        (lambda table: table, {"column": "nope"}, "no column 'nope'"),
        (lambda table: table[table["a"] == 0], {}, "'a' doesn't vary"),
        (lambda table: Table({**table.columns, "raman": np.nan * table["raman"]}), {}, "not finite"),
    ],
)
def test_a_table_that_is_no_whole_grid_is_refused(change, options, words):
    with pytest.raises(ValueError, match=words):
        hraman.interpolator(change(stacked(cubic, [0, 1], [1, 2])), **{"parameters": "a,b"} | options)


@pytest.mark.parametrize("suffix", ["ecsv", "fits", "csv", "txt", "vot"])
def test_it_passes_through_a_table_in_any_format(cli, suffix):
    call = "simulate 6820 6825 6830 --line 1031.912,1,150 -N 1e21,1.1e21 --theta-out 30,40 --photons 1000"
    table = cli(call).table
    cli(call, f"-o models.{suffix}")
    model = hraman.interpolator(f"models.{suffix}", column="total")
    assert model.parameters == ("log_n", "theta_out")
    close(model([6820, 6825, 6830], np.log10(1.1e21), 30), table["total"][6:9], rtol=1e-12)


def test_a_table_that_was_sliced_in_memory_is_not_cut_short(simulated):
    model, said = with_warnings(simulated[simulated["expansion"].value < 25])
    assert model.bounds[1] == (20.5, 22)
    assert not any("cut short" in message for message in said)


def test_a_kept_column_is_no_parameter_whatever_its_name(cli, tmp_path):
    (tmp_path / "pixels.csv").write_text("wavelength,phase\n6820,0.1\n6825,0.2\n6830,0.3\n")
    cli("simulate -i pixels.csv --keep phase --line 1031.912,1,150 --log-n 21,21.1 --photons 1000 -o models.csv")
    assert hraman.interpolator("models.csv").parameters == ("log_n",)


@needs("stilts")
def test_the_fits_copy_that_stilts_makes_can_be_fitted_and_drawn(cli):
    cli("simulate 6820 6825 6830 --line 1031.912,1,150 --log-n 21,21.1 --photons 1000 -o models.fits")
    subprocess.run(["stilts", "tcopy", "models.fits", "copy.fits"], check=True)
    close(hraman.interpolator("copy.fits")(6825, 21.05), hraman.interpolator("models.fits")(6825, 21.05), rtol=1e-12)
    assert cli("plot copy.fits -o copy.png").status == 0


def test_it_agrees_with_a_fresh_run_between_its_values(simulated):
    fresh = hraman.simulate(**SHELL, log_n=20.42, expansion=19, photons=5e4, seed=1)
    found = hraman.interpolator(simulated)(fresh["wavelength"], log_n=20.42, expansion=19)
    close(found, fresh["raman"], rtol=0, atol=0.04 * fresh["raman"].value.max())


def fit_by_least_squares(model, wavelength, flux, guess):
    return least_squares(lambda values: (model(wavelength, *values) - flux) / flux.max(), guess, bounds=model.bounds).x


def fit_by_curve_fit(model, wavelength, flux, _guess):
    return curve_fit(model, wavelength, flux, sigma=np.full(len(flux), flux.max()), bounds=model.bounds)[0]


def fit_by_astropy(model, wavelength, flux, guess):
    @custom_model
    def raman(x, log_n=guess[0], expansion=guess[1]):
        return model(x, log_n, expansion)

    start = raman(bounds=dict(zip(model.parameters, zip(*model.bounds, strict=True), strict=True)))
    return fitting.TRFLSQFitter()(start, wavelength, flux, weights=1 / flux.max()).parameters


@pytest.mark.parametrize("fit", [fit_by_least_squares, fit_by_curve_fit, fit_by_astropy])
def test_fitters_recover_made_up_parameters_with_their_default_steps(simulated, fit):
    data = hraman.simulate(**SHELL, log_n=20.3, expansion=24, photons=3e4, seed=2)
    wavelength, flux = data["wavelength"].value, data["raman"].value
    unmasked = np.abs(wavelength - 6549.9) > 1
    log_n, expansion = fit(hraman.interpolator(simulated), wavelength[unmasked], flux[unmasked], [20.45, 13])
    assert abs(log_n - 20.3) < 0.02
    assert abs(expansion - 24) < 1.2
