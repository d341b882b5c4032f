"""The keywords and the descriptions of columns that a text's comments hold."""

import re
from collections.abc import Sequence

# "column 2: FLUX (Jy)" or "#  2 FLUX [Jy]"
_COLUMN_COMMENT = re.compile(
    r"^(?:[^\w\n]*col(?:umn)?\W*(\d{1,4})\W+|#+ +\(?(\d{1,4})[).:]? +)([^\W\d].*)", re.I | re.M
)
# "[1]=x [2]=y", as Athena++ writes them
_NUMBERED_NAME = re.compile(r"\[(\d{1,4})\]= ?(.*?)(?=\s*(?:\[\d+\]=|$))", re.M)
_CARD = re.compile(r"[A-Z][A-Z0-9_-]{0,7} *= ")
_CARD_WITHOUT_VALUE = re.compile(r"(COMMENT|HISTORY)\b|END\s*$")
_COLUMN_CARD = re.compile(r"^(TTYPE|TUNIT)(\d{1,4}) *= *'([^']*)'", re.M)


def describing_lines(lines: Sequence[tuple[int, str]]) -> set[int]:
    """The numbers of the lines that each describe one column, or are cards of a FITS-like header.

    Their words may happen to be as many as the columns, but are no row of names.
    """
    cards: set[int] = set()
    for number, line in lines:
        if _CARD.match(line) or (cards and _CARD_WITHOUT_VALUE.match(line)):
            cards.add(number)
    legend = {number: found[1] or found[2] for number, line in lines if (found := _COLUMN_COMMENT.match(line))}
    cards |= {number for number, line in lines if _NUMBERED_NAME.search(line)}
    return cards | (set(legend) if len(legend) > 1 or "1" in legend.values() else set())


def keywords_in(comments: str) -> dict[str, object]:
    """The values that comments give as KEY = value or KEY: value."""
    return dict(re.findall(r"^[^\w\n]*(\w+) *[=:] *'?(\w+)", comments, re.MULTILINE))


def described_columns(comments: str) -> tuple[dict[int, str], str]:
    """The descriptions of the columns by their number from 1, and the other comments."""
    found = _COLUMN_COMMENT.findall(comments)
    described = {int(first or second): text.strip() for first, second, text in found}
    described |= {int(number): name for number, name in _NUMBERED_NAME.findall(comments)}
    for key, number, value in sorted(_COLUMN_CARD.findall(comments)):
        words = value.strip() if key == "TTYPE" else f"[{value.strip()}]"
        described[int(number)] = f"{described.get(int(number), '')} {words}".strip()
    return described, _COLUMN_COMMENT.sub("", comments)
