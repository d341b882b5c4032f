"""Helpers for the tests of `simulate`."""

import numpy as np

MEASURED = {"constants": "measured"}


def values(table, *names):
    return [np.asarray(table[name]) for name in names]


def agree(found, error, expected, rtol=0.0, noise=0.025):
    """Within 4 standard deviations each, and with no common bias.

    The errors must be below `noise` times the greatest value, or agreeing would mean nothing.
    """
    found, error, expected = np.broadcast_arrays(found, error, expected)
    peak = np.abs(expected).max()
    deviations = (found - expected) / np.hypot(error, rtol * peak / 4)
    assert np.abs(deviations).max() <= 4, deviations
    assert abs(deviations.sum()) <= 4 * np.sqrt(deviations.size) + deviations.size / 4, deviations
    assert error.max() < noise * peak, error.max() / peak


def pixel_means(function, wavelength, samples=200):
    """Of a function of wavelength, over even pixels."""
    offsets = ((np.arange(samples) + 0.5) / samples - 0.5) * (wavelength[1] - wavelength[0])
    return np.asarray(function((wavelength[:, None] + offsets).ravel())).reshape(-1, samples).mean(axis=1)
