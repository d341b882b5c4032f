"""What the user is told of their cells: what was read, and where the source seems to be misplaced."""

from typing import TYPE_CHECKING

import numpy as np

from hraman_cli.messages import InputError, listed, short_exponents, warning
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellModel, is_buried
from hraman_cli.physics.monte_carlo.gas.cell_aim import probing_rays
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice

if TYPE_CHECKING:
    from hraman_cli.readers.cells.table import ReadCells

_ON_THE_EDGE = 0.501  # in cells, from a face of the box: so far in lies the centre of an outer cell
_SIGHTLINES = 1024


def shape_of(read: "ReadCells") -> str:
    """The number of cells along each axis, as "40 x 20 x 40"."""
    return " x ".join(map(str, read.grid.counts))


def _extents(read: "ReadCells") -> str:
    """The range of each spherical axis, in the table's own unit of length and in degrees."""
    radii, *angles = np.array(read.grid.extents)
    (inner, outer), (north, south), (first, last) = radii / read.length_unit_cm, *np.degrees(angles)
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


def _is_on_the_edge(lattice: Lattice, point: Array) -> bool:
    """Whether a point (3,) lies on a face of the box. Lying in the middle of a single layer doesn't count."""
    counts = np.array(lattice.shape)
    place = (point - lattice.corner[:, 0]) / lattice.spacing[:, 0]
    from_face = np.minimum(place, counts - place)
    is_near = from_face < np.where(counts > 1, _ON_THE_EDGE, 1 - _ON_THE_EDGE)
    return bool((from_face > -_ON_THE_EDGE).all() and is_near.any())


def _is_enclosed(model: CellModel, point: Array) -> bool:
    """Whether opaque cells hide a point (3,) from all sides."""
    return model.region.has_shadows and bool(model.region.shadowed(*probing_rays(point[:, None], _SIGHTLINES)).all())


def check_placing(read: "ReadCells", model: CellModel, source_cm: Array) -> None:
    """Refuse a point source (3,) from which no light can leave, and warn of a grid that seems to be half a model."""
    table, point = read.table, source_cm / read.table.unit_cm
    if read.grid.extents and np.pi / 2 in read.grid.extents[1]:
        warning("the cells end at the equator, so one side of it is empty. If it is their mirror image, add --bipolar.")
    if table.emissivity is not None:
        return
    fix = "Move it with --source-position X Y Z, or let cells emit, with the column emissivity"
    if is_buried(table, source_cm):
        raise InputError(f"The source lies inside opaque cells, so no light can leave it. {fix}.")
    if _is_enclosed(model, point):
        warning(f"opaque cells hide the source from all sides, so next to no light leaves. {fix}.")
    if isinstance(table.mesh, Lattice) and _is_on_the_edge(table.mesh, point):
        warning(
            "the source lies on the edge of the cells' box, so much of its light misses the gas. If that isn't meant, "
            "place it with --source-position X Y Z."
        )
