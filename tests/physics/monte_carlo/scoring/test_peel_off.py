"""What one scattering sends to the observer."""

import numpy as np
import pytest
from simulation_parts import X, Y, Z, built_in_gas, vectors
from support import close

from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.scoring.peel_off import Emission, Observer, PeelOff, View
from hraman_cli.physics.monte_carlo.scoring.pixels import Pixels
from hraman_cli.physics.monte_carlo.scoring.tally import Detector, Tally

CENTRES = np.arange(5990.0, 6011)


def seen(theta, position=0.5 * Z, velocity=0 * Z, polarization=Y, dipole=1.0, electron_tau=0, stokes=2, **gas):
    """The first Stokes parameters (stokes, pixels) of one photon that is emitted at 6000 Å."""
    pixels = Pixels(CENTRES - 0.5, CENTRES + 0.5, None)
    tally = Tally(Detector(pixels, 0), groups=1)
    observer = Observer(built_in_gas(**gas), [View.from_angles(theta)], pixels.bands.span, stokes == 2, True)
    opacity = Opacity(None, electron_tau) if electron_tau else None
    peel_off = PeelOff(observer, opacity, [tally], np.random.default_rng(0))
    light = np.array([[6000], [dipole], [1 - dipole]])
    peel_off.send(Emission(np.zeros(1, int), vectors(position), vectors(velocity), vectors(polarization), *light))
    peel_off.flush()
    return tally.flux[:stokes, 0]


@pytest.mark.parametrize(("theta", "wavelength"), [(0, 5994), (60, 5997), (90, 6000), (180, 6006)])
def test_gas_that_approaches_is_blueshifted(theta, wavelength):
    assert CENTRES[np.flatnonzero(seen(theta, velocity=1e-3 * Z)[0])].tolist() == [wavelength]


@pytest.mark.parametrize(
    ("theta", "polarization", "stokes"),
    [(90, Z, [1.5, 1.5]), (90, Y, [1.5, -1.5]), (90, X, [0, 0]), (30, Z, [0.375, 0.375])],
)
def test_q_is_positive_along_the_projected_axis(theta, polarization, stokes):
    close(seen(theta, polarization=polarization).sum(axis=1), stokes, rtol=1e-12, atol=1e-12)


def test_u_is_positive_for_light_polarized_toward_the_north_east():
    """Seen from +x with z to the north, east is −y. A thin clump at (0, 1, 1) is polarized at right angles to that."""
    close(seen(90, polarization=(Z - Y) / np.sqrt(2), stokes=3).sum(axis=1), [1.5, 0, 1.5], rtol=1e-12, atol=1e-12)


def test_the_isotropic_part_is_unpolarized():
    close(seen(90, polarization=Z, dipole=0.1).sum(axis=1), [1.05, 0.15], rtol=1e-12)


@pytest.mark.parametrize(("theta", "intensity"), [(0, 0), (180, 1.5), (29, 0), (31, 1.5)])
def test_a_giant_casts_its_shadow_on_light_to_which_the_gas_is_clear(theta, intensity):
    close(seen(theta, position=-2 * Z, separation=4)[0].sum(), intensity, rtol=1e-12)


def test_the_way_out_dims_the_light():
    close(seen(180, electron_tau=1.0)[0].sum(), 1.5 * np.exp(-1.5), rtol=1e-12)
