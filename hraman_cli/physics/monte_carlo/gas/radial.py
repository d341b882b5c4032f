"""Gas whose density and outward speed depend only on the radius: what a shell and a wind have in common."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Opacity
from hraman_cli.physics.monte_carlo.gas.radial_steps import Envelope, Filling, impact_parameter, radial_step
from hraman_cli.physics.monte_carlo.gas.region import Path
from hraman_cli.physics.monte_carlo.gas.woodcock import Step, TrackedRegion
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.sampling.drift import Flow
from hraman_cli.physics.monte_carlo.vectors import dot
from hraman_cli.physics.series import gauss_nodes

ON_THE_SURFACE = 1e-11  # a crossing nearer than this is the one that was just made
NO_MORE_GAS = np.inf  # as the start of a stretch
_PATH_PANELS, _PATH_ORDER = 32, 6  # of the Gauss rule along a ray


class Stretch(NamedTuple):
    """The next part of each ray that lies in the gas, as distances along it."""

    start: Array  # NO_MORE_GAS if there is none
    length: Array


def sphere_crossings(along: Array, radius_squared: Array, sphere: float) -> tuple[Array, Array]:
    """The distances at which a ray enters and leaves a sphere about the centre. NaN if it misses."""
    with np.errstate(invalid="ignore"):
        half_chord = np.sqrt(along * along - radius_squared + sphere * sphere)
    return -along - half_chord, -along + half_chord


class RadialRegion(TrackedRegion):
    """Gas that depends only on the radius.

    Its unit of column is that along a radius. Photons cross it by Woodcock tracking, for which see woodcock.py.
    """

    is_symmetric = True
    sky_rays = 64
    speed: float  # outward, over c: the greatest in size that the gas has

    @property
    @abstractmethod
    def envelope(self) -> Envelope:
        """The simple law that the density most nearly follows."""

    @property
    @abstractmethod
    def follows_envelope(self) -> bool:
        """Whether the density is exactly proportional to that law."""

    @abstractmethod
    def over_envelope(self, radius_squared: Array) -> Array | float:
        """The density over that law. It only rises or only falls with the radius."""

    @abstractmethod
    def flow_rate(self, radius_squared: Array) -> Array | float:
        """The velocity over the position. Along any ray, k·v must only rise or only fall."""

    @abstractmethod
    def stretch(self, position: Array, direction: Array) -> Stretch: ...

    def neutral(self, position: Array) -> Array | None:
        """Whether there is any gas at places within a stretch. None if there always is."""
        return None

    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None:
        """What is sure of the gas in some steps within a stretch. None if every step is full of it."""
        return None

    @property
    def flow(self) -> Flow:
        return Flow(reddening=max(self.speed, 0), blueing=max(-self.speed, 0))

    def enter(self, rays: Rays, rows: Array) -> None:
        """Move some rays to their next stretch of gas."""
        position, direction = rays.position.take(rows, axis=1), rays.direction.take(rows, axis=1)
        start, length = self.stretch(position, direction)
        meets_gas = np.isfinite(start)
        rays.left[rows] = np.where(meets_gas, length, -1)
        apart = np.flatnonzero(meets_gas & (start > 0))
        rays.position[:, rows[apart]] += start[apart] * direction.take(apart, axis=1)

    def next_step(self, rays: Rays, opacity: Opacity, careful: bool) -> Step:
        return radial_step(self, rays, opacity)

    def path(self, position: Array, direction: Array) -> Path:
        """The gas along rays from the source, which cross one stretch at the most.

        The points are even in t, where a ray is b sinh t past its closest approach b. Then r = b cosh t and ds = r dt,
        so any power of the radius is smooth in t, however near the ray comes to the centre.
        """
        start, length = self.stretch(position, direction)
        meets_gas = np.isfinite(start)
        position = position + np.where(meets_gas, start, 0) * direction
        along = dot(position, direction)
        impact = impact_parameter(along, dot(position, position))
        first, last = np.arcsinh(along / impact), np.arcsinh((along + np.where(meets_gas, length, 0)) / impact)
        points, weights = (one[:, None] for one in gauss_nodes(np.linspace(0, 1, _PATH_PANELS + 1), _PATH_ORDER))
        t = first + (last - first) * points
        radius = impact * np.cosh(t)
        density = self.over_envelope(radius * radius) * radius**-self.envelope.value
        column = density * radius * (last - first) * weights
        shift = self.flow_rate(radius * radius) * impact * np.sinh(t)
        return Path(np.tile(np.arange(len(along)), len(points)), column.ravel(), column.ravel(), shift.ravel())
