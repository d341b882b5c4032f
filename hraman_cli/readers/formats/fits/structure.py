"""A walk over a FITS file's sizes. astropy trusts them, and a damaged one can keep it busy for ever."""

import math
import re
from typing import IO

from hraman_cli.messages import InputError
from hraman_cli.readers.formats.raw import Raw

_BLOCK_BYTES, _CARD_BYTES = 2880, 80
_MOST_HEADER_BLOCKS = 10_000
_MOST_AXES = 999  # and columns
_SIZE_CARD = re.compile(rb"\s*(BITPIX|NAXIS\d*|PCOUNT|GCOUNT|TFIELDS)\s*=([^/]*)", re.IGNORECASE)


def _sizes(file: IO[bytes]) -> dict[str, int]:
    """The cards of one header that say how much follows it."""
    sizes: dict[str, int] = {}
    for _ in range(_MOST_HEADER_BLOCKS):
        block = file.read(_BLOCK_BYTES)
        for start in range(0, len(block), _CARD_BYTES):
            card = block[start : start + _CARD_BYTES]
            if card.startswith(b"END") and not card[3:8].strip(b" \0"):
                return sizes
            if match := _SIZE_CARD.match(card):
                key, value = match[1].decode().upper(), int(match[2])
                if sizes.setdefault(key, value) != value or (value < 0 and key != "BITPIX"):
                    raise ValueError(key)
    raise ValueError("no END")


def _data_bytes(sizes: dict[str, int]) -> int:
    if max(sizes["NAXIS"], sizes.get("TFIELDS", 0)) > _MOST_AXES:
        raise ValueError("too many axes or columns")
    axes = [sizes[f"NAXIS{axis}"] for axis in range(1, sizes["NAXIS"] + 1)]
    return abs(sizes["BITPIX"]) // 8 * sizes.get("GCOUNT", 1) * (sizes.get("PCOUNT", 0) + math.prod(axes or [0]))


def check_structure(raw: Raw) -> int:
    """The number of HDUs. Anything after the last one is ignored, as the standard allows."""
    with raw.reopen() as file:
        number = start = 0
        while number == 0 or file.read(8) == b"XTENSION":
            file.seek(start)
            try:
                size = _data_bytes(_sizes(file))
            except (ValueError, KeyError):
                raise InputError(f"the header of its HDU {number} is damaged or cut short. Fetch it again.") from None
            if file.tell() + size > raw.size:
                raise InputError(f"it is cut short in HDU {number}. Fetch or write it again.")
            number, start = number + 1, file.seek(size + -size % _BLOCK_BYTES, 1)
    return number
