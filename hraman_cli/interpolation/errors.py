"""An estimate of a spline's error in each step of an axis. See docs/fitting.md.

Two rivals of the spline pass through the same spectra, and where the values are close enough, all three agree. One is
a monotone cubic, which parts from the spline where that overshoots, as it does in a long step. The other is a
polynomial of another degree, which parts from it where the spectrum bends faster than a cubic can follow.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator

from hraman_cli.interpolation.splines import cubic_through
from hraman_cli.physics import Array

TOLERABLE_ERROR = 0.03  # of the peak
# The light swings to and fro with an angle. A few values can all miss a swing, and then every rival agrees with the
# spline. So the error is unknown unless a whole turn would have so many steps.
STEPS_IN_A_TURN = 12
_PLACES = np.array([0.25, 0.5, 0.75])  # within a step, at which the rivals are compared
_REACH = 4  # nodes to each side of a step. Further ones add next to nothing to the spline there
_RIVAL_NODES = 5  # of the polynomial, which is then one degree above the spline
# These weights bring each difference near the true error, on lines that shift, widen and saturate. Among like steps
# the monotone cubic counts for little, since it flattens every peak and is then worse than the spline.
_POLYNOMIAL_WEIGHT, _MONOTONE_WEIGHT, _MONOTONE_WEIGHT_IF_LONG = 2.0, 0.45, 1.5
_LONG_STEP = 1.5  # times a step beside it
_MOST_OF_THE_AXIS = 0.8  # the other steps are then too short to vouch for one
_NOISE_ALLOWED = 2.0  # in standard deviations of the step's two spectra: a smaller difference may be noise alone
_FAINTEST_PEAK = 0.01  # of the table's: no error is measured against a block that is fainter still


def _polynomial(nodes: Array, spectra: Array, places: Array) -> Array:
    """The polynomial through the nodes nearest to some places. Of four nodes or fewer it leaves one out."""
    count = _RIVAL_NODES if len(nodes) >= _RIVAL_NODES else len(nodes) - 1
    nearest = np.sort(np.argsort(np.abs(nodes - places.mean()), kind="stable")[:count])
    # Lagrange's form: each node's weight is 1 at that node, and 0 at the others.
    own = nodes[nearest]
    weights = [np.prod([(places - other) / (node - other) for other in own if other != node], axis=0) for node in own]
    return np.tensordot(np.transpose(weights), spectra[nearest], 1)


def _disagreement(nodes: Array, spectra: Array, step: int) -> Array:
    """The spline's likely error within one step, in the shape of `spectra[step]`."""
    steps = np.diff(nodes)
    places = nodes[step] + _PLACES * steps[step]
    is_long = steps[step] > _LONG_STEP * steps[max(step - 1, 0) : step + 2].min()
    near = slice(max(step - _REACH, 0), step + 2 + _REACH)
    nodes, spectra = nodes[near], spectra[near]
    spline = cubic_through(nodes, spectra, axis=0)(places)
    with np.errstate(over="ignore"):  # pchip divides by slopes that may be next to nothing
        from_monotone = np.abs(PchipInterpolator(nodes, spectra)(places) - spline).max(axis=0)
    from_polynomial = np.abs(_polynomial(nodes, spectra, places) - spline).max(axis=0)
    monotone_weight = _MONOTONE_WEIGHT_IF_LONG if is_long else _MONOTONE_WEIGHT
    return np.maximum(monotone_weight * from_monotone, _POLYNOMIAL_WEIGHT * from_polynomial)


def step_errors(nodes: Array, spectra: Array, noise: Array, is_lit: Array) -> Array:
    """About the worst error in each step between the nodes, as a share of the peak flux there.

    `spectra`, their standard deviations `noise`, and `is_lit`, which marks the pixels that count, have the shape
    (nodes, any other parameters ..., wavelengths). The error is NaN where it can't be estimated.
    """
    if len(nodes) < 3 or not is_lit.any():
        return np.full(len(nodes) - 1, np.nan)
    peaks = np.abs(spectra * is_lit).max(axis=-1)
    peaks = np.maximum(peaks, _FAINTEST_PEAK * peaks.max() + np.finfo(float).tiny)
    errors = np.empty(len(nodes) - 1)
    for step in range(len(errors)):
        ends = slice(step, step + 2)
        beyond_noise = np.maximum(_disagreement(nodes, spectra, step) - _NOISE_ALLOWED * noise[ends].mean(axis=0), 0)
        worst = (beyond_noise * is_lit[ends].all(axis=0)).max(axis=-1)
        errors[step] = (worst / peaks[ends].mean(axis=0)).max()
    is_untested = (np.diff(nodes) > _MOST_OF_THE_AXIS * np.ptp(nodes)) & (errors <= TOLERABLE_ERROR)
    return np.where(is_untested, np.nan, errors)
