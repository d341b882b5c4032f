"""The rows of a text table whose layout is known, read in batches and only for the columns wanted."""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np

from hraman_cli.messages import InputError, counted, notice, quoted
from hraman_cli.progress import progress
from hraman_cli.readers.formats.carried import from_cells
from hraman_cli.readers.formats.numbers import NumberParser, RowError, marks, unwrap
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.spool import Shelf, SpooledTexts
from hraman_cli.readers.formats.text.delimiter import several_numbers
from hraman_cli.readers.formats.text.ends import End, Verdict, has_usual_numbers
from hraman_cli.readers.formats.text.records import (
    TOUCHING_NUMBERS,
    Numbered,
    Record,
    has_content,
    plain_columns,
    records,
)
from hraman_cli.readers.formats.text.rewrites import Rewrite
from hraman_cli.readers.formats.text.shape import Shape, has_number
from hraman_cli.readers.source import Columns, NeedsLayout, Source, Span

_BATCH_CELLS = 2**14
_FEWEST_BATCH_ROWS = 64


@dataclass(frozen=True)
class Layout:
    delimiter: str
    lines: Span  # on which rows may start
    shape: Shape | None = None  # of loose text, as a person wrote it and not to a standard
    bordered: bool = False  # each row starts with a bar
    decimal: str | None = "."
    likely_decimal: str | None = None
    rewrite: Rewrite = iter
    has_footer: bool = False  # the last line is our guess, so what follows it is reported
    header: frozenset[str] = frozenset()  # its lines, which are no rows where they come again
    examples: Sequence[list[str]] = ()  # the cells of some of its rows, but not of the first or the last
    ends: Sequence[End] = ()  # those of the first and the last row that may be no data


