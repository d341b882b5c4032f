"""Polarized multiple scattering in a slab, a thin shell and a sphere, by discrete ordinates.

A problem is an optical depth τ, a `loss`, which is 1 − albedo, and the cosine of the beam's angle. All results are for
one incident photon. docs/transfer-method.md has the equations.
"""

from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.medium.exact.layer import Slab, ThinShell
from hraman_cli.physics.medium.exact.modes import BLOCKS, find_modes
from hraman_cli.physics.medium.exact.sphere import sphere_interactions
from hraman_cli.physics.medium.exact.tensor import PARTS, TRACE, beam_tensor
from hraman_cli.physics.medium.geometry import Geometry

_THINNEST, _THICKEST = 1e-30, 1e100  # beyond these τ the solver's squares would leave the range of a double
_PROBLEMS_AT_ONCE = 28  # their matrices stay in the processor's cache
_VIEWS_AT_ONCE = 128
_SINGLE_SCATTERING = 1e-7  # in gas that stops a smaller share, the faces' light is below the solver's rounding
NO_VIEWS = np.empty(0)


class Solution(NamedTuple):
    """The problems run along the last axis."""

    interactions: Array
    reflected: Array  # scattered out of a slab's lit face
    transmitted: Array  # scattered out of the other face; not solved for in a sphere
    tensor: Array  # Φ (parts, problems), summed over depth. Only its trace is solved for without views
    tensor_seen: Array  # (parts, views, problems): the same, weighted by the chance of getting out toward each view


class Shares(NamedTuple):
    """The shares of the incident photons that meet each fate. They add up to 1."""

    converted: Array
    direct: Array
    reflected: Array
    transmitted: Array


def _empty_solution(problems: int, views: int) -> Solution:
    interactions, reflected, transmitted = np.zeros((3, problems))
    return Solution(
        interactions, reflected, transmitted, np.zeros((PARTS, problems)), np.zeros((PARTS, views, problems))
    )


def _solve_layer(geometry: Geometry, tau: Array, loss: Array, cos_in: Array, cos_out: Array, faces: bool) -> Solution:
    """Solve some problems in a slab or a shell, block by block.

    With `faces`, the light that leaves through each face is found too.
    """
    found = _empty_solution(len(tau), len(cos_out))
    beam = beam_tensor(cos_in)
    shape = Slab if geometry == Geometry.slab else ThinShell
    # The other blocks average out over the azimuth, so only a view needs them.
    for order, block in enumerate(BLOCKS if len(cos_out) else BLOCKS[:1]):
        layer = shape(find_modes(order, tau, loss), tau, 1 - loss, cos_in, beam[:, block.parts])
        found.tensor[block.parts] = layer.total().T
        for start in range(0, len(cos_out), _VIEWS_AT_ONCE):
            views = slice(start, start + _VIEWS_AT_ONCE)
            found.tensor_seen[block.parts, views] = np.moveaxis(layer.seen(cos_out[views]), -1, 0)
        if order == 0 and faces:
            found.transmitted[:] = np.maximum(layer.at_back() @ block.sent[:, TRACE], 0)
            if geometry == Geometry.slab:
                found.reflected[:] = np.maximum(layer.at_front() @ block.sent[:, TRACE], 0)
    return found._replace(interactions=found.tensor[TRACE])


def solve(
    geometry: Geometry, tau: Array, loss: Array, cos_in: Array, cos_out: Array = NO_VIEWS, faces: bool = True
) -> Solution:
    """Solve each problem once, and look at it from every view.

    `tau`, `loss` and `cos_in` are (problems,), and `cos_out` is (views,). The cosines are from the slab's inward
    normal, and a shell's `cos_in` is 1. Without `faces` the reflected and transmitted light is left at 0, which is
    quicker.
    """
    if Geometry(geometry) == Geometry.paper:
        raise ValueError("the paper's rule has no shape to solve")
    usable = np.clip(tau, _THINNEST, _THICKEST)
    batches = []
    for start in range(0, len(tau), _PROBLEMS_AT_ONCE):
        rows = slice(start, start + _PROBLEMS_AT_ONCE)
        if geometry == Geometry.sphere:
            interactions = sphere_interactions(usable[rows], loss[rows])
            batches.append(_empty_solution(len(interactions), 0)._replace(interactions=interactions))
        else:
            batches.append(_solve_layer(geometry, usable[rows], loss[rows], cos_in[rows], cos_out, faces))
    thinning = np.minimum(tau / usable, 1)  # all is in proportion to so small a τ
    return Solution(*(np.concatenate(field, axis=-1) * thinning for field in zip(*batches, strict=True)))


def _scaled_to(total: Array, *parts: Array) -> list[Array]:
    """The parts, in proportion, so that they add up to the total."""
    whole = np.maximum(sum(parts), np.finfo(float).smallest_subnormal)
    return [part / whole * total for part in parts]


def shares(geometry: Geometry, solution: Solution, tau: Array, loss: Array, cos_in: Array) -> Shares:
    """Where the photons end. The solver conserves them to 1e-8, and this takes that remainder out."""
    interacting = -np.expm1(-tau / cos_in)
    converted = np.minimum(loss * solution.interactions, interacting)
    escaping = interacting - converted

    thin = interacting < _SINGLE_SCATTERING
    scattered_once = (1 - loss) * interacting
    backward = 0.5 if geometry == Geometry.slab else 0.0
    reflected = np.where(thin, backward * scattered_once, solution.reflected)
    transmitted = np.where(thin, (1 - backward) * scattered_once, solution.transmitted)

    # Where nearly all is converted, `escaping` is mostly rounding, and the faces' own light is the better figure.
    # A sphere has no such figure, so there the difference serves for as long as it can.
    trusted = escaping > (1e-9 if geometry == Geometry.sphere else 1e-3) * interacting
    if geometry == Geometry.slab:
        fitted_reflected, fitted_transmitted = _scaled_to(escaping, reflected, transmitted)
        reflected = np.where(trusted, fitted_reflected, reflected)
        transmitted = np.where(trusted, fitted_transmitted, transmitted)
    else:
        transmitted = np.where(trusted, escaping, transmitted)
    converted, reflected, transmitted = _scaled_to(interacting, converted, reflected, transmitted)
    return Shares(converted, np.exp(-tau / cos_in), reflected, transmitted)
