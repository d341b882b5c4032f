"""ECSV. astropy reads the header, and any table with masks or arrays.

Plain rows are read here, since its reader is slow and takes a number cut in half without a word.
"""

import re
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.arrays import from_astropy
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.formats.text.delimited import DelimitedSource, Layout
from hraman_cli.readers.formats.text.records import SPACES, Record, records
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


class _EcsvHeader(NamedTuple):
    columns: list[dict[str, object]]  # as its YAML declares them
    fields: list[Field]
    settings: dict[str, object]
    delimiter: str

    @property
    def needs_astropy(self) -> bool:
        has_arrays = any("[" in str(column.get("subtype", "")) for column in self.columns)
        return has_arrays or "'mask'" in str(self.settings.get("__serialized_columns__"))


def _header(raw: Raw) -> _EcsvHeader:
    from astropy.table.meta import get_header_from_yaml

    comments = takewhile(lambda line: line.startswith("#") or not line.strip(), raw.lines())
    with parsing("ECSV header"):
        header = get_header_from_yaml([line[2:].rstrip("\n") for line in comments if line.startswith("# ")])
        if (delimiter := header.get("delimiter", " ")) not in (" ", ","):
            raise ValueError("its delimiter must be a blank or a comma")
        columns, settings = header["datatype"], dict(header.get("meta") or {})
        return _EcsvHeader(columns, list(map(_field, columns)), settings, SPACES if delimiter == " " else delimiter)


def _line_of_names(raw: Raw, header: _EcsvHeader) -> Record:
    """The line of an ECSV file that holds the names.

    It must agree with the header, wherever YAML kept a name as text: that reads NO as false, and 007 as a number.
    """
    found = records(enumerate(raw.lines(), 1), header.delimiter, loose=False)
    names = next((record for record in found if not record.comment), Record(0, []))
    declared = [column["name"] for column in header.columns]
    agree = (
        not isinstance(one, str) or one.strip() == name.strip()
        for one, name in zip(declared, names.cells, strict=False)
    )
    if len(names.cells) != len(declared) or not all(agree):
        raise InputError("its line of column names is missing, or differs from its ECSV header. Write it again.")
    return names


def _by_astropy(raw: Raw, header: _EcsvHeader, names: Record, lines: Span) -> Source:
    from astropy.table import Table

    chosen = [text for number, text in enumerate(raw.lines(), 1) if number <= names.line or lines.holds(number)]
    with parsing("ECSV table"):
        return from_astropy(Table.read(chosen, format="ascii.ecsv"), "ECSV table", header.settings)


def read_ecsv(raw: Raw, sample: list[str], rows: Span) -> Source | None:
    """The table of an ECSV text, or None if the text is no ECSV."""
    if not re.match(r"\s*#\s*%ECSV", "".join(sample[:20])):
        return None
    header = _header(raw)
    names = _line_of_names(raw, header)
    below_names = names.line + 1 + sum(name.count("\n") for name in names.cells)
    lines = Span(max(below_names, rows.first), rows.last)
    if header.needs_astropy:
        return _by_astropy(raw, header, names, lines)
    if rows.given:
        header.settings.pop("NROWS", None)
    fields = [replace(field, name=name) for field, name in zip(header.fields, names.cells, strict=True)]
    notes = str(header.settings.get("comments", ""))
    return DelimitedSource(fields, header.settings, notes=notes, raw=raw, layout=Layout(header.delimiter, lines))
