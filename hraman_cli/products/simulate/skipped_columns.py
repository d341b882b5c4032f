"""Which of the columns that a table of cells doesn't use look as if they were meant to be used."""

import re
from collections.abc import Collection, Sequence

from hraman_cli.readers.cells.names import CONTENTS, VELOCITY, Naming, our_name, title_of
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field
from hraman_cli.units import parse_unit

_LIKE_A_VELOCITY = re.compile(
    rf"(?:.*[ _])?(?:{VELOCITY}|u|mom|momentum)[ _]?(?:[xyzr123]|theta|phi|th|ph|rad|radial)(?:[ _].*)?"
    r"|speed|vel|velocity|[uvw]"
)


def _holds_a_wanted_name(stem: str, wanted: Collection[str]) -> bool:
    """Whether a name such as vx_gas or mean_n_e begins or ends with one of those that are wanted."""
    joints = list(re.finditer(r"[\s_]", stem))
    parts = [stem[: joint.start()] for joint in joints] + [stem[joint.end() :] for joint in joints]
    return any(our_name(part) in wanted for part in parts)


def _seems_meant_for_us(field: Field, naming: Naming, wanted: Collection[str]) -> bool:
    """Whether a skipped column seems to hold one of the `wanted` quantities, by its name or by its unit."""
    stem = re.split(r"[\[(]", title_of(field))[0].strip().casefold()
    unit = parse_unit(meaning(title_of(field), field.unit).unit)
    missing_velocities = sum(name in wanted for name in naming.velocities)
    if _holds_a_wanted_name(stem, wanted):
        return True
    if _LIKE_A_VELOCITY.fullmatch(stem):  # one that has our name for the other kind of grid may just repeat ours
        return missing_velocities == 3 if our_name(stem) else missing_velocities > 0
    if unit is None:
        return False
    if unit.is_equivalent("rad"):
        return "theta" in wanted or "phi" in wanted
    return unit.is_equivalent("km/s") and missing_velocities == 3


def near_misses(skipped: Sequence[Field], naming: Naming, used: Collection[str]) -> list[str]:
    """The names of the skipped columns that seem to hold something which we use, and have not found."""
    wanted = {*naming.axes, *naming.velocities, *CONTENTS} - set(used)
    if "n_hi" in used:
        wanted.discard("n_h")
    return [title_of(field) for field in skipped if _seems_meant_for_us(field, naming, wanted)]
