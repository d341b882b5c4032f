"""The wavelengths and efficiencies of `convert`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import C_KM_S, LIMIT, close, line_centre

import hraman_cli as hraman
from hraman_cli.messages import Notice


def test_convert_gives_a_block_for_each_column_density(cli):
    call = "convert 972.11 1031.912 --geometry slab --theta-out 120"
    both = cli(call, "-N 1e21 --log-n 23").table
    for column_density in (1e21, 1e23):
        alone = cli(call, f"-N {column_density}").table
        assert both.colnames == [*alone.colnames, "column_density"]
        assert (both[both["column_density"] == column_density][alone.colnames] == alone).all()
    assert both.meta["NROWS"] == len(both) == 2 * len(alone)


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
