"""An input's bytes: taken from a file or a pipe, unzipped, measured and recognized, all in bounded memory."""

import codecs
import gzip
import io
import os
import re
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import IO

from hraman_cli.messages import InputError, MissingInput, notice
from hraman_cli.progress import progress

MAX_BYTES = 4 * 2**30  # after decompression
MAX_INPUT_ROWS = 50_000_000
_BLOCK_BYTES = 2**16
LONGEST_LINE = 2**21
_SAMPLE_LINES = 5000
_SAMPLE_CHARACTERS = 2**23
_LEGACY = "hraman-windows-1252"
_GZIP = b"\x1f\x8b"
_GZIP_GREATEST_RATIO = 1032
_WORKBOOK = "it is a workbook or another zip archive. Save it as CSV, or unpack it."
_REFUSED = {
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": "it is an Excel workbook. Save it as CSV.",
    b"\x89HDF": "it is HDF5. Save the table as FITS, ECSV or CSV.",
    b"PAR1": "it is Parquet. Save the table as FITS, ECSV or CSV.",
    b"\xfd7zXZ": "it is compressed with xz. Unpack it, or use gzip.",
    b"BZh9": "it is compressed with bzip2. Unpack it, or use gzip.",
    b"%PDF": "it is a PDF. Save the table as CSV.",
}
_MARKS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_BINARY = "it holds binary data, and is neither text nor FITS. Save the table as CSV, ECSV or FITS."


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.start + 1]
    return stray.decode("cp1252", "ignore") or stray.decode("latin-1"), error.start + 1


codecs.register_error(_LEGACY, _as_windows_1252)


def check_row_count(rows: int) -> None:
    """Refuse a table with more rows than can be read."""
    if rows > MAX_INPUT_ROWS:
        raise InputError(f"it has more than {MAX_INPUT_ROWS:,} rows, the limit for an input. Split it.")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"it holds more than {MAX_BYTES / 2**30:g} GiB, the limit for an input. Split it, or drop columns."
        )


@dataclass
class Raw:
    file: IO[bytes]  # a real file that can seek
    kind: str = "text"  # or gzip, fits, xml
    size: int = 0
    encoding: str = "utf-8"
    legacy_bytes: bool = False  # some aren't UTF-8
    ends_with_newline: bool = True

    def reopen(self) -> IO[bytes]:
        os.lseek(self.file.fileno(), 0, os.SEEK_SET)
        return open(self.file.fileno(), "rb", closefd=False)

    def lines(self) -> Iterator[str]:
        with io.TextIOWrapper(self.reopen(), self.encoding, errors=_LEGACY) as text:
            yield from text

    def sample(self) -> list[str]:
        return sample_of(self.lines())

    @property
    def position(self) -> int:
        return os.lseek(self.file.fileno(), 0, os.SEEK_CUR)


def sample_of(lines: Iterable[str]) -> list[str]:
    """The first lines of a text, which are enough to find its layout."""
    sample, size = [], 0
    for line in islice(lines, _SAMPLE_LINES):
        sample.append(line)
        if (size := size + len(line)) > _SAMPLE_CHARACTERS:
            break
    return sample


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return encoding
    return "utf-8"


def _recognize(raw: Raw, head: bytes) -> None:
    for magic, reason in _REFUSED.items():
        if head.startswith(magic):
            raise InputError(reason)
    if head.startswith((_GZIP, b"SIMPLE  =")):
        raw.kind = "gzip" if head.startswith(_GZIP) else "fits"
        return
    raw.encoding = _encoding(head)
    text = head[:8192].decode(raw.encoding, "replace")
    if len(_CONTROL.findall(text)) > 2 + len(text) / 50:
        raise InputError(_BINARY)
    if re.match(r"\s*<(\?xml|!--|!doctype|(\w+:)?votable|html)", text, re.IGNORECASE):
        if "votable" not in text.lower():
            raise InputError("it is a web page or an XML workbook, not a VOTable. Save the table as CSV.")
        raw.kind = "xml"


