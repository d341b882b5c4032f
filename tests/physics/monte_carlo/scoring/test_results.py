"""The errors of a polarization, which is a ratio of two noisy sums."""

import numpy as np
from support import close

from hraman_cli.physics.monte_carlo.scoring.results import Scatter


def polarization(*sets):
    scatter = Scatter()
    for intensity, stokes_q in sets:
        scatter.add(np.array([intensity, stokes_q])[:, :, None])
    return scatter.ratio(1)


def test_a_polarization_that_every_sample_shares_has_no_error():
    intensity = np.random.default_rng(1).uniform(1, 9, 40)
    value, error = polarization((intensity[:15], 0.6 * intensity[:15]), (intensity[15:], 0.6 * intensity[15:]))
    close(value, 0.6, rtol=1e-12)
    assert error < 1e-8


def test_the_error_of_a_polarization_is_the_jackknifes():
    random = np.random.default_rng(2)
    intensity = random.uniform(1, 9, 400)
    stokes_q = 0.6 * intensity + random.normal(0, 0.3, 400)
    without_each = (stokes_q.sum() - stokes_q) / (intensity.sum() - intensity)
    _, error = polarization((intensity[:100], stokes_q[:100]), (intensity[100:], stokes_q[100:]))
    close(error, np.sqrt(399 * without_each.var()), rtol=0.01)
