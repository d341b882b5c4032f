"""Options that get a text table past a fault. Each is tried before it is offered, and none may lose good rows."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from hraman_cli.messages import InputError, counted, gathered
from hraman_cli.readers.formats.numbers import RowError, marks
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.text.delimited import DelimitedSource
from hraman_cli.readers.formats.text.records import has_content
from hraman_cli.readers.names import names_an_axis
from hraman_cli.readers.source import Selection, Source, Span

Trial = Callable[[Selection], Source]  # reads the whole file as the user asked, but with another selection

_MOST_BLOCKS = 3  # of lines with decimals, to try as the rows
_LINES_TO_ALIGN = 5000
_DECIMAL = re.compile(r"[0-9]\.[0-9]")
_ZERO = re.compile(r"[-+]?[0.,]*([eEdD][-+]?[0-9]+)?")
_WITH_UNIT = re.compile(r"[0-9.]+[0-9][A-Za-z]{1,2}")  # as Cloudy writes them: 1031.91A


class Hint(NamedTuple):
    words: str
    offers_option: bool = True


class _Line(NamedTuple):
    number: int
    text: str


def _filled_lines(raw: Raw, rows: Span) -> Iterator[_Line]:
    lines = islice(enumerate(raw.lines(), 1), max(rows.first - 1, 0), rows.last)
    return (_Line(number, text) for number, text in lines if has_content(text))


def _tried(trial: Trial, selection: Selection) -> DelimitedSource | None:
    try:
        with gathered(warnings_too=True):
            source = trial(selection)
    except InputError:
        return None
    return source if isinstance(source, DelimitedSource) else None


def _row_spans(raw: Raw, selection: Selection, error: RowError) -> list[Span]:
    """The spans of lines to try as a table's rows.

    They are those above the fault, those below it, and the longest blocks of lines with decimals.
    """
    spans = [Span(error.line + 1, selection.rows.last)] if error.line else []
    if error.first_row < error.line:
        spans.insert(0, Span(error.first_row, error.line - 1))
    blocks = []
    for has_decimals, lines in groupby(
        _filled_lines(raw, selection.rows), lambda line: bool(_DECIMAL.search(line.text))
    ):
        if has_decimals:
            first = last = next(lines).number
            for line in lines:
                last = line.number
            blocks.append(Span(first, last))
    blocks.sort(key=lambda block: block.first - block.last)
    return [span for span in dict.fromkeys(spans + blocks[:_MOST_BLOCKS]) if not span.first <= error.line <= span.last]


def _is_all_zeros(cells: list[str]) -> bool:
    return all(_ZERO.fullmatch(cell.strip()) for cell in cells)


def _rows_hint(raw: Raw, selection: Selection, error: RowError, trial: Trial) -> Hint | None:
    faulty = next(_filled_lines(raw, Span(error.line, error.line)), _Line(0, "")).text  # none at line 0
    words = re.split(r"[\s,;|]+", faulty.strip())
    starts_a_table = any(map(names_an_axis, words)) and not any(map(marks, filter(None, words)))
    cause = None
    for span in _row_spans(raw, selection, error):
        source = _tried(trial, selection._replace(rows=span))
        if source is None:
            continue
        good = [row for row in source.row_like_lines() if selection.rows.holds(row.line)]
        while good and _is_all_zeros(good[-1].cells):  # a Fortran program's way to end a table
            span = span._replace(last=min(span.last, good.pop().line - 1))
        typed = f"{span.first}:{'' if span.last == Span().last else span.last}"
        lost = [row for row in good if not span.holds(row.line)]
        if all(row.line == error.line and not source.has_usual_numbers(row.cells) for row in lost):
            return Hint(f"The table itself can be read with --rows {typed}")
        if starts_a_table and span.last < error.line:
            return Hint(f"Another table seems to start there. The one above it can be read with --rows {typed}")
        cause = cause or Hint(f"Cutting the table there would lose {counted(len(lost), 'good row')}.", False)
    return cause


def _char_spans(lines: list[_Line], column: int | None) -> Iterator[Span]:
    """The spans of characters to try as the wavelengths.

    In some rows, each runs from the end of the word before the wavelength to the end of the wavelength.
    """
    for _, text in lines[-1:] + lines[:3]:
        words = list(re.finditer(r"\S+", text))
        with_unit = [index for index, word in enumerate(words) if _WITH_UNIT.fullmatch(word[0]) and marks(word[0])]
        for index in with_unit[:1] or ([] if column is None else [column]):
            if index < len(words) and marks(words[index][0]):
                yield Span(words[index - 1].end() + 1 if index else 1, words[index].end())


def _cuts_no_number(lines: list[_Line], span: Span) -> bool:
    """Whether a span of characters leaves every number whole.

    Numbers that touch can be parted only if every row has its decimal point in the same place.
    """
    cells = [text[span.first - 1 : span.last] for _, text in lines]
    if len({cell.find(".") for cell in cells}) == 1 and "." in cells[0] and cells[0][0] == " ":
        return True
    edges = [text[max(edge - 1, 0) : edge + 1] for _, text in lines for edge in (span.first - 1, span.last) if edge]
    return not any(re.fullmatch(r"[0-9.][0-9.A-Za-z]", edge) for edge in edges)


def _chars_hint(raw: Raw, selection: Selection, column: int | None, trial: Trial) -> Hint | None:
    lines = [line for line in islice(_filled_lines(raw, selection.rows), _LINES_TO_ALIGN) if _DECIMAL.search(line.text)]
    for span in dict.fromkeys(_char_spans(lines, column)):
        if _cuts_no_number(lines, span) and _tried(trial, selection._replace(chars=span)):
            typed = f"{span.first}:{span.last}"
            return Hint(f"Its columns have fixed widths, so the wavelengths can be read by --chars {typed} alone")
    return None


def hint_for(raw: Raw, selection: Selection, error: InputError, trial: Trial) -> Hint | None:
    """A way out for a faulty row, or a table in which no wavelengths were found."""
    if not isinstance(error, RowError):
        hint = None if selection.chars else _chars_hint(raw, selection, None, trial)
        return hint or _rows_hint(raw, selection, RowError(str(error)), trial)
    if not error.first_row:
        return None
    hint = _rows_hint(raw, selection, error, trial)
    if selection.chars or (hint and hint.offers_option):
        return hint
    return _chars_hint(raw, selection, error.column, trial) or hint
