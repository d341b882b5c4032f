"""The plain statements in a file's descriptions and comments. Each is returned with its words, to be quoted.

A sentence that denies, doubts or instructs states nothing. Leaving a number alone is safer than changing it on a guess.
"""

import math
import re
from collections.abc import Callable, Iterator

_MOST_STATEMENTS = 20
_HEDGE = re.compile(
    r"\b(not|no|never|non|neither|nor|unless|if|whether|either|or|may|might|can|could|should|would|must|will|need\w*"
    r"|instead|rather|than|versus|vs|originally|formerly|previously|unknown|convert|obtain|multiply|divide)\b|n't|\?",
    re.IGNORECASE,
)
_SUBJECTS = {
    "wavelength": r"wavelengths?|wave|lambda|λ|x(?=[ _]?unit)",
    "flux": r"flux(?:es)?(?: density)?|f_?lambda|f_?nu|y(?=[ _]?unit)",
}
_FILLER = r"(?:\W+(?:is|are|given|column|values?|scale|axis|vacuum|air|rest|frame|observed))*?"
# Such a wavelength is some other than the rows' own.
_OTHER_WAVELENGTH = re.compile(
    r"\b(central|centre|center|reference|pivot|effective|blaze|normali[sz]\w+|filter|delta|step)\W+$", re.IGNORECASE
)
_AIR = r"air\b(?![ -]?(?:mass|glow|temp|press))"
_VACUUM = r"vac(?:uum|uo)?\b"
_CONVERTED = re.compile(rf"\b(?:converted|shifted|corrected|transformed)\b.*?\b(?:in)?to (?:({_AIR})|{_VACUUM})", re.I)
# "Vacuum below 2000 Å" is part of the convention for air wavelengths.
_CONVENTION = re.compile(rf"\b{_VACUUM}(?=.{{0,30}}\b(?:2,?000|200 ?nm))", re.IGNORECASE)
_LOGARITHM = re.compile(r"\s*(?:(ln|natural log\w*)|log(?:10|_10|arithm)?|lg)\b[\s(]", re.IGNORECASE)
_OF_THE_SAMPLING = re.compile(r"spac|grid|\bbin|rebin|sampl|linear|scale|uniform|step|dispersion", re.IGNORECASE)


def _plain_sentences(text: str, about: str) -> Iterator[str]:
    """The sentences of a text that hold the pattern and no hedge."""
    for sentence in re.split(r"\n|[.;](?:\s|$)", text):
        if re.search(about, sentence, re.IGNORECASE) and not _HEDGE.search(sentence):
            yield sentence.strip(" \t#%!/\\")


def _tied_to_wavelengths(medium: str) -> str:
    return (
        rf"\b{medium}[ -]+wavelength|\b(?:wavelengths?|lambda|λ)\b.{{0,40}}?(?:\bin (?:standard )?|[(\[:,] ?){medium}"
    )


def media(text: str, of_the_column: bool) -> list[tuple[bool, str]]:
    """Whether each statement says air. Text about a whole file must tie the medium to wavelengths."""
    found = []
    for sentence in _plain_sentences(text, r"air|vac"):
        if converted := _CONVERTED.search(sentence):
            found.append((bool(converted[1]), sentence))
            continue
        said = _CONVENTION.sub("", sentence)
        for in_air, medium in ((True, _AIR), (False, _VACUUM)):
            if re.search(rf"\b{medium}" if of_the_column else _tied_to_wavelengths(medium), said, re.IGNORECASE):
                found.append((in_air, sentence))
    return found[:_MOST_STATEMENTS]


def _leading_unit(text: str, is_unit: Callable[[str], object]) -> str:
    """The longest run of the text's first words that is a unit."""
    words = text.split()[:8]
    for count in range(len(words), 0, -1):
        start = " ".join(words[:count])
        for unit in (start.strip(".'\""), start.strip(".'\")]")):
            if is_unit(unit):
                return unit
    return ""


def units(text: str, subject: str, is_unit: Callable[[str], object]) -> list[tuple[str, str]]:
    """The units that a text states, each with its sentence, from "wavelengths are in nm" or "Flux unit: erg/s/cm2/A".

    The subject is "wavelength" or "flux".
    """
    lead = rf"\b(?:{_SUBJECTS[subject]}){_FILLER}(?:[ _]?units?\W+(?:are |is |of )?| in (?:units of )?| ?[(\[]| ?: )"
    found = []
    for sentence in list(_plain_sentences(text, lead))[:_MOST_STATEMENTS]:
        for match in list(re.finditer(rf"{lead}(?=([^,;]+))", sentence, re.IGNORECASE))[:_MOST_STATEMENTS]:
            unit = _leading_unit(match[1], is_unit)
            # A number and a unit state a value, as in "wavelength: 500 nm".
            is_value = subject == "wavelength" and unit[:1].isdigit()
            if unit and not is_value and not _OTHER_WAVELENGTH.search(sentence[: match.start()]):
                found.append((unit, sentence))
    return found


def logarithm(description: str) -> float:
    """The base, if a column's description says that it holds logarithms; else 0. A log-spaced grid holds none."""
    match = _LOGARITHM.match(description)
    if not match or _OF_THE_SAMPLING.search(description) or _HEDGE.search(description):
        return 0.0
    return math.e if match[1] else 10.0
