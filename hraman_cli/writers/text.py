"""Rows as text, for every text format. orjson writes the shortest digits that give each double back."""

import re
from itertools import groupby

import numpy as np
import orjson

from hraman_cli.physics import Array
from hraman_cli.table import Chunk, Column, Table
from hraman_cli.writers import Bytes

_WHOLE_NUMBER = re.compile(rb"[,\n]-?[0-9]++(?=[,\n])")
_BLOCK_CELLS = 2**15  # their text stays in the processor's cache
_FEWEST_BLOCK_ROWS = 64


def in_quotes(text: str, needs_them: re.Pattern[str]) -> str:
    """A text in the quotes of CSV, if it needs them."""
    return '"' + text.replace('"', '""') + '"' if needs_them.search(text) else text


class TextWriter:
    row_start, separator, row_end = b"", b",", b"\n"
    # STILTS reads "inf" as null; it, numpy, C and Fortran all read "Infinity".
    nan, infinity, minus_infinity = b"nan", b"Infinity", b"-Infinity"

    def __init__(self, table: Table, digits: int | None) -> None:
        self.table, self.digits = table, digits

    def cell(self, text: str) -> str:
        """A text value as the format writes it."""
        raise NotImplementedError

    def tail(self) -> bytes:
        return b""

    def rows(self, chunk: Chunk) -> Bytes:
        names = [column.name for column in self.table.columns]
        size = max(_BLOCK_CELLS // len(names), _FEWEST_BLOCK_ROWS)
        starts = range(0, len(chunk[names[0]]), size)
        return b"".join([self._lines({name: chunk[name][start : start + size] for name in names}) for start in starts])

    def _lines(self, chunk: Chunk) -> Bytes:
        runs: list[Bytes | list[bytes]] = []
        for doubles, run in groupby(self.table.columns, lambda column: chunk[column.name].dtype.kind == "f"):
            if doubles:
                runs.append(self._doubles(list(run), chunk))
            else:
                runs += [self._cells(column, chunk[column.name]) for column in run]
        if len(runs) == 1 and not isinstance(runs[0], list) and not self.row_start:
            return runs[0]
        parts = [run if isinstance(run, list) else bytes(run).splitlines() for run in runs]
        lines = map(self.separator.join, zip(*parts, strict=True))
        return self.row_start + (self.row_end + self.row_start).join(lines) + self.row_end

    def _doubles(self, columns: list[Column], chunk: Chunk) -> Bytes:
        """The text of neighbouring columns of doubles, a line to a row."""
        block = np.array([chunk[column.name] for column in columns]).T.ravel()
        odd = block[~np.isfinite(block)]
        if self.digits:
            row = b",".join(b"%r" if column.exact else b"%%.%dg" % self.digits for column in columns)
            text = (row + b"\n") * (len(block) // len(columns)) % tuple(block.tolist())
            # Without its point a double passes for an integer, and polars then fails on the rest of the column.
            text = _WHOLE_NUMBER.sub(rb"\g<0>.0", b"\n" + text)[1:].replace(b",", self.separator)
            return self._name_odd(re.split(rb"nan|-?inf", text), odd) if len(odd) else text
        text = orjson.dumps(block, option=orjson.OPT_SERIALIZE_NUMPY)
        if len(odd):
            text = self._name_odd(text.split(b"null"), odd)
        characters = np.frombuffer(text, np.uint8)[1:].copy()
        commas = np.flatnonzero(characters == ord(","))
        characters[commas[len(columns) - 1 :: len(columns)]] = characters[-1] = ord("\n")
        return characters.data if self.separator == b"," else characters.tobytes().replace(b",", self.separator)

    def _name_odd(self, between: list[bytes], odd: Array) -> bytes:
        if np.isnan(odd).all():
            return self.nan.join(between)
        names = np.where(np.isnan(odd), self.nan, np.where(odd > 0, self.infinity, self.minus_infinity))
        return b"".join(text + name for text, name in zip(between, [*names.tolist(), b""], strict=True))

    def _cells(self, column: Column, values: Array) -> list[bytes]:
        if column.kind == "int":
            return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        items = values.tolist()
        if column.kind == "text":
            written = {text: self.cell(text).encode() for text in set(items)}
            return list(map(written.__getitem__, items))
        odd = {"": self.nan, "nan": self.nan, "inf": self.infinity, "-inf": self.minus_infinity}
        return [odd.get(item) or str(item).encode() for item in items]
