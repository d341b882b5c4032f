"""What a column's name says: wave_um, Wavelength [nm], ritz_wl_vac(A), loglam, flux_err."""

import math
import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from hraman_cli.units import is_known_spelling, is_length_spelling, try_spectral_unit

_QUALIFIERS = {
    "air",
    "awav",
    "vac",
    "vacuum",
    "rest",
    "obs",
    "observed",
    "lab",
    "ritz",
    "frame",
    "in",
    "log",
    "log10",
    "ln",
}
_AFFIX = r"(?:rest|obs|lab|vac|air|log|ln|cen|ref|eff|em|\d)*"
_WAVE = "(?:wavelengths?|wave?s?|wl|wvl|wlen|wavel(?:en(?:gt?)?)?|lambda|lamb?|λ|awav)"


class Role(StrEnum):
    UNKNOWN = ""
    WAVELENGTH = "wavelength"
    FREQUENCY = "frequency"  # also energy and wavenumber
    FLUX = "flux"
    WEIGHT = "weight"
    ERROR = "error"
    OTHER = "other"


_ROLES = {
    Role.FLUX: re.compile(
        r".*flux.*|(?:log|lg|ln)?(?:10)?(?:flam|flambda|fnu|photlam|photnu|nufnu|lamflam|intensity|lum)"
        r"|luminosity"
    ),
    Role.WAVELENGTH: re.compile(rf".*wavelength.*|{_AFFIX}{_WAVE}{_AFFIX}|w(?:rest|obs|vac|air)"),
    Role.FREQUENCY: re.compile(
        rf"{_AFFIX}(?:freq|frequency|frequencies|nu|ν|energy|energies|wavenumbers?|wn|wavenum){_AFFIX}"
    ),
}
# Only as a whole name are these a flux: trace_spec is none.
_SPECTRUM = re.compile(r"(?:log|lg|ln)? ?(?:10)? ?spec(?:trum)?")
DATA_WORDS = {"flux", "sci", "data", "spec", "spectrum", "primary"}
# These share a wavelength's or a flux's unit, and often part of its name.
_ERROR = re.compile(r"\b(errs?|errors?|unc|uncertainty|sigma|sig|var|variance|stddev|noise)\b|(err|error)$|^e ")
_SOMETHING_ELSE = re.compile(
    r"\b(delta|width|fwhm|ew\w*|eqw\w*|equivalent|rew|units?|flags?|mask|quality|dq|step|range|shift|offset"
    r"|index|idx)\b|ivar$|^[edw]( (lambda|lam|λ)|$)|^d "
)
_NO_FLUX = re.compile(r"\b(?<!per )(trace|pix|pixels?|row|id|order|sky(?! ?sub)|background(?! ?sub)|bkg(?! ?sub))\b")
_OF_A_LEVEL = re.compile(
    r"\b(levels?|lower|upper|low|up|lo|hi|excit\w*|ionization|potential|chi|ep|ip|term|initial|final"
    r"|e ?(i|k|j|l|u|[012]|lo|low|lower|up|upper|hi|exc?))\b"
)
_WEIGHT = re.compile(
    r"\b(ivar|invvar|weights?|wgt|wht|coverage|exptime|count"
    r"|(n|num) ?(pts|points|exp|pix|pixels|spec|spectra|obs|used|comb\w*))$"
)
_STATED_UNIT = re.compile(r"[,;]?\s*\(?\b(?:in )?units?(?:\s*[:=]| of)\s*((?:[^,;()]|\([^()]*\))+)\)?", re.IGNORECASE)
_CLAUSE_END = re.compile(r"[;:]|\.\s|,\s(?!(?:\S+ ){0,2}(?:err|unc|sigma))|\s(?:in|per|at|from|after|with)\s")


class Meaning(NamedTuple):
    role: Role
    unit: str  # as spelt
    log_base: float
    air: bool | None


