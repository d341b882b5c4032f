"""Whether a column's wavelengths are in air."""

import re
from collections.abc import Iterator, Mapping

from hraman_cli.messages import quoted
from hraman_cli.readers.meaning import prose
from hraman_cli.readers.meaning.evidence import Claim, Decision, Rank, decide
from hraman_cli.readers.meaning.request import AxisRequest
from hraman_cli.readers.source import Field, Source

_MEDIUM_KEY = re.compile(r".*(AIR|VAC|MEDIUM).*|(WAVE?|WL|LAM|SPEC)\w*(TYPE?|FRAME?|REF|SYS|MED|SCALE?)", re.IGNORECASE)
_FLAG_KEY = re.compile(r"(?:IS|IN|WAVE?|WL)?[ _-]?(?:(AIR)|VAC|VACUUM)[ _-]?(?:WA?VE?|WL|WAVELENGTHS?)?", re.IGNORECASE)
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)


def _claim(in_air: bool, rank: Rank, source: str) -> Claim[bool]:
    return Claim(in_air, rank, source, "air" if in_air else "vacuum")


def _by_keywords(header: Mapping[str, object]) -> Iterator[Claim[bool]]:
    """What a header's keywords say of the medium: VACUUM = 0, AIRORVAC = 'air' and their like."""
    for key, value in header.items():
        text = str(value).strip().lower()
        if (flag := _FLAG_KEY.fullmatch(str(key))) and text in _TRUTHS:
            yield _claim(_TRUTHS[text] == bool(flag[1]), Rank.KEYWORD, quoted(f"{key} = {value}"))
        elif text in ("air", "vac", "vacuum") and _MEDIUM_KEY.fullmatch(str(key)):
            yield _claim(text == "air", Rank.KEYWORD, quoted(f"{key} = {value}"))


def _claims(source: Source, field: Field, request: AxisRequest) -> Iterator[Claim[bool]]:
    """Every statement of whether a column's wavelengths are in air, the strongest first."""
    if request.air is not None:
        yield _claim(request.air, Rank.USER, request.flags.air if request.air else request.flags.vacuum)
    if "obs.atmos" in field.ucd.lower():
        yield _claim(True, Rank.STANDARD, "its type")
    if field.meaning.air is not None and field.named:
        yield _claim(field.meaning.air, Rank.NAME, "its name")
    for in_air, words in prose.media(field.description, of_the_column=True):
        yield _claim(in_air, Rank.DESCRIPTION, f"its description {quoted(words)}")
    yield from _by_keywords(source.header)
    for in_air, words in prose.media(source.notes, of_the_column=False):
        yield _claim(in_air, Rank.COMMENT, f"the comment {quoted(words)}")
    if source.bare_arrays and request.air is None:
        yield _claim(False, Rank.STANDARD, "the convention for arrays")
    yield _claim(False, Rank.DEFAULT, "")


def decide_medium(source: Source, field: Field, request: AxisRequest) -> Decision[bool]:
    """Whether a column's wavelengths are in air, with the evidence for that."""
    fix = f"Say which with {request.flags.air} or {request.flags.vacuum}"
    return decide(_claims(source, field, request), "the medium", fix)
