"""The intergalactic medium with an absorber at the source."""

import numpy as np
import pytest
from support import close

import hraman_cli as hraman


def test_the_medium_and_the_absorber_add_their_depths():
    wavelength = [12200, 12300, 12600]
    table = hraman.igm(wavelength, redshift=9, log_n=21)
    absorber = hraman.optical_depth(wavelength, 1e21, 9, doppler=12.845)
    close(table["tau_absorber"], absorber, rtol=1e-5)
    close(table["tau"], absorber + hraman.igm_optical_depth(wavelength, 9), rtol=1e-5)
    assert table.colnames == [*hraman.igm(wavelength, redshift=9).colnames, "tau_absorber"]


@pytest.mark.parametrize("bubble", [0, 3, 1000])
def test_the_instrument_spreads_the_medium_and_the_absorber_together(bubble):
    wavelength, sigma = np.array([12000, 12150, 12300]), 1 / (2.354820045 * 40)
    kicks = np.linspace(-6, 6, 40001)
    weights = np.exp(-(kicks**2) / 2)
    gas = {"redshift": 9, "log_n": 21, "bubble": bubble}
    sharp = [hraman.igm(at * np.exp(sigma * kicks), **gas)["transmission"] for at in wavelength]
    close(hraman.igm(wavelength, resolution=40, **gas)["transmission"], sharp @ weights / weights.sum(), rtol=1e-4)