@dataclass
class DelimitedSource(Source):
    raw: Raw = field(kw_only=True)
    layout: Layout = field(kw_only=True)

    def has_usual_numbers(self, cells: list[str]) -> bool:
        layout = self.layout
        return bool(
            layout.shape and layout.examples and has_usual_numbers(cells, layout.examples, layout.shape.numeric)
        )

    def example(self, index: int) -> str:
        if self.layout.shape is None:  # a standard format, whose rows have not been looked at
            lines = islice(enumerate(self.raw.lines(), 1), max(self.layout.lines.first - 1, 0), None)
            with suppress(InputError):
                rows = (one.cells for one in records(lines, self.layout.delimiter, loose=False) if not one.comment)
                return "".join(next(rows, [])[index : index + 1])
        return super().example(index)

    def _has_a_remark(self, line: int, cells: list[str]) -> bool:
        """Whether the first or the last row is as the others are, but for some words after its numbers."""
        extra = cells[len(self.fields) :]
        is_an_end = any(end.record.line == line for end in self.layout.ends)
        if not (is_an_end and extra and not has_number(extra) and self.has_usual_numbers(cells)):
            return False
        notice(f"Left out the words {quoted(' '.join(extra))} in line {line}.")
        return True

    @property
    def may_name_an_axis(self) -> bool:
        """Whether the user could name the wavelengths: not if its rows couldn't be read whichever column is chosen."""
        try:
            for cells in self.layout.examples:
                if len(cells) != len(self.fields):
                    self._fitted(0, cells)
        except RowError:
            return False
        return True

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """A row of another length, if its cells can only belong to the columns in one way."""
        shape, width = self.layout.shape, len(self.fields)
        if shape and shape.blanks:
            # A minus sign or a longer number may leave only one blank of a wide gap.
            parted = [part for cell in cells for part in (cell.split() if several_numbers(cell) else [cell])]
            if len(parted) == width:
                return parted
            unshifted = len(cells) > width or all(map(marks, shape.numeric_cells(cells)))
            touching = len(cells) < width and any(map(TOUCHING_NUMBERS.fullmatch, cells))
            if len(cells) > shape.numeric[-1] < width - 1 and unshifted and not touching:
                return [*(cells + [""] * width)[: width - 1], " ".join(cells[width - 1 :])]
            if self._has_a_remark(line, cells):
                return cells[:width]
        elif shape and not any(cells[width:]):
            return (cells + [""] * width)[:width]
        fix = "Quote any cell that holds the separator, and fill any gap."
        if shape and self.layout.delimiter == ",":
            fix = "Quote any cell with a comma in it; with --decimal , the separator must be another."
        problem = f"has {counted(len(cells), 'cell')}, but the table has {counted(width, 'column')}"
        raise RowError(f"line {line} {problem}. {fix}", line)

    def _rows(self, found: Iterator[Record], wavelength: int, commented: list[int]) -> Iterator[tuple[int, list[str]]]:
        """The records that are rows, each with a cell for every column. Notes the lines of rows in comments."""
        width = len(self.fields)
        for line, cells, comment, text in found:
            if text in self.layout.header:  # as where files were joined, or on each page
                continue
            if self.layout.bordered and not cells[0]:
                del cells[0]
            if not comment:
                yield line, cells if len(cells) == width else self._fitted(line, cells)
            elif len(cells) == width and marks(cells[wavelength]):
                commented.append(line)

    def _batches(self, numbered: Numbered, wanted: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        """Batches of line numbers, and the cells of each wanted column."""
        layout, commented, footer = self.layout, list[int](), list[tuple[int, str]]()
        size = max(_BATCH_CELLS // len(self.fields), _FEWEST_BATCH_ROWS)
        numbered = islice(numbered, max(layout.lines.first - 1, 0), None)
        while not footer and (block := list(islice(numbered, size))):
            end = max(min(layout.lines.last - block[0][0] + 1, len(block)), 0)
            lines, rest = [line for _, line in block[:end]], iter(block[end:])
            if lines and (columns := plain_columns(lines, layout.delimiter, len(self.fields), wanted)):
                yield range(block[0][0], block[0][0] + end), columns
            else:
                found = records(iter(block[:end]), layout.delimiter, bool(layout.shape), chain(rest, numbered))
                rows = list(self._rows(found, wanted[0], commented))
                yield [line for line, _ in rows], [[cells[index] for _, cells in rows] for index in wanted]
            footer = list(rest)
        footer = [*footer, *numbered] if layout.has_footer else []
        comments = ((number, line) for number, line in footer if not has_content(line))
        list(self._rows(records(comments, layout.delimiter), wanted[0], commented))
        if commented:
            notice(
                f"Left out {counted(len(commented), 'row')} of the input as commented out, from line {commented[0]}."
            )
        if prose := [number for number, line in footer if has_content(line)]:
            notice(f"Left out {counted(len(prose), 'line')} below the table, from line {prose[0]}, as a footer.")

    def row_like_lines(self) -> Iterator[Record]:
        """The lines that look like its rows, anywhere in the file."""
        layout, width = self.layout, len(self.fields)
        for number, line in layout.rewrite(enumerate(self.raw.lines(), 1)):
            with suppress(InputError):  # a quote that doesn't close on its line
                for _, cells, comment, _ in records(iter([(number, line)]), layout.delimiter, bool(layout.shape)):
                    row = cells[1:] if layout.bordered and not cells[0] else cells
                    is_whole = layout.shape.is_row(row) if layout.shape else len(row) == width and has_number(row)
                    if not comment and (is_whole or self.has_usual_numbers(row)):
                        yield Record(number, row)

    def _without(self, end: End, verdict: Verdict) -> "DelimitedSource":
        """The table less an end that is no data. If that isn't certain, the user must say."""
        line, (first, last) = end.record.line, self.layout.lines
        if verdict == Verdict.UNKNOWN:
            without, kept = (f"{line + 1}:", f"{line}:") if end.is_first else (f":{line - 1}", f":{line}")
            raise NeedsLayout(
                f"line {line}, {quoted(end.record.text.strip())}, is unlike all the other rows, and may be no data. "
                f"Leave it out with --rows {without} or keep it with --rows {kept}"
            )
        notice(f"Left out line {line} as {verdict.value}.")
        lines = Span(line + 1, last) if end.is_first else Span(first, line - 1)
        ends = [other for other in self.layout.ends if other is not end]
        shorter = copy(self)
        shorter.layout = replace(
            self.layout, lines=lines, ends=ends, has_footer=self.layout.has_footer and end.is_first
        )
        return shorter

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        columns = self._read_rows(numbers, carried)
        if len(columns.numbers[0]):
            for end in self.layout.ends:
                if (verdict := end.verdict(numbers[0], columns.numbers[0], columns.units)) != Verdict.DATA:
                    return self._without(end, verdict)._read(numbers, carried)
        return columns

    def _read_rows(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        if self.is_own and not self.raw.ends_with_newline:
            raise InputError("it is a table of hraman's with no final newline, so it was cut short. Write it again.")
        layout, shelf = self.layout, Shelf()
        marked = layout.decimal, layout.likely_decimal
        parsers = [NumberParser(self.names[index], *marked, with_units=index == numbers[0]) for index in numbers]
        parsed, kept = [array("d") for _ in numbers], [SpooledTexts(shelf) for _ in carried]
        try:
            with progress("reading", self.raw.size) as report:
                for lines, columns in self._batches(
                    layout.rewrite(enumerate(self.raw.lines(), 1)), [*numbers, *carried]
                ):
                    for values, parser, cells in zip(parsed, parsers, columns, strict=False):
                        values.frombytes(parser(cells, lines).tobytes())
                    for texts, cells in zip(kept, columns[len(numbers) :], strict=True):
                        texts.extend(list(map(unwrap, cells)) if layout.shape and '="' in "".join(cells) else cells)
                    report(self.raw.position)
        except RowError as error:
            error.first_row = max(layout.lines.first, 1)
            error.column = numbers[0] if layout.shape and layout.shape.blanks else None
            raise
        mark = parsers[0].mark or parsers[0].likely
        along = [from_cells(self.fields[index], cells, mark) for index, cells in zip(carried, kept, strict=True)]
        return Columns([np.frombuffer(values) for values in parsed], along, parsers[0].units())
