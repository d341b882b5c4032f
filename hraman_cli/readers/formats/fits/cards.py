"""A FITS header as plain values."""

import re

from astropy.io import fits

Cards = dict[str, object]


def readable_cards(header: fits.Header) -> Cards:
    """A header's cards as a dict.

    Comments and history are gathered under NOTES. The comment on a column's name stands in for its TCOMM.
    """
    cards: Cards = {}
    notes = []
    for card in header.cards:
        try:
            if card.keyword in ("COMMENT", "HISTORY"):
                notes.append(str(card.value))
            elif not isinstance(card.value, fits.card.Undefined):
                cards[card.keyword] = card.value
            if card.keyword.startswith("TTYPE") and re.search(r"\b(air|vacuum|log)", card.comment, re.IGNORECASE):
                cards.setdefault(card.keyword.replace("TTYPE", "TCOMM"), card.comment)
        except fits.VerifyError:
            continue
    return cards | {"NOTES": "\n".join(notes)}


def text(cards: Cards, *keys: str) -> str:
    """The first of the keys that has a value."""
    values = (str(cards.get(key) or "").strip() for key in keys)
    return next((value for value in values if value not in ("", "None")), "")


def number(cards: Cards, key: str, default: float) -> float:
    """The number that a card holds, or the default if there is no such card."""
    return float(str(cards.get(key, default)))


def iraf_attributes(cards: Cards, axis: int) -> str:
    """The WAT cards, whose trailing blanks count."""
    return "".join(str(cards[key]).ljust(68) for key in sorted(cards) if key.startswith(f"WAT{axis}_"))


def axis_unit(cards: Cards, axis: int = 1) -> str:
    """The unit that a header gives its wavelengths, which is empty if it gives none."""
    iraf = re.search(r"units=(\S+)", iraf_attributes(cards, axis))
    return text(cards, f"CUNIT{axis}") or (iraf[1] if iraf else "") or text(cards, "WAVEUNIT", "XUNITS", "XUNIT")
