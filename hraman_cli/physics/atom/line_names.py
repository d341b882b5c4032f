"""Names of hydrogen lines: Ly-alpha, Pa-beta, H14-7, and Ly-limit for the end of a series."""

import math
import re

SERIES = ("Ly", "H", "Pa", "Br", "Pf")
LETTERS = ("alpha", "beta", "gamma", "delta", "epsilon")
GREEK_LETTERS = "αβγδε"
_GREEK = str.maketrans(dict(zip(GREEK_LETTERS, LETTERS, strict=True)))
_INITIALS = {letter[0]: letter for letter in LETTERS}


def line_name(upper: float, lower: int) -> str:
    """The name of a hydrogen line, such as Ly-beta, from its two levels."""
    named_series = lower <= len(SERIES)
    if math.isinf(upper):
        return f"{SERIES[lower - 1]}-limit" if named_series else f"H{lower}-limit"
    step = int(upper) - lower
    if named_series and step <= len(LETTERS):
        return f"{SERIES[lower - 1]}-{LETTERS[step - 1]}"
    return f"H{int(upper)}-{lower}"


def line_levels(name: str) -> tuple[float, int] | None:
    """The upper and lower level of a named line, or None if the name is no line's."""
    text = name.strip().lower().translate(_GREEK)
    if numbered := re.fullmatch(r"h(\d{1,9})-(\d{1,9})", text):
        upper, lower = int(numbered[1]), int(numbered[2])
        return (upper, lower) if upper > lower > 0 else None
    if limit := re.fullmatch(r"h([1-9]\d{0,8})-limit", text):
        return math.inf, int(limit[1])
    # Lya, Hb and their like. He would be helium.
    text = re.sub(r"(?<=[a-z_ -])[abgd]$", lambda last: _INITIALS[last[0]], text) if len(text) < 5 else text
    series = [prefix.lower() for prefix in SERIES]
    if named := re.fullmatch(rf"({'|'.join(series)})[-_ ]?({'|'.join(LETTERS)}|limit)", text):
        lower = series.index(named[1]) + 1
        return (math.inf if named[2] == "limit" else lower + LETTERS.index(named[2]) + 1), lower
    return None
