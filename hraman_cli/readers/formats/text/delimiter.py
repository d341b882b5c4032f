"""Which character separates the cells of a text table."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.formats.numbers import marks
from hraman_cli.readers.formats.text.records import BLANKS, WIDE_BLANKS, Record
from hraman_cli.readers.formats.text.shape import Sample, has_number
from hraman_cli.readers.names import names_an_axis, only_qualifies
from hraman_cli.readers.source import NeedsLayout

_TWO_NUMBERS = re.compile(r"[0-9]+ [0-9.]+")  # or one with grouped digits: only a header can tell
_STARTS_WITH_DECIMALS = re.compile(r"[-+]?[0-9]*\.[0-9]")  # a label may touch the number's end
_LABEL_THEN_NUMBER = re.compile(r" [0-9]+\.[0-9]{5,}(?:[eE][-+]?[0-9]+)?$")
_NUMBER_THEN_LABEL = re.compile(r"[0-9]+\.[0-9]{2,}(?:[eE][-+]?[0-9]+)? [\[A-Z]")


class _Split(NamedTuple):
    """The sample as one separator would split it."""

    records: list[Record]
    voters: list[Record]


def _separates(found: _Split) -> bool:
    rows = [row.cells for row in found.voters]
    # A tab may only be padding after the real separator.
    good = sum(len(cells) > 1 and has_number(cells) and not cells[0].endswith((",", ";")) for cells in rows)
    return bool(rows) and good >= len(rows) / 2


def _cells(found: _Split) -> list[str]:
    return [cell for row in found.voters for cell in row.cells]


def _widths(found: _Split) -> Counter[int]:
    return Counter(len(row.cells) for row in found.voters)


def _has_names(found: _Split, in_comments_too: bool = False) -> bool:
    """Whether a line above the numbers has a name for each column. "Wavelength, nm" is one name."""
    ((width, _),) = _widths(found).most_common(1)
    for _, cells, comment, _ in found.records:
        if len(cells) < width:
            continue
        if not comment and has_number(cells):
            break
        if (not comment or (in_comments_too and any(map(names_an_axis, cells)))) and not any(
            map(only_qualifies, cells[1:])
        ):
            return True
    return False


def several_numbers(cell: str) -> bool:
    """Whether a cell holds more than one number, so that its line was split wrongly."""
    return " " in cell and not marks(cell) and all(map(marks, cell.split()))


def _tabs_or_blanks(found: _Split) -> str:
    """The delimiter of rows that tabs split, though those may only be one kind of padding."""
    rows = [row.cells for row in found.records if not row.comment]
    if any(several_numbers(cells[0]) for cells in rows if len(cells) == 1):
        return BLANKS
    return WIDE_BLANKS if len(_widths(found)) > 1 and any("" in cells[1:-1] for cells in rows) else "\t"


def _with_commas_only_in_numbers(by_comma: _Split, by_blanks: _Split, decimal: str | None) -> str | None:
    """The separator, where every comma could be inside a number such as 1031,9 or 1,031.9."""
    several_numbers_a_row = min(_widths(by_blanks)) > 1 and all(map(marks, _cells(by_blanks)))
    if decimal == "," or several_numbers_a_row or _has_names(by_blanks):
        return BLANKS
    if decimal is None:
        return None
    groups_thousands = any(re.match("0[0-9]", cell) for row in by_comma.voters for cell in row.cells[1:])
    return BLANKS if groups_thousands else ","


def _may_split_a_number(by_comma: _Split, by_blanks: _Split) -> bool:
    """Whether 1031,9 could be one number, in rows where other commas separate and no number has a point."""
    has_points = any("." in cell and marks(cell) for cell in _cells(by_comma))
    has_pairs = any(
        left.isdigit() and right.isdigit() for row in by_comma.voters for left, right in pairwise(row.cells)
    )
    has_no_blank_between = any(re.search("[0-9],[0-9]", word) for word in _cells(by_blanks))
    return has_pairs and has_no_blank_between and not has_points


def _blanks_part_the_numbers(by_comma: _Split) -> bool:
    """Whether half the rows or more have several numbers with points between one comma and the next.

    Those commas are then inside some other cell, such as a list of references.
    """

    def holds_several(cell: str) -> bool:
        return sum(bool(_STARTS_WITH_DECIMALS.match(word)) for word in cell.split()) > 1

    return 2 * sum(any(map(holds_several, row.cells)) for row in by_comma.voters) >= len(by_comma.voters)


def _comma_or_blanks(by_comma: _Split, by_blanks: _Split, decimal: str | None) -> str | None:
    """The separator of rows that commas split, though they may be decimal marks. None if the file doesn't settle it."""
    has_names = _has_names(by_comma, in_comments_too=True)
    if _blanks_part_the_numbers(by_comma) and not (has_names and min(_widths(by_comma)) > 1):
        return BLANKS
    if has_names:
        return ","
    words = _cells(by_blanks)
    if words and all(marks(word) and word[-1] != "," for word in words if "," in word):
        return _with_commas_only_in_numbers(by_comma, by_blanks, decimal)
    return None if decimal != "." and _may_split_a_number(by_comma, by_blanks) else ","


def _is_aligned(found: _Split) -> bool:
    """Whether runs of blanks separate cells that hold single ones, such as "O VI"."""
    cells = _cells(found)
    if not _separates(found) or len(_widths(found)) > 1 or any(map(several_numbers, cells)):
        return False
    if any((_NUMBER_THEN_LABEL.match(cell) or _LABEL_THEN_NUMBER.search(cell)) and not marks(cell) for cell in cells):
        return False  # a long label has left only one blank of the gap
    if not _has_names(found):
        return any(" " in cell for cell in cells) and not any(_TWO_NUMBERS.fullmatch(cell) for cell in cells)
    cells += [cell for row in found.records if not row.comment and len(row.cells) > 1 for cell in row.cells]
    return any(" " in cell and not several_numbers(cell) for cell in cells)


def _has_a_word_for_each_number(found: _Split) -> bool:
    """Whether single blanks part a header and rows of nothing but numbers alike. Else 1 308.5 could be one number."""
    widths = _widths(found)
    if len(widths) != 1 or not all(marks(cell) for row in found.voters for cell in row.cells):
        return False
    return any(len(row.cells) in widths and any(map(names_an_axis, row.cells)) for row in found.records)


def find_delimiter(sample: Sample, decimal: str | None) -> str:
    """What separates the cells of a text."""

    def by(delimiter: str) -> _Split:
        return _Split(found := sample.records(delimiter), sample.voters(found))

    text = "".join(line for _, line in sample.lines)
    for delimiter in "\t;|":
        if delimiter in text and _separates(found := by(delimiter)):
            return _tabs_or_blanks(found) if delimiter == "\t" else delimiter
    if "," not in text or not _separates(found := by(",")):
        aligned = _is_aligned(by(WIDE_BLANKS)) and not _has_a_word_for_each_number(by(BLANKS))
        return WIDE_BLANKS if aligned else BLANKS
    if settled := _comma_or_blanks(found, by(BLANKS), decimal):
        return settled
    line, cells, *_ = found.voters[0]
    example = f"in line {line}, {quoted(','.join(cells))},"
    if decimal == ",":
        raise InputError(f"{example} commas can't be both --decimal marks and separators. Separate with semicolons.")
    raise NeedsLayout(
        f"{example} a comma could be a decimal mark or a separator. Add --decimal , or --decimal . "
        "to name the decimal mark."
    )
