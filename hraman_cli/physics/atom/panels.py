"""The pieces into which the amplitude is cut along u, each a polynomial for all channels together.

In every piece, A = smooth + residue / (offset − i width). See docs/method.md, "The amplitude".
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hraman_cli.physics import Array
from hraman_cli.physics.atom.channels import channel_count
from hraman_cli.physics.atom.decay import line_width, scaled_width
from hraman_cli.physics.atom.states import States, density
from hraman_cli.physics.series import NODES, chebyshev_to_powers, interpolate, powers

CONTINUUM_PANEL = 2.0  # its width in ln(−u)
_LIMIT_TERMS = 16


class Terms(NamedTuple):
    """The parts of A, for the channels that can be open at some photons."""

    smooth: Array  # (channels, photons)
    residue: Array  # (channels, photons), or (channels, 1) where it is one line's
    offset: Array
    width: Array | float


def pole_of_high_lines(u: Array, damping: float) -> tuple[Array, Array]:
    """The offset and the width that stand for all the crowded lines at once: Σ 1/(ν − n) is π/tan πν."""
    nu = 1 / np.sqrt(u)
    line = np.rint(nu)
    return np.tan(np.pi * (nu - line)), damping * (np.pi / 2 * scaled_width(line))


class LinePanel:
    """The amplitudes around one line, between ν = n ± ½. Panel 1 is the rest of Lyα's red wing, out to ν = 1."""

    def __init__(self, states: States, n_max: int, number: int) -> None:
        self._line = max(number, 2)
        self._centre, self._half_span = (1.25, 0.25) if number == 1 else (float(number), 0.5)
        channels = channel_count(min(number, n_max))
        u = (self._centre + self._half_span * NODES) ** -2
        self._smooth = interpolate(states.length_form(u, channels, without_line=self._line))
        self._residue = states.bound_d[:channels, self._line - 2, None]
        self._width = line_width(self._line)

    def terms(self, u: Array, wanted: slice, damping: float) -> Terms:
        place = powers((1 / np.sqrt(u) - self._centre) / self._half_span)
        return Terms(self._smooth[wanted] @ place, self._residue[wanted], u - 1 / self._line**2, damping * self._width)


class CrowdedPanel:
    """The amplitudes from the last line that has a panel up to the limit.

    The residue is −πg, with g the density of the states.
    """

    def __init__(self, states: States, n_max: int, last_line: int) -> None:
        self._reach = (last_line + 0.5) ** -2
        # One series spans the limit. Its samples lie at half-integer ν, where the poles' term vanishes.
        bound_u = (np.arange(last_line, 4 * last_line) + 0.5) ** -2
        free_u = self._reach * NODES[NODES < 0]
        values = np.hstack([states.length_form(bound_u, channel_count(n_max)), states.velocity_form(free_u).real])
        fit = chebyshev.chebfit(np.append(bound_u, free_u) / self._reach, values.T, _LIMIT_TERMS - 1)
        self._smooth = fit.T @ chebyshev_to_powers(_LIMIT_TERMS)
        self._residue = interpolate(-np.pi * density(n_max, self._reach * NODES))

    def smooth_and_residue(self, u: Array, wanted: slice) -> tuple[Array, Array]:
        """The smooth part and the residue of the amplitudes, each (channels, photons).

        They hold on both sides of the limit.
        """
        place = powers(u / self._reach)
        return self._smooth[wanted] @ place[:_LIMIT_TERMS], self._residue[wanted] @ place

    def terms(self, u: Array, wanted: slice, damping: float) -> Terms:
        return Terms(*self.smooth_and_residue(u, wanted), *pole_of_high_lines(u, damping))


def _complex_terms(real: Array, imaginary: Array) -> Terms:
    """The terms of a complex amplitude.

    Short of the limit there is no pole. With offset 0 and width 1, the residue is A's imaginary part.
    """
    return Terms(real, imaginary, np.zeros(real.shape[1]), 1.0)


class ThresholdPanel:
    """The amplitudes just short of the limit, where the series of the crowded lines goes on."""

    def __init__(self, crowded: CrowdedPanel) -> None:
        self._crowded = crowded

    def terms(self, u: Array, wanted: slice, _damping: float) -> Terms:
        return _complex_terms(*self._crowded.smooth_and_residue(u, wanted))


class ContinuumPanel:
    """The amplitudes further short of the limit, around a value of ln(−u)."""

    def __init__(self, states: States, centre: float) -> None:
        self._centre = centre
        values = states.velocity_form(-np.exp(centre + CONTINUUM_PANEL / 2 * NODES))
        self._real = interpolate(values.real)
        self._imaginary = interpolate(values.imag)

    def terms(self, u: Array, wanted: slice, _damping: float) -> Terms:
        place = powers((np.log(-u) - self._centre) / (CONTINUUM_PANEL / 2))
        return _complex_terms(self._real[wanted] @ place, self._imaginary[wanted] @ place)


Panel = LinePanel | CrowdedPanel | ThresholdPanel | ContinuumPanel
