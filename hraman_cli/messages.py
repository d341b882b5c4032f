"""Errors and notices for the user."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# What stands in quotes is the user's own text, and stays as it is.
_FLAG = re.compile(
    r"(?<!\w)'.*?'(?!\w)|(?<![\w-])(--[a-z][a-z-]*|-[iN])\b(?: (LO HI|[A-Z]+\b|-?\d[\w.+-]*\b|[.,](?= )))?"
)
_SHORT_FLAGS = {"-i": "input", "-N": "column_density"}
_FROM_PYTHON = ContextVar("from_python", default=False)


class InputError(ValueError):
    """A wrong call or bad input. The message names the cause and the fix."""


class MissingInput(InputError):
    """The call gives nothing to work on, so the usage is shown too."""


class Notice(UserWarning):
    """Something was assumed, left out or changed."""


def python_spelling(message: str) -> str:
    """With `log_n=22` in place of --log-n 22."""

    def keyword(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        name = _SHORT_FLAGS.get(match[1], match[1][2:].replace("-", "_"))
        value = {"LO HI": "(LO, HI)", ".": "'.'", ",": "','"}.get(match[2], match[2])
        return f"`{name}={value}`" if value else f"`{name}`"

    return _FLAG.sub(keyword, message)


@contextmanager
def python_names() -> Iterator[None]:
    """Errors and notices in this block name keywords, not flags."""
    before = _FROM_PYTHON.set(True)
    try:
        yield
    except InputError as error:
        raise type(error)(python_spelling(str(error))) from None
    finally:
        _FROM_PYTHON.reset(before)


def notice(message: str) -> None:
    warnings.warn(python_spelling(message) if _FROM_PYTHON.get() else message, Notice, stacklevel=2)


def escape(text: str, characters: re.Pattern[str] = _UNPRINTABLE) -> str:
    """Backslash escapes for some characters: by default, those that a terminal would act on."""
    return characters.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def ascii_text(text: str) -> str:
    return escape(text).encode("ascii", "backslashreplace").decode()


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(value: object) -> str:
    return f"'{escape(_shortened(str(value), 60))}'"


def listed(names: Iterable[str], most: int = 30) -> str:
    names = [escape(_shortened(name, 100)) for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
