"""Plain CSV, for spreadsheets: a line of names, then the rows. It has no place for units or settings."""

import re

from hraman_cli.messages import listed, notice
from hraman_cli.table import Table
from hraman_cli.writers import columns_matching
from hraman_cli.writers.text import TextWriter, in_quotes

_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[\s#%!/]|\s$')
_FORMULA = re.compile(r"\A(?![+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\Z)(\s*[=+\-@].|[\t\r])", re.DOTALL)


class CsvWriter(TextWriter):
    def __init__(self, table: Table, digits: int | None) -> None:
        super().__init__(table, digits)
        if names := columns_matching(table, _FORMULA):
            notice(f"Text that a spreadsheet would run as a formula gets a leading apostrophe in: {listed(names)}.")

    def cell(self, text: str) -> str:
        if not text and len(self.table.columns) == 1:
            return '""'  # a blank line would be no row
        return in_quotes("'" + text if _FORMULA.match(text) else text, _NEEDS_QUOTES)

    def head(self) -> bytes:
        return (",".join(self.cell(column.name) for column in self.table.columns) + "\n").encode()
