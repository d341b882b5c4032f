"""Polynomials through Chebyshev nodes, and Gauss's quadrature."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from hraman_cli.physics import Array

TERMS = 24
NODES = chebyshev.chebpts1(TERMS)
BLOCK_ROWS = 4096  # the powers of this many rows stay in the processor's cache


def powers(x: Array, count: int = TERMS) -> Array:
    """The powers 1, x, x² and so on, as (count, *x.shape)."""
    found = np.empty((count, *x.shape))
    found[0] = 1
    found[1] = x
    known = 2
    while known < count:  # the highest known power times the others nearly doubles their number
        new = min(known - 1, count - known)
        np.multiply(found[1 : new + 1], found[known - 1], out=found[known : known + new])
        known += new
    return found


@cache
def chebyshev_to_powers(count: int) -> Array:
    """The coefficients of the Chebyshev polynomials, as (polynomials, powers)."""
    found = np.eye(count)  # its first two rows are T₀ = 1 and T₁ = x
    for k in range(2, count):  # T_k = 2x T_(k−1) − T_(k−2), which is much quicker than numpy's cheb2poly
        found[k] = 2 * np.roll(found[k - 1], 1) - found[k - 2]
    return found


@cache
def _nodes_to_chebyshev(count: int) -> Array:
    """The matrix (nodes, Chebyshev polynomials) that turns values into their series."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(count), count - 1)).T


def interpolate(values: Array) -> Array:
    """The coefficients (..., powers) of the polynomial through values at the Chebyshev nodes (..., nodes)."""
    # Powers are quicker to form than Chebyshev polynomials, and as good for a series that falls this fast.
    # The two products must stay apart: merged into one matrix they would lose eight digits.
    return (values @ _nodes_to_chebyshev(values.shape[-1])) @ chebyshev_to_powers(values.shape[-1])


_legendre_rule = cache(legendre.leggauss)


def gauss_nodes(edges: Array, order: int) -> tuple[Array, Array]:
    """The Gauss–Legendre nodes and weights on the panels between the edges."""
    x, weights = _legendre_rule(order)
    a, b = edges[:-1, None], edges[1:, None]
    return ((a + b + (b - a) * x) / 2).ravel(), ((b - a) * weights / 2).ravel()