class _TextCheck:
    """A check that counts lines as blocks go by, and finds out whether UTF-8 holds to the end."""

    def __init__(self, raw: Raw) -> None:
        self.raw, self.lines, self.unbroken = raw, 0, 0
        self.decoder = codecs.getincrementaldecoder(raw.encoding)()

    def feed(self, block: bytes) -> None:
        try:
            text = self.decoder.decode(block, final=len(block) < _BLOCK_BYTES)
        except UnicodeDecodeError:
            if not self.raw.encoding.startswith("utf-8"):
                raise InputError(
                    f"it starts as {self.raw.encoding.upper()} text but is damaged. Save it again."
                ) from None
            self.raw.legacy_bytes, self.decoder = True, codecs.getincrementaldecoder("latin-1")()
            text = self.decoder.decode(block)
        if "\0" in text:
            line = self.lines + text.partition("\0")[0].count("\n") + 1
            raise InputError(
                f"line {line} holds a zero byte, NUL, as binary data does. If it is text, remove those: "
                "tr -d '\\000' < FILE. Else save the table as CSV, ECSV or FITS."
            )
        ends = text.count("\n") or text.count("\r")
        self.unbroken = 0 if ends else self.unbroken + len(text)
        if self.unbroken > LONGEST_LINE and self.raw.kind == "text":
            raise InputError("it has a line of millions of characters. Write one row to a line.")
        self.lines += ends
        check_row_count(self.lines - _SAMPLE_LINES)  # the header's lines aren't rows
        self.raw.ends_with_newline = text.endswith(("\n", "\r"))


def _scan(stream: IO[bytes] | gzip.GzipFile, raw: Raw, keep: bool) -> Raw:
    """Read a stream through, checking it, and with `keep` copy it to the raw's file."""
    block = stream.read(_BLOCK_BYTES)
    if not block:
        raise InputError("it is empty.")
    _recognize(raw, block)
    check = _TextCheck(raw) if raw.kind in ("text", "xml") else None
    if not (check or keep or isinstance(stream, gzip.GzipFile)):  # a binary file on disk: only its size is wanted
        raw.size = os.fstat(stream.fileno()).st_size
        return raw
    with progress("reading", None) as report:
        while block:
            raw.size += len(block)
            _check_size(raw.size)
            if check:
                check.feed(block)
            if keep:
                raw.file.write(block)
            report(raw.size)
            block = stream.read(_BLOCK_BYTES)
    raw.file.flush()
    return raw


def _spool(stream: IO[bytes] | gzip.GzipFile, stack: ExitStack) -> Raw:
    return _scan(stream, Raw(stack.enter_context(tempfile.TemporaryFile())), keep=True)


def _unzip(packed: Raw, stack: ExitStack) -> Raw:
    def unpacked() -> gzip.GzipFile:
        return gzip.GzipFile(fileobj=stack.enter_context(packed.reopen()))

    try:
        if packed.size * _GZIP_GREATEST_RATIO > MAX_BYTES:  # measuring is far quicker than filling the disk
            _scan(unpacked(), Raw(packed.file), keep=False)
        raw = _spool(unpacked(), stack)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("its gzip data is damaged or cut short. Fetch or write it again.") from None
    if raw.kind == "gzip":
        raise InputError("it is gzipped twice. Unpack it once with gunzip.")
    return raw


def _open(path: str) -> IO[bytes]:
    try:
        return open(0, "rb", closefd=False) if path == "-" else open(path, "rb")  # noqa: PTH123
    except (OSError, ValueError) as error:
        raise InputError(f"{str(getattr(error, 'strerror', error)).lower()}. Check the file's name.") from None


@contextmanager
def open_raw(path: str) -> Iterator[Raw]:
    """Open a file or the pipe, unpack it if it is compressed, and tell its kind from its content."""
    with ExitStack() as stack:
        stream = stack.enter_context(_open(path))
        if stream.isatty():
            raise MissingInput("nothing is piped in. Name a file, or pipe a table to this command.")
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode) and stream.tell() == 0:
            _check_size(status.st_size)
            raw = _scan(stream, Raw(stream), keep=False)
        else:
            raw = _spool(stream, stack)
        if raw.kind == "gzip":
            raw = _unzip(raw, stack)
        if raw.legacy_bytes:
            notice("The input isn't UTF-8, so it is read as Windows-1252. If its accents look wrong, save it as UTF-8.")
        yield raw
