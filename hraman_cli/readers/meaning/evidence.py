"""Why the reader believes something, and how rival beliefs are settled."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

from hraman_cli.messages import InputError

Value = TypeVar("Value", covariant=True)


class Rank(IntEnum):
    """A higher one overrules a lower one. What is said of one column beats what is said of the whole file."""

    DEFAULT = 0
    COMMENT = 1  # prose about the file
    KEYWORD = 2  # a header's keyword that no standard defines
    DESCRIPTION = 3  # prose about the column
    NAME = 4
    STANDARD = 5  # a field that the format defines: a unit, a UCD, an axis's type
    USER = 6


@dataclass(frozen=True)
class Claim(Generic[Value]):
    value: Value
    rank: Rank
    source: str  # where it is said, in words that follow "by": "its name", "--unit"
    shown: str  # the value in words


@dataclass(frozen=True)
class Decision(Generic[Value]):
    claim: Claim[Value]
    overruled: tuple[Claim[Value], ...] = ()  # what the file says otherwise

    @property
    def value(self) -> Value:
        return self.claim.value

    @property
    def rank(self) -> Rank:
        return self.claim.rank

    @property
    def is_plain(self) -> bool:
        """Whether the file or the user states it outright, and nothing says otherwise."""
        return self.rank >= Rank.NAME and not self.overruled

    def told(self, option: str) -> str:
        """The value, and its evidence unless that is plain. `option` would overrule it."""
        if self.is_plain:
            return self.claim.shown
        reason = "assumed" if self.rank == Rank.DEFAULT else f"by {self.claim.source}"
        for other in self.overruled:
            reason += f", and not {other.shown} by {other.source}"
        if self.rank < Rank.NAME:
            reason += f"; else use {option}"
        return f"{self.claim.shown} ({reason})"


class Undecided(InputError):
    """The file doesn't settle which column is which, though it may well hold a spectrum."""


def decide(claims: Iterable[Claim[Value]], subject: str, fix: str) -> Decision[Value]:
    """The claim of the highest rank. Equals that disagree are refused. There must be at least one."""
    ranked = sorted(claims, key=lambda claim: -claim.rank)
    best = ranked[0]
    others = [claim for claim in ranked if claim.value != best.value and claim.rank > Rank.DEFAULT]
    if rivals := [claim for claim in others if claim.rank == best.rank]:
        said = ", but ".join(f"{claim.shown} by {claim.source}" for claim in [best, *rivals[:3]])
        raise Undecided(f"it gives {subject} as {said}. {fix}.")
    return Decision(best, tuple(others[:1]))
