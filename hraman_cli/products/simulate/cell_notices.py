"""The notice of what was read from a table of cells."""

from typing import NamedTuple

import numpy as np

from hraman_cli.messages import listed, short_exponents
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellModel
from hraman_cli.physics.monte_carlo.gas.spherical_mesh import SphericalMesh
from hraman_cli.readers.cells.names import title_of
from hraman_cli.readers.cells.table import ReadCells


class GridInWords(NamedTuple):
    kind: str
    shape: str  # the number of cells along each axis, as "40 x 20 x 40"
    extents: list[str]  # a sentence on the range of each axis, for spherical cells


def _extents(read: ReadCells, mesh: SphericalMesh, filled_steps: list[Array]) -> str:
    """The range of each spherical axis, in the table's own unit of length and in degrees."""
    radii, *angles = (walls[[steps[0], steps[-1] + 1]] for walls, steps in zip(mesh.walls, filled_steps, strict=True))
    inner, outer = radii * read.table.unit_cm / read.length_unit_cm
    (north, south), (first, last) = np.degrees(angles).round(6) + 0  # adding 0 turns −0 into 0
    return short_exponents(
        f"They span r from {inner:.4g} to {outer:.4g} {read.length_unit}, theta from {north:.4g} to {south:.4g} "
        f"degrees, and phi from {first:.4g} to {last:.4g}."
    )


def grid_in_words(read: ReadCells) -> GridInWords:
    """What the notice and the header say of a table's grid."""
    mesh = read.table.mesh
    if not isinstance(mesh, SphericalMesh):
        return GridInWords("cells", " x ".join(map(str, mesh.shape)), [])
    # Along each axis, the rising indices of the steps that have a cell.
    filled_steps = [np.flatnonzero(np.bincount(indices)) for indices in mesh.indices_of(read.table.cells)]
    shape = " x ".join(str(len(steps)) for steps in filled_steps)
    return GridInWords("spherical cells", shape, [_extents(read, mesh, filled_steps)])


def _seen_from_the_source(model: CellModel, is_scaled: bool) -> list[str]:
    atoms, electrons, shares = model.system().columns()
    parts = [
        f"The gas covers about {100 * shares[atoms + electrons > 0].sum() / shares.sum():.3g}% of the source's sky."
    ]
    for subject, values, unit in (
        ("column density", model.column_density * atoms, " cm-2"),
        ("Thomson depth", model.electron_tau * electrons, ""),
    ):
        if values.any():
            extent = short_exponents(f"{values.min():.2g} to {values.max():.2g}{unit}")
            before = ", before --density-scale" if is_scaled else ""
            parts.append(f"The {subject} from the source runs from {extent}{before}.")
    return parts


def _what_is_implied(read: ReadCells) -> list[str]:
    """The things that a table doesn't say, and that its writer may not expect."""
    parts = [f"The density {name} counts neutral atoms alone." for name in ("n_h", "n_hi") if name in read.used]
    if missing := [name for name in read.naming.velocities if name not in read.used]:
        parts.append(f"The velocity's {listed(missing)} {'is' if len(missing) == 1 else 'are'} taken as 0.")
    return parts


def what_was_read(read: ReadCells, grid: GridInWords, model: CellModel, is_scaled: bool) -> str:
    """The notice of a table of cells. `is_scaled` says that the densities will be multiplied."""
    used = [f"{name} (as logarithms)" if column.log_base else name for name, column in read.used.items()]
    parts = [f"Read --cells: {grid.shape} {grid.kind}, with the columns {listed(used)}."]
    if read.skipped:
        parts.append(f"Skipped {listed(map(title_of, read.skipped))}.")
    if read.assumed:
        parts.append(f"Assumed {', '.join(read.assumed)}.")
    return " ".join(parts + _what_is_implied(read) + grid.extents + _seen_from_the_source(model, is_scaled))
