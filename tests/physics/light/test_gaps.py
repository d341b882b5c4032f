"""Pixels that are left out of a grid leave the others as they were."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulations import agree, values
from support import close

import hraman_cli as hraman
from hraman_cli.physics.light.gaps import find_gaps, pixel_bounds

INDEX = np.arange(120.0)
SMOOTH = {
    "even": 6500 + INDEX / 2,
    "rounded": np.round(6500 + INDEX / 9, 2),
    "logarithmic": np.geomspace(4000, 9000, 120),
    "even in frequency": 1 / np.linspace(1 / 4000, 1 / 7000, 120),
    "a prism": 6000 + np.cumsum(100 + 50 * np.sin(INDEX / 40)),
}
WITHOUT_GAPS = SMOOTH | {
    "two arms": np.append(5000 + INDEX, 5121 + 3 * INDEX),
    "a finer core": np.concatenate([np.arange(0, 40, 5), np.arange(40, 60), np.arange(60, 105, 5)]) + 6500.0,
    "coarse and logarithmic": np.geomspace(1000, 1e5, 9),
    "short and logarithmic": np.geomspace(1000, 2400, 6),
    **{f"{count} even in frequency": 1 / np.linspace(1e-3, 1e-4, count) for count in (8, 14, 20, 30, 60)},
    "at random": np.sort(np.random.default_rng(1).uniform(6000, 7000, 200)),
    "three": np.array([6400.0, 6500, 6800]),
    "two": np.array([6400.0, 6500]),
}


def bounds(wavelength):
    return np.array(pixel_bounds(wavelength, find_gaps(wavelength)))


@pytest.mark.parametrize("name", WITHOUT_GAPS)
def test_a_grid_with_no_gaps_has_its_edges_halfway(name):
    wavelength = WITHOUT_GAPS[name]
    padded = np.concatenate([[2 * wavelength[0] - wavelength[1]], wavelength, [2 * wavelength[-1] - wavelength[-2]]])
    edges = (padded[1:] + padded[:-1]) / 2
    close(bounds(wavelength), [edges[:-1], edges[1:]], rtol=1e-14)


@pytest.mark.parametrize("name", ["even", "logarithmic", "even in frequency", "a prism"])
@given(masks=st.lists(st.tuples(st.integers(0, 119), st.sampled_from([1, 1, 2, 9])), min_size=1, max_size=6))
def test_the_pixels_that_are_left_keep_their_edges(name, masks):
    wavelength, kept = SMOOTH[name], np.ones(120, bool)
    for start, count in masks:
        kept[start : start + count] = False
    whole = bounds(wavelength)[:, kept]
    # Past the last step that is left, nothing shows how a varying step goes on.
    assert np.abs((bounds(wavelength[kept]) - whole) / (whole[1] - whole[0])).max() < (1e-9 if name == "even" else 0.08)


@pytest.mark.parametrize("wavelength", [[1, 2, 4, 5], [1, 2, 260, 261], [1, 3, 4, 5], [1, 2, 3, 5, 7]])
def test_a_few_pixels_can_show_a_gap(wavelength):
    close(np.diff(bounds(6000.0 + np.array(wavelength)), axis=0), 1, rtol=1e-12)


@given(step=st.floats(0.0115, 0.2), dtype=st.sampled_from([float, np.float32]))
def test_rounding_neither_makes_nor_hides_a_gap(step, dtype):
    wavelength = np.round(6819 + step * np.arange(400), 2).astype(dtype).astype(float)
    assert not find_gaps(wavelength).any()
    assert np.flatnonzero(find_gaps(np.delete(wavelength, range(150, 190)))).tolist() == [149]


def test_a_rounded_grid_with_a_gap_converts_what_the_exact_one_does():
    exact = 6819 + 0.0437 * np.arange(400)
    exact = exact[(exact < 6824) | (exact > 6828)]
    options = {"line": "1031.912,1,20", "log_n": 22, "photons": 2e4}
    found, expected = (hraman.simulate(one, **options).meta["EFFICIEN"] for one in (exact.round(2), exact))
    assert found == pytest.approx(expected, rel=0.15)
    assert found < 0.01  # the whole feature holds 0.053


@pytest.mark.parametrize("instrument", [{}, {"resolution": 3000}])
def test_two_windows_give_what_each_gives_alone(instrument):
    options = {"line": ["1031.912,2,150", "1037.613,1,150"], "log_n": 23, "photons": 6e4} | instrument
    first, second = np.arange(6818, 6835), np.arange(7076, 7093)
    with pytest.warns(UserWarning, match="1 gap, the first from 6834 to 7076 Angstrom"):
        both = hraman.simulate(np.append(first, second), **options)
    found, error = values(both[:17], "raman", "raman_error")
    alone, its_error = values(hraman.simulate(first, seed=1, **options), "raman", "raman_error")
    agree(found, np.hypot(error, its_error), alone)
    assert found[-1] == pytest.approx(0.0346, rel=0.1)
