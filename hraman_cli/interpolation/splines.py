"""Splines through a grid of spectra. See docs/fitting.md."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import BSpline, NdBSpline, make_interp_spline

from hraman_cli.physics import Array


def cubic_through(nodes: Array, values: Array, axis: int) -> BSpline:
    """A cubic with not-a-knot ends, or the highest degree that fewer than four nodes allow."""
    return make_interp_spline(nodes, values, k=min(len(nodes) - 1, 3), axis=axis)


class SpectraSpline:
    """A tensor product of splines through spectra with the shape (the values of each parameter ..., wavelengths)."""

    def __init__(self, parameters: Sequence[Array], wavelength: Array, spectra: Array) -> None:
        knots, degrees, coefficients = [], [], spectra
        for axis, nodes in enumerate([*parameters, wavelength]):
            spline = cubic_through(nodes, coefficients, axis)
            coefficients = np.moveaxis(spline.c, 0, axis)
            knots.append(spline.t)
            degrees.append(spline.k)
        self._knots, self._degree = knots[-1], degrees[-1]
        self._to_coefficients = NdBSpline(tuple(knots[:-1]), np.ascontiguousarray(coefficients), tuple(degrees[:-1]))

    def __call__(self, parameters: Sequence[float], wavelength: Array) -> Array:
        """The parameters give the coefficients of one spline over the wavelength."""
        return BSpline.construct_fast(self._knots, self._to_coefficients(parameters), self._degree)(wavelength)
