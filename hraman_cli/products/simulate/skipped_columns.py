"""Which of the columns that a table of cells doesn't use look as if they were meant to be used."""

import re

from hraman_cli.readers.cells.names import CARTESIAN, CONTENTS, VELOCITY, our_name, title_of
from hraman_cli.readers.cells.table import ReadCells
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field
from hraman_cli.units import parse_unit

# These match a name in lower case, with an underscore between its words.
_DIRECTION = "x?[123]|[xyzrtp]|th|theta|ph|phi|rad|radial|az|azi|azimuthal|pol|polar|tor|rot|kep|out|exp|wind|flow"
_LIKE_A_VELOCITY = re.compile(
    rf"(.*_)?({VELOCITY}|u|mom|momentum)_?({_DIRECTION})(_.*)?|.*(veloc|speed).*|(.*_)?vel(_.*)?|v_.*|[uvw]"
)
_CENTRE = "c|cc|cen|cent|centre|center|centroid|mid|middle|midpoint|mean|avg"
_AXIS = "[rxyz]|x[123]|rad|radius|th|theta|phi"
_LIKE_A_CENTRE = re.compile(
    rf"(.*_)?(({_AXIS})_?({_CENTRE})|({_CENTRE})_({_AXIS}))(_.*)?|(.*_)?(cent(re|er|roid)|midpoint)s?(_.*)?"
)
_NAMED_AFTER_AN_AXIS = re.compile(rf"({_AXIS})(_.*|[a-z\d]{{1,4}})")


def _plain_name(field: Field) -> str:
    without_unit = re.split(r"[\[(]", title_of(field))[0]
    return "_".join(re.findall(r"[^\W_]+", without_unit.casefold()))


def _has_a_unit_like(field: Field, example: str) -> bool:
    unit = parse_unit(meaning(title_of(field), field.unit).unit)
    return unit is not None and unit.is_equivalent(example)


def _holds_one_of(field: Field, names: set[str]) -> bool:
    """Whether a name such as vx_gas or mean_n_e begins or ends with one of some of ours."""
    words = _plain_name(field).removeprefix("log_").split("_")
    ends = [part for cut in range(1, len(words)) for part in (words[:cut], words[cut:])]
    return any(our_name("".join(part)) in names for part in ends)


def _could_be_missing(field: Field, read: ReadCells) -> bool:
    """Whether a skipped column could hold something that we use and have not found, by its name or by its unit."""
    missing = {*read.naming.axes, *read.naming.velocities, *CONTENTS} - read.used.keys()
    if read.used.keys() & {"n_h", "n_hi"}:
        missing.discard("n_h")
    is_a_speed = bool(_LIKE_A_VELOCITY.fullmatch(_plain_name(field))) or _has_a_unit_like(field, "km/s")
    return (
        _holds_one_of(field, missing)
        or (is_a_speed and not missing.isdisjoint(read.naming.velocities))
        or (_has_a_unit_like(field, "rad") and not missing.isdisjoint(("theta", "phi")))
    )


def _could_be_the_centres(field: Field, read: ReadCells) -> bool:
    """Whether a skipped column could hold the true centres. Some codes call the inner wall r, and the centre r_cen."""
    name = _plain_name(field)
    is_a_place = _has_a_unit_like(field, "cm") or (read.naming != CARTESIAN and _has_a_unit_like(field, "rad"))
    is_named_after_an_axis = bool(_NAMED_AFTER_AN_AXIS.fullmatch(name)) and not our_name(name)
    return bool(_LIKE_A_CENTRE.fullmatch(name)) or (is_a_place and is_named_after_an_axis)


def possibly_missing(read: ReadCells) -> list[str]:
    """The names of the skipped columns that could hold something which we use, and have not found."""
    return [title_of(field) for field in read.skipped if _could_be_missing(field, read)]


def possible_centres(read: ReadCells) -> list[str]:
    """The names of the other skipped columns that could hold the cells' true centres."""
    others = [field for field in read.skipped if not _could_be_missing(field, read)]
    return [title_of(field) for field in others if _could_be_the_centres(field, read)]
