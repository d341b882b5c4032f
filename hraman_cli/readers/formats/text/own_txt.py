"""The plain text that hraman writes, whose # header holds the settings and the units."""

import json
import re
from itertools import takewhile

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.formats.text.records import SPACES, records
from hraman_cli.readers.source import Field, Source, Span
from hraman_cli.table import CREATOR

_CARD = re.compile(r"# (\w+) = (.*)")
_COLUMN = re.compile(r"# column \d+ \[(.*?)\] .*?: (.*) \((.*)\)$")


def read_own_txt(raw: Raw, sample: list[str], rows: Span) -> Source | None:
    """The table of a .txt file that hraman wrote, or None if the text is no such file."""
    if not "".join(sample[:1]).startswith(f'# CREATOR = "{CREATOR}"'):
        return None
    *lines, names_line = takewhile(lambda line: line.startswith("#"), sample)
    columns = [match.groups() for match in map(_COLUMN.match, lines) if match]
    try:
        settings = {match[1]: json.JSONDecoder().raw_decode(match[2])[0] for match in map(_CARD.match, lines) if match}
        ((_, names, *_),) = records(enumerate(['""' + names_line[1:]]), SPACES, loose=False)  # a name may start with #
        fields = [
            Field(name, unit, ucd, description)
            for name, (unit, description, ucd) in zip(names[1:], columns, strict=True)
        ]
    except ValueError:
        raise InputError("it is a table of hraman's whose header is damaged or cut short. Write it again.") from None
    if rows.given:
        settings.pop("NROWS", None)
    layout = Layout(SPACES, Span(max(len(lines) + 2, rows.first), rows.last))
    return DelimitedSource(fields, settings, raw=raw, layout=layout)
