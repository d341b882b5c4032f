"""A FITS binary table. astropy makes the header; the rows are streamed behind it."""

import re

import numpy as np
from astropy import units
from astropy.io import fits

from hraman_cli.messages import InputError, ascii_text, listed, notice, quoted
from hraman_cli.table import Card, Chunk, Column, Table, as_numbers, unique_names
from hraman_cli.writers import Bytes, columns_matching, report_escapes

_BLOCK_BYTES = 2880
_MAX_COLUMNS = 999
_CARD_TEXT = 67  # and an ampersand
_MAX_NAME = 60
_LAYOUTS = {"float": (">f8", "D"), "int": (">i8", "K"), "bool": ("S1", "L")}
_NOT_ASCII = re.compile(r"[^\x20-\x7e]")


def _layout(column: Column) -> tuple[str, str]:
    """The numpy type and the TFORM."""
    if column.kind != "text":
        return _LAYOUTS[column.kind]
    width = max([1, *(len(ascii_text(text)) for text in column.texts)])
    return f"S{width}", f"{width}A"


def _names(table: Table) -> list[str]:
    """The columns' names of letters, digits and underscores, as FITS advises."""
    plain = {column.name: re.sub(r"\W+", "_", ascii_text(column.name))[:_MAX_NAME] for column in table.columns}
    changed = [name for name in plain if plain[name] != name]
    plain |= zip(changed, unique_names(map(plain.__getitem__, changed), "_", plain.keys() - changed), strict=True)
    names = list(plain.values())
    renamed = [
        f"{column.name} as {name}" for column, name in zip(table.columns, names, strict=True) if column.name != name
    ]
    if renamed:
        notice(f"FITS names hold only letters, digits and underscores, so this writes {listed(renamed)}.")
    return names


def _fits_unit(column: Column) -> str:
    try:
        return units.Unit(column.unit).to_string("fits")
    except ValueError:
        notice(
            f"FITS has no unit {quoted(column.unit)}, so it stands in the description of {quoted(column.name)} instead."
        )
        return ""


def _card(card: Card) -> fits.Card:
    if isinstance(card.value, float):  # astropy would cut the digits to fit 20 columns
        return fits.Card.fromstring(f"{card.key:8}= {card.value!r:>20}".upper() + f" / {card.comment}"[:45])
    if not isinstance(card.value, str):
        return fits.Card(*card)
    text = ascii_text(card.value)
    if len(quoted_text := text.replace("'", "''")) > _CARD_TEXT + 1:
        # astropy may split a doubled apostrophe between two cards.
        parts = re.findall(
            rf"(?:''|[^']){{1,{_CARD_TEXT // 2}}}" if "'" in text else rf".{{1,{_CARD_TEXT}}}", quoted_text
        )
        starts, ends = [f"{card.key:8}= ", *["CONTINUE  "] * (len(parts) - 1)], [*"&" * (len(parts) - 1), ""]
        images = (f"{start}'{part}{end}'".ljust(80) for start, part, end in zip(starts, parts, ends, strict=True))
        return fits.Card.fromstring("".join(images))
    fits_one_line = max(len(text) + text.count("'"), 18) + len(card.comment) <= 65
    return fits.Card(card.key, text, card.comment if fits_one_line else "")


class FitsWriter:
    def __init__(self, table: Table, digits: int | None) -> None:
        if len(table.columns) > _MAX_COLUMNS:
            raise InputError(
                f"A FITS table holds at most {_MAX_COLUMNS} columns. Pick some with --columns, or write ECSV."
            )
        report_escapes(
            columns_matching(table, _NOT_ASCII), "FITS holds only printable ASCII characters, not the others"
        )
        self.table = table
        layouts = [_layout(column) for column in table.columns]
        self.row = np.dtype([("", numpy_type) for numpy_type, _ in layouts])
        cards: dict[str, str | int] = {"XTENSION": "BINTABLE", "BITPIX": 8, "NAXIS": 2, "NAXIS1": self.row.itemsize}
        cards |= {"NAXIS2": table.rows, "PCOUNT": 0, "GCOUNT": 1, "TFIELDS": len(table.columns)}
        for number, (column, name, (_, form)) in enumerate(zip(table.columns, _names(table), layouts, strict=True), 1):
            unit = column.unit and _fits_unit(column)
            description = column.description + (f" [{column.unit}]" if column.unit and not unit else "")
            keys = {"TTYPE": name, "TFORM": form, "TUNIT": unit, "TCOMM": description, "TUCD": column.ucd}
            cards |= {f"{key}{number}": value for key, value in keys.items() if value}
        cards |= {"EXTNAME": "HRAMAN", "LONGSTRN": "OGIP 1.0"}
        header = fits.Header([*(_card(Card(*card, "")) for card in cards.items()), *map(_card, table.header)])
        primary = fits.Header([("SIMPLE", True), ("BITPIX", 8), ("NAXIS", 0), ("EXTEND", True)])
        self._head = (primary.tostring() + header.tostring()).encode("ascii")

    def head(self) -> bytes:
        return self._head

    def rows(self, chunk: Chunk) -> Bytes:
        records = np.empty(len(chunk[self.table.columns[0].name]), self.row)
        for field, column in zip(self.row.names or (), self.table.columns, strict=True):
            values = chunk[column.name]
            if column.kind == "text":
                written = {text: ascii_text(text).encode() for text in set(values.tolist())}
                records[field] = [written[text] for text in values.tolist()]
            elif column.kind == "bool":
                records[field] = np.where(values, b"T", b"F")
            else:
                records[field] = as_numbers(values)
        return records.view(np.uint8).data

    def tail(self) -> bytes:
        return bytes(-self.table.rows * self.row.itemsize % _BLOCK_BYTES)
