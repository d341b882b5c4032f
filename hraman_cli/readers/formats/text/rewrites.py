"""Text whose cells no single separator marks off, rewritten line by line into text where one does."""

import re
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hraman_cli.readers.formats.numbers import marks
from hraman_cli.readers.formats.text.records import COMMENT, PROSE, TOUCHING_NUMBERS, WORD, Numbered
from hraman_cli.readers.source import Span

Rewrite = Callable[[Numbered], Numbered]
_PLACEHOLDER = re.compile(r"--+|\.\.\.+|…")
_WIDEST_ALIGNED = 2000
_LATEX = re.compile(r"\s*\\(begin\{(tabular|longtable|deluxetable)|startdata)|[^#]*&.*\\\\\s*$")
_LATEX_SYMBOLS = {"lambda": "λ", "AA": "Å", "mu": "μ", "nu": "ν", "micron": "um", "log": "log ", "pm": "±"}
_LATEX_LAYOUT = re.compile(
    r"(?<!\\)%.*|\\(?:begin|end|label|cline|caption|tablecaption|tablenotemark|footnote)\b.*?\}(?:\{.*\})?"
    r"|\\multi(?:column|row)\{1\}\{[^{}]*\}|\\\\(?:\[.*?\])?"
)


def _each_line(cells_of: Callable[[str], str], lines: Numbered) -> Numbered:
    """A comment's mark stays in front. Prose stays whole, so that it isn't taken for names."""
    for number, line in lines:
        mark = match[0] if (match := COMMENT.match(line)) else ""
        prose = any(map(PROSE.fullmatch, words := line.split())) and not any(map(marks, words))
        yield number, line if prose else mark + cells_of(" " * len(mark) + line[len(mark) :].rstrip("\n")) + "\n"


def is_latex(sample: Sequence[str]) -> bool:
    """Whether a text is a LaTeX table."""
    return any(_LATEX.match(line) for line in sample if "\\" in line)


def from_latex(lines: Numbered) -> Numbered:
    """The rows of a LaTeX tabular as plain text.

    A row may run on over lines that end in &. What has no & is layout.
    """
    row = ""
    for number, line in lines:
        text = _LATEX_LAYOUT.sub("", line).replace(r"\&", "+")
        text = re.sub(r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}", lambda match: "&" * (int(match[1]) - 1), text)
        text = re.sub(r"\\([A-Za-z]+|.)", lambda match: _LATEX_SYMBOLS.get(match[1], ""), text)
        row += re.sub(r"[${}]", "", text).replace("~", " ").replace("\t", " ").strip()
        if "&" in row and (r"\\" in line or not row.endswith("&")):
            yield number, row.replace("&", "\t") + "\n"
        else:
            yield number, "\n"
        if not row.endswith("&") or r"\\" in line:
            row = ""


def by_position(line: str, cuts: Sequence[float]) -> list[str]:
    """A line's words by column. Each word goes to the column in which its middle stands."""
    cells: list[list[str]] = [[] for _ in range(len(cuts) + 1)]
    for word in WORD.finditer(line):
        cells[bisect(cuts, sum(word.span()) / 2)].append(word[0])
    return [" ".join(words) for words in cells]


def _columns_of_ink(rows: Sequence[str]) -> Iterator[tuple[int, int]]:
    ink = np.zeros(_WIDEST_ALIGNED + 2, bool)
    for row in rows:
        ink[1 : len(row) + 1] |= np.frombuffer(row.encode("utf-32-le", "replace"), np.uint32) > ord(" ")
    return zip(np.flatnonzero(ink[1:] & ~ink[:-1]).tolist(), np.flatnonzero(ink[:-1] & ~ink[1:]).tolist(), strict=True)


class _Stripe(NamedTuple):
    """The characters of the lines in which one aligned column stands."""

    start: int
    end: int
    is_numeric: bool


def _holds_numbers(word: str) -> bool:
    return bool(marks(word) or (TOUCHING_NUMBERS.fullmatch(word) and not _PLACEHOLDER.fullmatch(word)))


def _stripes(rows: Sequence[str]) -> list[_Stripe] | None:
    """The columns of aligned rows. None if some numbers have no blank between them that runs through all the rows."""
    stripes: list[_Stripe] = []
    for start, end in _columns_of_ink(rows):
        cells = {row[start:end].strip() for row in rows} - {""}
        is_numeric = sum(all(map(_holds_numbers, cell.split())) for cell in cells) > len(cells) / 2
        if is_numeric and any(" " in cell for cell in cells):
            return None
        continues_a_text = stripes and not (is_numeric or stripes[-1].is_numeric) and start - stripes[-1].end == 1
        stripes.append(_Stripe(stripes.pop().start if continues_a_text else start, end, is_numeric))
    return stripes


def _has_gaps_before_numbers(rows: Sequence[str], stripes: list[_Stripe]) -> bool:
    """Whether some column is empty in one row and filled in another, with further cells behind it in both."""
    filled = np.array([[bool(row[start:end].strip()) for start, end, _ in stripes] for row in rows])  # (rows, columns)
    followed = np.cumsum(filled[:, ::-1], axis=1)[:, ::-1] - filled > 0
    has_gap = (~filled & followed).any(axis=0) & (filled & followed).any(axis=0)
    last_number = max((index for index, stripe in enumerate(stripes) if stripe.is_numeric), default=-1)
    return bool(has_gap[: last_number + 1].any())


def around_gaps(rows: Sequence[str]) -> Rewrite | None:
    """The positions at which to cut aligned rows of which some lack a cell.

    Splitting those at blanks would shift them.
    """
    may_be_aligned = any("  " in row for row in rows) and all(
        "\t" not in row and len(row) <= _WIDEST_ALIGNED for row in rows
    )
    stripes = _stripes(rows) if may_be_aligned else None
    if stripes is None or not _has_gaps_before_numbers(rows, stripes):
        return None
    cuts = [(left.end + right.start) / 2 for left, right in pairwise(stripes)]
    return partial(_each_line, lambda line: "\t".join(by_position(line, cuts)))


def glued(words: Sequence[str]) -> list[str]:
    """Each run of words between numbers as one cell, for labels such as O VI."""
    runs = groupby(words, lambda word: bool(marks(word) or _PLACEHOLDER.fullmatch(word)))
    return [cell for numeric, run in runs for cell in (run if numeric else [" ".join(run)])]


def _quote_labels(line: str) -> str:
    if '"' in line or "#" in line or not any(map(marks, words := line.split())):
        return line
    return " ".join(f'"{cell}"' if " " in cell else cell for cell in glued(words))


quote_labels: Rewrite = partial(_each_line, _quote_labels)


def cut_out(chars: Span, rows: Sequence[str]) -> Rewrite:
    """The characters become the first column, and the words around them the others."""
    start, end = max(chars.first - 1, 0), chars.last

    def parts(line: str) -> list[str]:
        if re.search("[0-9]", line[start:end]) or not line[start:end].strip():
            return [line[:start], line[start:end], line[end:]]
        return by_position(line, [start, end])  # a name may be wider than its numbers

    others = min((len(f"{row[:start]} {row[end:]}".split()) for row in rows), default=0)

    def cells(line: str) -> str:
        before, inside, after = parts(line.replace("\t", " "))
        return "\t".join([inside.strip(), *f"{before} {after}".strip().split(None, max(others - 1, 0))])

    return partial(_each_line, cells)
