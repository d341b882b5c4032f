"""VOTable."""

import re
import warnings
from collections.abc import Iterator

from astropy.io import votable
from astropy.io.votable import exceptions

from hraman_cli.messages import InputError, quoted
from hraman_cli.readers.arrays import from_astropy
from hraman_cli.readers.raw import Raw
from hraman_cli.readers.source import Source, parsing

_BLOCK_BYTES = 2**22
_OVERLAP_BYTES = 4096
_HARMLESS_SIZE = 10**5  # archives declare text columns far wider than a small file
_LINKED = re.compile(rb"<(\w+:)?STREAM\s[^>]*href")
_SIZES = re.compile(rb"""(?:nrows|arraysize)\s*=\s*["']\s*(\d{1,30})""")


def _screen(raw: Raw) -> None:
    """astropy would fetch linked data, and set memory aside for whatever sizes the file claims."""
    with raw.reopen() as file:
        text = b""
        while block := file.read(_BLOCK_BYTES):
            text = text[-_OVERLAP_BYTES:] + block.replace(b"\0", b"")
            if _LINKED.search(text):
                raise InputError("its data are in another file, to which it only links. Save it with the data inside.")
            if any(int(size) > max(raw.size, _HARMLESS_SIZE) for size in _SIZES.findall(text)):
                raise InputError("it claims more data than it holds. Fetch or write it again.")


def _parse(raw: Raw) -> votable.tree.VOTableFile:
    with raw.reopen() as file, warnings.catch_warnings():
        warnings.simplefilter("error", exceptions.W30)  # astropy would take a cell that isn't a number for an empty one
        try:
            return votable.parse(file, verify="warn", filename="line")
        except exceptions.W30 as error:
            line, cell = re.findall(r"line:(\d+):.*float '(.*)'", str(error), re.DOTALL)[0]
            raise InputError(f"line {line} has {quoted(cell)}, which isn't a number. Correct it.") from None


def read_votable(raw: Raw) -> Iterator[Source]:
    _screen(raw)
    with parsing("VOTable"):
        sources = [
            from_astropy(
                table.to_table(use_names_over_ids=True), "VOTable", {param.name: param.value for param in table.params}
            )
            for table in _parse(raw).iter_tables()
        ]
    if not sources:
        raise InputError("it is a VOTable with no table in it. Fetch it again.")
    yield from sources
