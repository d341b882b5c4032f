"""Rough estimates of how often photons scatter, and of how far that carries them in wavelength.

They steer the sampling and decide what is refused. No result depends on their accuracy.
See docs/simulate-method.md, "Where the photons are spent".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.bands import Bands

MOST_SCATTERINGS = 2000  # that a photon may need on average
OUT_OF_REACH = (
    100.0  # in drifts. The chance of going further falls exponentially, and is far below a double's last digit
)
_SKY_PARTS = 16


class Depths(NamedTuple):
    """The optical depths of one unit column, at some wavelengths."""

    elastic: Array
    raman: Array
    ending: Array  # of all that ends a photon


@dataclass(frozen=True)
class Mixture:
    """What one unit column of the gas holds."""

    gas: Gas
    column_density: float  # of the atoms, in cm⁻²
    dust_cm2: float  # for each atom
    electron_tau: float
    electron_speed: float  # their Doppler parameter over c

    def depths(self, wavelength: Array) -> Depths:
        """The optical depths that the source sees at some wavelengths, in gas at rest."""
        if not self.column_density:
            return Depths(np.full(len(wavelength), self.electron_tau), *np.zeros((2, len(wavelength))))
        levels = self.gas.levels
        rayleigh, raman = (SIGMA_T_CM2 * self.column_density * sigma for sigma in self.gas.totals(wavelength))
        ending = raman + np.where(wavelength < levels.balmer_limit, self.dust_cm2 * self.column_density, 0)
        return Depths(rayleigh + self.electron_tau, raman, np.where(wavelength <= levels.limit, np.inf, ending))


class Flow(NamedTuple):
    """The speeds, over c, at which the gas's motion shifts light that scatters in it to the red and to the blue."""

    reddening: float
    blueing: float


class Surroundings:
    """The columns that the source sees, and the flow in them."""

    def __init__(self, columns: Array, shares: Array, flow: Flow, source_speed: float) -> None:
        """Sum up the sky in a few parts.

        `columns` are those of some rays, each of which stands for its share of the sky. The rest of it is clear.
        """
        order = np.argsort(columns)
        order = order[columns[order] > 0]
        parts = [part for part in np.array_split(order, _SKY_PARTS) if shares[part].any()]
        self._shares = np.array([shares[part].sum() for part in parts])
        self._columns = np.array([np.average(columns[part], weights=shares[part]) for part in parts])
        self.mean_column = (
            float(np.average(self._columns, weights=self._shares)) if parts else 0.0
        )  # where there is gas
        self.flow = flow
        self.source_speed = source_speed  # the greatest of its emitters', over c
        self.first_shift = 1 + flow.reddening - flow.blueing  # of the source's light, as most of the gas sees it

    def scatterings(self, depths: Depths) -> Array:
        """About how many scatterings a photon that meets the gas needs, on average, to escape or to end.

        Each time that it leaves the source's surroundings it scatters about τ times, and gets out with a chance of
        1/(1 + τ/2), or else comes back. That gives τ + τ²/2 for a sphere, and far fewer if any of the sky is open.
        """
        depth = np.outer(self._columns, depths.elastic)  # (parts of the sky, wavelengths)
        escaping = max(1 - self._shares.sum(), 0) + self._shares @ (1 / (1 + depth / 2))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.fmin(self.mean_column * depths.elastic / escaping, depths.elastic / depths.ending)

    def deep_scatterings(self, depths: Depths) -> Array:
        """About how often a photon scatters if it goes deep into the gas.

        Those are the photons that drift far.
        """
        depth = self.mean_column * depths.elastic
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.fmin(np.fmin(depth + depth**2 / 2, depths.elastic / depths.ending), MOST_SCATTERINGS)


def drifts(mixture: Mixture, around: Surroundings, scatterings: Array) -> tuple[Array, Array]:
    """About how far so many scatterings carry a photon to the red and to the blue, in ln λ."""
    steps = np.sqrt(1 + scatterings)
    at_random = mixture.gas.speed * steps
    if mixture.electron_tau:
        depth = mixture.electron_tau * around.mean_column
        at_random = at_random + mixture.electron_speed * np.sqrt(1 + depth + depth**2 / 2)
    # An outflow reddens light at every scattering, and only the first and the last can shift it back.
    back = max(around.flow) / 2
    to_red, to_blue = (np.maximum(speed * (1 + steps), back) + at_random for speed in around.flow)
    return to_red, to_blue


class Drift:
    """A ruler along the wavelengths, whose unit is the distance that a photon there is likely to drift."""

    def __init__(self, nodes: Array, to_red: Array, to_blue: Array) -> None:
        """Mark out the ruler.

        `to_red` and `to_blue` are the drifts in ln λ, in each interval between the rising nodes.
        """
        self._nodes = nodes
        self._middles = (nodes[1:] + nodes[:-1]) / 2
        widths = np.diff(np.log(nodes))
        self._redward, self._blueward = (
            np.append(0, np.cumsum(np.minimum(widths / np.maximum(drift, 1e-100), 2 * OUT_OF_REACH)))
            for drift in (to_red, to_blue)
        )

    def distance_to(self, bands: Bands) -> Array:
        """The drifts that light from each interval needs, at the least, to get into one of the bands."""
        following = np.searchsorted(bands.high, self._middles)  # the band to its red, or the one that holds it
        next_start = np.append(np.interp(bands.low, self._nodes, self._redward), np.inf)[following]
        last_end = np.append(-np.inf, np.interp(bands.high, self._nodes, self._blueward))[following]
        return np.maximum(np.minimum(next_start - self._redward[1:], self._blueward[:-1] - last_end), 0)
