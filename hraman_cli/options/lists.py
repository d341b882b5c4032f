"""Options that take several values, so that one table holds a model for each combination of them.

A command that inherits from `ListOptions` takes a list in every option that is one `Number`, unless it names that
option in `single`. Nothing more needs declaring. Its `model(index)` is then a copy of the options with one value each,
which is checked and used as those of a single model are.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.options.base import Option, Options, under_headings
from hraman_cli.options.kinds import Kind, Number, Several
from hraman_cli.options.values import each_value
from hraman_cli.table import Card

MOST_MODELS = 10_000


def _as_number(value: object) -> float:
    """An option that may be repeated holds even one value in a tuple."""
    return np.array(value, float).item()


class Listed(Kind[tuple[object, ...]]):
    """The kind of an option that takes one value or several, each as the option would hold it alone."""

    def __init__(self, alone: Kind[object], number: Number) -> None:
        self._alone = alone
        self.unit = number.unit
        self.python = Several(number).python
        self.limits = f"{number.limits}, or a list"
        self.repeatable = alone.repeatable

    def parse(self, value: object, label: str) -> tuple[object, ...]:
        values = tuple(self._alone.parse(one, label) for one in each_value(value, label, commas=True))
        numbers, counts = np.unique([_as_number(one) for one in values], return_counts=True)
        if (counts > 1).any():
            raise InputError(f"{label} has the value {numbers[counts > 1][0]:g} twice. Give each once.")
        if not (values or self.repeatable):
            raise InputError(f"{label} is an empty list. Give it a value, or leave it out.")
        return values


class ListOptions(Options):
    single: ClassVar[Collection[str]] = ()

    @classmethod
    def adapted(cls, option: Option[object]) -> Option[object]:
        number = option.kind.each if isinstance(option.kind, Several) else option.kind
        if isinstance(number, Number) and option.name not in cls.single:
            return replace(option, kind=Listed(option.kind, number))
        return option

    @classmethod
    def taking_lists(cls) -> list[Option[object]]:
        """The options that take a list, in the order of the help."""
        sections = under_headings(cls).values()
        return [option for options in sections for option in options if isinstance(option.kind, Listed)]

    def take(self, values: Mapping[str, object]) -> None:
        """The options themselves get the first value of each list."""
        super().take(values)
        self.lists: dict[str, tuple[object, ...]] = {}  # those that have several values
        for option in self.taking_lists():
            if listed := vars(self).pop(option.name, ()):
                setattr(self, option.name, listed[0])
            if len(listed) > 1:
                self.lists[option.name] = listed
        if self.model_count > MOST_MODELS:
            counts = " x ".join(f"{len(listed):,}" for listed in self.lists.values())
            raise InputError(f"The lists make {counts} models, and a table holds {MOST_MODELS:,}. Take fewer values.")

    @property
    def model_count(self) -> int:
        return math.prod(map(len, self.lists.values()))

    def model(self, index: int) -> Self:
        """The options of one combination, from 0. The last list changes fastest."""
        one = copy(self)
        for name, listed in reversed(self.lists.items()):
            index, place = divmod(index, len(listed))
            setattr(one, name, listed[place])
        return one

    def models(self) -> Iterator[Self]:
        return map(self.model, range(self.model_count))

    def varied(self) -> dict[str, float]:
        """This model's value of each option that has a list."""
        return {name: _as_number(getattr(self, name)) for name in self.lists}

    def cards(self, *names: str) -> list[Card]:
        """The header's cards on which all the models agree."""
        found: dict[str, set[Card]] = {}
        for one in self.models():
            for card in Options.cards(one, *names):
                found.setdefault(card.key, set()).add(card)
        of_lists = {rule.key for name in self.lists for rule in self._declared[name].card_rules}
        return [cards.pop() for key, cards in found.items() if len(cards) == 1 and key not in of_lists]
