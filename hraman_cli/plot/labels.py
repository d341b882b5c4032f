"""The labels of a figure: its columns, settings and units in words."""

import math
import re

from hraman_cli.messages import escape
from hraman_cli.physics.atom.line_names import GREEK_LETTERS, LETTERS
from hraman_cli.physics.atom.rayleigh_fits import FITS
from hraman_cli.products.simulate.model_table import card_keys, gas_labels
from hraman_cli.readers.source import Field
from hraman_cli.units import parse_unit

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The first pattern that fits a column's name gives its words.
_COLUMNS = {
    "sigma_1s|br_(1s?|rayleigh)": "Rayleigh",
    r"(?:sigma|br)_(\d+[sd])": r"\1",
    r"br_(\d+)": r"level \1",
    "(?:sigma|br)_higher_([sd])": r"higher \1 states",
    "br_higher": "higher levels",
    "(?:sigma_|br_|br_raman_|raman_)([sd])": r"\1 branch",
    "(sigma_|br_)?raman": "Raman",
    "sigma_(total|scattering|ionization|extinction)": r"\1",
    **{f"(sigma|ratio)_{name}": source for name, (_, source) in FITS.items()},
    **{f"{part.lower()}_{light.lower()}": f"{part}, {light}" for part in "IQU" for light in ("Rayleigh", "Raman")},
    "q": "Q/I",
    "q_total": "Q/I of all the light",
    "u": "U/I",
    "u_total": "U/I of all the light",
    r"m(\d)(\d)": r"row \1, column \2",
    "polarization_raman": "degree of polarization",
    "width": "exact",
    "width_fit": "power law",
    "a_1s": "to 1s",
    "gamma": "total",
}
_WITH_ELECTRONS = {"unconverted": "direct + electron-scattered", "total": "total, with electron scattering"}
# Those that tell curves apart, by a header's key or a column's name.
SETTINGS = {
    **{"GEOMETRY": "{}", "N_H": "log N = {}", "SPECIES": "{}", "BRANCH": "{} branch", "TEMPERAT": "{} K"},
    **{"DOPPLER": "b = {} km/s", "WAVELEN": "{} Å", "LEVEL": "level {}", "ALPHA_NU": "α = {}", "REDSHIFT": "z = {}"},
    **{"THETA_IN": "beam at {}°", "THETAOUT": "seen at {}°", "DELTAPHI": "Δφ = {}°", "DUST": "dust {} cm²"},
    **{"V_SOURCE": "source at {} km/s", "RESOLUTN": "R = {}", "X_HI": "{} neutral", "BUBBLE": "bubble of {} Mpc"},
    **gas_labels(),
    **{"FWHM": "FWHM {} km/s", "PHIOUT": "azimuth {}°", "INCLIN": "i = {}°", "PHASE": "phase {}"},
    **{
        "D_TO_H": "D/H = {}",
        "FINE_LEV": "fine structure",
        "STATE": "{}",
        "CONSTANT": "{} constants",
        "N_MAX": "n ≤ {}",
    },
}
_GROUPS = {
    **{"column_density": SETTINGS["N_H"], "level": "level {}", "albedo": "albedo {}", "tau": "τ = {}", "line": "{}"},
    **{"theta_in": "in at {}°", "theta_out": "out at {}°", "delta_phi": SETTINGS["DELTAPHI"], "wavelength": "{} Å"},
    "block": "block {}",
}
ALWAYS_NAMED = ("column_density", "level", "line", "albedo")


def number(value: float, digits: int = 6) -> str:
    """A number as a figure prints it, such as 2.5×10²¹."""
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    if not power:
        return mantissa
    return ("" if mantissa == "1" else f"{mantissa}×") + "10" + str(int(power)).translate(_SUPERSCRIPTS)


def setting(name: str, value: object) -> str:
    """A setting in the words of a figure, such as "log N = 21.5"."""
    if isinstance(value, float):
        text = number(math.log10(value), 4) if name in ("N_H", "column_density") and value > 0 else number(value)
    else:
        text = escape(str(value))
        for letters, letter in zip(LETTERS, GREEK_LETTERS, strict=True):
            text = text.replace(f"-{letters}", letter)
    return (SETTINGS | _GROUPS)[name].format(text)


def parameter_setting(name: str, value: float) -> str:
    """A parameter of a block of a simulation, in the words of its header's card."""
    keys = card_keys()
    if keys.get(name) in SETTINGS:
        return setting(keys[name], value)
    if name == "block":
        return setting(name, value)
    return f"{'log N' if name == 'log_n' else escape(name)} = {number(value, 4)}"


def column_words(name: str, with_electrons: bool = False) -> str:
    """A column's name in the words of a legend."""
    if with_electrons and name in _WITH_ELECTRONS:
        return _WITH_ELECTRONS[name]
    for pattern, words in _COLUMNS.items():
        if found := re.fullmatch(pattern, name):
            return found.expand(words)
    return name.replace("_", " ")


def with_unit(text: str, column: Field, in_thomson: bool = False) -> str:
    """The label of an axis, with its column's unit in brackets."""
    unit = column.unit or ("Angstrom" if column.name.startswith("wavelength") else "")  # a CSV file states none
    if (parsed := parse_unit(unit)) is not None:
        unit = parsed.to_string("unicode")
    if in_thomson:
        unit = "σ_T"
    return escape(f"{text} ({unit})" if unit else text)
