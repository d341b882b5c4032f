"""The cells of a text column, kept as they were typed and out of memory."""

import os
import tempfile
from bisect import bisect_right
from collections.abc import Iterator, Sequence

SEPARATOR = "\0"  # which no text input holds
_MOST_BYTES_IN_MEMORY = 2**24


class Shelf:
    """A store for blocks of bytes: in memory at first, and then in a temporary file, which forked workers share."""

    def __init__(self) -> None:
        self._blocks: list[bytes | tuple[int, int]] = []
        self._size = 0

    def put(self, block: bytes) -> int:
        self._size += len(block)
        if self._size <= _MOST_BYTES_IN_MEMORY or not hasattr(os, "pread"):
            self._blocks.append(block)
        else:
            if not hasattr(self, "_file"):
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the table
            self._blocks.append((len(block), self._file.tell()))
            self._file.write(block)
            self._file.flush()
        return len(self._blocks) - 1

    def get(self, number: int) -> bytes:
        block = self._blocks[number]
        return block if isinstance(block, bytes) else os.pread(self._file.fileno(), *block)

    def __getstate__(self) -> dict[str, object]:  # for workers that are spawned
        return {"_blocks": list(map(self.get, range(len(self._blocks))))}

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()


class SpooledTexts:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf, self._starts = shelf, [0]
        self._blocks: list[int] = []

    def extend(self, cells: Sequence[str]) -> None:
        if cells:
            self._blocks.append(self._shelf.put(SEPARATOR.join(cells).encode(errors="surrogatepass")))
            self._starts.append(self._starts[-1] + len(cells))

    def batches(self, first: int = 0, end: int | None = None) -> Iterator[str]:
        """The cells of each, joined by the separator."""
        return (self._shelf.get(block).decode(errors="surrogatepass") for block in self._blocks[first:end])

    def between(self, start: int, stop: int) -> list[str]:
        first, end = bisect_right(self._starts, start) - 1, bisect_right(self._starts, stop - 1)
        offset = self._starts[first]
        return SEPARATOR.join(self.batches(first, end)).split(SEPARATOR)[start - offset : stop - offset]
