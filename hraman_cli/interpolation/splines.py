"""Splines through a grid of spectra, and an estimate of their error. See docs/fitting.md."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline

from hraman_cli.physics import Array

_SURE = 3.0  # in standard deviations: a smaller difference may be noise alone
_FAINTEST_PEAK = 0.01  # of the table's: no error is measured against a block that is fainter still


def _spline(nodes: Array, values: Array, axis: int) -> BSpline:
    """A cubic with not-a-knot ends, or the highest degree that fewer than four nodes allow."""
    return make_interp_spline(nodes, values, k=min(len(nodes) - 1, 3), axis=axis)


class SpectraSpline:
    """A tensor product of splines through spectra with the shape (the values of each parameter ..., wavelengths)."""

    def __init__(self, parameters: Sequence[Array], wavelength: Array, spectra: Array) -> None:
        knots, degrees, coefficients = [], [], spectra
        for axis, nodes in enumerate([*parameters, wavelength]):
            spline = _spline(nodes, coefficients, axis)
            coefficients = np.moveaxis(spline.c, 0, axis)
            knots.append(spline.t)
            degrees.append(spline.k)
        self._knots, self._degree = knots[-1], degrees[-1]
        self._to_coefficients = NdBSpline(tuple(knots[:-1]), np.ascontiguousarray(coefficients), tuple(degrees[:-1]))

    def __call__(self, parameters: Sequence[float], wavelength: Array) -> Array:
        """The parameters give the coefficients of one spline over the wavelength."""
        return BSpline.construct_fast(self._knots, self._to_coefficients(parameters), self._degree)(wavelength)


def _share_of_peak(difference: Array, noise: Array, spectra: Array, floor: float) -> float:
    """The greatest difference that stands out from its noise, as a share of the peak of its own spectrum."""
    peak = np.maximum(np.abs(spectra).max(axis=-1), floor)
    return float((np.maximum(np.abs(difference) - _SURE * noise, 0).max(axis=-1) / peak).max())


def interpolation_error(nodes: Array, spectra: Array, noise: Array, axis: int) -> float:
    """About the worst error between the nodes of one axis, as a share of the peak flux.

    Each inner node is left out in turn, and predicted from the others. That doubles the step, so a cubic misses by
    about three times its worst error, which is at an end of the axis. As the miss nears the whole peak, the two become
    alike.
    """
    spectra, noise = np.moveaxis(spectra, axis, 0), np.moveaxis(noise, axis, 0)
    floor = _FAINTEST_PEAK * np.abs(spectra).max() + np.finfo(float).tiny
    if len(nodes) == 2:  # only the change between the two is known. A line that shifts or grows bends by this much
        return _share_of_peak(spectra[1] - spectra[0], np.hypot(*noise), np.abs(spectra).max(axis=0), floor) ** 2 / 2
    worst = 0.0
    for left_out in range(1, len(nodes) - 1):
        near = np.arange(max(left_out - 4, 0), min(left_out + 5, len(nodes)))  # further nodes add next to nothing
        others = near[near != left_out]
        weights = _spline(nodes[others], np.eye(len(others)), 0)(nodes[left_out])
        miss = np.tensordot(weights, spectra[others], 1) - spectra[left_out]
        its_noise = np.sqrt(np.tensordot(weights**2, noise[others] ** 2, 1) + noise[left_out] ** 2)
        worst = max(worst, _share_of_peak(miss, its_noise, spectra[left_out], floor))
    return worst * min(1 / 3 + worst / 4, 1)
