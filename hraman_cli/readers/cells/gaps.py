"""The gaps between the cells of a grid that states no widths.

If the grid's step is taken too short, cells that lie side by side get gaps between them. Sparse gas has gaps too, and
centres alone can't always tell the two apart. So only the plainest case is refused, and any doubt gets a warning.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array

_MANY = 0.3  # of all the cells
_HARDLY_ANY = 0.01  # of some cells
_AROUND_STRAYS = 20  # so many cells may touch two whose centres were mistyped
_FEWEST = 4  # so few cells make no pattern


class Gaps(NamedTuple):
    has_lone_cells: bool  # that touch neither neighbour along the axis, although their line holds other cells
    coarse_step: int  # in cells: a longer step at which many follow each other, while hardly any touch. Or else 0


def gaps_along(indices: Array, axis: int) -> Gaps:
    """The gaps along one axis, between cells whose indices are (3, cells)."""
    place, (rows, layers) = indices[axis], np.delete(indices, axis, axis=0)
    length, line = place.max() + 1, rows * (layers.max() + 1) + layers
    line, place = np.divmod(np.sort(line * length + place), length)
    steps = np.diff(place) * (np.diff(line) == 0)  # from each cell to the next in its line, and 0 at a line's end
    before, after = np.append(0, steps), np.append(steps, 0)
    is_lone = (before != 1) & (after != 1) & (before + after > 0)

    longer, counts = np.unique(steps[steps > 1], return_counts=True)
    # The levels of an adaptive mesh have the steps 2, 4, 8 and so on, which count as one.
    followers = max(counts.max(initial=0), counts[np.log2(longer) % 1 == 0].sum())
    is_coarse = followers > max(_MANY * len(place), _FEWEST) and np.sum(steps == 1) < _HARDLY_ANY * followers
    return Gaps(bool(is_lone.any()), int(longer[counts.argmax()]) if is_coarse else 0)


def some_meet_at_edges(indices: Array, axis: int) -> bool:
    """Whether some cells touch one in the next layer along an axis by an edge or a corner.

    Those of a tilted sheet do. In a mesh that is refined by 2 or 4, none does.
    """
    _, rows, layers = indices.max(axis=1) + 2
    strides = np.array([rows * layers, layers, 1])
    cells = strides @ indices
    into_next_layer = [strides @ step for step in product((-1, 0, 1), repeat=3) if step[axis] == 1]
    meets = np.any([np.isin(cells + step, cells) for step in into_next_layer], axis=0)
    return bool(meets.sum() > max(_HARDLY_ANY * len(cells), _AROUND_STRAYS))
