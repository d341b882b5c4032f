"""A line's name serves wherever a wavelength is typed."""

import numpy as np
import pytest
from support import close

import hraman_cli
import hraman_cli as hraman

LY_ALPHA, LY_BETA = 1215.6700, 1025.7222  # in vacuum, from Morton (2003)
H_ALPHA = (2 * 6564.537 + 6564.584) / 3  # the two components of 2s-3p, from NIST


@pytest.mark.parametrize(
    ("options", "ends"),
    [
        ({"range": ("Ly-beta", "Ly-alpha")}, (LY_BETA, LY_ALPHA)),
        ({"range": ("110nm", "Ly-alpha")}, (1100, LY_ALPHA)),
        ({"range": ("Ly-beta", 10), "unit": "eV"}, (LY_BETA, 1239.842)),
        ({"range": ("Ly-beta", "Ly-alpha"), "redshift": 2}, (3 * LY_BETA, 3 * LY_ALPHA)),
        ({"range": ("Ly-beta", "Ly-alpha"), "redshift": 2, "air": True}, (3 * LY_BETA, 3 * LY_ALPHA)),
    ],
)
def test_a_range_may_end_at_a_line(options, ends):
    wavelength = hraman_cli.opacity(points=3, constants="measured", **options)["wavelength"].value
    np.testing.assert_allclose(wavelength[[0, -1]], ends, rtol=1e-6)


@pytest.mark.parametrize("redshift", [0, 1])
def test_a_named_emission_line_is_in_the_frame_of_the_source(redshift):
    wavelength = np.linspace(6550, 6580, 301) * (1 + redshift)
    table = hraman_cli.spectrum(wavelength, line="H-alpha,1,100", log_n=3, constants="measured", redshift=redshift)
    centre = np.average(wavelength, weights=table["incident"].value)
    assert centre == pytest.approx(H_ALPHA * (1 + redshift), rel=3e-6)


def test_phase_takes_a_line():
    table = hraman_cli.phase(wavelength="Ly-beta", constants="measured")
    assert table.meta["WAVELEN"] == pytest.approx(LY_BETA, rel=1e-6)


def test_a_typed_wavelength_may_be_a_lines_name(cli):
    """Morton (2003) has Lyβ at 1025.7222 Å. A name is at the gas's redshift, whatever the unit or the medium."""
    close(cli("xsec 1030 Ly-beta --constants measured").table["wavelength"], [1030, 1025.7222], rtol=1e-7)
    table = hraman.opacity(["Lyb", "400"], unit="nm", air=True, redshift=3, constants="measured")
    close(table["wavelength"][0].value, 4 * 1025.7222, rtol=1e-7)
    assert cli("xsec Ly-omega").refused("'Ly-omega'")
