"""What is worth drawing of a spectrum's fluxes and polarizations, and their errors."""

from collections.abc import Mapping

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.products.simulate.model_table import LIGHT_OF, error_of

Values = dict[str, Array]  # a table's columns by name

_ALIKE = 0.01  # curves that differ by less than this share of their height look the same
_DARK = 1e-3  # of the brightest light
_LEAST_SIGNAL = 5  # over the noise


def needed_for(drawn: list[str]) -> list[str]:
    """The columns that are not drawn themselves, but give the errors, the light and the source of those that are."""
    columns = drawn + [LIGHT_OF[name] for name in drawn if name in LIGHT_OF]
    return [*columns, "incident"] + [f"{name}_error" for name in (*columns, "unconverted", "raman")]


def has_electrons(header: Mapping[str, object], values: Values) -> bool:
    """Whether a simulated table's gas had free electrons, by its header or its parameters."""
    return "TEMP_E" in header or "electron_temperature" in values or "electron_tau" in values


def needs_continuum(column: str, header: Mapping[str, object], values: Values) -> bool:
    """Whether a model is light that lies on top of an observed continuum, and not that continuum dimmed."""
    if column.startswith("raman") or has_electrons(header, values):
        return True
    incident = np.abs(values.get("incident", np.ones(1)))
    return bool(incident.min() <= _DARK * incident.max())  # the source is only lines


def without_dark_polarization(values: Values) -> Values:
    """The columns with each polarization set to NaN where there is next to no light, or mostly noise."""
    shown = dict(values)
    for polarization, flux in LIGHT_OF.items():
        if polarization in values and flux in values:
            light = np.nan_to_num(np.abs(values[flux]))
            is_lit = light > _DARK * light.max()
            if (error := error_of(flux, values)) is not None:
                is_lit &= light > _LEAST_SIGNAL * error
            shown[polarization] = np.where(is_lit, values[polarization], np.nan)
    return shown


def repetitions(values: Values) -> set[str]:
    """The columns that would show nothing new."""

    def alike(one: str, other: str, height: str) -> bool:
        if not {one, other, height} <= values.keys():
            return False
        return not (np.abs(values[one] - values[other]) > _ALIKE * np.nan_to_num(np.abs(values[height])).max()).any()

    repeated = {"raman_s", "raman_d"} if alike("raman", "raman_s", "raman") else set()
    only_raman = alike("incident", "unconverted", "incident") or alike("total", "raman", "total")
    if only_raman and np.nan_to_num(values.get("raman", 0)).any():
        return repeated | {"incident", "unconverted", "total", "q_total", "u_total"}
    return repeated | ({"total"} if alike("total", "unconverted", "total") else set())
