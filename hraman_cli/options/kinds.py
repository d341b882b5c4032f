"""The kinds of value that options take, and their checks."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic, TypeVar

import numpy as np

from hraman_cli.messages import InputError, listed, quoted

Value = TypeVar("Value", covariant=True)
Member = TypeVar("Member", bound=StrEnum)


class Kind(Generic[Value]):
    python = "SupportsFloat | str"  # what Python callers may pass
    limits = ""
    words = 1  # that follow the flag in the shell
    repeatable = False
    choices: Sequence[str] = ()

    def parse(self, value: Any, label: str) -> Value:
        raise NotImplementedError


def as_float(value: Any) -> float:
    try:
        return (
            math.nan if isinstance(value, bool | np.bool_ | np.complexfloating) or "_" in str(value) else float(value)
        )
    except (TypeError, ValueError, OverflowError):
        return math.nan


def as_list(values: Any, commas: bool = False) -> list[object]:
    """One value or many, as a list. With `commas`, a text may hold several."""
    found = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not commas:
        return found
    return [part for one in found for part in (map(str.strip, one.split(",")) if isinstance(one, str) else [one])]


class Flag(Kind[bool]):
    python, words = "bool", 0

    def parse(self, value: object, label: str) -> bool:
        return bool(value)


class Text(Kind[str]):
    python = "str | int"

    def parse(self, value: object, label: str) -> str:
        return str(value)


class UnitText(Text):
    python = "str | UnitBase"


class File(Kind[str]):
    python = "str | PathLike[str]"

    def parse(self, value: object, label: str) -> str:
        if not isinstance(value, str | bytes | os.PathLike):
            raise InputError(f"{label} must be a file's name, not {quoted(value)}.")
        return os.fsdecode(value)


class Number(Kind[float]):
    def __init__(self, low: float, high: float, unit: str = "") -> None:
        self.low, self.high, self.unit = low, high, unit
        self.limits = f"{low:g} to {high:g} {unit}".rstrip().replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")

    def parse(self, value: Any, label: str) -> float:
        if type(value) in (float, int, np.float64) and self.low <= value <= self.high:  # a fitter's case, kept quick
            return float(value)
        plain = value
        if getattr(value, "unit", None) is not None:
            try:
                plain = value.to(self.unit).value
            except ValueError:
                fix = f"in {self.unit}" if self.unit else "no unit"
                raise InputError(f"{label} is in {value.unit}; give it {fix}.") from None
        if not self.low <= (number := as_float(plain)) <= self.high:
            raise InputError(f"{label} must be a number from {self.limits}, not {quoted(value)}.")
        return number


class Whole(Kind[int]):
    def __init__(self, low: int, high: int) -> None:
        self.low, self.high, self.limits = low, high, f"{low:,} to {high:,}"

    def parse(self, value: object, label: str) -> int:
        if not (self.low <= (number := as_float(value)) <= self.high and number.is_integer()):
            raise InputError(f"{label} must be a whole number from {self.limits}, not {quoted(value)}.")
        return int(number)


class Choice(Kind[Member]):
    def __init__(self, members: Iterable[Member]) -> None:
        self._members = {member.value: member for member in members}
        self.choices = tuple(self._members)
        self.python = "Literal[" + ", ".join(f'"{choice}"' for choice in self.choices) + "]"

    def parse(self, value: object, label: str) -> Member:
        if not isinstance(value, str) or value not in self._members:
            raise InputError(f"{label} must be one of {listed(map(quoted, self.choices))}, not {quoted(value)}.")
        return self._members[value]


@dataclass
class Several(Kind[tuple[Value, ...]]):
    """The flag may be repeated, and Python callers may pass a list."""

    each: Kind[Value]
    commas: bool = True
    repeatable = True

    def __post_init__(self) -> None:
        self.python, self.limits = f"{self.each.python} | Iterable[{self.each.python}]", self.each.limits

    def parse(self, value: object, label: str) -> tuple[Value, ...]:
        return tuple(self.each.parse(one, label) for one in as_list(value, self.commas))
