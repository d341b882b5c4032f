"""The grid on which a table's cells lie, and the refusals that every kind of grid shares."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, short_exponents
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.readers.cells.values import refuse_rows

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


def refuse_repeats(cells: Array, size: int, fix: str = "Give each cell once") -> None:
    """Refuse a cell that has two rows. `cells` are their flat indices in a mesh of this size."""
    is_taken = np.zeros(size, bool)
    is_taken[cells] = True
    if np.count_nonzero(is_taken) < len(cells):
        is_repeat = np.ones(len(cells), bool)
        is_repeat[np.unique(cells, return_index=True)[1]] = False
        refuse_rows(is_repeat, "a cell that an earlier row has too", fix)
