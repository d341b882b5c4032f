"""The published fits to Rayleigh scattering."""

import numpy as np

import hraman_cli as hraman


def test_the_fits_are_nan_where_they_have_no_meaning():
    table = hraman.rayleigh([900, 1100, 1300])
    assert np.isnan(table["sigma_lee"]).tolist() == [True, False, False]
    assert np.isnan(table["ratio_rohrmann"]).tolist() == [True, True, False]
