"""A second opinion on warm gas: the average over the atoms' motion by brute force."""

import numpy as np
from scipy import constants
from support import LIMIT, line_centre

import hraman_cli as hraman


def speed(temperature):
    return np.sqrt(2 * constants.k * temperature / 1.6735328e-27) / constants.c


def channels(table):
    return np.array([table[name].value for name in table.colnames[5:]])


def averaged(wavelength, temperature):
    """The cold cross-sections integrated over a Maxwellian, on nodes that close in on every line."""
    u, w = 1 - LIMIT / wavelength, speed(temperature) * LIMIT / wavelength
    low, high = u - 7 * w, u + 7 * w
    n = np.arange(max(int(high**-0.5), 2), int(low**-0.5) + 2.0)[:, None]
    offsets = np.geomspace(1e-8, 1, 28) / n**3
    edges = np.concatenate([np.linspace(low, high, 57), *(n**-2 + offsets), *(n**-2 - offsets)])
    edges = np.unique(np.clip(edges, low, high))
    x, weights = np.polynomial.legendre.leggauss(8)
    half = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + half * (1 + x)).ravel()
    gaussian = np.exp(-(((nodes - u) / w) ** 2)) / (w * np.sqrt(np.pi))
    return channels(hraman.xsec(LIMIT / (1 - nodes))) @ ((half * weights).ravel() * gaussian)


def worst_error(temperature, points):
    """Of any channel, as a share of the total, at seeded wavelengths in the cores and between the lines."""
    random = np.random.default_rng(4)
    nu = np.exp(random.uniform(np.log(1.5), np.log(min((12 * speed(temperature)) ** -0.5, 70)), points))
    cores = line_centre(np.rint(nu)) * (1 + speed(temperature) * random.uniform(-4, 4, points))
    on_a_node = line_centre(3) * (1 + speed(temperature) / np.sqrt(2))
    wavelengths = np.array([*line_centre(nu), *cores, on_a_node])
    ours = channels(hraman.xsec(wavelengths, temperature=temperature))
    expected = np.array([averaged(wavelength, temperature) for wavelength in wavelengths]).T
    return np.max(np.abs(ours - expected) / expected.sum(axis=0))