def words(text: str) -> list[str]:
    """The words of a name in lower case, parted at blanks, punctuation and capitals."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"[\W_]", " ", text))
    return re.sub(r"wave +(length|number)", r"wave\1", spaced.lower()).split()


def _without_qualifiers(text: str) -> tuple[list[str], str]:
    """The words that qualify a wavelength, and the unit, from a text such as "Å, vac." or "nm (air)"."""
    parts = re.split(r"[\s,;]+", text.strip())
    found = [part for part in parts if part.strip("()[].").lower() in _QUALIFIERS]
    return found, " ".join(part for part in parts if part not in found)


def split_unit(name: str) -> tuple[str, str]:
    """The name without its unit, and the unit."""
    if logarithm := re.fullmatch(r"(log|log10|lg|ln)\s*\((.*?)\)\s*(\[.*\]|\(.*\))?", name, re.IGNORECASE):
        stem, unit = split_unit(logarithm[2] + (logarithm[3] or ""))
        return f"{logarithm[1]} {stem}", unit
    for bracket in re.finditer(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", name):
        qualifiers, unit = _without_qualifiers(bracket[bracket.lastindex or 0])
        if unit:
            return " ".join([name[: bracket.start()], *qualifiers, name[bracket.end() :]]), unit
    parts = re.fullmatch(
        r"(.+?)[\s_/,-]+((?:1/)?([^\W\d_]+)(?:\^?-1)?)((?:[\s_]+(?:air|vac|vacuum|rest|obs))?)", name, re.IGNORECASE
    )
    return (parts[1] + parts[4], parts[2]) if parts and is_known_spelling(parts[3]) else (name, "")


def _role(said: list[str]) -> Role:
    joined = " ".join(said)
    role = next((role for role, pattern in _ROLES.items() if any(map(pattern.fullmatch, said))), Role.UNKNOWN)
    if _SPECTRUM.fullmatch(joined) or (role and {"f", "logf", "l"} & set(said[:-1])):  # f_lambda, nu_f_nu
        role = Role.FLUX
    if _WEIGHT.search(joined):
        return Role.WEIGHT
    if _SOMETHING_ELSE.search(joined) or (role in (Role.UNKNOWN, Role.FREQUENCY) and _OF_A_LEVEL.search(joined)):
        return Role.OTHER
    if _ERROR.search(joined):
        return Role.ERROR
    if role in (Role.UNKNOWN, Role.FLUX) and _NO_FLUX.search(joined):
        return Role.OTHER
    return role


def _log_base(joined: str) -> float:
    if re.search(r"\b(log|ln|lg)\w* ?(spac|bin|rebin|sampl|grid|lin)", joined):
        return 0.0  # that is how it is sampled
    if re.search(r"\blog(?!ged)|\blg", joined):
        return 10.0
    return math.e if re.search(r"\bln", joined) else 0.0


def _in_air(joined: str) -> bool | None:
    air, vacuum = (re.search(rf"\b(w|{_WAVE})?({medium})({_WAVE})?\b", joined) for medium in ("air|awav", "vac|vacuum"))
    return bool(air) if bool(air) != bool(vacuum) else None


@lru_cache(maxsize=1024)
def meaning(name: str, unit: str = "") -> Meaning:
    """What a column's name says of it. `unit` is one that the file states apart from the name."""
    stem, in_name = split_unit(name.strip()[:200])
    qualifiers, unit = _without_qualifiers(unit)
    said = words(" ".join([stem, *qualifiers]))
    joined = " ".join(said)
    return Meaning(_role(said), unit or in_name, _log_base(joined), _in_air(joined))


def first_clause(description: str) -> str:
    """The part of a column's description that tells what the column is."""
    return _CLAUSE_END.split(_STATED_UNIT.sub(r" [\1]", description), maxsplit=1)[0]


def described_meaning(description: str, unit: str = "") -> Meaning:
    """What a column's description says, where its words count as those of a name do.

    Its first clause tells what the column is. The rest may give a unit or a medium, as in "flux, unit: Jy".
    """
    as_a_name = _STATED_UNIT.sub(r" [\1]", description)
    whole, subject = meaning(as_a_name, unit), meaning(first_clause(description))
    return whole._replace(role=subject.role) if subject.role else whole


def names_an_axis(name: str) -> bool:
    """Whether a name is that of wavelengths, frequencies, energies or wavenumbers."""
    return meaning(name).role in (Role.WAVELENGTH, Role.FREQUENCY)


def names_an_energy(name: str) -> bool:
    """Whether a name is just E with a unit of energy. Only as a table's first column is that surely a photon's."""
    said = meaning(name)
    unit = try_spectral_unit(said.unit) if split_unit(name)[0].strip() == "E" else None
    return unit is not None and unit.family == "energy"


def is_data_name(title: str) -> bool:
    """Whether an image's name says that it holds the flux."""
    return bool(DATA_WORDS & set(words(title))) and meaning(title).role in (Role.FLUX, Role.UNKNOWN)


def arm_of(title: str) -> frozenset[str]:
    """The words of an image's name that say nothing of what it holds: the B of B_FLUX and of WAVE_B."""
    telling = DATA_WORDS | _QUALIFIERS
    said = words(split_unit(title)[0])
    return frozenset(word for word in said if word not in telling and (len(word) == 1 or not _role([word])))


def only_qualifies(text: str) -> bool:
    """Whether the text could be the rest of a name, as in "Wavelength, nm"."""
    return bool(said := words(text)) and all(word in _QUALIFIERS or is_length_spelling(word) for word in said)
