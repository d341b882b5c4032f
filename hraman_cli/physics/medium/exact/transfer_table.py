"""The exact transfer at the price of a table: polynomials in ln τ and ln loss, on panels fitted on first use.

See docs/transfer-method.md, "The table".
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.medium.exact.modes import UNSEEN_LOSS
from hraman_cli.physics.medium.exact.tensor import TRACE, Stokes, anisotropy
from hraman_cli.physics.medium.exact.transfer import NO_VIEWS, solve
from hraman_cli.physics.medium.geometry import Geometry, SlabView, cos_sin
from hraman_cli.physics.series import BLOCK_ROWS, interpolate, powers

_TERMS = 14  # along each axis of a panel
_NODES = chebyshev.chebpts1(_TERMS)
_TAU_WIDTH = 2.0  # of a panel, in ln τ
_LOSS_WIDTH = -4.0  # in ln loss: the panels are counted down from a loss of 1
_THIN = 1e-9  # thinner gas scatters once
_THICK = 40.0  # in τ √loss: no light gets further, so more gas changes nothing
_THICKEST = 1e30


class Transfer(NamedTuple):
    interacting: Array  # the share of the photons that interact at all
    interactions: Array  # the mean number for each photon
    # With a view:
    anisotropy: Stokes | None  # of a dipole's light, for each interaction
    seen: Array | None  # 4π I per steradian of the scattered light that gets out, over the albedo


class TransferTable:
    def __init__(self, geometry: Geometry, theta_in: float, view: SlabView | None) -> None:
        self._geometry = geometry
        self._view = view
        self._cos_in = float(cos_sin(theta_in)[0])
        self._cos_out = cos_sin(np.array([view.theta_out]))[0] if view else NO_VIEWS
        # Thin enough along the beam, and along a view that isn't edge on.
        self._thin = _THIN * min([self._cos_in, *np.abs(self._cos_out[self._cos_out != 0])])
        self._names = ["log_interactions", *Stokes._fields, "seen"] if view else ["log_interactions"]
        self._panels: dict[tuple[float, float], Array] = {}

    def _solved(self, tau: Array, loss: Array) -> dict[str, Array]:
        """The quantities that are tabulated. Each is relative to single scattering, so thin gas keeps its digits."""
        exact = solve(self._geometry, tau, loss, np.full(len(tau), self._cos_in), self._cos_out, faces=False)
        interacting = -np.expm1(-tau / self._cos_in)
        values = {"log_interactions": np.log(exact.interactions / interacting)}
        if self._view:
            for name, excess in anisotropy(exact.tensor, *self._view)._asdict().items():
                values[name] = excess / exact.interactions
            seen = exact.tensor_seen[:, 0]
            values["seen"] = (seen[TRACE] + anisotropy(seen, *self._view).i) / interacting
        return values

    def _panel(self, tau_panel: float, loss_panel: float) -> Array:
        """The coefficients of one panel, as (quantities, powers along the loss, powers along τ)."""
        if (tau_panel, loss_panel) not in self._panels:
            tau = np.exp(_TAU_WIDTH * (tau_panel + (_NODES + 1) / 2))
            loss = np.exp(_LOSS_WIDTH * (loss_panel + (_NODES + 1) / 2))
            solved = self._solved(np.repeat(tau, _TERMS), np.tile(loss, _TERMS))
            at_nodes = np.reshape([solved[name] for name in self._names], (-1, _TERMS, _TERMS))
            self._panels[tau_panel, loss_panel] = interpolate(interpolate(at_nodes).swapaxes(1, 2))
        return self._panels[tau_panel, loss_panel]

    def _interpolated(self, along_tau: Array, along_loss: Array) -> Array:
        """The quantities (quantities, wavelengths) at places that are measured in panels."""
        tau_panel, loss_panel = np.floor(along_tau), np.floor(along_loss)
        panel_number = tau_panel * 1000 + loss_panel
        order = np.argsort(panel_number, kind="stable")
        tau_powers = powers(2 * (along_tau - tau_panel)[order] - 1, _TERMS)
        loss_powers = powers(2 * (along_loss - loss_panel)[order] - 1, _TERMS)
        found = np.empty((len(self._names), len(order)))
        changes = np.flatnonzero(np.diff(panel_number[order])) + 1
        for start, stop in pairwise([0, *changes, len(order)]):
            rows = order[start:stop]
            coefficients = self._panel(tau_panel[rows[0]], loss_panel[rows[0]])
            series_in_loss = coefficients @ tau_powers[:, start:stop]
            found[:, rows] = (series_in_loss * loss_powers[:, start:stop]).sum(axis=1)
        return found

    def __call__(self, tau: Array, loss: Array) -> Transfer:
        """The table's quantities at some optical depths and losses. NaN in either gives NaN."""
        known = ~np.isnan(tau + loss)
        usable_tau = np.clip(np.where(known, tau, 0), self._thin, _THICKEST)
        usable_loss = np.clip(np.where(known, loss, 1), UNSEEN_LOSS / (1 + usable_tau) ** 2, 1)
        along_tau = np.log(np.minimum(usable_tau, _THICK / np.sqrt(usable_loss))) / _TAU_WIDTH
        along_loss = np.log(usable_loss) / _LOSS_WIDTH
        stacked = np.empty((len(self._names), len(tau)))
        for start in range(0, len(tau), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            stacked[:, rows] = self._interpolated(along_tau[rows], along_loss[rows])
        found = dict(zip(self._names, stacked, strict=True))

        interacting = np.where(known, -np.expm1(-tau / self._cos_in), np.nan)
        interactions = interacting * np.exp(np.maximum(found["log_interactions"], 0))
        interactions[np.isinf(tau) & (loss == 0)] = np.inf
        if not self._view:
            return Transfer(interacting, interactions, None, None)
        excess = Stokes(found["i"], found["q"], found["u"])
        return Transfer(interacting, interactions, excess, interacting * np.maximum(found["seen"], 0))


@lru_cache(maxsize=16)
def transfer_table(geometry: Geometry, theta_in: float, view: SlabView | None) -> TransferTable:
    """The table of exact transfer for one geometry, beam and view."""
    return TransferTable(geometry, theta_in, view)
