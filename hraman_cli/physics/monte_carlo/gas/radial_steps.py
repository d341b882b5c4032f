"""The steps of Woodcock tracking through gas that flows along radii. See docs/simulate-method.md, "Flights".

Along a ray the flow's Doppler shift only rises or only falls, so a step's two ends and any line between them bound its
opacity.
"""

from enum import Enum
from typing import NamedTuple, Protocol

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Local, Opacity
from hraman_cli.physics.monte_carlo.gas.region import Point
from hraman_cli.physics.monte_carlo.gas.woodcock import Reached, Step
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.vectors import dot

_LEAST_IMPACT = 1e-7  # of a ray, over its radius


class Envelope(Enum):
    """A law of density whose integral along a ray can be inverted. Its value is the power of 1/r."""

    UNIFORM = 0
    INVERSE_SQUARE = 2


class Filling(NamedTuple):
    empty: Array  # whether each step has no gas at all
    full: Array  # whether it has gas all along


class RadialGas(Protocol):
    """What a step asks of the gas. `RadialRegion` explains each."""

    @property
    def speed(self) -> float: ...
    @property
    def envelope(self) -> Envelope: ...
    @property
    def follows_envelope(self) -> bool: ...
    def over_envelope(self, radius_squared: Array) -> Array | float: ...
    def flow_rate(self, radius_squared: Array) -> Array | float: ...
    def neutral(self, position: Array) -> Array | None: ...
    def filling(self, position: Array, direction: Array, length: Array) -> Filling | None: ...


def impact_parameter(along: Array, radius_squared: Array) -> Array:
    """Each ray's least distance from the centre, from its position · direction and its position²."""
    return np.sqrt(np.maximum(radius_squared - along * along, _LEAST_IMPACT**2 * radius_squared))


class _Segment(NamedTuple):
    """A straight piece of each ray."""

    along: Array  # position · direction at its start
    radius_squared: Array  # there
    length: Array

    def at(self, distance: Array) -> tuple[Array, Array]:
        """Each ray's position · direction and its position², at this distance along the segment."""
        along = self.along + distance
        return along, self.radius_squared + distance * (self.along + along)

    def column(self, envelope: Envelope) -> Array:
        """The integral of the envelope. For 1/r² it is the angle swept at the centre, over the impact parameter."""
        if envelope == Envelope.UNIFORM:
            return self.length
        impact = impact_parameter(self.along, self.radius_squared)
        return np.arctan2(impact * self.length, self.radius_squared + self.along * self.length) / impact

    def distance_to(self, column: Array, envelope: Envelope) -> Array:
        """The distance at which that integral has reached this value."""
        if envelope == Envelope.UNIFORM:
            return column
        impact = impact_parameter(self.along, self.radius_squared)
        tangent = np.tan(column * impact)
        return np.clip(self.radius_squared * tangent / (impact - self.along * tangent), 0, self.length)


def _opacity_bounds(
    gas: RadialGas, opacity: Opacity, rays: Rays, segment: _Segment
) -> tuple[Array, Array, Local | None]:
    """The least and the greatest opacity of a unit column, and the opacity itself if no flow changes it."""
    if not (gas.speed and opacity.hydrogen):
        local = opacity.at(rays.wavelength)
        return local.extinction, local.extinction, local
    end_along, end_radius_squared = segment.at(segment.length)
    at_start = rays.wavelength * (1 + gas.flow_rate(segment.radius_squared) * segment.along)
    at_end = rays.wavelength * (1 + gas.flow_rate(end_radius_squared) * end_along)
    return *opacity.extremes(at_start, at_end), None


def _density_bounds(gas: RadialGas, segment: _Segment) -> tuple[Array, Array]:
    """The least and the greatest density over the envelope. They lie nearest to the centre and furthest from it."""
    end_along, end_radius_squared = segment.at(segment.length)
    nearest = segment.radius_squared - segment.along**2 + np.clip(0, segment.along, end_along) ** 2
    near, far = gas.over_envelope(nearest), gas.over_envelope(np.maximum(segment.radius_squared, end_radius_squared))
    return np.minimum(near, far), np.maximum(near, far)


def radial_step(gas: RadialGas, rays: Rays, opacity: Opacity) -> Step:
    """The next step of each ray. Its column is that of the gas's envelope."""
    radius_squared = dot(rays.position, rays.position)
    segment = _Segment(dot(rays.position, rays.direction), radius_squared, np.minimum(rays.left, rays.stride))
    if gas.follows_envelope:
        least = greatest = gas.over_envelope(radius_squared)
    else:  # a step is kept short enough to bound its density closely
        segment = segment._replace(length=np.minimum(segment.length, np.sqrt(radius_squared)))
        least, greatest = _density_bounds(gas, segment)
    lower, upper, local = _opacity_bounds(gas, opacity, rays, segment)
    lower, upper = least * lower, greatest * upper
    if (filling := gas.filling(rays.position, rays.direction, segment.length)) is not None:
        lower, upper = np.where(filling.full, lower, 0), np.where(filling.empty, 0, upper)
    column = segment.column(gas.envelope)

    def reach(share: Array) -> Reached:
        distance = segment.distance_to(share * column, gas.envelope)
        position = rays.position + distance * rays.direction
        along, radius_squared = segment.at(distance)
        velocity, wavelength = None, rays.wavelength
        if gas.speed:
            rate = gas.flow_rate(radius_squared)
            velocity = rate * position
            wavelength = rays.wavelength * (1 + rate * along)
        density = gas.over_envelope(radius_squared)
        if (neutral := gas.neutral(position)) is not None:
            density = np.where(neutral & (upper > 0), density, 0)  # a step that counts as empty is so throughout
        return Reached(distance, density, Point(position, velocity, wavelength, local or opacity.at(wavelength)))

    return Step(segment.length, column, upper, lower, reach)
