"""IPAC tables, and the machine-readable tables of CDS and the journals."""

import re

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.raw import Raw
from hraman_cli.readers.source import Source, parsing


def _is_ipac(sample: list[str]) -> bool:
    """Bars in the header, and none between the values."""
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

    from hraman_cli.readers.arrays import from_astropy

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
        return from_astropy(table, f"{name} table", {})


def read_fixed_width(raw: Raw, sample: list[str]) -> Source | None:
    if any(re.match(r"\s*Byte-by-byte Description", line, re.IGNORECASE) for line in sample):
        name = "CDS"
    elif _is_ipac(sample):
        name = "IPAC"
    else:
        return None
    return _read([line.rstrip("\n") for line in raw.lines()], name)
