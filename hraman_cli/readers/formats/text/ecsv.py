"""ECSV. astropy reads the header, and any table with masks or arrays.

Plain rows are read here, since its reader is slow and takes a number cut in half without a word.
"""

import re
from dataclasses import replace
from itertools import takewhile

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.arrays import from_astropy
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.formats.text.records import SPACES, records
from hraman_cli.readers.source import Field, Source, Span, parsing
from hraman_cli.table import Kind

_KINDS: dict[str, Kind] = {"float": "float", "int": "int", "uint": "int", "bool": "bool"}


def _field(column: dict[str, object]) -> Field:
    kind = _KINDS.get(str(column["datatype"]).rstrip("0123456789"), "text")
    meta = column.get("meta")
    ucd = dict(meta).get("ucd") if isinstance(meta, dict | list) else None
    texts = (column["name"], column.get("unit"), ucd, column.get("description"))
    name, unit, ucd_text, description = ("" if text is None else str(text) for text in texts)
    return Field(name, unit, ucd_text, description, kind)


def _needs_astropy(columns: list[dict[str, object]], settings: dict[str, object]) -> bool:
    arrays = any("[" in str(column.get("subtype", "")) for column in columns)
    return arrays or "'mask'" in str(settings.get("__serialized_columns__"))


def read_ecsv(raw: Raw, sample: list[str], rows: Span) -> Source | None:
    if not re.match(r"\s*#\s*%ECSV", "".join(sample[:20])):
        return None
    from astropy.table.meta import get_header_from_yaml

    comments = takewhile(lambda line: line.startswith("#") or not line.strip(), raw.lines())
    with parsing("ECSV header"):
        header = get_header_from_yaml([line[2:].rstrip("\n") for line in comments if line.startswith("# ")])
        fields, settings = [_field(column) for column in header["datatype"]], dict(header.get("meta") or {})
        if (delimiter := header.get("delimiter", " ")) not in (" ", ","):
            raise ValueError("its delimiter must be a blank or a comma")
    delimiter = SPACES if delimiter == " " else delimiter
    found = (record for record in records(enumerate(raw.lines(), 1), delimiter, loose=False) if not record.comment)
    line, names, *_ = next(found, (0, list[str]()))
    # YAML reads the bare names NO and on as truth values, and 1e3 or 007 as numbers.
    typed = [name if isinstance(name := column["name"], str) else None for column in header["datatype"]]
    if len(names) != len(typed) or any(
        one is not None and one.strip() != name.strip() for one, name in zip(typed, names, strict=True)
    ):
        raise InputError("its line of column names is missing, or differs from its ECSV header. Write it again.")
    lines = Span(max(line + 1 + sum(name.count("\n") for name in names), rows.first), rows.last)
    if _needs_astropy(header["datatype"], settings):
        from astropy.table import Table

        chosen = [
            text for number, text in enumerate(raw.lines(), 1) if number <= line or lines.first <= number <= lines.last
        ]
        with parsing("ECSV table"):
            return from_astropy(Table.read(chosen, format="ascii.ecsv"), "ECSV table", settings)
    if rows.given:
        settings.pop("NROWS", None)
    fields = [replace(field, name=name) for field, name in zip(fields, names, strict=True)]
    return DelimitedSource(
        fields, settings, notes=str(settings.get("comments", "")), raw=raw, layout=Layout(delimiter, lines)
    )
