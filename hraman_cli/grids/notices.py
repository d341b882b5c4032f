"""Where a default would surprise a user, given the wavelengths that were asked for."""

from collections.abc import Mapping

import numpy as np

from hraman_cli.messages import notice
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import Constants
from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.physics.constants import C_KM_S

_CORE_KM_S = 40.0  # three Doppler widths at 1e4 K. Further out, the temperature changes a cross-section little
_MOST_TYPED = 100  # a longer list is a grid, which crosses the cores as a matter of course


def report_other_constants(header: Mapping[str, object], constants: Constants) -> None:
    """Tell the user if an input table was made with other constants. `header` is that of a table which hraman wrote."""
    written = header.get("CONSTANT")
    if written in list(Constants) and written != constants:
        notice(
            f"The input was written with the {written} constants, and is now read with the {constants} ones, whose "
            "lines lie 3.4 km/s away. Give --constants measured to each command that takes it."
        )


def report_cold_cores(wavelength: Array, gas: Gas) -> None:
    """Tell the user if some wavelengths lie in the core of a line, where the atoms' motion would matter."""
    if gas.speed or not gas.damping or len(wavelength) > _MOST_TYPED:
        return
    bound = wavelength[wavelength > gas.levels.line(np.inf)]
    upper = gas.levels.nearest_upper(bound, np.ones(len(bound), int))
    in_core = np.flatnonzero(C_KM_S * np.abs(bound / gas.levels.line(upper) - 1) < _CORE_KM_S)
    if len(in_core):
        notice(
            f"{bound[in_core[0]]:.7g} Angstrom is in the core of {line_name(upper[in_core[0]], 1)}, and the atoms are "
            "at rest. Real gas differs greatly there: add --temperature K."
        )
