"""The spectrum that leaves gas at rest."""

import numpy as np
import pytest
from support import close

import hraman_cli as hraman


def integral(table, name, weight=1.0):
    values = table[name].value * weight
    return np.sum((values[1:] + values[:-1]) / 2 * np.diff(table["wavelength"].value))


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
