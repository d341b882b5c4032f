"""The options that describe the intergalactic medium, and astropy's cosmologies as plain numbers."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hraman_cli.messages import InputError, ascii_text, listed, notice, quoted
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Kind, Number
from hraman_cli.options.values import one_value
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.constants import C_KM_S, HYDROGEN_MASS_G
from hraman_cli.physics.medium.intergalactic import Medium, Universe, bubble_edge, uniform_medium

if TYPE_CHECKING:
    from astropy.cosmology import FLRW

_EVERY_REDSHIFT = np.geomspace(1, 1e4, 400) - 1
_HYDROGEN_SHARE = 0.76  # of the baryons, by mass
_CM_PER_MPC = 3.0856775814913673e24
_REDSHIFT = Number(0, 1000)


def _expansion(model: "FLRW", redshift: Array) -> Array:
    """The Hubble parameter at these redshifts, over its value today."""
    with np.errstate(invalid="ignore"):
        rate = model.efunc(redshift)
    if not (rate > 0).all():
        raise InputError(
            f"--cosmology has no big bang: its expansion stops before z = {redshift[~(rate > 0)].min():.3g}. "
            "Give it more matter or less dark energy."
        )
    return rate


class _Cosmology(Kind["str | FLRW"]):
    python = "str | Cosmology"

    def parse(self, value: object, label: str) -> "str | FLRW":
        from astropy import cosmology

        known = cosmology.realizations.available
        if isinstance(value, cosmology.FLRW):
            if not value.Ob0:
                raise InputError(f"{label} has no baryons, and so no hydrogen. Give it an Ob0.")
            _expansion(value, _EVERY_REDSHIFT)
            return value
        value = one_value(value, label)
        if name := next((name for name in known if name.casefold() == str(value).casefold()), None):
            return name
        raise InputError(f"{label} must be one of astropy's, {listed(known)}, not {quoted(value)}.")


def _universe(given: "str | FLRW") -> Universe:
    from astropy import cosmology

    model = getattr(cosmology, given) if isinstance(given, str) else given
    distance = C_KM_S / float(model.H0.value)
    density = _HYDROGEN_SHARE * float(model.Ob0 * model.critical_density0.value) / HYDROGEN_MASS_G
    return Universe(partial(_expansion, model), distance, density * distance * _CM_PER_MPC)


class UniverseOptions(Options):
    redshift = Option(_REDSHIFT, 0.0, "Redshift of the source.", "Z", required=True)
    redshift.card("REDSHIFT", "redshift of the source")
    neutral_fraction = Option(Number(0, 1), 1.0, "Share of the hydrogen that is neutral.", "X")
    neutral_fraction.card("X_HI", "neutral fraction")
    bubble = Option(Number(0, 1e4, "Mpc"), 0.0, "Proper radius of the ionized gas around the source.", "R")
    bubble.card("BUBBLE", "[Mpc] proper radius of the ionized bubble")
    z_end = Option(_REDSHIFT, 5.5, "Redshift at which the neutral gas ends.", "Z")
    z_end.card("Z_END", "redshift at which the neutral gas ends")
    cosmology = Option(_Cosmology(), "Planck18", "The name of one of astropy's cosmologies.", "NAME")
    cosmology.card("COSMOLOG", "astropy's cosmology", lambda of: ascii_text(str(of.cosmology)))
    temperature = Option(Number(1, 1e6, "K"), 1e4, "Temperature of the gas.", "K")
    temperature.card("TEMPERAT", "[K] temperature")

    def medium(self) -> Medium:
        universe, levels = _universe(self.cosmology), MEASURED[Species.H]
        z_start = bubble_edge(universe, self.redshift, self.bubble, self.z_end)
        if self.redshift <= self.z_end:
            notice("No neutral gas lies in front of the source, so the medium's tau is 0. Take a lower --z-end.")
        elif z_start <= self.z_end:
            notice("The --bubble reaches past --z-end, so no neutral gas is left and its tau is 0.")
        gas = Gas(levels, doppler_km_s=levels.thermal_doppler_km_s(self.temperature))
        return uniform_medium(gas, universe, self.neutral_fraction, z_start, self.z_end)
