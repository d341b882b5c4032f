"""The kinds of value that options take, and their checks."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

import numpy as np

from hraman_cli.messages import InputError, listed, quoted, short_exponents
from hraman_cli.options.values import each_value, number_array, one_value, unwrap
from hraman_cli.physics import Array

Value = TypeVar("Value", covariant=True)
Member = TypeVar("Member", bound=StrEnum)

_PLAIN_NUMBERS = (float, int)
_TRUE = ("true", "yes", "1", "1.0")
_FALSE = ("false", "no", "0", "0.0", "none", "")


class Kind(Generic[Value]):
    python = "SupportsFloat | str"  # what Python callers may pass
    limits = ""
    unit = ""  # of a number that is given without one
    words = 1  # that follow the flag in the shell
    repeatable = False
    names_a_file = False  # the shell completes it as one
    choices: Sequence[str] = ()

    def parse(self, value: object, label: str) -> Value:
        """The checked value, from the shell's text or from anything that Python passes. An error calls it `label`."""
        raise NotImplementedError


def as_float(content: object) -> float:
    """A real number or its text as a float, and NaN for anything else. Python would read True as 1, and 1_0 as 10."""
    if isinstance(content, bool) or "_" in str(content):
        return math.nan
    try:
        return float(content)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan


class Flag(Kind[bool]):
    python = "bool"
    words = 0

    def parse(self, value: object, label: str) -> bool:
        if isinstance(value, bool):
            return value
        text = str(one_value(value, label)).strip().lower()
        if text not in _TRUE + _FALSE:
            raise InputError(f"{label} must be True or False, not {quoted(value)}.")
        return text in _TRUE


class Text(Kind[str]):
    python = "str | int"

    def parse(self, value: object, label: str) -> str:
        return str(one_value(value, label))


class UnitText(Text):
    python = "str | UnitBase"


class File(Kind[str]):
    python = "str | PathLike[str]"
    names_a_file = True

    def parse(self, value: object, label: str) -> str:
        name = one_value(value, label).content
        if not isinstance(name, str | bytes | os.PathLike):
            raise InputError(f"{label} must be a file's name, not {quoted(value)}.")
        return os.fsdecode(name)


class Number(Kind[float]):
    def __init__(self, low: float, high: float, unit: str = "") -> None:
        self.low = low
        self.high = high
        self.unit = unit
        self.limits = short_exponents(f"{low:g} to {high:g} {unit}".rstrip())

    def parse(self, value: object, label: str) -> float:
        if (
            isinstance(value, _PLAIN_NUMBERS) and type(value) is not bool and self.low <= value <= self.high
        ):  # a fitter's case, kept quick
            return float(value)
        given = one_value(value, label)
        number = as_float(given.in_unit(self.unit, label))
        if not self.low <= number <= self.high:
            raise InputError(f"{label} must be a number from {self.limits}, not {quoted(given)}.")
        return number

    def parse_many(self, value: object, label: str) -> Array:
        """The checked values of one such number or a row of them, which may be long."""
        given = unwrap(value, label)
        numbers = number_array(given)
        if numbers is None or numbers.ndim > 1 or not numbers.size:
            return np.array([self.parse(one, label) for one in each_value(given, label)])
        converted = np.array(given._replace(content=numbers).in_unit(self.unit, label), float, ndmin=1)
        for end in (converted.min(), converted.max()):
            self.parse(end, label)
        return converted


class Interval(Kind[tuple[float, float]]):
    python = f"Iterable[{Kind.python}]"
    words = 2

    def __init__(self, each: Number) -> None:
        self._each = each
        self.limits = each.limits
        self.unit = each.unit

    def parse(self, value: object, label: str) -> tuple[float, float]:
        ends = [self._each.parse(end, f"Each end of {label}") for end in each_value(value, label)]
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(f"{label} takes two values, the lesser first.")
        return ends[0], ends[1]


class Whole(Kind[int]):
    def __init__(self, low: int, high: int) -> None:
        self.low = low
        self.high = high
        self.limits = f"{low:,} to {high:,}"

    def parse(self, value: object, label: str) -> int:
        given = one_value(value, label)
        number = as_float(given.in_unit("", label))
        if not (self.low <= number <= self.high and number.is_integer()):
            raise InputError(f"{label} must be a whole number from {self.limits}, not {quoted(given)}.")
        return int(number)


class Choice(Kind[Member]):
    def __init__(self, members: Iterable[Member]) -> None:
        self._members = {member.value: member for member in members}
        self.choices = tuple(self._members)
        self.python = "Literal[" + ", ".join(f'"{choice}"' for choice in self.choices) + "]"

    def parse(self, value: object, label: str) -> Member:
        name = value if isinstance(value, str) else one_value(value, label).content
        if not isinstance(name, str) or name not in self._members:
            raise InputError(f"{label} must be one of {listed(map(quoted, self.choices))}, not {quoted(value)}.")
        return self._members[name]


@dataclass
class Several(Kind[tuple[Value, ...]]):
    """The flag may be repeated, and Python callers may pass a list."""

    each: Kind[Value]
    commas: bool = True
    repeatable = True

    def __post_init__(self) -> None:
        self.python = f"{self.each.python} | Iterable[{self.each.python}]"
        self.limits = self.each.limits
        self.unit = self.each.unit
        self.names_a_file = self.each.names_a_file

    def parse(self, value: object, label: str) -> tuple[Value, ...]:
        return tuple(self.each.parse(one, label) for one in each_value(value, label, self.commas))
