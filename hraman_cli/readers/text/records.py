"""Lines of text split into cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from operator import itemgetter
from typing import NamedTuple

from hraman_cli.messages import InputError

Numbered = Iterator[tuple[int, str]]

BLANKS = " "
WIDE_BLANKS = "  "  # two or more, so that a cell may hold one

# A spreadsheet's error, such as #DIV/0!, is a cell and no comment.
_COMMENT = r"\s*(?!#(?:DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!))(?:[#%!]+|//)"
_SKIPPED = {
    True: re.compile(rf'(?P<comment>{_COMMENT})|[\s\-=_+*~`|:,;."\x1a\u2500-\u257f]*$').match,
    False: re.compile(r"(?P<comment>\s*#)|\s*$").match,
}
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|[^\W\d]|$).*", re.DOTALL)
_WIDE = re.compile(r"\s{2,}|\t")
_UNQUOTED_TAB = re.compile(r'("[^"]*")|\t')


class Record(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


def _quoted_cells(number: int, line: str, following: Numbered, delimiter: str) -> list[str]:
    """The cells of a row with quotes, which may run on over the following lines."""
    blanks = delimiter in (BLANKS, WIDE_BLANKS)
    if blanks:
        line = _UNQUOTED_TAB.sub(lambda match: match[1] or " ", line).strip() + "\n"
    taken = [line]

    def more() -> Iterator[str]:
        for _, text in following:
            taken.append(text)
            yield text

    try:
        cells = next(csv.reader(chain([line], more()), delimiter=delimiter[0], skipinitialspace=True, strict=True))
    except csv.Error:
        try:
            if len(taken) > 1 or line.count('"') % 2:
                raise
            cells = next(csv.reader([line], delimiter=delimiter[0], skipinitialspace=True))  # such as "a" ,1
        except csv.Error:
            raise InputError(
                f"line {number} opens a quote that doesn't close at the end of a cell. Close it."
            ) from None
    text = "".join(taken)
    return [cell if '"' + cell.replace('"', '""') + '"' in text else cell.strip() for cell in cells]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line without quotes."""
    if delimiter == BLANKS:
        return line.split()
    if delimiter == WIDE_BLANKS:
        return _WIDE.split(line.strip())
    cells = line.rstrip("\n").split(delimiter)
    return [cell.strip() for cell in cells] if " " in line or "\t" in line or not line.isascii() else cells


def plain_columns(lines: Sequence[str], delimiter: str, width: int, wanted: Sequence[int]) -> list[list[str]] | None:
    """Some columns of lines that are all bare, whole rows, found without splitting the rest. None for other lines."""
    text = "".join(lines)
    if '"' in text or "#" in text or not "".join(map(itemgetter(0), lines)).isdigit():
        return None
    if delimiter in (BLANKS, WIDE_BLANKS):
        whole = width == 1 and " " not in text and "\t" not in text
    else:
        whole = set(map(str.count, lines, repeat(delimiter))) == {width - 1}
    return [[line.split(delimiter, index + 1)[index].strip() for line in lines] for index in wanted] if whole else None


def records(lines: Iterable[str], delimiter: str, loose: bool = True) -> Iterator[Record]:
    """Each row and comment. Loose text may also hold rulers and more kinds of comment."""
    return numbered_records(enumerate(lines, 1), iter(()), delimiter, loose)


def numbered_records(numbered: Numbered, beyond: Numbered, delimiter: str, loose: bool) -> Iterator[Record]:
    """The same for a block of numbered lines, whose last cell may run on into the lines beyond."""
    skipped = _SKIPPED[loose]
    trailing_comments = loose and delimiter in (BLANKS, WIDE_BLANKS)
    for number, line in numbered:
        if not line[:1].isdigit() and (skip := skipped(line)):
            if skip["comment"] and not skipped(rest := line[skip.end() :]):
                yield Record(number, [cell.strip('"') for cell in split(rest, delimiter)], comment=True)
        elif '"' in line:
            yield Record(number, _quoted_cells(number, line, chain(numbered, beyond), delimiter))
        elif trailing_comments and "#" in line:
            yield Record(number, split(_TRAILING_COMMENT.sub("", line), delimiter))
        else:
            yield Record(number, split(line, delimiter))
