"""Sums over all final levels."""

import numpy as np
import pytest
from support import LIMIT, close, line_centre

import hraman_cli as hraman

_RANDOM = np.random.default_rng(11)
# Across the whole range, between the lines up to n = 30,000, and just short of the limit.
EVERYWHERE = np.concatenate(
    [
        np.geomspace(10, 1e10, 150),
        line_centre(np.exp(_RANDOM.uniform(0.1, 10.3, 600))),
        line_centre(np.arange(2, 70)),
        LIMIT * (1 - np.geomspace(1e-12, 1e-2, 30)),
    ]
)


@pytest.mark.parametrize(
    ("n_max", "temperature", "rtol"),
    [("all", None, 1e-7), ("all", 1e4, 1e-7), (13, None, 1e-10), (30, None, 1e-10), (30, 1e4, 1e-8)],
)
def test_the_total_is_the_sum_of_the_channels(n_max, rtol, temperature):
    options = {"n_max": n_max, "temperature": temperature, "sigma_unit": "thomson"}
    channels, totals = hraman.xsec(EVERYWHERE, **options), hraman.opacity(EVERYWHERE, **options)
    close(totals["sigma_scattering"], sum(channels[name] for name in channels.colnames[5:]), rtol=rtol)
    close(totals["albedo"] * totals["sigma_extinction"], channels["sigma_1s"], rtol=1e-8)


def test_all_levels_are_a_hundred_where_no_more_are_open():
    wavelength = line_centre(np.linspace(1.2, 100.9, 700))
    every, hundred = hraman.xsec(wavelength), hraman.xsec(wavelength, n_max=100)
    for name in ("sigma_total", "sigma_s", "sigma_d", "sigma_raman"):
        close((every[name] - hundred[name]) / hundred["sigma_total"], 0, rtol=0, atol=1e-7)
    assert not every["sigma_higher_s"].value[wavelength > line_centre(13)].any()


def test_raman_scattering_keeps_its_digits_where_it_opens():
    wavelength = line_centre(2) * (1 - np.geomspace(1e-9, 1e-2, 20))
    table = hraman.opacity(wavelength, column_density=1e3)
    close(table["p_raman"], hraman.opacity(wavelength, column_density=1e3, n_max=2)["p_raman"], rtol=1e-10)


@pytest.mark.parametrize("temperature", [10, 1e4, 1e6])
def test_a_warm_opacity_has_no_step_at_the_limit(temperature):
    width = 4.3e-7 * np.sqrt(temperature)
    steps = np.linspace(-3, 3, 61) * width
    sigma = hraman.opacity(LIMIT * (1 + steps), temperature=temperature)["sigma_extinction"].value
    close(sigma, 6.3043e-18 * (1 + steps) ** (8 / 3), rtol=2e-5)  # photoionization's own slope


def test_the_new_columns_come_last_and_complete_the_shares(cli):
    table = cli("xsec --around Ly-limit --span 500 --points 9").table
    assert table.colnames[-3:] == ["velocity", "sigma_higher_s", "sigma_higher_d"]
    assert (table.meta["N_MAX"], table.meta["HIGHER"]) == (12, True)
    for by, last in (("level", "br_higher"), ("channel", "br_higher_d")):
        shares = hraman.branching([500, 912.2], by=by)
        assert shares.colnames[-1] == last
        assert shares[last].min() > 0
        close(sum(shares[name] for name in shares.colnames[1:]), 1, rtol=1e-14)


def test_a_bare_pole_is_infinite_and_never_nan():
    table = hraman.xsec(line_centre([2, 13, 14, 48, 49, 64, 128]), no_damping=True)
    assert not any(np.isnan(table[name]).any() for name in table.colnames)
    assert table["sigma_total"].value.min() > 1e-9


def test_n_max_is_a_level_or_all(cli):
    assert cli("xsec 1000 --n-max every").refused("1 to 100, or all")
    assert cli("convert 912 --level 13").refused("--n-max 13")
