"""What a file says of its columns elsewhere: in keywords, descriptions and comments."""

import re
from collections.abc import Callable, Mapping

_MEDIUM_KEY = re.compile(r".*(AIR|VAC|MEDIUM).*|(WAVE?|WL|LAM|SPEC)\w*(TYPE?|FRAME?|REF|SYS|MED|SCALE?)", re.IGNORECASE)
_FLAG_KEY = re.compile(r"(?:IS|IN|WAVE?|WL)?[ _-]?(?:(AIR)|VAC|VACUUM)[ _-]?(?:WA?VE?|WL|WAVELENGTHS?)?", re.IGNORECASE)
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1"), True) | dict.fromkeys(("false", "f", "no", "n", "0"), False)
_SUBJECTS = {
    "wavelength": r"wavelengths?|wave|lambda|λ|x(?=[ _]?unit)",
    "flux": r"flux(?:es)?(?: density)?|f_?lambda|f_?nu|y(?=[ _]?unit)",
}
# "column 2: FLUX (Jy)" or "#  2 FLUX [Jy]"
_COLUMN_COMMENT = re.compile(
    r"^(?:[^\w\n]*col(?:umn)?\W*(\d{1,4})\W+|#+ +\(?(\d{1,4})[).:]? +)([^\W\d].*)", re.I | re.M
)
_FILLER = r"(?:\W+(?:is|are|given|column|values?|scale|axis|vacuum|air|rest|frame|observed))*?"
_IN_AIR = re.compile(
    r"\bair[ -]+wavelength|\b(?:wavelengths?|lambda|λ)\b[^.\n]{0,40}?(?:\bin (?:standard )?|[(\[:,] ?)air\b",
    re.IGNORECASE,
)


def air_by_keywords(header: Mapping[str, object]) -> bool | None:
    """VACUUM = 0, AIRORVAC = 'air' and their like."""
    for key, value in header.items():
        text = str(value).strip().lower()
        if (flag := _FLAG_KEY.fullmatch(str(key))) and text in _TRUTHS:
            return _TRUTHS[text] == bool(flag[1])
        if text in ("air", "vac", "vacuum") and _MEDIUM_KEY.fullmatch(str(key)):
            return text == "air"
    return None


def media_in_prose(text: str, of_the_column: bool) -> tuple[bool, bool]:
    """Whether it speaks of air, and of vacuum. Text about a whole file must tie the air to wavelengths."""
    air = re.search(r"\bair\b(?![ -]?(mass|glow))", text, re.IGNORECASE) if of_the_column else _IN_AIR.search(text)
    # "Vacuum below 2000 Å" is the convention for air wavelengths.
    vacuum = re.search(r"\bvac(uum|uo)?\b(?![^.\n]{0,30}\b(2000|200 ?nm)\b)", text, re.IGNORECASE)
    return bool(air), bool(vacuum)


def unit_in_prose(text: str, subject: str, is_unit: Callable[[str], object]) -> str:
    """From "wavelengths are in nm" or "Flux unit: erg/s/cm2/A". Empty unless all such phrases agree."""
    lead = rf"\b(?:{_SUBJECTS[subject]}){_FILLER}(?:[ _]?units?\W+(?:are |is |of )?| in (?:units of )?| ?[(\[]| ?: )"
    found = []
    for match in list(re.finditer(rf"{lead}(?=([^\n,;]+))", text, re.IGNORECASE))[:20]:
        parts = match[1].split()[:8]
        tries = (" ".join(parts[:count]) for count in range(len(parts), 0, -1))
        units = (unit for one in tries for unit in (one.strip(".'\""), one.strip(".'\")]")) if is_unit(unit))
        # A number and a unit state a value, as in "wavelength: 500 nm".
        if (unit := next(units, "")) and not (subject == "wavelength" and unit[0].isdigit()):
            found.append(unit)
    return found[0] if len({is_unit(unit) for unit in found}) == 1 else ""


def keywords_in(comments: str) -> dict[str, object]:
    return dict(re.findall(r"^[^\w\n]*(\w+) *[=:] *'?(\w+)", comments, re.MULTILINE))


def described_columns(comments: str) -> tuple[dict[int, str], str]:
    """Descriptions by the column's number from 1, and the other comments."""
    found = _COLUMN_COMMENT.findall(comments)
    return {int(first or second): text.strip() for first, second, text in found}, _COLUMN_COMMENT.sub("", comments)
