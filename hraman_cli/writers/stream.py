"""A table as a stream of bytes, plain or gzipped, whose pieces can be made apart and written in turn."""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hraman_cli.table import Table
from hraman_cli.writers import Bytes, Writer
from hraman_cli.writers.destination import write_all

_GZIP_HEAD = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"  # no name and no time
_GZIP_LEVEL = 1  # digits hardly compress further, and higher levels take four times as long
_LAST_DEFLATE_BLOCK = b"\x03\x00"


class Piece(NamedTuple):
    plain: Bytes
    packed: Bytes | None


class Checksum(NamedTuple):
    """What gzip's trailer needs. It passes from each piece to the next, so the file is one gzip member."""

    crc: int = 0
    size: int = 0


@dataclass(frozen=True)
class Stream:
    table: Table
    writer: Writer
    gzip: bool

    def pack(self, plain: Bytes) -> Piece:
        if not self.gzip:
            return Piece(plain, None)
        deflate = zlib.compressobj(_GZIP_LEVEL, wbits=-15)
        return Piece(plain, deflate.compress(plain) + deflate.flush(zlib.Z_SYNC_FLUSH))

    def piece(self, index: int) -> Piece:
        return self.pack(self.writer.rows(self.table.chunk(index)))


def put(descriptor: int, piece: Piece, checksum: Checksum) -> Checksum:
    """Write one piece, and return the checksum of all that has been written."""
    if piece.packed is None:
        write_all(descriptor, piece.plain)
        return checksum
    write_all(descriptor, piece.packed)
    return Checksum(zlib.crc32(piece.plain, checksum.crc), checksum.size + len(piece.plain))


def write_alone(stream: Stream, descriptor: int, checksum: Checksum, report: Callable[[float], None]) -> Checksum:
    """Compute and write every chunk in this process."""
    for index in range(stream.table.chunks):
        checksum = put(descriptor, stream.piece(index), checksum)
        report(index + 1)
    return checksum


def write_stream(stream: Stream, descriptor: int, write_chunks: Callable[[Stream, int, Checksum], Checksum]) -> None:
    """Write a table's head, its chunks by the given function, and its tail."""
    head = stream.pack(stream.writer.head())
    if stream.gzip:
        write_all(descriptor, _GZIP_HEAD)
    checksum = write_chunks(stream, descriptor, put(descriptor, head, Checksum()))
    checksum = put(descriptor, stream.pack(stream.writer.tail()), checksum)
    if stream.gzip:
        write_all(descriptor, _LAST_DEFLATE_BLOCK + struct.pack("<II", checksum.crc, checksum.size % 2**32))
