"""Which character separates the cells of a text table."""

import re
from collections import Counter
from contextlib import suppress

from hraman_cli.io.names import names_an_axis, only_qualifies
from hraman_cli.io.readers.numbers import marks
from hraman_cli.io.readers.records import BLANKS, WIDE_BLANKS, Record, records
from hraman_cli.messages import InputError, quoted

_VOTING_ROWS = 100


def sample_records(sample: list[str], delimiter: str) -> list[Record]:
    found = []
    with suppress(
        InputError
    ):  # the sample may end inside a quote; a real fault is met again when the rows are read
        for record in records(sample, delimiter):
            found.append(Record(*record))
    return found


def has_number(cells: list[str]) -> bool:
    return any(map(marks, cells))


def voters(found: list[Record]) -> list[Record]:
    """The later rows with digits in them, which no title or header is among."""
    rows = [record for record in found if not record.comment and re.search("[0-9]", "".join(record.cells))]
    return rows[len(rows) // 2 :][-_VOTING_ROWS:]


def _separates(found: list[Record]) -> bool:
    rows = voters(found)
    # A tab may only be padding after the real separator.
    good = sum(
        len(row.cells) > 1 and has_number(row.cells) and not row.cells[0].endswith((",", ";")) for row in rows
    )
    return bool(rows) and good >= len(rows) / 2


def _usual_width(found: list[Record]) -> int:
    return Counter(len(row.cells) for row in voters(found)).most_common(1)[0][0]


def _names_columns(found: list[Record], comments_too: bool) -> bool:
    """Whether a line above the numbers has a name for each column."""
    width = _usual_width(found)
    for _, cells, comment in found:
        if not comment and has_number(cells) and len(cells) >= width:
            break
        could_be_header = not comment or (comments_too and any(map(names_an_axis, cells)))
        if (
            could_be_header and len(cells) >= width and not any(map(only_qualifies, cells[1:]))
        ):  # not "Wavelength, nm"
            return True
    return False


def _comma_or_blanks(by_comma: list[Record], by_blanks: list[Record], decimal: str | None) -> str:
    """Commas split the rows, but are they decimal marks?"""
    if _names_columns(by_comma, comments_too=True):
        return ","
    words = [word for row in voters(by_blanks) for word in row.cells]
    inside_numbers = bool(words) and all(marks(word) for word in words if "," in word)
    rows = voters(by_comma)
    if inside_numbers:
        several_numbers = _usual_width(by_blanks) > 1 and all(map(marks, words))
        if decimal == "," or several_numbers or _names_columns(by_blanks, comments_too=False):
            return BLANKS
        if decimal == "." and not any(re.match("0[0-9]", cell) for row in rows for cell in row.cells[1:]):
            return ","
        if decimal == ".":  # 1,031.9
            return BLANKS
    else:
        pointless = not any("." in cell and marks(cell) for row in rows for cell in row.cells)
        joined = any(re.search("[0-9],[0-9]", word) for word in words)
        pairs = any(
            a.isdigit() and b.isdigit()
            for row in rows
            for a, b in zip(row.cells, row.cells[1:], strict=False)
        )
        if decimal == "." or not (pointless and joined and pairs):
            return ","
    example = f"in line {rows[0].line}, {quoted(','.join(rows[0].cells))},"
    if decimal == ",":
        raise InputError(
            f"{example} commas can't be both --decimal marks and separators. Separate with semicolons."
        )
    raise InputError(
        f"{example} a comma could be a decimal mark or a separator. Add --decimal , or --decimal . to name the decimal mark."
    )


def find_delimiter(sample: list[str], decimal: str | None) -> str:
    text = "".join(sample)
    for delimiter in "\t;|":
        if delimiter in text and _separates(found := sample_records(sample, delimiter)):
            doubled_tabs = (
                delimiter == "\t" and len({len(row.cells) for row in voters(found)}) > 1 and "\t\t" in text
            )
            return WIDE_BLANKS if doubled_tabs else delimiter
    by_blanks = sample_records(sample, BLANKS)
    if "," in text and _separates(by_comma := sample_records(sample, ",")):
        return _comma_or_blanks(by_comma, by_blanks, decimal)
    # Aligned columns whose cells hold single blanks, such as "O VI".
    wide = sample_records(sample, WIDE_BLANKS)
    if _separates(wide) and len({len(row.cells) for row in voters(wide)}) == 1:
        cells = [cell for row in voters(wide) for cell in row.cells]
        if not any(" " in cell and all(map(marks, cell.split())) for cell in cells):
            header_fits = _names_columns([row for row in wide if not row.comment], comments_too=False)
            if any(" " in cell for cell in cells) or (
                header_fits and any(" " in cell for row in wide[:50] if not row.comment for cell in row.cells)
            ):
                return WIDE_BLANKS
    return BLANKS
