"""The share of the source's sky that a shell covers."""

import numpy as np
import pytest
from simulations import MEASURED, agree, values
from support import close

import hraman_cli as hraman

O_VI = {"range": (6816, 6838), "points": 6, "line": "1031.912,1,40", "inner": 0.5, "photons": 2000}


@pytest.mark.parametrize(
    ("share", "angles"),
    [
        ({"covering": 0.5}, {"polar": (60, 120)}),
        ({"covering": 0.5, "bipolar": True}, {"polar": (0, 60), "bipolar": True}),
        ({"covering": 1}, {}),
    ],
)
def test_a_share_of_the_sky_is_a_pair_of_angles(share, angles):
    found, expected = (hraman.simulate(log_n=23, theta_out=70, **O_VI, **one) for one in (share, angles))
    close(found["raman"], expected["raman"], rtol=1e-9)
    assert found.meta["COVERING"] == share["covering"]


@pytest.mark.parametrize("bipolar", [False, True])
def test_thin_gas_converts_in_proportion_to_its_share(bipolar):
    shares = np.array([0.1, 0.6, 1])
    table = hraman.simulate([6826, 6900], line="1031.912,1,1", log_n=18, covering=shares, bipolar=bipolar, photons=2000)
    close(table["covering"][::2], shares, rtol=0)
    sigma = hraman.xsec(1031.912, **MEASURED)["sigma_raman"].value[0]
    agree(*values(table[::2], "efficiency", "efficiency_error"), shares * 1e18 * sigma, rtol=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--covering 0.5 --polar 60 120", "--polar can't be used with --covering"),
        ("--covering 0.5 --separation 5", "--covering can't be used with --separation"),
        ("--covering 0", "must be a number from"),
        ("--covering 0.5,1.1", "must be a number from"),
    ],
)
def test_a_wrong_share_is_refused(cli, options, words):
    assert cli("simulate 6820 6830 -N 1e22", options).refused(words)
