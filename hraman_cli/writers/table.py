"""A whole table for a person to read, in aligned columns."""

from rich.cells import cell_len

from hraman_cli.messages import escape
from hraman_cli.table import Chunk, Column, Table

_DIGITS = 6
_EXACT_DIGITS = 10
_ALL_DIGITS = 17
_SIGN_POINT_AND_EXPONENT = 6
_WIDEST_PADDING = 40  # a longer text pushes its row out of line


def shown(column: Column, value: object, digits: int | None) -> str:
    """One value as a person should see it."""
    if not isinstance(value, float):
        return escape(str(value))
    if column.exact:
        return repr(value) if digits else f"{value:.{_EXACT_DIGITS}g}"
    return f"{value:.{digits or _DIGITS}g}"


def shown_unit(column: Column) -> str:
    """A column's unit as a person should see it."""
    return column.screen_unit or escape(column.unit)


class TableWriter:
    """The writer of aligned text. Rows stream, so each column is as wide as its values can be."""

    def __init__(self, table: Table, digits: int | None) -> None:
        self.columns, self.digits = table.columns, digits
        self.widths = list(map(self._width, table.columns))

    def _width(self, column: Column) -> int:
        width = max(cell_len(escape(text)) for text in (column.name, shown_unit(column), *column.texts))
        if column.kind != "text":
            if column.exact:
                digits = _ALL_DIGITS if self.digits else _EXACT_DIGITS
            else:
                digits = self.digits or _DIGITS
            width = max(width, digits + _SIGN_POINT_AND_EXPONENT)
        return min(width, _WIDEST_PADDING)

    def _line(self, cells: list[str]) -> str:
        padded = [
            cell + " " * (width - cell_len(cell)) if column.kind == "text" else cell.rjust(width)
            for column, width, cell in zip(self.columns, self.widths, cells, strict=True)
        ]
        return "  ".join(padded).rstrip() + "\n"

    def head(self) -> bytes:
        names, units = [escape(column.name) for column in self.columns], list(map(shown_unit, self.columns))
        return "".join(map(self._line, (names, units, ["-" * width for width in self.widths]))).encode()

    def rows(self, chunk: Chunk) -> bytes:
        cells = [
            [shown(column, value, self.digits) for value in chunk[column.name].tolist()] for column in self.columns
        ]
        return "".join(self._line(list(row)) for row in zip(*cells, strict=True)).encode()

    def tail(self) -> bytes:
        return b""
