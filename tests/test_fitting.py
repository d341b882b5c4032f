"""The functions for fitters."""

from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy import constants, cosmology
from astropy.table import Table
from scipy.integrate import trapezoid
from scipy.special import voigt_profile
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli import igm_optical_depth, optical_depth
from hraman_cli.messages import Notice

ALPHA = 1215.67004
AROUND_ALPHA = ALPHA * (1 + np.sinh(np.linspace(-12, 12, 201)) * 2e-6)
EVERYWHERE = np.concatenate([np.geomspace(10, 1e9, 100), np.linspace(911, 1030, 500), AROUND_ALPHA])


@pytest.mark.parametrize(("doppler", "rtol"), [(0, 1e-6), (0.2, 1e-5), (13, 1e-5), (128, 1e-5)])
def test_it_is_opacitys_tau(doppler, rtol):
    table = hraman.opacity(
        EVERYWHERE * 3, column_density=1e21, redshift=2, doppler=doppler or None, constants="measured"
    )
    close(optical_depth(EVERYWHERE * 3, 1e21, 2, doppler), table["tau"], rtol=rtol)


@pytest.mark.parametrize("doppler", [0, 1e-3, 0.05, 20, 300])
def test_the_core_is_a_voigt_profile(doppler):
    """With Morton's (2003) f = 0.4164 and gamma = 6.265e8 per second."""
    centre = hraman.lyman(2, constants="measured")["wavelength"].value[0]
    velocity = np.linspace(-1, 1, 9) * max(doppler, 0.01)
    profile = voigt_profile(velocity, doppler / np.sqrt(2), 6.265e8 * centre * 1e-13 / (4 * np.pi))
    wavelength = centre / (1 - velocity / C_KM_S)
    close(optical_depth(wavelength, 1, 0, doppler), 0.026540 * 0.4164 * centre * 1e-13 * profile, rtol=2e-3)


def test_a_broad_profile_is_a_narrower_one_averaged_further():
    shift = np.linspace(-6, 6, 2001)
    for wavelength in (905.0, 912.0, 915.0, 920.0, 931.5, 1000.0, 1026.0, 1200.0, 1212.0):
        sampled = optical_depth(wavelength / (1 + shift * np.sqrt(300**2 - 5**2) / C_KM_S), 1e20, 0, 5)
        expected = trapezoid(sampled * np.exp(-(shift**2)), shift) / np.sqrt(np.pi)
        close(optical_depth(wavelength, 1e20, 0, 300), expected, rtol=1e-4)


def test_it_tends_to_cold_gas():
    close(optical_depth(EVERYWHERE, 1e21, 0, 1e-6), optical_depth(EVERYWHERE, 1e21), rtol=1e-6)
    close(optical_depth(EVERYWHERE, 1e21, 0, 1e-300), optical_depth(EVERYWHERE, 1e21), rtol=0)


def test_finite_differences_agree_at_any_step():
    wavelength, start = np.linspace(3010, 4150, 2000), np.array([20, 2.3, 20.0])

    def slope(step):
        ends = [np.exp(-optical_depth(wavelength, 10**n, z, b)) for n, z, b in (start + step, start - step)]
        return (ends[0] - ends[1]) / step.sum()

    for direction in np.diag([1, 1e-4, 10]):
        coarse = slope(direction * 1e-4)
        close(slope(direction * 1e-7), coarse, rtol=0, atol=1e-4 * np.abs(coarse).max())


def test_components_are_added_and_the_shape_is_kept():
    wavelength = np.random.default_rng(1).uniform(3000, 4200, (3, 4000))
    parts = optical_depth(wavelength, 1e20, 2.3, 15) + optical_depth(wavelength, 1e18, 2.31, 15)
    close(optical_depth(wavelength, [1e20, 1e18], [2.3, 2.31], 15), parts, rtol=1e-14)
    assert parts.shape == (3, 4000)
    assert optical_depth(1216, 1e20).shape == ()
    assert optical_depth([], 1e20).shape == (0,)
    assert not optical_depth(wavelength, [], [], 10).any()
    assert not optical_depth(wavelength, 0).any()


def test_quantities_and_columns_keep_their_units():
    expected = optical_depth([1220, 1230], [1e20, 1e19], 0, 20)
    close(optical_depth([122, 123] * u.nm, [1e24, 1e23] / u.m**2, 0, 2e4 * u.m / u.s), expected, rtol=1e-12)
    table = Table({"wave": [122, 123] * u.nm, "N": [1e24, 1e23] / u.m**2})
    close(optical_depth(table["wave"], table["N"], 0, 20), expected, rtol=1e-12)


def test_threads_get_what_one_thread_gets():
    def call(doppler):
        return optical_depth(EVERYWHERE, 1e21, 0, doppler, species="D")

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(call, range(1, 300, 20)))
    close(together, list(map(call, range(1, 300, 20))), rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (([1216, np.nan], 1e20), {}, "`wavelength`"),
        ((0.1216, 1e20), {}, "`wavelength`"),
        (("1216", 1e20), {}, "`wavelength`"),
        ((np.ma.masked_all(2), 1e20), {}, "masked"),
        ((1216, -1), {}, "`column_density`"),
        ((1216, 21.3), {}, r"10\*\*21.3"),
        ((1216, 1e20, -1), {}, "`redshift`"),
        ((1216, 1e20, 0, 301), {}, "0 to 300"),
        ((1216, 1e20, 0, 5 * u.K), {}, "km/s"),
        ((1216, [1e20] * 2, [0] * 3), {}, "2, 3, 1 values"),
        ((1216, 1e20), {"species": "He"}, "`species`"),
        ((1216, 1e20), {"species": "D", "deuterium": 1e-5}, "`deuterium`"),
    ],
)
def test_bad_values_raise_value_error(arguments, options, words):
    with pytest.raises(ValueError, match=words):
        optical_depth(*arguments, **options)


