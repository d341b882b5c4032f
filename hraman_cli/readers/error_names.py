"""What a column's name says of errors and flags, and of the quantity to which they belong."""

import re
from enum import IntEnum
from typing import NamedTuple

from hraman_cli.readers.names import split_unit, words


class Power(IntEnum):
    """The kinds of error, each as the power of the standard deviation that it holds."""

    DEVIATION = 1
    VARIANCE = 2
    INVERSE_DEVIATION = -1
    INVERSE_VARIANCE = -2

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


# The first kind that a name holds is its own, so "error variance" is a variance.
_WORDS_FOR = {
    Power.INVERSE_VARIANCE: re.compile(r"\b(i|inv(erse)? ?)var(iance)?\b"),
    Power.VARIANCE: re.compile(r"\bvar(iance)?\b"),
    Power.DEVIATION: re.compile(r"\b(e|errs?|errors?|unc|uncert(ainty)?|(1 )?sig(ma)?|std( ?dev)?|noise)\b"),
}
_FLAG = re.compile(r"\b(flags?|mask|qual(ity)?|dq|bad(pix)?|bpm)\b")
_RUN_TOGETHER = re.compile(r"(?<=\w\w)(err|error|ivar|flags?|mask|qual)\b")  # as in fluxerr and DATAQUAL
_FILLERS = re.compile(r"\b(stat|statistical|of|the|in)\b")  # "_in" marks the second column of one name

Subject = frozenset[str]  # the words that say which quantity a column is, or belongs to


class Said(NamedTuple):
    """What one name says."""

    power: Power | None  # None if it names no error
    is_flag: bool
    subjects: frozenset[Subject]  # with and without any unit at its end: "opt counts" and "opt" for OPT_COUNTS


def _spaced(name: str) -> str:
    return _RUN_TOGETHER.sub(r" \1", " ".join(words(name)))


def _subject(name: str) -> Subject:
    rest = _spaced(name)
    for pattern in (*_WORDS_FOR.values(), _FLAG, _FILLERS):
        rest = pattern.sub(" ", rest)
    return frozenset(rest.split())


def said_by(name: str) -> Said:
    """What a name says of errors and flags."""
    name = name.strip()[:200]
    stem, _ = split_unit(name)
    power = next((power for power, pattern in _WORDS_FOR.items() if pattern.search(_spaced(stem))), None)
    whole = stem if re.search(r"[\[(]", name) else name
    return Said(power, bool(_FLAG.search(_spaced(stem))), frozenset({_subject(stem), _subject(whole)}))
