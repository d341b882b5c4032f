"""Errors and notices for the user."""

import re
import warnings
from collections.abc import Iterable

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class InputError(ValueError):
    """A wrong call or bad input. The message names the cause and the fix."""


class MissingInput(InputError):
    """The call gives nothing to work on, so the usage is shown too."""


class Notice(UserWarning):
    """Something was assumed, left out or changed."""


def notice(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=2)


def escape(text: str, characters: re.Pattern[str] = _UNPRINTABLE) -> str:
    """Backslash escapes for some characters: by default, those that a terminal would act on."""
    return characters.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(value: object) -> str:
    return f"'{escape(_shortened(str(value), 60))}'"


def listed(names: Iterable[str], most: int = 30) -> str:
    names = [escape(_shortened(name, 100)) for name in names]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
