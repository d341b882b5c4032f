"""The notice of what was read from a table of cells."""

from typing import TYPE_CHECKING

import numpy as np

from hraman_cli.messages import listed, short_exponents
from hraman_cli.physics.monte_carlo.cell_model import CellModel

if TYPE_CHECKING:
    from hraman_cli.readers.cells.table import ReadCells


def shape_of(read: "ReadCells") -> str:
    """The number of cells along each axis, as "40 x 20 x 40"."""
    return " x ".join(map(str, read.grid.counts))


def _extents(read: "ReadCells") -> str:
    """The range of each spherical axis, in the table's own unit of length and in degrees."""
    radii, *angles = np.array(read.grid.extents)
    (inner, outer), (north, south), (first, last) = radii / read.length_unit_cm, *np.degrees(angles).round(6) + 0
    return short_exponents(
        f"They span r from {inner:.4g} to {outer:.4g} {read.length_unit}, theta from {north:.4g} to {south:.4g} "
        f"degrees, and phi from {first:.4g} to {last:.4g}."
    )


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


def what_was_read(read: "ReadCells", model: CellModel, is_scaled: bool) -> str:
    """The notice of a table of cells. `is_scaled` says that the densities will be multiplied."""
    kind = "spherical cells" if read.grid.extents else "cells"
    parts = [f"Read --cells: {shape_of(read)} {kind}, with the columns {listed(read.used)}."]
    if read.skipped:
        parts.append(f"Skipped {listed(read.skipped)}.")
    if read.assumed:
        parts.append(f"Assumed {', '.join(read.assumed)}.")
    if read.grid.extents:
        parts.append(_extents(read))
    return " ".join(parts + _seen_from_the_source(model, is_scaled))
