"""The grid on which a table's cells lie, and the refusals that every kind of grid shares."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, short_exponents
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh

SAME_PLACE = 3e-7  # of a coordinate: the rounding of single precision
_MOST_CELLS = 2 * 10**7  # in the bounding box


class CellGrid(NamedTuple):
    mesh: Lattice | SphericalMesh
    unit_cm: float  # the mesh's unit of length
    cells: Array  # the flat index of each row
    gapped_axes: Sequence[str]  # the names of those that state no widths, and have a cell with a gap on each side
    doubtful_walls: Mapping[str, Array]  # in cm or radians, for each axis whose walls were guessed from few centres


def refuse_too_many(shape: Sequence[float], fix: str) -> None:
    """Refuse a grid whose arrays would be too large."""
    if math.prod(shape) > _MOST_CELLS:
        raise InputError(
            f"the cells' bounding box has {' x '.join(f'{count:,.0f}' for count in shape)} cells, and the most is "
            f"{short_exponents(f'{_MOST_CELLS:.0e}')}. {fix}."
        )


def repeats(cells: Array, size: int) -> Array:
    """Whether each row has a cell that an earlier row has too. `cells` are flat indices in a mesh of this size."""
    rows, first_row = np.arange(len(cells), dtype=np.int32), np.empty(size, np.int32)
    first_row[cells[::-1]] = rows[::-1]
    return first_row[cells] != rows
