"""Bounds on the Doppler shift along a step through spherical cells.

A cell has one v_r, v_θ and v_φ, but their directions turn along a ray. So k·v is the sum of three products: a
component, times the cosine between the ray and that component's direction. Each factor is bounded by itself, and the
bounds of the cosines close in on one value as the step gets shorter.
"""

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.ray_lines import RayLines

Range = tuple[Array, Array]  # the two ends of an interval for each ray, in either order

_TINY = 1e-300


def _product(one: Range | Array, other: Range) -> Range:
    """The least and the greatest product of two factors, each of which lies in its interval."""
    first, second, third, fourth = (end * other_end for end in one for other_end in other)
    least = np.minimum(np.minimum(first, second), np.minimum(third, fourth))
    return least, np.maximum(np.maximum(first, second), np.maximum(third, fourth))


def _inverse_distances(nearest_squared: Array, along: Array, end_along: Array) -> Range:
    """The range of one over the distance from a point, on a step from `along` to `end_along` past its nearest place."""
    least = nearest_squared + np.maximum(along, np.minimum(end_along, 0)) ** 2
    greatest = nearest_squared + np.maximum(along * along, end_along * end_along)
    return 1 / np.sqrt(least + _TINY), 1 / np.sqrt(greatest + _TINY)


def _radial_cosines(line: RayLines, length: Array) -> Range:
    """The cosine k·r̂ only rises along a ray, so the step's two ends bound it."""
    start, end = line.along, line.along + length
    return start / np.sqrt(line.impact_squared + start**2 + _TINY), end / np.sqrt(line.impact_squared + end**2 + _TINY)


def _sideways_cosines(line: RayLines, length: Array) -> tuple[Range, Range]:
    """The ranges of k·θ̂ = (z k·p − k_z r²)/(r ρ) and of k·φ̂ = (p × k)_z/ρ, where ρ is the distance from the axis."""
    (x, y, z), (dx, dy, dz) = line.position, line.direction
    level = np.sqrt(dx * dx + dy * dy)  # the share of the ray's motion that is across the axis
    is_upright = level == 0
    from_axis_squared, outward = x * x + y * y, x * dx + y * dy

    # The ranges of 1/ρ and of 1/r. Seen from above, a ray passes the axis just as it passes the origin in space.
    divisor = np.where(is_upright, 1, level)
    past_axis = outward / divisor
    nearest_squared = (line.spin / divisor) ** 2 + is_upright * from_axis_squared
    over_rho = _inverse_distances(nearest_squared, past_axis, past_axis + level * length)
    over_r = _inverse_distances(line.impact_squared, line.along, line.along + length)

    # The numerator of k·θ̂ is linear along the ray, so its ends bound it. That of k·φ̂ is constant.
    at_start = z * outward - dz * from_axis_squared
    at_end = at_start + length * (z * level * level - dz * outward)
    polar = _product((at_start, at_end), (over_r[0] * over_rho[0], over_r[1] * over_rho[1]))
    azimuthal = line.spin * over_rho[0], line.spin * over_rho[1]

    # Neither can exceed the sine between the ray and the radius.
    most = np.sqrt(line.impact_squared) * over_r[0]

    def capped(ends: Range) -> Range:
        return np.clip(ends[0], -most, most), np.clip(ends[1], -most, most)

    return capped(polar), capped(azimuthal)


def shift_bounds(line: RayLines, length: Array, velocity: Array) -> Range:
    """The least and the greatest k·v/c on a step of each ray.

    `velocity` has the shape (2 ends of a range, components, rays), over c. It has v_r alone, or all three components.
    """
    least, greatest = _product(velocity[:, 0], _radial_cosines(line, length))
    if velocity.shape[1] > 1:
        for component, cosines in enumerate(_sideways_cosines(line, length), 1):
            low, high = _product(velocity[:, component], cosines)
            least, greatest = least + low, greatest + high
    return least, greatest
