"""The compute core: plain arrays in and out, numpy and scipy only.

Energies are in Rydbergs, lengths in Bohr radii, wavelengths in vacuum Å, cross-sections in σ_T.
docs/method.md explains the method. The symbols are the same in every file:

    energy      ε, the incident photon
    u           1 − ε, its distance below the Lyman limit: line n lies at u = 1/n²
    y           an intermediate p state: 1/n² if bound, −1/n′² if free
    channel     a final state, in the order 1s, 2s, 3s, 3d, 4s, 4d …

scipy is imported inside the functions that use it, since the import costs more than a short run.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
