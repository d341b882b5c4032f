"""The shapes of gas at rest, and the direction from which a slab is seen."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array


class Geometry(StrEnum):
    paper = "paper"  # no shape, but the paper's rule of thumb
    sphere = "sphere"
    shell = "shell"
    slab = "slab"


class SlabView(NamedTuple):
    """A view of a slab, in degrees.

    It is the polar angle from the slab's inward normal, and the beam's azimuth less the view's.
    """

    theta_out: float
    delta_phi: float


def cos_sin(degrees: Array | float) -> tuple[Array, Array]:
    """The cosine and the sine of angles in degrees.

    They are exact at multiples of 90°, without the cost of importing scipy.
    """
    radians = np.radians(degrees)
    rest = np.mod(degrees, 180)
    return np.where(rest == 90, 0, np.cos(radians)), np.where(rest == 0, 0, np.sin(radians))
