"""The widths of the Raman features."""

import numpy as np
import pytest
from support import C_KM_S, close

import hraman_cli as hraman
from hraman_cli.messages import Notice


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
