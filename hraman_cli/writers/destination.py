"""Where a table's bytes go. A file is replaced whole or not at all."""

import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hraman_cli.messages import InputError, quoted

_MOST_DESCRIPTOR_DIGITS = 9
_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(?:dev|proc/self)/fd/(\d+)")


class _OnlyATrial(Exception):
    """Raised to leave a destination as it was, once it has proved that it can be opened."""


def is_stream(path: str | None) -> bool:
    """Whether the output is stdout, a pipe or a device, which is written in place."""
    if path is None or path == "-" or _DESCRIPTOR.fullmatch(path):
        return True
    target = Path(path)
    return target.exists() and not (target.is_file() or target.is_dir())


def is_screen(path: str | None) -> bool:
    """Whether the output is a terminal."""
    return path in (None, "-") and os.isatty(1)


def refuse_to_replace(path: str | None, option: str, others: Iterable[object]) -> None:
    """Refuse an output that is one of the run's other files, under any name. Only the texts among those name files."""
    if path is None or is_stream(path):
        return
    for other in others:
        if isinstance(other, str) and _is_same_file(Path(path), Path(other)):
            raise InputError(
                f"{option} {quoted(path)} would replace {quoted(other)}, which this run needs. Name another."
            )


def _is_same_file(one: Path, other: Path) -> bool:
    if os.access(one, os.F_OK) and os.access(other, os.F_OK):
        return one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def check_destination(path: str | None, option: str = "-o") -> None:
    """Refuse a path that can't work, before any time is spent."""
    if path is None or is_stream(path):
        if path in (None, "-") or _DESCRIPTOR.fullmatch(str(path)):  # opening a named pipe would end its reader's wait
            with destination(path) as descriptor:
                os.write(descriptor, b"")
        return
    target = Path(os.path.realpath(path))
    if target.is_dir() or path.endswith(os.sep):
        raise InputError(f"{option} {quoted(path)} is a folder. Name a file inside it.")
    if not target.parent.is_dir():
        raise InputError(f"Can't write {quoted(path)}: its folder doesn't exist. Create the folder first.")
    with suppress(_OnlyATrial), destination(path):
        raise _OnlyATrial


def _open_stream(path: str | None) -> BinaryIO:
    if path is None or path == "-":
        if sys.stdout is None:
            raise InputError("Standard output is closed. Name a file with -o.")
        return open(sys.stdout.fileno(), "wb", buffering=0, closefd=False)
    if match := _DESCRIPTOR.fullmatch(path):  # opening it anew would truncate a file behind `>>`
        standard_stream, digits = match.groups()
        number = digits or {"out": "1", "err": "2"}[standard_stream]
        if len(number) > _MOST_DESCRIPTOR_DIGITS:
            raise InputError(
                f"-o {quoted(path)} is no descriptor that a process can have. Name an open one, or a file."
            )
        return open(int(number), "wb", buffering=0, closefd=False)
    return Path(path).open("wb", buffering=0)


@contextmanager
def _replacement(target: Path) -> Iterator[BinaryIO]:
    exists = target.exists()
    if exists and not os.access(target, os.W_OK):
        raise PermissionError(13, "The file is read-only")
    temporary = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb", buffering=0) as file:
            if exists:
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
        temporary.replace(target)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise


@contextmanager
def destination(path: str | None) -> Iterator[int]:
    """A descriptor to write to. A symbolic link stays one, and its target is replaced."""
    try:
        with _open_stream(path) if is_stream(path) else _replacement(Path(os.path.realpath(str(path)))) as file:
            yield file.fileno()
    except (BrokenPipeError, ChildProcessError):
        raise
    except OSError as error:
        where = "standard output" if path in (None, "-") else quoted(path)
        raise OSError(
            f"Can't write {where}: {error.strerror or error}. Free some space or write elsewhere with -o."
        ) from error


def write_all(descriptor: int, data: bytes | memoryview) -> None:
    """Write all the bytes, however many calls that takes."""
    rest = memoryview(data)
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:  # another program left the pipe non-blocking
            import select

            select.select([], [descriptor], [])
