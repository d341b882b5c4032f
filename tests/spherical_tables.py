"""Tables of spherical cells, made from their walls, for the tests."""

import astropy.units as u
import numpy as np

AU = u.AU.to(u.cm)


def centres(radii, polar=(0, 180), azimuths=(0, 360)):
    """The centres r, θ and φ of the cells between some walls, in AU and radians. Each is (r, θ, φ)."""
    walls = np.array(radii, float), np.radians(polar), np.radians(azimuths)
    return np.meshgrid(*[(one[1:] + one[:-1]) / 2 for one in walls], indexing="ij")


def spherical(radii, polar=(0, 180), azimuths=(0, 360), **columns):
    """A table with widths. Walls are in AU and degrees, and densities in cm⁻² for each AU."""
    walls = np.array(radii, float), np.radians(polar), np.radians(azimuths)
    middles, widths = centres(radii, polar, azimuths), np.meshgrid(*map(np.diff, walls), indexing="ij")
    table = {}
    for name, middle, width, unit in zip(("r", "theta", "phi"), middles, widths, (u.AU, u.rad, u.rad), strict=True):
        table |= {name: middle * unit, f"d{name}": width * unit}
    for name, column in columns.items():
        table[name] = np.broadcast_to(column / AU if name.startswith("n_") else column, middles[0].shape)
    return table
