"""Cross-sections at a temperature."""

import numpy as np
import pytest
from maxwellian import speed, worst_error
from scipy import constants
from scipy.special import erfc, voigt_profile
from support import C_KM_S, LIMIT, close

import hraman_cli as hraman

LINE_AREA_CM2_HZ = np.pi * constants.value("classical electron radius") * constants.c * 1e4  # π e² / m c


@pytest.mark.parametrize("temperature", [1, 100, 1e4, 1e6])
def test_each_channel_is_the_maxwellian_average(temperature):
    assert worst_error(temperature, points=12) <= 1e-4


@pytest.mark.parametrize(("upper", "n_max"), [(2, 12), (3, 12), (3, 1), (6, 3), (14, 12)])
def test_the_area_under_a_line_is_its_oscillator_strength(upper, n_max):
    line = hraman.lyman(upper, constants="measured")[-1]
    table = hraman.xsec(around=f"H{upper}-1", span=70, points=2001, temperature=1e4, n_max=n_max, constants="measured")
    frequency = constants.c * 1e10 / table["wavelength"].value
    area = np.sum(table["sigma_total"].value * -np.gradient(frequency))
    counted = sum(line[f"br_{level}"] for level in range(1, min(n_max + 1, upper)))
    close(area, LINE_AREA_CM2_HZ * line["f"] * counted, rtol=2e-4)


@pytest.mark.parametrize("temperature", [1, 1e2, 1e4])
@pytest.mark.parametrize("upper", [2, 4])
def test_the_core_is_a_voigt_profile(upper, temperature):
    line = hraman.lyman(upper, constants="measured")[-1]
    span = 4 * speed(temperature) * C_KM_S
    table = hraman.xsec(around=f"H{upper}-1", span=span, points=81, temperature=temperature, constants="measured")
    frequency, centre = (
        constants.c * 1e10 / table["wavelength"].value,
        constants.c * 1e10 / line["wavelength"].value,
    )
    profile = voigt_profile(
        frequency - centre, frequency * speed(temperature) / np.sqrt(2), line["gamma"].value / (4 * np.pi)
    )
    # The true wings lean to one side, which a Voigt profile doesn't: compare the parts that are symmetric.
    ratio = table["sigma_total"].value / (LINE_AREA_CM2_HZ * line["f"] * profile)
    close((ratio + ratio[::-1]) / 2, 1, rtol=2e-4)
    close(ratio[20:61], 1, rtol=2e-4)


def test_far_wings_tend_to_the_cold_result():
    wavelengths = 1215.68 + np.array([3, 30, 300, 3000])
    excess = hraman.xsec(wavelengths, temperature=1e4)["sigma_total"] / hraman.xsec(wavelengths)["sigma_total"] - 1
    assert np.all(np.diff(np.abs(excess)) < 0)
    assert abs(excess[-1]) < 1e-7
    close(excess[0], 1.5 * (speed(1e4) * 1215.68 / 3) ** 2, rtol=0.02)  # the mean of 1/x² over a Gaussian


@pytest.mark.parametrize(("temperature", "n_max"), [(1, 12), (1e4, 12), (1e6, 100)])
def test_the_opacity_passes_through_the_limit_without_a_jump(temperature, n_max):
    """But for the share of the lines' decays that goes to levels above n_max."""
    doppler_widths = np.linspace(-6, 2, 200)
    wavelengths = LIMIT * (1 + speed(temperature) * doppler_widths)
    high_line = hraman.lyman(200)[-1]
    left_out = sum(high_line[f"br_{level}"] for level in range(n_max + 1, 200))
    edge = hraman.opacity(LIMIT - 1e-9)["sigma_ionization"].value * (wavelengths / LIMIT) ** (8 / 3)
    expected = edge * (1 - left_out * erfc(-doppler_widths) / 2)
    close(
        hraman.opacity(wavelengths, temperature=temperature, n_max=n_max)["sigma_extinction"],
        expected,
        rtol=1e-3,
    )


def test_doppler_and_temperature_say_the_same():
    by_speed, by_heat = hraman.xsec(1025.8, doppler=speed(1e4) * C_KM_S), hraman.xsec(1025.8, temperature=1e4)
    close(by_speed["sigma_total"], by_heat["sigma_total"], rtol=1e-9)


def test_a_channel_far_from_opening_stays_zero():
    assert hraman.xsec(930.0, temperature=1e6)["sigma_12s"] == 0
