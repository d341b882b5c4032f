"""VOTable."""

import io
import math
import re
import sys
import warnings

from astropy.io import votable
from astropy.io.votable import exceptions

from hraman_cli.messages import InputError, astropy_silenced, quoted
from hraman_cli.readers.formats.arrays import from_astropy
from hraman_cli.readers.formats.raw import Raw
from hraman_cli.readers.source import Source, parsing

_HARMLESS_SIZE = 10**5  # archives declare text columns far wider than a small file
_LINKED = re.compile(rb"<(\w+:)?STREAM\s[^>]*href")
_SIZES = re.compile(rb"""(?:nrows|arraysize)\s*=\s*["']\s*(\d{1,30})""")
_HUGE_BOUND = re.compile(rb"""(arraysize\s*=\s*["'])\d{4,}\*""")
_DECLARATION = re.compile(rb"<(?:\w+:)?(?:PARAM|FIELD)\s[^<]*")
_IS_TEXT = re.compile(rb"""datatype\s*=\s*["'](?:char|unicodeChar)["']""")
_SEVERAL_DIMENSIONS = re.compile(rb"""arraysize\s*=\s*["']((?:\d{1,9}x){1,9}(?:\d{1,9}|\d{0,9}\*))["']""")
_NULLS = re.compile(rb"""\snull\s*=\s*["']([^"']{1,40})""")


def _as_one_text(tag: re.Match[bytes]) -> bytes:
    """A PARAM or a FIELD in which any array of texts is declared as one long text, since astropy reads no other."""
    if not (_IS_TEXT.search(tag[0]) and (size := _SEVERAL_DIMENSIONS.search(tag[0]))):
        return tag[0]
    length = b"*" if size[1].endswith(b"*") else b"%d" % math.prod(map(int, size[1].split(b"x")))
    return tag[0].replace(size[0], b'arraysize="%s"' % length)


def _screened(raw: Raw) -> bytes:
    """A VOTable, checked before it is parsed.

    astropy would fetch linked data, and set memory aside for whatever sizes the file claims.
    """
    with raw.reopen() as file:
        content = _DECLARATION.sub(_as_one_text, _HUGE_BOUND.sub(rb"\1*", file.read()))
    text = content.replace(b"\0", b"")
    if _LINKED.search(text):
        raise InputError("its data are in another file, to which it only links. Save it with the data inside.")
    if re.search(rb"<(\w+:)?FITS[\s>]", text):
        raise InputError("its rows are a FITS file inside the VOTable. Save it as plain FITS, or as TABLEDATA.")
    if any(int(size) > max(raw.size, _HARMLESS_SIZE) for size in _SIZES.findall(text)):
        raise InputError("it claims more data than it holds. Fetch or write it again.")
    return content


def _parse(content: bytes) -> votable.tree.VOTableFile:
    with io.BytesIO(content) as file, astropy_silenced(), exceptions.conf.set_temp("max_warnings", sys.maxsize):
        warnings.simplefilter("error", exceptions.W30)  # astropy would take a cell that isn't a number for an empty one
        for null in set(_NULLS.findall(content)):
            warnings.filterwarnings("ignore", f".*float '{re.escape(null.decode('latin-1'))}'", exceptions.W30)
        try:
            return votable.parse(file, verify="warn", filename="line")
        except exceptions.W30 as error:
            line, cell = re.findall(r"line:(\d+):.*float '(.*)'", str(error), re.DOTALL)[0]
            raise InputError(f"line {line} has {quoted(cell)}, which isn't a number. Correct it.") from None


def read_votable(raw: Raw) -> list[Source]:
    """The tables of a VOTable."""
    content, sources = _screened(raw), list[Source]()
    with parsing("VOTable"):
        for number, table in enumerate(_parse(content).iter_tables()):
            params = {param.name: param.value for param in table.params}
            source = from_astropy(table.to_table(use_names_over_ids=True), "VOTable", params)
            source.label, source.title, source.notes = (
                f"table {number}",
                table.name or table.ID or "",
                table.description or "",
            )
            sources.append(source)
    if not sources:
        raise InputError("it is a VOTable with no table in it. Fetch it again.")
    if len(sources) == 1:
        sources[0].label = ""
    return sources
