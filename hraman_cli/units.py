"""Units as astronomers spell them. astropy is imported only for a unit other than Å, since that is slow."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, astropy_silenced, one_thread_at_a_time, quoted, short_exponents
from hraman_cli.physics import Array
from hraman_cli.physics.light.air import air_to_vacuum, vacuum_to_air

if TYPE_CHECKING:
    from astropy.units import UnitBase

_SPELLINGS = {
    "Angstrom": "a aa å ang angs angstrom angstroms angstroem angstroems ångström ångströms ångstrom",
    "nm": "nm nanometer nanometers nanometre nanometres",
    "um": "um μm μ mu micron microns micrometer micrometers micrometre micrometres",
    "mm": "mm",
    "cm": "cm",
    "m": "m meter meters metre metres",
    "Hz": "hz hertz",
    "kHz": "khz",
    "MHz": "mhz",
    "GHz": "ghz",
    "THz": "thz",
    "eV": "ev",
    "keV": "kev",
    "Ry": "ry ryd rydberg",
    "cm-1": "kayser",
    "erg": "erg ergs",
    "s": "s sec second",
    "W": "w watt watts",
    "Jy": "jy jansky",
    "sr": "sr ster steradian",
    "ph": "ph phot photon photons",
    "ct": "ct cts count counts",
    "erg/(s cm2 Angstrom)": "flam",
    "erg/(s cm2 Hz)": "fnu",
    "ph/(s cm2 Angstrom)": "photlam",
    "ph/(s cm2 Hz)": "photnu",
}
_STANDARD = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_CASE_MATTERS = ("Mm", "mHz")
_LOGARITHM = re.compile(r"(log10|log|lg|dex|ln|linear)(?:\s*[(\[](.*)[)\]]|[\s_]+(.*))", re.IGNORECASE)
_PER_WAVENUMBER = re.compile(
    r"(?:/|\bper\b)[^/]*?(?:\b[cm]?m\W{0,4}-1|kayser)|/\W*1\s*/\s*c?m|c?m\W{0,4}-1\)\W{0,4}-1", re.I
)
LINEAR = 1.0  # as the base of a logarithm: the user says that there is none, whatever the file says
_FAMILIES = {"length": "Angstrom", "frequency": "Hz", "energy": "eV", "wavenumber": "cm-1"}


class Bounds(NamedTuple):
    """The wavelengths that can be computed."""

    low: float = 10.0
    high: float = 1e10

    def __str__(self) -> str:
        return short_exponents(f"{self.low:g} to {self.high:g} Angstrom")

    def holds(self, wavelength: Array) -> Array:
        return (wavelength >= self.low) & (wavelength <= self.high)

    def require(self, wavelength: Array, what: str = "The wavelength") -> Array:
        if not (inside := self.holds(wavelength)).all():
            raise InputError(f"{what} {wavelength[~inside][0]:.10g} Angstrom is outside the range, {self}.")
        return wavelength


@dataclass(frozen=True)
class SpectralUnit:
    """A value x stands for factor × x Å, or factor / x Å if the family isn't length."""

    name: str = field(compare=False)
    factor: float
    family: str = "length"
    log_base: float = 0.0  # if not 0, the value is the logarithm of x
    said_linear: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        return self.name

    @property
    def inverse(self) -> bool:
        return self.family != "length"

    @property
    def stated_base(self) -> float:
        return LINEAR if self.said_linear else self.log_base

    def logarithmic(self, base: float) -> "SpectralUnit":
        return replace(self, log_base=base)

    def to_angstrom(self, values: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            linear = self.log_base**values if self.log_base else values
            return self.factor / linear if self.inverse else linear if self.factor == 1 else self.factor * linear

    def to_vacuum(self, values: Array, air: bool) -> Array:
        """Vacuum wavelengths in Å. Only a length depends on the medium: wavenumbers are always quoted for vacuum."""
        wavelength = self.to_angstrom(values)
        return air_to_vacuum(wavelength) if air and not self.inverse else wavelength

    def from_vacuum(self, wavelength: Array, air: bool) -> Array:
        return self.from_angstrom(vacuum_to_air(wavelength) if air and not self.inverse else wavelength)

    def from_angstrom(self, wavelength: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            linear = self.factor / wavelength if self.inverse else wavelength / self.factor
            return np.log(linear) / np.log(self.log_base) if self.log_base else linear


ANGSTROM = SpectralUnit("Angstrom", 1.0)


def _standardize(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\\", "").replace("$", "").strip()
    text = re.sub(r"(?<=[/.])0\.1nm", "Angstrom", text)  # as CDS writes it inside a unit
    if bracketed := re.fullmatch(r"\[([^\[\]]*)\]|\(([^()]*)\)", text):
        text = bracketed[bracketed.lastindex or 0].strip()
    text = re.sub(r"(?i)(?<=[a-df-z]-\d)(?=[a-z])|(?<=ergs)(?=s|cm)", " ", text)  # ergss-1cm-2A-1
    text = re.sub(r"\^?\{([-+]?\d+)\}", r"^\1", text)
    return re.sub(
        r"[^\W\d_]+",
        lambda word: word[0] if word[0] in _CASE_MATTERS else _STANDARD.get(word[0].lower(), word[0]),
        text,
    )


@lru_cache(maxsize=256)
def parse_unit(text: str) -> "UnitBase | None":
    """The astropy unit, or None."""
    from astropy import units

    text = _standardize(text)
    if (
        not text or len(text) > 80 or re.search(r"(\*\*|\^|[a-zA-Z]|10[-+])[-+(]*\d{3}", text)
    ):  # a huge power would never end
        return None
    with astropy_silenced(), np.errstate(all="ignore"):
        try:
            return units.Unit(text)
        except (ValueError, TypeError, ArithmeticError):
            return None


def inside_xarray(value: object) -> object:
    """The quantity of astropy or pint that an xarray wraps, and whose unit it hides. Any other value stays as it is."""
    wrapped = getattr(value, "data", None) if hasattr(value, "dims") else None
    return wrapped if hasattr(wrapped, "unit") or hasattr(wrapped, "units") else value


def is_known_spelling(word: str) -> bool:
    """Whether a word is one of the usual spellings of a unit."""
    return unicodedata.normalize("NFKC", word).lower() in _STANDARD


def is_length_spelling(word: str) -> bool:
    """Whether a word spells Å, nm or µm."""
    return _standardize(word) in ("Angstrom", "nm", "um")


def split_logarithm(text: str) -> tuple[str, float]:
    """The unit inside log(…), dex(…), ln(…) or linear(…) and the base; or the text itself and 0."""
    if logarithm := _LOGARITHM.fullmatch(text.strip()):
        return logarithm[2] or logarithm[3] or "", {"ln": math.e, "linear": LINEAR}.get(logarithm[1].lower(), 10.0)
    return text, 0.0


@one_thread_at_a_time()
def try_spectral_unit(text: str) -> SpectralUnit | None:
    """The unit of wavelength, frequency, energy or wavenumber that a text names, or None."""
    if not text:
        return None
    inside, base = split_logarithm(text)
    if base:
        if (inner := try_spectral_unit(inside)) is None:
            return None
        if base == LINEAR:
            return replace(inner, said_linear=True)
        return replace(inner, name=f"{'log' if base == 10 else 'ln'}({inner.name})", log_base=base)
    if _standardize(text) == ANGSTROM.name:
        return ANGSTROM
    from astropy import units

    unit = parse_unit(text)
    for family, example in _FAMILIES.items():
        if isinstance(unit, units.UnitBase) and unit.is_equivalent(example) and unit.decompose().scale > 0:
            factor = unit.to("Angstrom", 1.0, units.spectral())
            # Rounding makes 1 nm exactly 10 Å.
            return SpectralUnit(unit.to_string(), float(f"{factor:.15g}"), family) if 0 < factor < math.inf else None
    return None


def spectral_unit(text: str) -> SpectralUnit:
    """The unit of wavelength, frequency, energy or wavenumber that a text names. Any other is refused."""
    if unit := try_spectral_unit(text):
        return unit
    raise InputError(
        f"{quoted(text)} isn't a unit of wavelength, frequency, energy or wavenumber. "
        "Use one like A, nm, um, Hz, eV or cm-1."
    )


class FluxUnit(NamedTuple):
    name: str
    photon_power: int  # photons per Å are proportional to the flux times λ to this power

    @property
    @one_thread_at_a_time()
    def integrated(self) -> str:
        """The unit of its integral over Å, which a line's flux has."""
        from astropy import units

        return (units.Unit(self.name) * units.AA).to_string()


# Each kind of flux, as a luminosity, with its FluxUnit.photon_power.
_FLUX_KINDS = {
    "erg / (s Angstrom)": 1,
    "erg / (s Hz)": -1,
    "erg / s": 0,
    "ph / (s Angstrom)": 0,
    "ph / (s Hz)": -2,
    "ph / (s eV)": -2,
    "ph / s": -1,
    "ct / (s Angstrom)": 0,
}


@one_thread_at_a_time()
def is_per_wavenumber(text: str) -> bool:
    """Whether a unit is that of a flux per wavenumber.

    Such a flux has the dimensions of a luminosity per wavelength, so only its spelling tells them apart.
    """
    from astropy import units

    unit = parse_unit(text)
    if not isinstance(unit, units.UnitBase) or not any(
        unit.is_equivalent(kind) for kind in ("W / m", "W / (m sr)", "ph / (s m)")
    ):
        return False
    lengths = [power for base, power in zip(unit.bases, unit.powers, strict=True) if base.is_equivalent("m")]
    return lengths != [-1] or bool(_PER_WAVENUMBER.search(_standardize(text)))


@one_thread_at_a_time()
def try_flux_unit(text: str) -> FluxUnit | None:
    """The unit of flux that a text names, or None.

    It may be one of F_λ, F_ν, λF_λ or a photon flux, per area or not, and per solid angle or not.
    """
    if not text or is_per_wavenumber(text):
        return None
    from astropy import units

    unit = parse_unit(text)
    if not isinstance(unit, units.UnitBase) or (len(unit.bases) == 1 and try_spectral_unit(text)):
        return None  # an energy has the dimensions of a luminosity per Hz
    kinds = [(f"{kind} {per}", power) for kind, power in _FLUX_KINDS.items() for per in ("", "/ cm2", "/ (cm2 sr)")]
    # The first is hraman's own; the others leave "photon" unsaid, or are per unit of energy.
    kinds += [("ph / Angstrom", 0), ("1 / (s cm2 Angstrom)", 0), ("erg / (s cm2 eV)", -1)]
    return next(
        (FluxUnit(unit.to_string(), power) for kind, power in kinds if unit.is_equivalent(parse_unit(kind))), None
    )


def is_likely_flux_unit(text: str) -> bool:
    """Whether a text was surely meant as a unit of flux.

    A single word may spell a unit with a prefix only by chance: YR is no yotta-rayleigh.
    """
    from astropy import units

    unit = parse_unit(text)
    if unit is None or not try_flux_unit(text):
        return False
    is_one_prefixed_word = len(unit.bases) == 1 and isinstance(unit.bases[0], units.PrefixUnit)
    return not is_one_prefixed_word or str(unit).endswith("Jy")


def flux_unit(text: str) -> FluxUnit:
    """The unit of flux that a text names. Any other is refused."""
    if unit := try_flux_unit(text):
        return unit
    if is_per_wavenumber(text):
        raise InputError(f"--flux-unit {quoted(text)} is per wavenumber. Give the same as F_nu, such as in Jy.")
    raise InputError(
        f"--flux-unit {quoted(text)} isn't F_lambda, F_nu, lambda F_lambda or a photon flux. "
        "Use one such as FLAM, Jy, erg/s/cm2 or PHOTLAM."
    )
