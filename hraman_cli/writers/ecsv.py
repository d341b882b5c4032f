"""ECSV, comma-separated. The header is written here, since importing astropy's would treble a short run."""

import json
import re

from hraman_cli.messages import escape
from hraman_cli.table import Column, Table
from hraman_cli.writers import columns_matching, report_escapes
from hraman_cli.writers.text import TextWriter, in_quotes

_DATATYPES = {"float": "float64", "int": "int64", "bool": "bool", "text": "string"}
_NEEDS_QUOTES = re.compile(r'[",\n#]|^\s|\s$|^$')
# ECSV readers split the file into lines first, and drop or trim those that are blank, padded or comments.
_UNREADABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x85\u2028\u2029]|\n(?=[\s#]|\Z)|(?<=\s)\n|\A\n")


def _yaml(value: str | int | float | bool) -> str:
    if isinstance(value, float):  # YAML reads 1e+22 as text
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(value))
    if isinstance(value, str):  # JSON's surrogate pairs aren't YAML
        return re.sub(r"[^\x20-\x7e]", lambda match: f"\\U{ord(match[0]):08x}", json.dumps(value, ensure_ascii=False))
    return json.dumps(value)


def _name(column: Column) -> str:
    return escape(column.name)


class EcsvWriter(TextWriter):
    def __init__(self, table: Table, digits: int | None) -> None:
        super().__init__(table, digits)
        report_escapes(
            columns_matching(table, _UNREADABLE), "ECSV can't hold control characters, or blank and # lines in a cell"
        )

    def cell(self, text: str) -> str:
        return in_quotes(escape(text, _UNREADABLE), _NEEDS_QUOTES)

    def head(self) -> bytes:
        lines = ["%ECSV 1.0", "---", "datatype:"]
        for column in self.table.columns:
            unit = f"unit: {_yaml(column.unit)}, " if column.unit else ""
            ucd = f", meta: {{ucd: {_yaml(column.ucd)}}}" if column.ucd else ""
            lines.append(
                f"- {{name: {_yaml(_name(column))}, {unit}datatype: {_DATATYPES[column.kind]}, "
                f"description: {_yaml(column.description)}{ucd}}}"
            )
        lines += ["delimiter: ','", "meta: !!omap"]
        lines += [
            f"- {{{card.key}: {_yaml(card.value)}}}{card.comment and '  # '}{card.comment}"
            for card in self.table.header
        ]
        lines.append("schema: astropy-2.0")
        names = ",".join(self.cell(_name(column)) for column in self.table.columns)
        return ("".join(f"# {line}\n" for line in lines) + names + "\n").encode()
