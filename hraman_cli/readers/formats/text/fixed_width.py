"""IPAC tables, and the machine-readable tables of CDS and the journals."""

import re

import numpy as np

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.formats.arrays import from_astropy
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.source import Source, Span, parsing

_HEADER_LINES = 2000
# A line of the byte-by-byte description: the unit, the label and any null value.
_CDS_COLUMN = re.compile(
    r"\s*\d+(?:\s*-\s*\d+)?\s+[AIFE][\d.]+\s+(\S+)\s+(\S+)\s+\*?(?:[\[\]].*?[\[\]])?(?:\?=([-+]?\d[\d.]*))?"
)


def _is_ipac(sample: list[str]) -> bool:
    """Whether a text is an IPAC table, which has bars in the header and none between the values."""
    lines = [line.strip() for line in sample if line.strip() and not line.startswith("\\")]
    first_row = next((line for line in lines if not line.startswith("|")), None)
    return (
        bool(lines)
        and lines[0][0] == lines[0][-1] == "|"
        and first_row is not None
        and not re.match(r".*\||[-+=#]{3}|#", first_row)
    )


def _read(lines: list[str], name: str) -> Source:
    from astropy.io import ascii
    from astropy.table import MaskedColumn

    with parsing(f"{name} table"):
        try:
            table = ascii.read(lines, format=name.lower(), guess=False)
        except ValueError as error:
            if not (bad := re.search(r"Column (\S+) failed to convert.*: (?:np\.str_\()?'(.*)'", str(error))):
                raise
            cell = re.compile(rf"(?<!\S){re.escape(bad[2])}(?!\S)")
            hits = [number for number, line in enumerate(lines, 1) if bad[2] in line]
            line = next((number for number in reversed(hits) if cell.search(lines[number - 1])), hits[-1])
            raise InputError(
                f"line {line} has {quoted(bad[2])} in the column {quoted(bad[1])}, which isn't a number. Correct it."
            ) from None
        described = {
            match[2]: match for match in map(_CDS_COLUMN.match, lines[:_HEADER_LINES]) if match and name == "CDS"
        }
        for label in described.keys() & table.colnames:
            # astropy compares a null as text, so that -99.00 isn't -99.
            if described[label][3] and table[label].dtype.kind in "iuf":
                null = np.ma.filled(table[label] == float(described[label][3]), True)
                table[label] = MaskedColumn(table[label], mask=null)
        keywords = {key: entry.get("value") for key, entry in table.meta.get("keywords", {}).items()}
        source = from_astropy(table, f"{name} table", keywords)
    source.notes += "\n".join(line for line in lines[:_HEADER_LINES] if line.startswith(("Note", "\\")))
    return source


def read_fixed_width(raw: Raw, sample: list[str], rows: Span) -> Source | None:
    """The table of a text in a standard format of fixed widths, or None if it is in none."""
    if any(re.match(r"\s*Byte-by-byte Description", line, re.IGNORECASE) for line in sample):
        name = "CDS"
    elif _is_ipac(sample):
        name = "IPAC"
    else:
        return None
    lines = [line.rstrip("\n") for line in raw.lines()]
    ruled = [number for number, line in enumerate(lines, 1) if re.match(r"-{6}|={6}" if name == "CDS" else r"\|", line)]
    header_end = max(ruled, default=0)
    # Blank lines keep the numbers that errors give.
    kept = [line if number <= header_end or rows.holds(number) else "" for number, line in enumerate(lines, 1)]
    return _read(kept, name)
