"""What a column's name says: wave_um, Wavelength [nm], ritz_wl_vac(A), loglam, flux_err."""

import math
import re
from typing import NamedTuple

from hraman_cli.units import is_known_spelling, is_length_spelling

_AIR, _VACUUM = {"air", "awav"}, {"vac", "vacuum"}
_QUALIFIERS = {*_AIR, *_VACUUM, "rest", "obs", "observed", "lab", "ritz", "frame", "in", "log", "log10", "ln"}
_AFFIX = r"(?:rest|obs|lab|vac|air|log|ln|cen|ref|eff|em|\d)*"
_ROLES = {
    "wavelength": re.compile(
        rf".*wavelength.*|{_AFFIX}(?:wave?s?|wl|wvl|wlen|wavelen|lambda|lamb?|λ|awav){_AFFIX}|w(?:rest|obs|vac|air)"
    ),
    "frequency": re.compile(
        rf"{_AFFIX}(?:freq|frequency|frequencies|nu|ν|energy|energies|wavenumbers?|wn|wavenum){_AFFIX}"
    ),
    "flux": re.compile(r".*flux.*|flam|flambda|fnu|photlam|photnu|nufnu|lamflam|intensity|spec|spectrum|luminosity"),
}
_SPREADS = {"err", "error", "errors", "unc", "uncertainty", "sigma", "sig", "ivar", "var", "stddev", "delta", "width"}
_NOT_VALUES = {*_SPREADS, "unit", "units", "flag", "mask", "step", "range"}


class Meaning(NamedTuple):
    role: str  # wavelength, frequency (also energy and wavenumber), flux, or empty
    unit: str  # as spelt
    log_base: float
    air: bool | None


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return re.sub(r"wave[\W_]+(length|number)", r"wave\1", spaced.lower()).replace("_", " ").split()


def _split_unit(name: str) -> tuple[str, str]:
    """The name without its unit, and the unit."""
    if logarithm := re.fullmatch(r"(log|log10|ln)\s*\((.*)\)", name, re.IGNORECASE):
        stem, unit = _split_unit(logarithm[2])
        return f"{logarithm[1]} {stem}", unit
    for bracket in re.finditer(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", name):
        inside = bracket[bracket.lastindex or 0]
        words = re.split(r"[\s,;]+", inside.strip())
        qualifiers = [word for word in words if word.lower() in _QUALIFIERS]
        if unit := " ".join(word for word in words if word not in qualifiers):
            return " ".join([name[: bracket.start()], *qualifiers, name[bracket.end() :]]), unit
    parts = re.fullmatch(
        r"(.+?)[\s_/,-]+((?:1/)?([^\W\d_]+)(?:\^?-1)?)((?:[\s_]+(?:air|vac|vacuum|rest|obs))?)", name, re.IGNORECASE
    )
    return (parts[1] + parts[4], parts[2]) if parts and is_known_spelling(parts[3]) else (name, "")


def meaning(name: str) -> Meaning:
    stem, unit = _split_unit(name.strip()[:200])
    words = _words(re.sub(r"[^\w\s]", " ", stem))
    roles = [role for role, pattern in _ROLES.items() if any(map(pattern.fullmatch, words))]
    if "f" in words and roles:  # f_lambda, nu_f_nu
        roles = ["flux"]
    if _NOT_VALUES & set(words) or words[:1] in (["e"], ["d"]) or re.search(r"(err|error|ivar)$", stem.lower()):
        roles = []
    joined = " ".join(words)
    log_base = 10.0 if re.search(r"\blog|\blg\b", joined) else math.e if re.search(r"\bln", joined) else 0.0
    air = True if re.search(r"\bw?air|air\b|\bawav", joined.replace("pair", "")) else False if "vac" in joined else None
    return Meaning("flux" if "flux" in roles else roles[0] if roles else "", unit, log_base, air)


def names_an_axis(name: str) -> bool:
    return meaning(name).role in ("wavelength", "frequency")


def only_qualifies(text: str) -> bool:
    """Whether the text could be the rest of a name, as in "Wavelength, nm"."""
    words = _words(re.sub(r"[^\w\s]", " ", text))
    return bool(words) and all(word in _QUALIFIERS or is_length_spelling(word) for word in words)
