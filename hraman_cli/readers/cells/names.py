"""Which of a table's columns hold what a cell needs, and which others look as if they were meant to."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Source
from hraman_cli.units import parse_unit, split_logarithm

AXES, SIZES, VELOCITIES = ("x", "y", "z"), ("dx", "dy", "dz"), ("vx", "vy", "vz")
DENSITIES = ("n_h", "n_e")
# The unit in which each is used. The other columns have none.
UNITS = dict.fromkeys(AXES + SIZES, "cm") | dict.fromkeys(DENSITIES, "cm-3") | dict.fromkeys(VELOCITIES, "km/s")

_VELOCITY = "(?:v|vel|velocity)"
# For each of our names, its spellings in lower case and with no blank, hyphen or underscore.
_SPELLINGS = {
    **{axis: f"{axis}|pos(?:ition)?{axis}|x{number}v" for number, axis in enumerate(AXES, 1)},
    **{size: size for size in SIZES},
    **{f"v{axis}": f"{_VELOCITY}{axis}|{axis}{_VELOCITY}" for axis in AXES},
    "n_h": "nh",
    "n_e": "ne",
    "emissivity": "emiss(?:ivity)?",
    "opaque": "(?:is)?opaque",
}
_LOGARITHM = re.compile(r"(log10|log|lg|ln)[\s_]*(?:\((.*?)\)(.*)|(.*))", re.IGNORECASE)
_LIKE_A_VELOCITY = re.compile(
    rf"(?:.*[ _])?(?:{_VELOCITY}|u|mom|momentum)[ _]?(?:[xyzr123]|theta|phi|th|ph|rad|radial)(?:[ _].*)?"
    r"|speed|vel|velocity|[uvw]"
)


class CellColumn(NamedTuple):
    """A column that is used, and what its name or its header says of its numbers."""

    index: int  # type: ignore[assignment]
    unit: str  # as spelt. It is empty if none is stated
    log_base: float  # 0 unless it holds logarithms
    is_exact: bool  # whether it has our very name, and not another spelling


def _unit_in_suffix(suffix: str, name: str) -> str:
    """The unit that ends a name such as x_pc, vx_kms or n_h_cm3. It is empty if that is no unit for this column."""
    speed = re.sub(r"(?i)^([kc]?m)[ _/]?(?:p|per)?[ _]?s(?:-?1)?$", lambda found: f"{found[1].lower()}/s", suffix)
    density = re.sub(r"(?i)^(?:per[ _]?)?(c?m)[ _]?-?3$", lambda found: f"{found[1].lower()}-3", suffix)
    for spelt in (speed, density, suffix.lower()):
        if name in UNITS and (unit := parse_unit(spelt)) is not None and unit.is_equivalent(UNITS[name]):
            return spelt
    return ""


def _our_name(stem: str) -> str:
    plain = re.sub(r"[\s_-]", "", stem).casefold()
    return next((name for name, spellings in _SPELLINGS.items() if re.fullmatch(spellings, plain)), "")


def _name_and_suffix(stem: str) -> tuple[str, str]:
    """Our name for a column, which is empty if we have none, and any unit at the end of its own."""
    if name := _our_name(stem):
        return name, ""
    for joint in re.finditer(r"[\s_,/]+", stem):
        name = _our_name(stem[: joint.start()])
        if name and (unit := _unit_in_suffix(stem[joint.end() :], name)):
            return name, unit
    return "", ""


def _understood(text: str, stated_unit: str = "", index: int = 0) -> tuple[str, CellColumn]:
    """Our name for the column that has this name, and what it says. Our name is empty if we have no use for it."""
    said, own = meaning(text, stated_unit), text.strip()[:200]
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


def cell_columns(source: Source) -> dict[str, CellColumn]:
    """The columns that are used, by our names for them. Our very name wins over another spelling of it."""
    found: dict[str, list[CellColumn]] = {}
    for index, field in enumerate(source.fields):
        # The second of two columns with one name has had "_in" added.
        name, column = _understood(title_of(field).removesuffix("_in"), field.unit, index)
        if name:
            found.setdefault(name, []).append(column)
    chosen = {}
    for name, columns in found.items():
        best = [column for column in columns if column.is_exact] or columns
        if len(best) > 1:
            raise InputError(f"it has two columns named {quoted(name)}. Rename one.")
        chosen[name] = best[0]
    return chosen


def is_header(names: Sequence[str]) -> bool:
    """Whether the words of a line of text are the names of the cells' columns."""
    return len({_understood(name)[0] for name in names} - {""}) >= 2


def near_misses(skipped: Sequence[Field], used: Sequence[str]) -> list[str]:
    """The names of the skipped columns that seem to hold something which we use, and have not found."""
    lacks_velocity = not set(VELOCITIES) <= set(used)
    found = []
    for field in skipped:
        title = title_of(field)
        stem = re.split(r"[\[(]", title)[0].strip().casefold()
        unit = parse_unit(meaning(title, field.unit).unit)
        has_speed_unit = unit is not None and unit.is_equivalent("km/s") and not set(VELOCITIES) & set(used)
        parts = [stem[: joint.start()] for joint in re.finditer(r"[\s_]", stem)]
        parts += [stem[joint.end() :] for joint in re.finditer(r"[\s_]", stem)]
        holds_our_name = any(_our_name(part) not in ("", *used, *SIZES) for part in parts)
        if holds_our_name or (lacks_velocity and (has_speed_unit or _LIKE_A_VELOCITY.fullmatch(stem))):
            found.append(title)
    return found
