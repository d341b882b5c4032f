"""Conversion, the slab's spectrum, and the widths of its features."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import C_KM_S, LIMIT, close, line_centre

import hraman_cli as hraman
from hraman_cli.messages import Notice


def integral(table, name, weight=1.0):
    values = table[name].value * weight
    return np.sum((values[1:] + values[:-1]) / 2 * np.diff(table["wavelength"].value))


@given(st.floats(912, 1215), st.sampled_from(["paper", "measured"]))
def test_convert_and_its_inverse_undo_each_other(wavelength, constants):
    for row in hraman.convert(wavelength, constants=constants):
        if row["wavelength_out"].value < 1e10:
            for observed, air in ((row["wavelength_out"], False), (row["wavelength_out_air"], True)):
                back = hraman.convert(observed, inverse=True, level=row["level"], air=air, constants=constants)
                close(back["wavelength"], [wavelength], rtol=1e-13)


def test_rows_follow_the_input_and_count_what_is_closed():
    with pytest.warns(Notice, match="2 wavelengths with no open level"):
        table = hraman.convert([1031.912, 1300, 972.11, 5000])
    assert table["wavelength"].value.tolist() == [1031.912, 972.11, 972.11, 972.11]
    assert table["level"].tolist() == [2, 2, 3, 4]
    assert table.meta["NROWS"] == 4
    assert table["nearest_line"].tolist() == ["H-alpha", "H-beta", "Pa-alpha", "Br-alpha"]
    close(table["velocity"][0], C_KM_S * (6826.264 / (LIMIT * 36 / 5) - 1), rtol=1e-5)


def test_the_nearest_line_is_the_nearest():
    table = hraman.convert(range=(912.3, 1100), points=400, level=[2, 7])
    upper = np.arange(3.0, 300)
    for row in table:
        lines = LIMIT / (1 / row["level"] ** 2 - 1 / upper[upper > row["level"]] ** 2)
        nearest = lines[np.abs(lines - row["wavelength_out"].value).argmin()]
        close(row["velocity"], C_KM_S * (row["wavelength_out"].value / nearest - 1), rtol=1e-8, atol=1e-8)
    assert hraman.convert(800, level=2)["nearest_line"][0] == "H-limit"
    assert hraman.convert(line_centre(14), level=7)["nearest_line"][0] == "H14-7"


def test_efficiencies_add_up_to_the_conversion_probability():
    close(
        hraman.convert(930.1, column_density=1e23, n_max=12)["efficiency"].sum(),
        hraman.opacity(930.1, column_density=1e23, n_max=12)["p_raman"],
        rtol=1e-13,
    )


def test_a_thin_slab_keeps_its_digits():
    row = hraman.opacity(1031.912, column_density=1e6)[0]
    close(row["p_raman"], -row["tau"] * np.log(row["albedo"]), rtol=1e-12)


@pytest.mark.parametrize("constants", ["paper", "measured"])
def test_the_raman_photons_are_the_ultraviolet_photons_lost(constants):
    options = {"column_density": 1e23, "line": [(968, 2, 300), (1031.912, 1, 150)], "constants": constants}
    ultraviolet = hraman.spectrum(range=(960, 1040), points=40000, **options)
    lost = integral(ultraviolet, "incident") - integral(ultraviolet, "unconverted")
    gained = integral(hraman.spectrum(range=(4000, 1e6), log=True, points=60000, **options), "raman")
    close(integral(ultraviolet, "incident"), 3, rtol=1e-9)
    assert 0.1 < lost < 3
    close(gained, lost, rtol=1e-4)


def test_a_continuums_photons_are_conserved_too():
    options = {"column_density": 1e22, "n_max": 2, "alpha": 0.5}
    ultraviolet = hraman.spectrum(range=(1000, 1100), points=20000, **options)
    ends = hraman.convert([1000, 1100], level=2)["wavelength_out"]
    gained = integral(hraman.spectrum(range=ends, points=20000, **options), "raman")
    close(gained, integral(ultraviolet, "incident") - integral(ultraviolet, "unconverted"), rtol=1e-4)


def test_a_line_is_broadened_by_the_wavelength_ratio():
    table = hraman.spectrum(around=6826.264, span=3000, points=6001, column_density=1e25, line="1031.912,1,150")
    above_half = table["velocity"][table["raman"] > table["raman"].max() / 2].value
    close(np.ptp(above_half), 150 * 6.615, rtol=5e-3)
    assert np.all(table["incident"] == 0)


def test_light_short_of_the_limit_is_absorbed_and_converts_nothing():
    table = hraman.spectrum([800, 3600], column_density=1e23)
    assert table["unconverted"].value.tolist() == [0, 1]
    assert np.all(table["raman"] == 0)


def test_the_widths_give_the_papers_power_laws():
    table = hraman.widths(log_n=np.linspace(21, 23, 21))
    for upper, printed in {2: 10124, 3: 2048, 4: 772, 5: 377}.items():
        rows = table[(table["upper"] == upper) & (table["level"] == 1)]
        logs = np.log(rows["width"].value) - np.log(rows["column_density"].value / 1e22) / 2
        close(np.exp(logs.mean()), printed, rtol=2e-3)
        close(rows["width_fit"][10], printed, rtol=1e-12)


def test_tau_is_one_at_both_ends_of_a_width():
    row = hraman.widths(1e19, temperature=1e4, upper_max=7)[-6]
    ends = row["wavelength"].value * (1 + np.array([row["blue"].value, row["red"].value]) / C_KM_S)
    close(hraman.opacity(ends, column_density=1e19, temperature=1e4)["tau"], 1, rtol=1e-8)
    assert row["line"] == "H7-1"
    assert np.isnan(row["width_fit"])


@pytest.mark.parametrize(("column_density", "reason"), [(1e25, "merged"), (1e9, "below 1")])
def test_a_width_with_no_meaning_is_nan(column_density, reason):
    with pytest.warns(Notice, match=reason):
        assert np.isnan(hraman.widths(column_density)["width"]).all()
