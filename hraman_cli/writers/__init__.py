"""Writers. Each turns a table into a head, the bytes of any chunk, and a tail."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import Protocol

from hraman_cli.messages import listed, notice
from hraman_cli.table import Chunk, Table

Bytes = bytes | memoryview
Format = StrEnum("Format", "ecsv fits csv txt vot table")
FORMATS = tuple(name for name in Format if name != "table")  # those that a suffix names


class Writer(Protocol):
    def head(self) -> bytes: ...

    def rows(self, chunk: Chunk) -> Bytes: ...

    def tail(self) -> bytes: ...


def columns_matching(table: Table, pattern: re.Pattern[str]) -> list[str]:
    """The carried columns whose name or text holds the pattern."""
    carried = (column for column in table.columns if column.carried)
    return [column.name for column in carried if any(map(pattern.search, (column.name, *column.texts)))]


def report_escapes(names: Iterable[str], reason: str) -> None:
    """Tell the user which columns hold characters that the format can't."""
    if names := listed(names):
        notice(f"{reason}, so they are written as backslash escapes in: {names}.")
