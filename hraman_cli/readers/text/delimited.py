"""The rows of a text table whose layout is known, read in batches and only for the columns wanted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from hraman_cli.messages import InputError, counted, notice
from hraman_cli.readers.carried import from_cells
from hraman_cli.readers.numbers import NumberParser, marks, settled_mark, unwrap
from hraman_cli.readers.raw import Raw
from hraman_cli.readers.source import Columns, Source
from hraman_cli.readers.text.records import BLANKS, WIDE_BLANKS, Record, numbered_records, plain_columns

_BATCH_CELLS = 2**14


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # rows start here or below
    loose: bool = False  # as a person wrote it, and not to a standard
    numeric_until: int = 0  # in loose text, the columns from this index on are text
    bordered: bool = False  # each row starts with a bar
    decimal: str | None = "."
    likely_decimal: str | None = None


@dataclass
class DelimitedSource(Source):
    raw: Raw = field(kw_only=True)
    layout: Layout = field(kw_only=True)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """A row of another length, if its cells can only belong to the columns in one way."""
        layout, width = self.layout, len(self.fields)
        if layout.loose and layout.delimiter in (BLANKS, WIDE_BLANKS):
            if len(cells) >= layout.numeric_until < width:
                return [*(cells + [""] * width)[: width - 1], " ".join(cells[width - 1 :])]
        elif layout.loose and not any(cells[width:]):
            return (cells + [""] * width)[:width]
        fix = "Quote any cell that holds the separator, and fill any gap."
        if layout.loose and layout.delimiter == ",":
            fix = "Quote any cell with a comma in it; with --decimal , the separator must be another."
        raise InputError(
            f"line {line} has {counted(len(cells), 'cell')}, but the table has {counted(width, 'column')}. {fix}"
        )

    def _rows(self, found: Iterator[Record], wavelength: int, commented: list[int]) -> Iterator[Record]:
        """The records that are rows, each with a cell for every column. Notes the lines of rows in comments."""
        width = len(self.fields)
        for record in found:
            line, cells, comment = record
            if line < self.layout.first_line:
                continue
            if self.layout.bordered and not cells[0]:
                del cells[0]
            if not comment:
                yield record if len(cells) == width else Record(line, self._fitted(line, cells))
            elif len(cells) == width and marks(cells[wavelength]):
                commented.append(line)

    def _batches(self, wanted: Sequence[int]) -> Iterator[tuple[Sequence[int], list[list[str]]]]:
        """Line numbers, and the cells of each wanted column."""
        layout, numbered = self.layout, enumerate(self.raw.lines(), 1)
        commented: list[int] = []
        size = _BATCH_CELLS // len(self.fields) + 1
        while block := list(islice(numbered, size)):
            first, lines = block[0][0], [line for _, line in block]
            if first >= layout.first_line and (
                columns := plain_columns(lines, layout.delimiter, len(self.fields), wanted)
            ):
                yield range(first, first + len(lines)), columns
            else:
                found = numbered_records(iter(block), numbered, layout.delimiter, layout.loose)
                rows = list(self._rows(found, wanted[0], commented))
                yield [row.line for row in rows], [[row.cells[index] for row in rows] for index in wanted]
        if commented:
            notice(
                f"Left out {counted(len(commented), 'row')} of the input as commented out, from line {commented[0]}."
            )

    def _read(self, numbers: Sequence[int], carried: Sequence[int]) -> Columns:
        if self.is_own and not self.raw.ends_with_newline:
            raise InputError("it is a table of hraman's with no final newline, so it was cut short. Write it again.")
        layout = self.layout
        parsers = [NumberParser(self.fields[index].name, layout.decimal, layout.likely_decimal) for index in numbers]
        parsed: list[list[np.ndarray]] = [[] for _ in numbers]
        kept: list[list[str]] = [[] for _ in carried]
        for lines, columns in self._batches([*numbers, *carried]):
            for batches, parser, cells in zip(parsed, parsers, columns, strict=False):
                batches.append(parser(cells, lines))
            for texts, cells in zip(kept, columns[len(numbers) :], strict=True):
                texts += map(unwrap, cells) if layout.loose else cells
        mark = parsers[0].mark or parsers[0].likely
        fields = [self.fields[index] for index in carried]
        along = [
            from_cells(one, texts, mark or settled_mark(set(texts))) for one, texts in zip(fields, kept, strict=True)
        ]
        return Columns([np.concatenate(batches) for batches in parsed], along)
