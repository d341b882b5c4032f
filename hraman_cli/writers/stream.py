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


class Tally(NamedTuple):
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


def put(descriptor: int, piece: Piece, tally: Tally) -> Tally:
    if piece.packed is None:
        write_all(descriptor, piece.plain)
        return tally
    write_all(descriptor, piece.packed)
    return Tally(zlib.crc32(piece.plain, tally.crc), tally.size + len(piece.plain))


def write_alone(stream: Stream, descriptor: int, tally: Tally, report: Callable[[float], None]) -> Tally:
    for index in range(stream.table.chunks):
        tally = put(descriptor, stream.piece(index), tally)
        report(index + 1)
    return tally


def write_stream(stream: Stream, descriptor: int, write_chunks: Callable[[Stream, int, Tally], Tally]) -> None:
    head = stream.pack(stream.writer.head())
    if stream.gzip:
        write_all(descriptor, _GZIP_HEAD)
    tally = write_chunks(stream, descriptor, put(descriptor, head, Tally()))
    tally = put(descriptor, stream.pack(stream.writer.tail()), tally)
    if stream.gzip:
        write_all(descriptor, _LAST_DEFLATE_BLOCK + struct.pack("<II", tally.crc, tally.size % 2**32))
