"""Redshift, and a source that moves."""

import numpy as np
import pytest
from scipy.integrate import trapezoid
from support import C_KM_S, close, line_centre

import hraman_cli as hraman


def test_a_redshifted_conversion_and_its_inverse_undo_each_other():
    frame = {"redshift": 5.04, "source_velocity": -120, "log_n": 22, "level": 2}
    forward = hraman.convert([972.11, 1031.912], **frame)
    back = hraman.convert(forward["wavelength_out"], inverse=True, **frame)
    at_rest = hraman.convert(forward["wavelength"] * (1 - 120 / C_KM_S), log_n=22, level=2)
    for name in ("wavelength", "efficiency", "velocity", "broadening"):
        close(back[name], forward[name], rtol=1e-9)
    close(forward["velocity"], at_rest["velocity"], rtol=1e-12)
    close(forward["wavelength_out"], at_rest["wavelength_out"] * 6.04, rtol=1e-14)


def test_only_observed_lines_follow_the_redshift():
    grid = {"span": 100, "points": 3, "redshift": 1}
    close(hraman.convert(around="Lyb", level=2, **grid)["wavelength"][1], line_centre(3), rtol=1e-14)
    close(hraman.convert(around="Ha", inverse=True, level=2, **grid)["wavelength"][1], line_centre(3), rtol=1e-14)
    moved, rest = (hraman.spectrum(around="Hβ", log_n=22, **grid | {"redshift": z}) for z in (1, 0))
    close(
        [moved["wavelength_rest"].value, moved["raman"].value],
        [rest["wavelength"].value, rest["raman"].value],
        rtol=1e-9,
    )
    assert moved.colnames[-2:] == ["velocity", "wavelength_rest"]


def test_a_moving_source_keeps_its_photons():
    table = hraman.spectrum(range=(6850, 6900), log_n=22, line=(1031.912, 1, 5), source_velocity=300)
    line = hraman.convert(1031.912, log_n=22, source_velocity=300)
    wavelength, raman = table["wavelength"].value, table["raman"].value
    close(trapezoid(raman, wavelength), line["efficiency"], rtol=1e-4)
    close(wavelength[raman.argmax()], line["wavelength_out"], rtol=1e-5)


@pytest.mark.parametrize(("unit", "power"), [("FLAM", 1), ("Jy", -1)])
def test_a_moving_source_keeps_its_photons_in_any_unit(unit, power):
    options = {"log_n": 3, "line": (1300, 1, 50), "flux_unit": unit, "source_velocity": 30000}
    table = hraman.spectrum(range=(1428, 1432), **options)
    wavelength = table["wavelength"].value
    close(trapezoid(table["incident"].value * wavelength**power, wavelength), 1300.0**power, rtol=1e-6)


def test_redshift_moves_the_wavelengths_and_nothing_else():
    rest = np.array([500, 920.5, 1210, 1230])
    options = {"column_density": 1e21, "temperature": 1e4, "constants": "measured"}
    moved, still = hraman.opacity(rest * 7.3, redshift=6.3, **options), hraman.opacity(rest, **options)
    close(moved["wavelength_rest"], rest, rtol=1e-15)
    close(moved["tau"], still["tau"], rtol=1e-10)
    close(
        hraman.opacity(around="Ly-alpha", span=100, points=3, redshift=2)["wavelength"][1],
        3 * line_centre(2),
        rtol=1e-15,
    )
