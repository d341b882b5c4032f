"""Wavelengths in standard air.

By convention those under 2000 Å stay in vacuum. See docs/method.md, "Constants and species".
"""

import numpy as np

from hraman_cli.physics import Array

AIR_FROM_ANGSTROM = 2000.0


def _refractive_index(vacuum: Array) -> Array:
    # Morton (2000), with the wavenumber in 1/µm.
    wavenumber = 1e4 / np.maximum(vacuum, AIR_FROM_ANGSTROM)
    squared = wavenumber * wavenumber
    return 1 + 8.34254e-5 + 2.406147e-2 / (130 - squared) + 1.5998e-4 / (38.9 - squared)


def vacuum_to_air(vacuum: Array) -> Array:
    """Wavelengths in standard air, from those in vacuum. Both are in Å."""
    return np.where(vacuum >= AIR_FROM_ANGSTROM, vacuum / _refractive_index(vacuum), vacuum)


def air_to_vacuum(air: Array) -> Array:
    """Wavelengths in vacuum, from those in standard air. Both are in Å."""
    vacuum = air
    for _ in range(4):  # each pass gains four digits
        vacuum = air * _refractive_index(vacuum)
    return np.where(air >= AIR_FROM_ANGSTROM, vacuum, air)
