"""The bound from which collisions are drawn must hold, and must never fail in silence."""

import numpy as np
import pytest

import hraman_cli as hraman
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.monte_carlo.gas import opacity
from hraman_cli.physics.monte_carlo.gas.woodcock import MajorantExceeded

ATOM = MEASURED[Species.H]


@pytest.mark.parametrize("doppler", [0, 1, 128.5])
def test_no_opacity_between_two_wavelengths_is_above_their_bound(doppler):
    random, count = np.random.default_rng(0), 300_000
    gas = opacity.Opacity(opacity.Hydrogen(Gas(ATOM, doppler_km_s=doppler), 1e18, []), electron_tau=0.1, dust_tau=0.2)
    one = ATOM.limit * (1 + 10 ** random.uniform(-6, 0.6, count))
    other = one * (1 + random.choice([-1, 1], count) * 10 ** random.uniform(-8, -1.7, count))
    between = one + (other - one) * random.random(count)
    assert (gas.at(between).extinction <= gas.extremes(one, other)[1]).all()


def test_a_bound_that_is_too_low_is_an_error(monkeypatch):
    monkeypatch.setattr(opacity.Hydrogen, "peak_between", lambda _self, nu, _other: np.zeros(len(nu)))
    with pytest.raises(MajorantExceeded):
        hraman.simulate([6500, 6600], line="1025.28,1,5", log_n=17, expansion=200, velocity_slope=1, photons=1000)
