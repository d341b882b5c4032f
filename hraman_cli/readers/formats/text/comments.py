"""The keywords and the descriptions of columns that a text's comments hold."""

import re

# "column 2: FLUX (Jy)" or "#  2 FLUX [Jy]"
_COLUMN_COMMENT = re.compile(
    r"^(?:[^\w\n]*col(?:umn)?\W*(\d{1,4})\W+|#+ +\(?(\d{1,4})[).:]? +)([^\W\d].*)", re.I | re.M
)


def keywords_in(comments: str) -> dict[str, object]:
    return dict(re.findall(r"^[^\w\n]*(\w+) *[=:] *'?(\w+)", comments, re.MULTILINE))


def described_columns(comments: str) -> tuple[dict[int, str], str]:
    """Descriptions by the column's number from 1, and the other comments."""
    found = _COLUMN_COMMENT.findall(comments)
    return {int(first or second): text.strip() for first, second, text in found}, _COLUMN_COMMENT.sub("", comments)
