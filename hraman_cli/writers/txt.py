"""Blank-separated columns under a # header, for Fortran and C. The header's last line holds the names."""

import json
import re

from hraman_cli.messages import ascii_text, escape
from hraman_cli.table import Table
from hraman_cli.writers import columns_matching, report_escapes
from hraman_cli.writers.text import TextWriter, in_quotes

# Fortran's list-directed input also stops at commas, semicolons and slashes, and repeats at a star.
_NEEDS_QUOTES = re.compile(r"""[\s"',;/*#]|^$""")
_BREAKS_A_ROW = re.compile(r"[\x00-\x1f\x85\u2028\u2029]")


class TxtWriter(TextWriter):
    separator = b" "

    def __init__(self, table: Table, digits: int | None) -> None:
        super().__init__(table, digits)
        report_escapes(
            columns_matching(table, _BREAKS_A_ROW), "A row of plain text can't hold newlines or control characters"
        )

    def cell(self, text: str) -> str:
        return in_quotes(escape(text, _BREAKS_A_ROW), _NEEDS_QUOTES)

    def head(self) -> bytes:
        lines = [
            f"{card.key} = {json.dumps(card.value)}{card.comment and ' / '}{card.comment}" for card in self.table.header
        ]
        for number, column in enumerate(self.table.columns, 1):
            lines.append(
                ascii_text(f"column {number} [{column.unit}] {column.name}: {column.description} ({column.ucd})")
            )
        lines.append(" ".join(self.cell(column.name) for column in self.table.columns))
        return "".join(f"# {line}\n" for line in lines).encode()
