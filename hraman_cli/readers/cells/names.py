"""Which of a table's columns hold what a cell needs, and which others look as if they were meant to."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from hraman_cli.messages import InputError, listed, quoted
from hraman_cli.readers.meaning import prose
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Source
from hraman_cli.units import parse_unit, split_logarithm


class Naming(NamedTuple):
    """Our names for the columns that belong to one kind of grid."""

    axes: tuple[str, str, str]
    sizes: tuple[str, str, str]
    velocities: tuple[str, str, str]


CARTESIAN = Naming(("x", "y", "z"), ("dx", "dy", "dz"), ("vx", "vy", "vz"))
SPHERICAL = Naming(("r", "theta", "phi"), ("dr", "dtheta", "dphi"), ("vr", "vtheta", "vphi"))
RESAMPLE = 'To put such a model into spherical cells, see "Any other model" in docs/cells.md'
DENSITIES = ("n_h", "n_hi", "n_e")
CONTENTS = (*DENSITIES, "emissivity", "opaque")
# The unit in which each is used. The other columns have none.
UNITS = {
    **dict.fromkeys((*CARTESIAN.axes, *CARTESIAN.sizes, "r", "dr"), "cm"),
    **dict.fromkeys(("theta", "phi", "dtheta", "dphi"), "rad"),
    **dict.fromkeys(DENSITIES, "cm-3"),
    **dict.fromkeys((*CARTESIAN.velocities, *SPHERICAL.velocities), "km/s"),
}

VELOCITY = "(?:v|vel|velocity)"
_DIRECTIONS = {"x": "x", "y": "y", "z": "z", "r": "(?:r|rad|radial)", "theta": "(?:theta|th|θ)", "phi": "(?:phi|ph|φ)"}
# For each of our names, its spellings in lower case and with no blank, hyphen or underscore.
_SPELLINGS = {
    **{axis: f"{axis}|pos(?:ition)?{axis}|x{number}v" for number, axis in enumerate(CARTESIAN.axes, 1)},
    "r": "r|radius",
    "theta": "theta|θ",
    "phi": "phi|φ",
    **{f"d{axis}": f"(?:d|delta){axis}" for axis in _DIRECTIONS},
    **{f"v{axis}": f"{VELOCITY}{spelt}|{spelt}{VELOCITY}" for axis, spelt in _DIRECTIONS.items()},
    "n_h": "nh",
    "n_hi": "nh[i10]",
    "n_e": "ne",
    "emissivity": "emiss(?:ivity)?",
    "opaque": "(?:is)?opaque",
}
_NUMBERED_AXIS = re.compile(r"\s*x[123]v", re.IGNORECASE)
_PLURALS = {"degrees": "deg", "radians": "rad"}
_DENSITY_OF = re.compile(r"\bn ?\((H ?[I10]?|e)\)", re.IGNORECASE)  # such as n(H I), whose brackets hold no unit
_LOGARITHM = re.compile(r"(log10|log|lg|ln)[\s_]*(?:\((.*?)\)(.*)|(.*))", re.IGNORECASE)


class CellColumn(NamedTuple):
    """A column that is used, and what its name or its header says of its numbers."""

    index: int  # type: ignore[assignment]
    unit: str  # as spelt. It is empty if none is stated
    log_base: float  # 0 unless it holds logarithms
    is_exact: bool  # whether it has our very name, and not another spelling


def unit_factor(spelt: str, name: str) -> float | None:
    """The factor from a unit as it is spelt to the one in `UNITS` for this column, or None if it is no such unit."""
    spellings = [spelt, _PLURALS.get(spelt.lower(), spelt)]
    if spelt.isupper() and not re.match("M[A-Z]", spelt):  # as in old FITS files. That M could be milli or mega
        spellings.append(spelt.lower())
    for unit in map(parse_unit, spellings):
        if unit is not None and unit.is_equivalent(UNITS[name]) and not hasattr(unit, "physical_unit"):
            return float(unit.to(UNITS[name]))
    return None


def _unit_in_suffix(suffix: str, name: str) -> str:
    """The unit that ends a name such as x_pc, vx_kms or n_h_cm3. It is empty if that is no unit for this column."""
    speed = re.sub(r"(?i)^([kc]?m)[ _/]?(?:p|per)?[ _]?s(?:-?1)?$", lambda found: f"{found[1].lower()}/s", suffix)
    density = re.sub(r"(?i)^(?:per[ _]?)?(c?m)[ _]?-?3$", lambda found: f"{found[1].lower()}-3", suffix)
    return next((spelt for spelt in (speed, density) if name in UNITS and unit_factor(spelt, name)), "")


def our_name(stem: str) -> str:
    """Our name for a column that is spelt so, with no unit. It is empty if we have none."""
    plain = re.sub(r"[\s_-]", "", stem).casefold()
    return next((name for name, spellings in _SPELLINGS.items() if re.fullmatch(spellings, plain)), "")


def _name_and_suffix(stem: str) -> tuple[str, str]:
    """Our name for a column, which is empty if we have none, and any unit at the end of its own."""
    if name := our_name(stem):
        return name, ""
    for joint in re.finditer(r"[\s_,/]+", stem):
        name = our_name(stem[: joint.start()])
        if name and (unit := _unit_in_suffix(stem[joint.end() :], name)):
            return name, unit
    return "", ""


def _understood(text: str, stated_unit: str = "", index: int = 0) -> tuple[str, CellColumn]:
    """Our name for the column that has this name, and what it says. Our name is empty if we have no use for it."""
    own = _DENSITY_OF.sub(r"n_\1", text.strip()[:200])
    said = meaning(own, stated_unit)
    if logarithm := _LOGARITHM.fullmatch(own):
        own = logarithm[4] or logarithm[2] or ""
    stem = re.split(r"[\[(]", own)[0].strip()
    name, suffix = _name_and_suffix(stem)
    unit, base = split_logarithm(said.unit)
    if unit == "dex":
        unit, base = "", 10.0
    if logarithm and not said.log_base:
        return "", CellColumn(index, "", 0.0, False)
    # In "log(n_h) [cm-3]" and "log(n_h)" the first brackets hold no unit, which `meaning` knows.
    return name, CellColumn(index, unit or suffix, base or said.log_base, stem.casefold() == name and not logarithm)


def title_of(field: Field) -> str:
    """A column's name, or the words that a comment gives it if it has none."""
    return field.name if field.named or not field.description else field.description


