"""Where rays cross spheres about the origin, and cones and planes about the z axis."""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.vectors import cross, dot


class RayLines(NamedTuple):
    """Rays, by the products from which their distances to all walls follow.

    The methods take one wall for each ray, or a column (walls, 1) for all. A distance is NaN if the wall is missed.
    """

    position: Array
    direction: Array
    along: Array  # position · direction
    radius_squared: Array
    impact_squared: Array  # |position × direction|²: the square of the least distance from the origin
    spin: Array  # the z component of that cross product

    @staticmethod
    def of(position: Array, direction: Array) -> "RayLines":
        moment = cross(position, direction)
        return RayLines(
            position, direction, dot(position, direction), dot(position, position), dot(moment, moment), moment[2]
        )

    def at(self, rows: Array) -> "RayLines":
        return RayLines._make(values.take(rows, axis=-1) for values in self)

    def to_sphere(self, radius: Array | float) -> tuple[Array, Array]:
        """The distances at which the rays enter and leave a sphere."""
        with np.errstate(invalid="ignore"):
            half_chord = np.sqrt(radius * radius - self.impact_squared)
        return -self.along - half_chord, -self.along + half_chord

    def to_cone(self, cosine: Array | float) -> tuple[Array, Array]:
        """The two distances at which z² = cosine² r². They include those of the mirrored cone."""
        z, dz, cos_squared = self.position[2], self.direction[2], cosine * cosine
        half_b = z * dz - cos_squared * self.along
        with np.errstate(divide="ignore", invalid="ignore"):
            # This form of the discriminant has no cancellation near the equator, where the two roots become one.
            root = np.sqrt(cos_squared * ((1 - cos_squared) * self.impact_squared - self.spin**2))
            stable = -half_b - np.copysign(root, half_b)
            return stable / (dz * dz - cos_squared), (z * z - cos_squared * self.radius_squared) / stable

    def to_plane(self, cos: Array, sin: Array) -> Array:
        """The distance to the plane through the z axis at an azimuth. It includes that to the opposite half."""
        (x, y, _), (dx, dy, _) = self.position, self.direction
        with np.errstate(divide="ignore", invalid="ignore"):
            return (x * sin - y * cos) / (dy * cos - dx * sin)
