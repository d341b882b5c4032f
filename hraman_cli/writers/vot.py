"""VOTable, with its rows as TABLEDATA."""

import re
import warnings
from xml.sax import saxutils

from astropy import units

from hraman_cli.messages import escape
from hraman_cli.table import Card, Column, Table
from hraman_cli.writers import columns_matching, report_escapes
from hraman_cli.writers.text import TextWriter

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DATATYPES = {"float": "double", "int": "long", "bool": "boolean", "text": 'unicodeChar" arraysize="*'}
_KINDS = {float: "float", int: "int", bool: "bool", str: "text"}


def _attribute(text: str) -> str:
    return saxutils.quoteattr(escape(text, _NOT_XML))


def _vo_unit(unit: str) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # VOUnits frowns on Angstrom and erg, but knows them
        try:
            return units.Unit(unit).to_string("vounit")
        except ValueError:
            return unit


class VotWriter(TextWriter):
    row_start, separator, row_end = b"<TR><TD>", b"</TD><TD>", b"</TD></TR>\n"
    nan, infinity, minus_infinity = b"NaN", b"+Inf", b"-Inf"

    def __init__(self, table: Table, digits: int | None) -> None:
        super().__init__(table, digits)
        report_escapes(columns_matching(table, _NOT_XML), "XML can't hold control characters")

    def cell(self, text: str) -> str:
        return saxutils.escape(escape(text, _NOT_XML), {"\r": "&#13;", "\n": "&#10;"})

    def _element(self, tag: str, attributes: str, description: str) -> str:
        return f"<{tag} {attributes}><DESCRIPTION>{self.cell(description)}</DESCRIPTION></{tag}>"

    def _param(self, card: Card) -> str:
        attributes = (
            f'name="{card.key}" datatype="{_DATATYPES[_KINDS[type(card.value)]]}" value={_attribute(str(card.value))}'
        )
        return self._element("PARAM", attributes, card.comment)

    def _field(self, column: Column) -> str:
        attributes = f'name={_attribute(column.name)} datatype="{_DATATYPES[column.kind]}"'
        if column.ucd:
            attributes += f" ucd={_attribute(column.ucd)}"
        unit = f" unit={_attribute(_vo_unit(column.unit))}" if column.unit else ""
        return self._element("FIELD", attributes + unit, column.description)

    def head(self) -> bytes:
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3">',
            f'<RESOURCE><TABLE nrows="{self.table.rows}">',
            *map(self._param, self.table.header),
            *map(self._field, self.table.columns),
            "<DATA><TABLEDATA>\n",
        ]
        return "\n".join(lines).encode()

    def tail(self) -> bytes:
        return b"</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>\n"
