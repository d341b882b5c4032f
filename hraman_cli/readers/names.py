"""What a column's name says: wave_um, Wavelength [nm], ritz_wl_vac(A), loglam, flux_err."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from hraman_cli.units import is_known_spelling, is_length_spelling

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
_WAVE = "(?:wavelengths?|wave?s?|wl|wvl|wlen|wavelen|lambda|lamb?|λ|awav)"
_ROLES = {
    "flux": re.compile(
        r".*flux.*|(?:log|lg|ln)?(?:10)?(?:flam|flambda|fnu|photlam|photnu|nufnu|lamflam|intensity|spec|spectrum|lum)"
        r"|luminosity"
    ),
    "wavelength": re.compile(rf".*wavelength.*|{_AFFIX}{_WAVE}{_AFFIX}|w(?:rest|obs|vac|air)"),
    "frequency": re.compile(
        rf"{_AFFIX}(?:freq|frequency|frequencies|nu|ν|energy|energies|wavenumbers?|wn|wavenum){_AFFIX}"
    ),
}
# These share a wavelength's or a flux's unit, and often part of its name.
_SOMETHING_ELSE = re.compile(
    r"\b(err|errors?|unc|uncertainty|sigma|sig|ivar|var|stddev|delta|width|fwhm|ew\w*|eqw\w*|equivalent|rew"
    r"|units?|flag|mask|step|range|shift|offset)\b|(err|error|ivar)$|^[edw]( (lambda|lam|λ)|$)|^[ed] "
)
_OF_A_LEVEL = re.compile(
    r"\b(levels?|lower|upper|low|up|lo|hi|excit\w*|ionization|potential|chi|ep|ip|term|initial|final"
    r"|e ?(i|k|j|l|u|[012]|lo|low|lower|up|upper|hi|exc?))\b"
)
_WEIGHT = re.compile(
    r"\b(ivar|invvar|weights?|wgt|wht|coverage|exptime|count"
    r"|(n|num) ?(pts|points|exp|pix|pixels|spec|spectra|obs|used|comb\w*))$"
)


class Meaning(NamedTuple):
    role: str  # wavelength, frequency (also energy and wavenumber), flux, weight, other, or empty if unknown
    unit: str  # as spelt
    log_base: float
    air: bool | None


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"[\W_]", " ", text))
    return re.sub(r"wave +(length|number)", r"wave\1", spaced.lower()).split()


def _without_qualifiers(text: str) -> tuple[list[str], str]:
    """From "Å, vac." or "nm (air)": the words that qualify a wavelength, and the unit."""
    parts = re.split(r"[\s,;]+", text.strip())
    found = [part for part in parts if part.strip("()[].").lower() in _QUALIFIERS]
    return found, " ".join(part for part in parts if part not in found)


def _split_unit(name: str) -> tuple[str, str]:
    """The name without its unit, and the unit."""
    if logarithm := re.fullmatch(r"(log|log10|lg|ln)\s*\((.*?)\)\s*(\[.*\]|\(.*\))?", name, re.IGNORECASE):
        stem, unit = _split_unit(logarithm[2] + (logarithm[3] or ""))
        return f"{logarithm[1]} {stem}", unit
    for bracket in re.finditer(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", name):
        qualifiers, unit = _without_qualifiers(bracket[bracket.lastindex or 0])
        if unit:
            return " ".join([name[: bracket.start()], *qualifiers, name[bracket.end() :]]), unit
    parts = re.fullmatch(
        r"(.+?)[\s_/,-]+((?:1/)?([^\W\d_]+)(?:\^?-1)?)((?:[\s_]+(?:air|vac|vacuum|rest|obs))?)", name, re.IGNORECASE
    )
    return (parts[1] + parts[4], parts[2]) if parts and is_known_spelling(parts[3]) else (name, "")


def _role(said: list[str]) -> str:
    joined = " ".join(said)
    role = next((role for role, pattern in _ROLES.items() if any(map(pattern.fullmatch, said))), "")
    if _WEIGHT.search(joined):
        return "weight"
    if role and {"f", "logf", "l"} & set(said[:-1]):  # f_lambda, nu_f_nu
        role = "flux"
    return (
        "other"
        if _SOMETHING_ELSE.search(joined) or (role in ("", "frequency") and _OF_A_LEVEL.search(joined))
        else role
    )


@lru_cache(maxsize=1024)
def meaning(name: str, unit: str = "") -> Meaning:
    """`unit` is one that the file states apart from the name."""
    stem, in_name = _split_unit(name.strip()[:200])
    qualifiers, unit = _without_qualifiers(unit)
    said = words(" ".join([stem, *qualifiers]))
    joined = " ".join(said)
    log_base = 10.0 if re.search(r"\blog(?!ged)|\blg", joined) else math.e if re.search(r"\bln", joined) else 0.0
    air, vacuum = (re.search(rf"\b(w|{_WAVE})?({medium})({_WAVE})?\b", joined) for medium in ("air|awav", "vac|vacuum"))
    return Meaning(_role(said), unit or in_name, log_base, bool(air) if bool(air) != bool(vacuum) else None)


def names_an_axis(name: str) -> bool:
    return meaning(name).role in ("wavelength", "frequency")


def only_qualifies(text: str) -> bool:
    """Whether the text could be the rest of a name, as in "Wavelength, nm"."""
    return bool(said := words(text)) and all(word in _QUALIFIERS or is_length_spelling(word) for word in said)
