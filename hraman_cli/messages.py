"""Errors and notices for the user."""

import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# What stands in quotes is the user's own text, and stays as it is.
_FLAG = re.compile(
    r"(?<!\w)'.*?'(?!\w)|(?<![\w-])(--[a-z][a-z-]*|-[iN])\b"
    r"(?: (LO HI|air\b|vacuum\b|[A-Z]+\b|-?\d[\w.+-]*(?:,-?\d[\w.+-]*)*\b|[.,](?= )))?"
)
_SHORT_FLAGS = {"-i": "input", "-N": "column_density"}
_PYTHON_VALUES = {"LO HI": "(LO, HI)", ".": "'.'", ",": "','", "air": "'air'", "vacuum": "'vacuum'"}
_FILTERS_LOCK = threading.RLock()
_FROM_PYTHON = ContextVar("from_python", default=False)


class _Gathering(NamedTuple):
    messages: list[str]
    warnings_too: bool


_GATHERING: ContextVar[_Gathering | None] = ContextVar("gathering", default=None)


class InputError(ValueError):
    """A wrong call or bad input. The message names the cause and the fix."""


class MissingInput(InputError):
    """The call gives nothing to work on, so the usage is shown too."""


class Notice(UserWarning):
    """A note to the user that something was assumed, left out or changed."""


class Caution(Notice):
    """The result may not be what the user wants."""


def python_spelling(message: str) -> str:
    """A message as a Python caller should read it, with `log_n=22` in place of --log-n 22."""

    def keyword(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        name = _SHORT_FLAGS.get(match[1], match[1][2:].replace("-", "_"))
        value = _PYTHON_VALUES.get(match[2], match[2])
        if value and value[-1].isdigit() and "," in value:
            value = f'"{value}"' if name == "line" else f"[{value.replace(',', ', ')}]"
        return f"`{name}={value}`" if value else f"`{name}`"

    return _FLAG.sub(keyword, message)


@contextmanager
def python_names() -> Iterator[None]:
    """Make errors and notices in this block name keywords, not flags."""
    before = _FROM_PYTHON.set(True)
    try:
        yield
    except InputError as error:
        raise type(error)(python_spelling(str(error))) from None
    finally:
        _FROM_PYTHON.reset(before)


def is_called_from_python() -> bool:
    """Whether a public function is running, and not a command."""
    return _FROM_PYTHON.get()


def _say(message: str, category: type[Notice]) -> None:
    warnings.warn(python_spelling(message) if _FROM_PYTHON.get() else message, category, stacklevel=3)


def notice(message: str) -> None:
    """Tell the user that something was assumed, left out or changed."""
    if (gathering := _GATHERING.get()) is None:
        _say(message, Notice)
    else:
        gathering.messages.append(message)


def warning(message: str) -> None:
    """Tell the user that the result may not be what they want."""
    gathering = _GATHERING.get()
    if gathering is not None and gathering.warnings_too:
        gathering.messages.append(message)
    else:
        _say(f"Warning: {message}", Caution)


@contextmanager
def gathered(warnings_too: bool = False) -> Iterator[list[str]]:
    """The notices given in this block go into a list, and not to the user."""
    outer = _GATHERING.get()
    gathering = _Gathering([], warnings_too or (outer is not None and outer.warnings_too))
    before = _GATHERING.set(gathering)
    try:
        yield gathering.messages
    finally:
        _GATHERING.reset(before)


@contextmanager
def one_thread_at_a_time() -> Iterator[None]:
    """Hold the lock that any call of astropy needs.

    astropy changes the warning filters for a moment, even to parse a unit. Those filters belong to the whole process.
    Two threads could each restore what the other had set, and leave it so.
    """
    with _FILTERS_LOCK:
        yield


@contextmanager
def astropy_silenced() -> Iterator[None]:
    """Hide the warnings that astropy gives of harmless things in files and units."""
    from astropy.utils.exceptions import AstropyWarning

    with one_thread_at_a_time(), warnings.catch_warnings():
        warnings.simplefilter("ignore", AstropyWarning)
        warnings.simplefilter("ignore", SyntaxWarning)
        yield


def escape(text: str, characters: re.Pattern[str] = _UNPRINTABLE) -> str:
    """A text with backslash escapes for some characters: by default, those that a terminal would act on."""
    return characters.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def ascii_text(text: str) -> str:
    """A text in printable ASCII, with backslash escapes for all else, as a FITS header needs it."""
    return escape(text).encode("ascii", "backslashreplace").decode()


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(value: object) -> str:
    """A user's value in quotes, shortened and made safe for a terminal."""
    return f"'{escape(_shortened(str(value), 60))}'"


def listed(names: Iterable[str], most: int = 30) -> str:
    """Some names between commas, with a count of any beyond the most."""
    names = [escape(_shortened(name, 100)) for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def short_exponents(text: str) -> str:
    """A text with its exponents as people type them: 1e6 for 1e+06."""
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
