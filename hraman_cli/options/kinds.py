"""Option values, as typed at the shell or passed from Python, turned into checked plain values."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from hraman_cli.messages import InputError, listed, quoted


def _plain(value: Any, option: str, unit: str) -> Any:
    if getattr(value, "unit", None) is None:
        return value
    try:
        return value.to(unit).value
    except ValueError:
        raise InputError(f"{option} is in {value.unit}; give it {f'in {unit}' if unit else 'no unit'}.") from None


def _as_float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) or "_" in str(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def number(value: Any, option: str, low: float, high: float, unit: str = "") -> float:
    result = _as_float(_plain(value, option, unit))
    if not low <= result <= high:
        raise InputError(
            f"{option} must be a number from {low:g} to {high:g}{unit and ' '}{unit}, not {quoted(value)}."
        )
    return result


def whole(value: Any, option: str, low: int, high: int) -> int:
    result = _as_float(value)
    if not (low <= result <= high and result.is_integer()):
        raise InputError(f"{option} must be a whole number from {low:,} to {high:,}, not {quoted(value)}.")
    return int(result)


def choice(value: Any, option: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option} must be one of {listed(choices)}, not {quoted(value)}.")
    return value


def several(values: Any) -> list[Any]:
    """None, one value or many, as a list."""
    if values is None:
        return []
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def comma_list(values: Any) -> list[Any]:
    """The same, where a text may hold several values between commas."""
    return [
        part.strip() if isinstance(part, str) else part
        for value in several(values)
        for part in (value.split(",") if isinstance(value, str) else [value])
    ]


def given(**options: Any) -> list[str]:
    """The flags of those options that have a value."""
    return [
        f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None and value is not False
    ]


def refuse(reason: str, **options: Any) -> None:
    """Stop if any of the options has a value."""
    if flags := given(**options):
        raise InputError(f"{' and '.join(flags)} {reason}.")
