"""Text tables that follow no standard: CSV, TSV, and columns between blanks or bars."""

from itertools import chain, repeat

from hraman_cli.readers.numbers import settled_mark
from hraman_cli.readers.raw import Raw
from hraman_cli.readers.source import Field, Source
from hraman_cli.readers.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.text.delimiter import find_delimiter
from hraman_cli.readers.text.heading import find_heading
from hraman_cli.readers.text.shape import find_shape, sample_records, voters


def _likely_decimal(numbers: list[str], delimiter: str) -> str | None:
    """Semicolons separate where commas are the decimal mark."""
    return settled_mark(numbers) or ("," if delimiter == ";" and "." not in "".join(numbers) else None)


def read_text(raw: Raw, sample: list[str], decimal: str | None) -> Source:
    delimiter = find_delimiter(sample, decimal)
    found = sample_records(sample, delimiter)
    if bordered := delimiter == "|" and not any(row.cells[0] for row in voters(found)):
        found = [row if row.cells[0] else row._replace(cells=row.cells[1:]) for row in found]
    shape = find_shape(found, delimiter)
    names, units, end = find_heading(shape, found, sample)
    rows = [row.cells for row in found[end:] if not row.comment]
    while len(names) > 1 and not names[-1] and not any(any(row[len(names) - 1 :]) for row in rows):
        names.pop()  # a separator at the end of each line
    layout = Layout(
        delimiter,
        first_line=found[end - 1].line + 1 if end else 1,
        loose=True,
        numeric_until=shape.numeric[-1] + 1,
        bordered=bordered,
        decimal=decimal,
        likely_decimal=_likely_decimal([cell for row in rows[:100] for cell in shape.numeric_cells(row)], delimiter),
    )
    return DelimitedSource(list(map(Field, names, chain(units, repeat("")))), raw=raw, layout=layout)
