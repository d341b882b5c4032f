"""The exact transfer at the price of a table: polynomials in ln τ and ln loss, on panels fitted on first use."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.medium.transfer import UNSEEN_LOSS, Geometry, anisotropy, cos_sin, solve
from hraman_cli.physics.series import BLOCK_ROWS, interpolate, powers

_TERMS = 14
_NODES = chebyshev.chebpts1(_TERMS)
_WIDTHS = np.array([[2.0], [-4.0]])  # of a panel, in ln τ and ln loss
_THIN = 1e-9  # thinner gas scatters once
_THICK = 40.0  # in τ √loss: nothing gets further
_THICKEST = 1e30


class View(NamedTuple):
    theta_out: float
    delta_phi: float


class Transfer(NamedTuple):
    interacting: Array  # the share of the photons that interact at all
    interactions: Array
    anisotropy: (
        Array  # with a view: 4π I, Q and U per steradian of a dipole's light, for each interaction, less (1, 0, 0)
    )
    seen: Array  # with a view: 4π I of the scattered light that gets out, over the albedo


class TransferTable:
    def __init__(self, geometry: Geometry, theta_in: float, view: View | None) -> None:
        self._geometry, self._view, self._cos_in = geometry, view, float(cos_sin(theta_in)[0])
        self._cos_out = float(cos_sin(view.theta_out)[0]) if view else 1.0
        self._thin = _THIN * min(self._cos_in, abs(self._cos_out) or 1)
        self._panels: dict[tuple[int, ...], Array] = {}

    def _fit(self, place: Array) -> Array:
        """Each quantity is taken relative to single scattering, so that thin gas keeps its digits."""
        along_tau, along_loss = np.exp(_WIDTHS * (place[:, None] + (_NODES + 1) / 2))
        tau, loss, ones = np.repeat(along_tau, _TERMS), np.tile(along_loss, _TERMS), np.ones(_TERMS**2)
        cos_out = self._cos_out * ones if self._view else None
        exact = solve(self._geometry, tau, loss, self._cos_in * ones, cos_out, shares=False)
        interacting = -np.expm1(-tau / self._cos_in)
        values = [np.log(exact.interactions / interacting)]
        if self._view:
            values += [*anisotropy(exact.tensor, *self._view) / exact.interactions]
            values += [(exact.tensor_seen[0] + anisotropy(exact.tensor_seen, *self._view)[0]) / interacting]
        in_loss = interpolate(np.reshape(values, (-1, _TERMS, _TERMS)))
        return interpolate(in_loss.swapaxes(1, 2)).reshape(-1, _TERMS)

    def _block(self, coordinates: Array) -> Array:
        places = np.floor(coordinates)
        keys = places[0] * 1000 + places[1]
        order = np.argsort(keys, kind="stable")
        terms = powers(2 * (coordinates - places)[:, order] - 1, _TERMS)
        found = np.empty((5 if self._view else 1, len(order)))
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(keys[order])) + 1, len(order)]):
            place = places[:, order[start]]
            if (key := tuple(place.tolist())) not in self._panels:
                self._panels[key] = self._fit(place)
            in_loss = (self._panels[key] @ terms[:, 0, start:stop]).reshape(len(found), _TERMS, -1)
            found[:, order[start:stop]] = np.einsum("qkp,kp->qp", in_loss, terms[:, 1, start:stop])
        return found

    def __call__(self, tau: Array, loss: Array) -> Transfer:
        """NaN in either gives NaN."""
        known = ~np.isnan(tau + loss)
        depth = np.clip(np.where(known, tau, 0), self._thin, _THICKEST)
        lost = np.clip(np.where(known, loss, 1), UNSEEN_LOSS / (1 + depth) ** 2, 1)
        coordinates = np.log([np.minimum(depth, _THICK / np.sqrt(lost)), lost]) / _WIDTHS
        found = np.empty((5 if self._view else 1, len(tau)))
        for start in range(0, len(tau), BLOCK_ROWS):
            found[:, start : start + BLOCK_ROWS] = self._block(coordinates[:, start : start + BLOCK_ROWS])
        interacting = np.where(known, -np.expm1(-tau / self._cos_in), np.nan)
        interactions = np.where(np.isinf(tau) & (loss == 0), np.inf, interacting * np.exp(np.maximum(found[0], 0)))
        return Transfer(interacting, interactions, found[1:4], interacting * np.maximum(found[-1], 0))


@lru_cache(maxsize=16)
def transfer_table(geometry: Geometry, theta_in: float, view: View | None) -> TransferTable:
    return TransferTable(geometry, theta_in, view)