def candidates(source: Source) -> dict[str, list[CellColumn]]:
    """All the columns that answer to each of our names."""
    found: dict[str, list[CellColumn]] = {}
    for index, field in enumerate(source.fields):
        # The second of two columns with one name has had "_in" added.
        name, column = _understood(title_of(field).removesuffix("_in"), field.unit, index)
        if name:
            column = column._replace(log_base=column.log_base or prose.logarithm(field.description))
            found.setdefault(name, []).append(column)
    return found


def naming_of(source: Source) -> Naming | None:
    """The kind of grid whose coordinates a table has, or None if it has neither's."""
    names = candidates(source).keys()
    if names >= set(CARTESIAN.axes):
        return CARTESIAN
    return SPHERICAL if "r" in names else None


def refuse_numbered_axes(source: Source) -> None:
    """Refuse Athena++'s x1v, x2v and x3v, unless a unit of length on all three shows that they are x, y and z."""
    found = candidates(source)
    if found.keys() >= set(CARTESIAN.axes):
        best = [max(found[axis], key=lambda column: column.is_exact) for axis in CARTESIAN.axes]
        doubtful = [column for column in best if unit_factor(column.unit, "x") is None]
    else:
        doubtful = [] if "r" in found else [column for axis in CARTESIAN.axes for column in found.get(axis, [])]
    if any(_NUMBERED_AXIS.match(title_of(source.fields[column.index])) for column in doubtful):
        raise InputError(
            "Athena++'s x1v, x2v and x3v could be either x, y and z, or r, theta and phi. Give them those names, "
            "each with its unit: 'x (AU)', 'y (AU)' and 'z (AU)', or 'r (AU)', 'theta (rad)' and 'phi (rad)'."
        )


def _refuse_cartesian_columns(names: Collection[str]) -> None:
    """Refuse Cartesian columns in a table with r, since its cells are spherical."""
    if others := [name for name in CARTESIAN.axes if name in names]:
        raise InputError(
            f"it has both r and {others[0]}, as a cylindrical model does. If that is no coordinate, rename it. "
            f"{RESAMPLE}."
        )
    if others := [name for name in CARTESIAN.velocities if name in names]:
        raise InputError(f"its cells are spherical, and can't have {listed(others)}. Give vr, vtheta and vphi instead.")


def cell_columns(found: dict[str, list[CellColumn]], naming: Naming) -> dict[str, CellColumn]:
    """The one column that is used for each of our names. Our very name wins over another spelling of it."""
    if naming == SPHERICAL:
        _refuse_cartesian_columns(found)
    chosen = {}
    for name, columns in sorted(found.items(), key=lambda item: item[1][0].index):
        if name in (*naming.axes, *naming.sizes, *naming.velocities, *CONTENTS):
            best = [column for column in columns if column.is_exact] or columns
            if len(best) > 1:
                raise InputError(f"it has two columns named {quoted(name)}. Rename one.")
            chosen[name] = best[0]
    return chosen


def is_header(names: Sequence[str]) -> bool:
    """Whether the words of a line of text are the names of the cells' columns."""
    return len({_understood(name)[0] for name in names} - {""}) >= 2