def hydrogen_per_cm3(universe, z):
    return (0.76 * universe.Ob0 * universe.critical_density0 * (1 + z) ** 3 / (1.6735328e-24 * u.g)).to_value("cm-3")


@pytest.mark.parametrize("z", [5.6, 7.0, 8.9])
def test_the_trough_is_the_gunn_peterson_depth(z):
    """tau = pi e^2 f lambda n / (m c H), with Morton's (2003) f."""
    strength = (np.pi * constants.e.gauss**2 / (constants.m_e * constants.c)).to_value("cm2/s") * 0.4164
    hubble = cosmology.Planck18.H(z).to_value("1/s")
    expected = 0.3 * strength * ALPHA * 1e-8 * hydrogen_per_cm3(cosmology.Planck18, z) / hubble
    close(igm_optical_depth(ALPHA * (1 + z), 9 if z > 8 else z + 0.1, 0.3), expected, rtol=3e-4)


@pytest.mark.parametrize(
    ("universe", "redshift", "z_end"),
    [(cosmology.WMAP9, 9, 5.5), (cosmology.LambdaCDM(60, 0.2, 0.5, Ob0=0.05), 3, 0), (cosmology.Planck18, 7, 6.99)],
)
def test_the_medium_is_a_sum_over_thin_layers(universe, redshift, z_end):
    log_a = np.linspace(np.log1p(z_end), np.log1p(redshift), 80001)
    log_a = np.union1d(log_a, np.linspace(log_a[-30], log_a[-1], 3000))  # where a line is cut off
    z = np.expm1(log_a)
    column = hydrogen_per_cm3(universe, z) * (constants.c / universe.H(z)).to_value("cm")
    wavelength = np.array([300, 912.5, 1100, 1215.72, 1230, 5000]) * (1 + redshift)
    expected = [trapezoid(column * optical_depth(one / (1 + z), 1, 0, 12.845), log_a) for one in wavelength]
    close(igm_optical_depth(wavelength, redshift, z_end=z_end, cosmology=universe), expected, rtol=3e-4)


def test_a_bubble_is_a_comoving_distance():
    distance = cosmology.Planck18.comoving_distance
    radius = (distance(9) - distance(8.7)) / 10
    wavelength = ALPHA * 9.7 * (1 + np.linspace(-1e-4, 1e-3, 23))
    close(igm_optical_depth(wavelength, 9, bubble=radius), igm_optical_depth(wavelength, 8.7), rtol=1e-4)


@pytest.mark.parametrize("options", [{"redshift": 5}, {"redshift": 6, "bubble": 100}, {"redshift": 6, "bubble": 1e4}])
def test_no_neutral_gas_gives_no_depth_and_a_notice(cli, options):
    with pytest.warns(Notice, match="tau is 0"):
        assert igm_optical_depth(8000, **options) == 0
    result = cli("igm 8000", *(f"--{name} {value}" for name, value in options.items()))
    assert result.table["transmission"][0] == 1
    assert "tau is 0" in result.err


def test_the_command_is_the_function(cli):
    table = cli("igm --around Ly-alpha --span 5000 --points 5 --redshift 7 --bubble 0.2 --cosmology wmap9").table
    close(table["tau"], igm_optical_depth(table["wavelength"], 7, bubble=0.2, cosmology="WMAP9"), rtol=1e-14)
    close(table["wavelength_rest"][2], ALPHA, rtol=1e-8)
    assert table.meta["COSMOLOG"] == "WMAP9"
    assert table.meta["CONSTANT"] == "measured"


def test_a_wrong_medium_is_refused(cli):
    assert cli("igm 12000").refused("--redshift")
    assert cli("igm 12000 --redshift 9 --cosmology mine").refused("Planck18")
    with pytest.raises(ValueError, match="Ob0"):
        igm_optical_depth(12000, 9, cosmology=cosmology.FlatLambdaCDM(70, 0.3))
    with pytest.raises(ValueError, match="`neutral_fraction`"):
        igm_optical_depth(12000, 9, 1.1)


def test_a_universe_with_no_big_bang_is_refused():
    with pytest.raises(ValueError, match="no big bang"):
        igm_optical_depth(12000, 9, cosmology=cosmology.LambdaCDM(70, 0.05, 1.8, Ob0=0.04))


def test_the_medium_can_be_an_astropy_model():
    from astropy.modeling import custom_model

    @custom_model
    def Wing(wavelength, redshift=9.0, neutral=0.5, bubble=1.0):
        return igm_optical_depth(wavelength, redshift, neutral, bubble=bubble)

    close(Wing()(np.array([12200.0, 12500])), igm_optical_depth([12200, 12500], 9, 0.5, bubble=1), rtol=0)
