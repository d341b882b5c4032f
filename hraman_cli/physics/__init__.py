"""The compute core: plain arrays in and out, numpy and scipy only.

Energies are in Rydbergs, lengths in Bohr radii, wavelengths in vacuum Å, cross-sections in σ_T.
docs/contributing.md gives an order in which to read it. The symbols are the same in every file:

    energy      ε, the incident photon
    u           1 − ε, its distance below the Lyman limit: line n lies at u = 1/n²
    ν           1/√u, which is n at line n
    y           an intermediate p state: 1/n² if bound, −1/n′² if free
    channel     a final state, in the order 1s, 2s, 3s, 3d, 4s, 4d …

A shape is written like (channels, photons). An array with no shape given has one value for each photon or wavelength.
"The paper" is Kokubo (2024), and its equations are numbered as in its preprint, arXiv:2308.04959.

scipy is imported inside the functions that use it, since the import costs more than a short run.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


class TooMuchWork(ValueError):
    """A loop that adapts or samples has met the bound on its work. The message names the cause and the fix."""
