"""ECSV. astropy reads the header. Its reader of rows is slow, and takes a number cut in half without a word."""

import re
from itertools import takewhile
from typing import Any

from hraman_cli.messages import InputError
from hraman_cli.readers.raw import Raw
from hraman_cli.readers.source import Field, Source, parsing
from hraman_cli.readers.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.text.records import records
from hraman_cli.table import Kind

_KINDS: dict[str, Kind] = {"float": "float", "int": "int", "uint": "int", "bool": "bool"}


def _field(column: dict[str, Any]) -> Field:
    kind = _KINDS.get(str(column["datatype"]).rstrip("0123456789"), "text")
    texts = (column["name"], column.get("unit"), dict(column.get("meta") or {}).get("ucd"), column.get("description"))
    name, unit, ucd, description = ("" if text is None else str(text) for text in texts)
    return Field(name, unit, ucd, description, kind)


def read_ecsv(raw: Raw, sample: list[str]) -> Source | None:
    if not re.match(r"\s*#\s*%ECSV", "".join(sample[:20])):
        return None
    from astropy.table.meta import get_header_from_yaml

    comments = takewhile(lambda line: line.startswith("#") or not line.strip(), raw.lines())
    with parsing("ECSV header"):
        header = get_header_from_yaml([line[2:].rstrip("\n") for line in comments if line.startswith("# ")])
        fields, settings = [_field(column) for column in header["datatype"]], dict(header.get("meta") or {})
        if (delimiter := header.get("delimiter", " ")) not in (" ", ","):
            raise ValueError("its delimiter must be a blank or a comma")
    rows = (record for record in records(raw.lines(), delimiter, loose=False) if not record.comment)
    line, names, _ = next(rows, (0, [], False))
    if not fields or [name.strip() for name in names] != [field.name.strip() for field in fields]:
        raise InputError("its line of column names is missing, or differs from its ECSV header. Write it again.")
    first_line = line + 1 + sum(name.count("\n") for name in names)
    return DelimitedSource(fields, settings, raw=raw, layout=Layout(delimiter, first_line))
