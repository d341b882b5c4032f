"""Lines of text split into cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.raw import LONGEST_LINE

Numbered = Iterator[tuple[int, str]]

BLANKS = " "
WIDE_BLANKS = "  "  # two or more, so that a cell may hold one
SPACES = " strict"  # in the standard formats a tab is part of a cell

# A spreadsheet's error, such as #DIV/0!, is a cell and no comment.
COMMENT = re.compile(r"\s*(?!#(?:DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!))(?:[#%!]+|//)")
# A long number that touches a label or the next number shows a faulty row, and no header or footer.
RUN_TOGETHER = re.compile(r"[A-Za-z\]][0-9]+\.[0-9]{3}|\.[0-9]{3,}[-+][0-9]+\.[0-9]")
# Two numbers with no blank between them have two points, or a sign that follows a digit: 1.52.5 and 1-2.5.
TOUCHING_NUMBERS = re.compile(r"[-+0-9eE]*\.[-+0-9eE]*\.[-+0-9.eE]*|[-+0-9.eE]*[0-9.][-+][0-9]*\.[-+0-9.eE]+")
PROSE = re.compile(r"of|the|for|and|from|are|is|with|in|to|wavelengths", re.IGNORECASE)
WORD = re.compile(r"""(?:"[^"]*"|\[[^\]]{0,80}\]|\([^)]{0,80}\)|\S)+""")
_SKIPPED = {
    True: re.compile(rf'(?P<comment>{COMMENT.pattern})|[\s\-=_+*~`|:,;."\x1a\u2500-\u257f]*$').match,
    False: re.compile(r"(?P<comment>\s*#)|\s*$").match,
}
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|[^\W\d]|$).*", re.DOTALL)
_WIDE = re.compile(r"\s{2,}|\t")
_UNQUOTED_TAB = re.compile(r'("[^"]*")|\t')


class Record(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False
    text: str = ""


def has_content(line: str) -> bool:
    """Whether it holds anything but a comment or a ruler."""
    return not _SKIPPED[True](line)


def _quoted_cells(number: int, line: str, following: Numbered, delimiter: str) -> list[str]:
    """The cells of a row with quotes, which may run on over the following lines."""
    if delimiter in (BLANKS, WIDE_BLANKS):
        line = _UNQUOTED_TAB.sub(lambda match: match[1] or " ", line)
    if delimiter[0] == " ":
        line = line.strip(" \n") + "\n"
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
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
    return [
        cell if cell == (bare := cell.strip()) or '"' + cell.replace('"', '""') + '"' in text else bare
        for cell in cells
    ]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line without quotes."""
    if delimiter == BLANKS:
        return line.split()
    if delimiter == SPACES:
        return [cell for cell in line.strip().split(" ") if cell]
    if delimiter == WIDE_BLANKS:
        return _WIDE.split(line.strip())
    cells = line.rstrip("\n").split(delimiter)
    return [cell.strip() for cell in cells] if " " in line or "\t" in line or not line.isascii() else cells


def plain_columns(lines: Sequence[str], delimiter: str, width: int, wanted: Sequence[int]) -> list[list[str]] | None:
    """Some columns of lines that are all bare, whole rows, found with little splitting. None for other lines."""
    text = "".join(lines)
    if '"' in text or "#" in text or not "".join([line.lstrip(" ")[:1] for line in lines]).isdigit():
        return None
    if delimiter[0] == " ":
        if delimiter == WIDE_BLANKS or (delimiter == SPACES and not text.replace("\n", "").isprintable()):
            return None
        cells = (text.rstrip("\n") + "\n").replace("\n", " \0 ").split()
        whole = len(cells) == (width + 1) * len(lines) and set(cells[width :: width + 1]) == {"\0"}
        return [cells[index :: width + 1] for index in wanted] if whole else None
    if set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return None
    if len(wanted) == 1:
        return [[line.split(delimiter, wanted[0] + 1)[wanted[0]].strip() for line in lines]]
    cells = split(text.removesuffix("\n").replace("\n", delimiter), delimiter)
    return [cells[index::width] for index in wanted]


def _comment_cells(text: str, delimiter: str) -> list[str]:
    """The words of a comment as cells. Some programs put the comment's mark before every name."""
    cells = [re.sub(r"^#\s*(?=\S)", "", cell).strip('"') for cell in split(text, delimiter)]
    return [cell for cell in cells if cell != "#"] if delimiter[0] == " " else cells


def records(
    lines: Numbered, delimiter: str, loose: bool = True, beyond: Iterable[tuple[int, str]] = ()
) -> Iterator[Record]:
    """Each row and comment. Loose text may hold rulers and more kinds of comment. A quote may run on `beyond`."""
    skipped = _SKIPPED[loose]
    trailing_comments = loose and delimiter in (BLANKS, WIDE_BLANKS)
    for number, line in lines:
        if not line[:1].isdigit() and (skip := skipped(line)):
            if skip["comment"] and not skipped(rest := line[skip.end() :]):
                yield Record(number, _comment_cells(rest, delimiter), True, line)
        elif '"' in line:
            yield Record(number, _quoted_cells(number, line, chain(lines, beyond), delimiter), False, line)
        elif trailing_comments and "#" in line:
            yield Record(number, split(_TRAILING_COMMENT.sub("", line), delimiter), False, line)
        else:
            yield Record(number, split(line, delimiter), False, line)
