"""Finding the lines of a nebula, and the true cause of each decline."""

import numpy as np
import pytest
from astropy.table import Table
from made_up_data import gaussian_line, observed_nebula
from made_up_nebulae import between, observed, ready_to_fit

from hraman_cli.nebula.spectrum import CannotMeasure

WIDE = np.arange(6500, 6620, 0.06)


@pytest.mark.parametrize("velocity", [-500, 0, 500])
@pytest.mark.parametrize("split", [0, 0.5])
def test_he_ii_is_found_among_saturated_lines_even_if_it_is_double(velocity, split):
    lines = [(6560.10 - split, 20, 28), (6560.10 + split, 20, 28), (6562.8, 3000, 42), (6548.05, 2500, 40)]
    flux = 1 + sum(gaussian_line(WIDE, *line) for line in [*lines, (6583.45, 7500, 40)])
    nebula = ready_to_fit(observed_nebula(WIDE, flux, np.random.default_rng(3), velocity))
    continuum = np.median(nebula.spectrum.between(6535, 6544).flux)
    assert nebula.he_ii.area / continuum == pytest.approx(40, rel=0.04)


def test_a_fast_nebula_with_no_nitrogen_is_not_taken_for_one_that_is_cut_short():
    flux = 1 + gaussian_line(WIDE, 6560.10, 40, 35) + gaussian_line(WIDE, 6562.8, 3000, 42)
    nebula = ready_to_fit(between(observed_nebula(WIDE, flux, np.random.default_rng(3), -500), 6500, 6557))
    assert nebula.fwhm_km_s == pytest.approx(np.sqrt(35**2 - 10**2), rel=0.05)


@pytest.mark.parametrize(("first", "last"), [(6539, 6570), (6520, 6561), (6530, 6533), (6555, 6598)])
def test_too_short_a_range_is_declined(first, last):
    with pytest.raises(CannotMeasure, match="range"):
        ready_to_fit(between(observed(velocity=0), first, last))


@pytest.mark.parametrize("velocity", [-100, 0, 100, 200, 300])
def test_nitrogen_is_not_taken_for_h_alpha_in_a_spectrum_that_ends_before_it(velocity):
    flux = 1 + sum(gaussian_line(WIDE, *line) for line in [(6548.05, 800, 40), (6548, 8, 300), (6562.8, 3000, 42)])
    with pytest.raises(CannotMeasure, match="range is too short"):
        ready_to_fit(between(observed_nebula(WIDE, flux, np.random.default_rng(3), velocity), 6500, 6557))


@pytest.mark.parametrize("depth", [0, 0.7])
@pytest.mark.parametrize("noise", [0.003, 0.1])
def test_a_star_is_declined_for_its_lack_of_lines(depth, noise):
    flux = 1 - depth / (1 + ((WIDE - 6562.8) / 4) ** 2)
    with pytest.raises(CannotMeasure, match="no nebular emission lines"):
        ready_to_fit(observed_nebula(WIDE, flux, np.random.default_rng(3), noise=noise))


@pytest.mark.parametrize("velocity", [-900, 700, 1000])
def test_a_nebula_that_is_too_fast_is_declined_as_such(velocity):
    lines = [(6560.10, 40, 35), (6562.8, 1000, 42), (6548.05, 200, 40), (6583.45, 600, 40)]
    flux = 1 + sum(gaussian_line(WIDE, *line) for line in lines)
    with pytest.raises(CannotMeasure, match="under 500 km/s"):
        ready_to_fit(observed_nebula(WIDE, flux, np.random.default_rng(3), velocity))


@pytest.mark.parametrize("spike", [1, 20])
def test_neither_noise_nor_a_spike_is_taken_for_he_ii(spike):
    table = observed(velocity=0, he_ii_area=0)
    table["flux"][np.abs(table["wavelength_air"] - 6560.1) < 0.07] *= spike
    with pytest.raises(CannotMeasure, match="He II 6560"):
        ready_to_fit(table)


def test_a_spectrum_with_no_noise_and_no_errors_is_declined():
    with pytest.raises(CannotMeasure, match="nor any noise"), pytest.warns(UserWarning, match="errors are NaN"):
        ready_to_fit(Table({"wavelength": WIDE, "flux": np.ones(len(WIDE))}))


@pytest.mark.parametrize(("last", "has_twin"), [(6598, True), (6592, True), (6588, False), (6566, False)])
def test_the_twin_is_used_if_the_spectrum_reaches_far_enough(last, has_twin):
    assert ready_to_fit(between(observed(velocity=0), 6500, last)).pixels.has_twin == has_twin
