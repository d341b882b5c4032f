"""Absorption by a uniform, expanding medium: τ = ∫ n σ(λ/a) c/H d ln a, with a = 1 + z.

Where matter rules the expansion, n c/H grows as a^(3/2). With that power taken into σ, what is left changes
slowly, and is taken as piecewise linear in ln a. Integrating by parts then needs only the first two
antiderivatives of σ, which are tabulated once for a gas, whatever the redshifts and the cosmology.
See docs/observer-method.md, "The intergalactic medium".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array, TooMuchWork
from hraman_cli.physics.atom.doppler import line_with_spacing
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.landmarks import line_features
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.instrument import observed
from hraman_cli.physics.light.quadrature import Named
from hraman_cli.physics.series import gauss_nodes

_REST_ANGSTROM = (10.0, 1e11)
_RELATIVE_STEP = 0.03  # of the table, as a share of the distance from the nearest line
_WIDEST_STEP = 0.03  # in the logarithm of the wavelength
_SAMPLES = (17, 129, 1025, 8193)  # of the expansion, tried in turn
_TOLERANCE = 5e-5  # of the straight lines between the knots
_MOST_NEWTON_STEPS = 50
_LAST_NEWTON_STEP = 1e-6  # in ln a: the next would be its square


class Universe(NamedTuple):
    expansion: Callable[[Array], Array]  # H/H₀ at redshifts
    hubble_distance_mpc: float
    column_density: float  # of today's hydrogen over that distance, in cm⁻²


def _steps(distance: float, w: float) -> Array:
    """Some offsets from a line of Doppler width w, out to a distance in the logarithm of the wavelength."""
    turn = min(distance, _WIDEST_STEP / _RELATIVE_STEP)
    reach = math.asinh(turn / w)
    near = w * np.sinh(np.linspace(0, reach, math.ceil(reach / _RELATIVE_STEP) + 1))
    return np.append(near, np.linspace(turn, distance, math.ceil((distance - turn) / _WIDEST_STEP) + 1)[1:])


@lru_cache(maxsize=4)
def _antiderivatives(gas: Gas) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """The antiderivatives of σ/λ^(3/2) in −ln λ. They start in the red, so that a wing keeps its digits."""
    from scipy.interpolate import CubicSpline

    # The knots crowd toward each line that stands apart, and toward the limit.
    upper = np.append(np.arange(2, int(line_with_spacing(gas.speed / 2))), np.inf)
    marks = -np.log(gas.levels.line(upper))
    blue_end, red_end = -np.log(_REST_ANGSTROM)
    halfway = np.diff(marks) / 2
    red_room = [marks[0] - red_end, *halfway]
    blue_room = [*halfway, blue_end - marks[-1]]
    pieces = []
    for mark, red, blue in zip(marks, red_room, blue_room, strict=True):
        pieces.append(mark - _steps(red, gas.speed)[:0:-1])
        pieces.append(mark + _steps(blue, gas.speed)[:-1])
    knots = np.append(np.concatenate(pieces), blue_end)
    spline = CubicSpline(knots, gas.extinction(np.exp(-knots)) * np.exp(1.5 * knots))
    return spline.antiderivative(), spline.antiderivative(2)


def bubble_edge(universe: Universe, redshift: float, radius_mpc: float, z_end: float) -> float:
    """The redshift at which light leaves a bubble of this proper radius; z_end at the least."""
    if redshift <= z_end:
        return z_end
    if not radius_mpc:
        return redshift
    wanted = (1 + redshift) * radius_mpc / universe.hubble_distance_mpc  # comoving, in Hubble distances
    source = math.log1p(redshift)
    edge = source
    # Newton's method in ln a, for the distance ∫ a H₀/H d ln a.
    for _ in range(_MOST_NEWTON_STEPS):
        nodes, weights = gauss_nodes(np.array([edge, source]), 24)
        a = np.exp(np.append(nodes, edge))
        slope = a / universe.expansion(a - 1)
        step = (wanted - weights @ slope[:-1]) / slope[-1]
        edge -= step
        if edge <= math.log1p(z_end):
            return z_end
        if abs(step) < _LAST_NEWTON_STEP:
            return math.expm1(edge)
    raise TooMuchWork("The bubble's edge can't be found in this cosmology. Take one whose expansion is smoother.")


@dataclass(frozen=True)
class Medium:
    gas: Gas  # warm, and at rest
    log_a: Array  # (knots,), rising. It is empty where there is no neutral gas
    density: Array  # n c/(H a^(3/2)) there, times σ_T

    def optical_depth(self, wavelength: Array) -> Array:
        if not len(self.log_a):
            return np.zeros(len(wavelength))
        first, second = _antiderivatives(self.gas)
        log_wavelength = np.log(wavelength)
        near_end, far_end = first(self.log_a[[0, -1], None] - log_wavelength)
        tau = self.density[-1] * far_end - self.density[0] * near_end
        # The change of the density's slope at each knot, which is all that is left of its second derivative.
        bends = np.diff(np.diff(self.density) / np.diff(self.log_a), prepend=0, append=0)
        for log_a, bend in zip(self.log_a, bends, strict=True):
            tau += bend * second(log_a - log_wavelength)
        return np.maximum(tau, 0) * wavelength * np.sqrt(wavelength)


@dataclass(frozen=True)
class CosmicPath:
    """The medium, and a cloud of the same gas at the source."""

    medium: Medium
    at_source: Gas  # with the source's redshift
    column_density: float  # 0 for no cloud

    def optical_depths(self, wavelength: Array) -> tuple[Array, Array]:
        """The optical depths of the medium, and of the cloud."""
        of_cloud = np.zeros(len(wavelength))
        if self.column_density:
            of_cloud = SIGMA_T_CM2 * self.column_density * self.at_source.extinction(wavelength)
        return self.medium.optical_depth(wavelength), of_cloud

    def observed_transmission(self, wavelength: Array, resolution: Array) -> Array:
        """The instrument spreads the product of the two. Each line makes a step at either end of the medium."""
        gas, log_a = self.medium.gas, self.medium.log_a
        stretches = np.exp([*log_a[:1], *log_a[-1:]])
        if self.column_density:
            stretches = np.append(stretches, self.at_source.levels.stretch)
        lines = line_features(gas, np.arange(2, int(line_with_spacing(gas.speed / 2))))
        found = observed(self._transmission, np.unique(np.outer(stretches, lines)), wavelength, resolution, floor=1)
        return np.clip(found["transmission"], 0, 1)

    def _transmission(self, wavelength: Array) -> Named:
        of_medium, of_cloud = self.optical_depths(wavelength)
        return {"transmission": np.exp(-of_medium - of_cloud)}


def uniform_medium(gas: Gas, universe: Universe, neutral_fraction: float, z_start: float, z_end: float) -> Medium:
    """A uniform medium, with as few knots as follow the expansion to the tolerance."""
    nearest, furthest = math.log1p(z_end), math.log1p(z_start)
    if furthest - nearest < 1e-12 or not neutral_fraction:
        return Medium(gas, np.empty(0), np.empty(0))
    scale = neutral_fraction * universe.column_density * SIGMA_T_CM2
    for samples in _SAMPLES:
        log_a = np.linspace(nearest, furthest, samples)
        density = np.exp(1.5 * log_a) / universe.expansion(np.expm1(log_a))
        for stride in (16, 8, 4, 2):
            error = np.abs(np.interp(log_a, log_a[::stride], density[::stride]) / density - 1).max()
            if error < _TOLERANCE:
                return Medium(gas, log_a[::stride], scale * density[::stride])
    raise TooMuchWork("This cosmology's expansion changes too abruptly to follow. Take one that is smoother.")
