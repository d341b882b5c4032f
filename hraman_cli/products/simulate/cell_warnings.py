"""The warnings of a table of cells: what was guessed, and where the source seems to be misplaced."""

import numpy as np

from hraman_cli.messages import InputError, counted, listed, short_exponents, warning
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellModel, is_buried
from hraman_cli.physics.monte_carlo.gas.cell_aim import probing_rays
from hraman_cli.physics.monte_carlo.gas.lattice import Lattice
from hraman_cli.products.simulate.bipolar import is_half_a_model
from hraman_cli.products.simulate.skipped_columns import possible_centres, possibly_missing
from hraman_cli.readers.cells.table import ReadCells

_ON_THE_EDGE = 0.501  # in cells, from a face of the box: so far in lies the centre of an outer cell
_SIGHTLINES = 1024
_MOST_WALLS_SHOWN = 8
_ELECTRONS_FOR_EACH_PROTON = (0.97, 1.301)  # in ionized gas, with helium or without, and with room for rounding


def _of_gaps(read: ReadCells) -> str:
    mesh, axes = read.table.mesh, read.gapped_axes
    problem = f"some cells touch neither of their neighbours along {listed(axes)}, and the gaps are taken as empty."
    if not isinstance(mesh, Lattice):
        return f"{problem} If the cells are wider, give their widths in {listed(f'd{name}' for name in axes)}."
    sizes = " x ".join(f"{size:.4g}" for size in mesh.spacing[:, 0] * read.table.unit_cm / read.length_unit_cm)
    return (
        f"{problem} Each cell is taken to be {short_exponents(sizes)} {read.length_unit}, by the least steps, which "
        "is wrong for an adaptive or stretched mesh. Give the cells' size in the columns dx, dy and dz."
    )


def _of_walls(read: ReadCells, name: str, walls: Array) -> str:
    walls, unit = (walls / read.length_unit_cm, read.length_unit) if name == "r" else (np.degrees(walls), "degrees")
    places = [short_exponents(f"{wall:.4g}") for wall in walls]
    basis = f"only {counted(len(walls) - 1, 'value')}"
    if len(walls) > _MOST_WALLS_SHOWN:
        places, basis = [*places[:3], "...", *places[-3:]], "the centres"
    return (
        f"the walls in {name} were guessed from {basis}, and put at {', '.join(places)} {unit}. "
        f"If empty rows were dropped, or the walls lie elsewhere, give the cells' widths in a column d{name}."
    )


def _looks_like_all_hydrogen(read: ReadCells) -> bool:
    """Whether most of the gas has as many electrons for each n_h as it would if that were all hydrogen, and ionized."""
    table, (least, most) = read.table, _ELECTRONS_FOR_EACH_PROTON
    atoms, electrons = table.atoms_cm3, table.electrons_cm3
    if "n_h" not in read.used or not electrons.any():
        return False
    is_ionized = (atoms > 0) & (electrons >= least * atoms) & (electrons <= most * atoms)
    mass = atoms * table.mesh.volumes(table.cells)
    return bool(is_ionized.sum() > np.count_nonzero(atoms) / 2 or mass[is_ionized].sum() > mass.sum() / 2)


def warn_of_guesses(read: ReadCells) -> None:
    """Say what was guessed of a table, wherever that could be wrong, and which column would settle it."""
    if read.gapped_axes:
        warning(_of_gaps(read))
    for name, walls in read.doubtful_walls.items():
        warning(_of_walls(read, name, walls))
    if _looks_like_all_hydrogen(read):
        warning(
            "n_e is 1 to 1.3 times n_h in most of the gas, so n_h looks like all hydrogen. It is taken as neutral. "
            "Multiply it by the neutral fraction, or add a column n_hi."
        )
    if doubtful := possibly_missing(read):
        ours = listed([*read.naming.axes, *read.naming.velocities, "n_hi", "n_e", "emissivity", "opaque"])
        warning(f"--cells skipped {listed(doubtful)}. To use such a column, give it one of the names {ours}.")
    if doubtful := possible_centres(read):
        ours = listed(name for name in read.naming.axes if name in read.used)
        warning(
            f"--cells skipped {listed(doubtful)}. The cells' centres are taken from {ours}, so if those are walls, "
            "give their names to the true centres."
        )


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


def check_placing(read: ReadCells, model: CellModel, source_cm: Array) -> None:
    """Refuse a point source (3,) from which no light can leave, and warn of a grid that seems to be half a model."""
    table, point = read.table, source_cm / read.table.unit_cm
    if is_half_a_model(table, source_cm):
        warning("the gas ends at the equator, so one side of it is empty. If that is its mirror image, add --bipolar.")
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
