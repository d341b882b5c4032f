"""The public functions for fitters: plain arrays in and out, and little else on the way."""

from typing import TYPE_CHECKING, Any, Literal, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hraman_cli.grids.grid import Bounds
from hraman_cli.messages import InputError, python_names, quoted
from hraman_cli.options.kinds import Choice, Number
from hraman_cli.options.observer import REDSHIFT
from hraman_cli.options.universe import UniverseOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.medium.absorber import extinction, extremes
from hraman_cli.units import spectral_unit

if TYPE_CHECKING:
    from astropy.cosmology import Cosmology

_COMPONENT = {
    "column_density": Number(0, 1e30, "cm-2"),
    "redshift": REDSHIFT,
    "doppler": Number(0, 300, "km/s"),
}
_SPECIES, _RATIO, _BOUNDS = Choice(Species), Number(0, 1), Bounds()
_LOOKS_LOGARITHMIC = (10, 30)


def _angstroms(wavelength: Any) -> Array:
    if type(wavelength) is np.ndarray and wavelength.dtype == float:
        return wavelength
    if np.any(getattr(wavelength, "mask", False)):
        raise InputError("Some of `wavelength` is masked. Leave those values out first.")
    if (values := np.asarray(wavelength)).dtype.kind not in "iuf":
        raise InputError(f"`wavelength` must be numbers in Angstrom, or a Quantity, not {quoted(wavelength)}.")
    unit = getattr(wavelength, "unit", None)
    return values.astype(float) if unit is None else spectral_unit(str(unit)).to_angstrom(values.astype(float))


def _require_in_range(wavelength: Array, redshifts: list[float]) -> None:
    if not wavelength.size:
        return
    least, most = extremes(wavelength)
    if not _BOUNDS.low * (1 + max(redshifts, default=0)) <= least <= most <= _BOUNDS.high:
        raise InputError(
            f"`wavelength` must be from {_BOUNDS}, at rest too, but runs from {least:.6g} to {most:.6g}. "
            "Leave out the values beyond that, and any NaN."
        )


def _components(*parameters: Any) -> list[list[float]]:
    """The column densities, redshifts and Doppler parameters, as lists of one length."""
    found = []
    for (name, kind), value in zip(_COMPONENT.items(), parameters, strict=True):
        if isinstance(value, (float, int)):
            found.append([kind.parse(value, f"`{name}`")])
            continue
        unit = getattr(value, "unit", None)
        values = value if np.iterable(value) and not isinstance(value, str) else [value]
        if unit is not None and not all(hasattr(one, "unit") for one in values):  # a table's column
            values = value.quantity
        found.append([kind.parse(one, f"`{name}`") for one in values])
    if len(counts := {*map(len, found)} - {1}) > 1:
        lengths = ", ".join(str(len(values)) for values in found)
        raise InputError(
            f"`column_density`, `redshift` and `doppler` have {lengths} values. Give each one, or as many."
        )
    for column_density in found[0]:
        if _LOOKS_LOGARITHMIC[0] <= column_density <= _LOOKS_LOGARITHMIC[1]:
            raise InputError(f"`column_density` is in cm-2, and not a logarithm. Write 10**{column_density:g}.")
    return [values * max(counts) if counts and len(values) == 1 else values for values in found]


def optical_depth(
    wavelength: ArrayLike,
    column_density: ArrayLike,
    redshift: ArrayLike = 0,
    doppler: ArrayLike = 0,
    *,
    species: Literal["H", "D", "HeII"] = "H",
    deuterium: SupportsFloat = 0,
    fine_structure: bool = False,
) -> NDArray[np.float64]:
    """The optical depth of one cloud or several: all the Lyman lines, their exact wings, and photoionization.

    The constants are the measured ones. It is smooth in every parameter, and threads may share it. Arrays of
    `column_density`, `redshift` and `doppler` are components, whose depths are added. Quantities are accepted too.

    Parameters
    ----------
    wavelength
        As observed, in vacuum Angstrom. Any shape and order.
    column_density
        In cm-2, from 0 to 1e30. A value from 10 to 30 is refused as a logarithm.
    redshift
        Of the gas, from -0.9 to 10000.
    doppler
        The Doppler parameter b, from 0 to 300 km/s.
    species
        The absorber: H I, D I or He II.
    deuterium
        Atoms of D I for each of H I, with the same `doppler`.
    fine_structure
        Split each line into its two components.

    Returns
    -------
    numpy.ndarray
        In the shape of `wavelength`.

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.optical_depth([3950, 4080], 10**21.4, redshift=2.3, doppler=20).round(3).tolist()
    [0.287, 0.265]
    """
    observed, levels = _angstroms(wavelength), MEASURED[_SPECIES.parse(species, "`species`")]
    components = _components(column_density, redshift, doppler)
    _require_in_range(observed, components[1])
    absorbers = [(levels, SIGMA_T_CM2)]
    if ratio := _RATIO.parse(deuterium, "`deuterium`"):
        if species != Species.H:
            raise InputError(f"`deuterium` adds D I to H I, so it can't be used with species='{species}'. Drop one.")
        absorbers.append((MEASURED[Species.D], ratio * SIGMA_T_CM2))
    tau = np.zeros(observed.size)
    for column, z, b in zip(*components, strict=True):
        for atom, scale in absorbers:
            gas = Gas(atom, doppler_km_s=b, fine_structure=bool(fine_structure))
            tau += scale * column * extinction(gas, observed.ravel() / (1 + z))
    return tau.reshape(observed.shape)[()]


def igm_optical_depth(
    wavelength: ArrayLike,
    redshift: SupportsFloat,
    neutral_fraction: SupportsFloat = 1,
    *,
    bubble: SupportsFloat = 0,
    z_end: SupportsFloat = 5.5,
    cosmology: "str | Cosmology" = "Planck18",
) -> NDArray[np.float64]:
    """The optical depth of a uniform intergalactic medium at 1e4 K: its red damping wing, and its trough.

    It is the `tau` of `igm`, good to 1e-3. Quantities are accepted too.

    Parameters
    ----------
    wavelength
        As observed, in vacuum Angstrom. Any shape and order.
    redshift
        Of the source, from 0 to 1000.
    neutral_fraction
        From 0 to 1.
    bubble
        The proper radius of the ionized gas around the source, in Mpc.
    z_end
        The redshift at which the neutral gas ends.
    cosmology
        One of astropy's, by name or as an object with baryons.

    Returns
    -------
    numpy.ndarray
        In the shape of `wavelength`.

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.igm_optical_depth([12200, 12500], 9, 0.5, bubble=1).round(3).tolist()
    [0.279, 0.062]
    """
    observed = _angstroms(wavelength)
    given = {"redshift": redshift, "neutral_fraction": neutral_fraction, "bubble": bubble, "z_end": z_end}
    with python_names():
        options = UniverseOptions(given | {"cosmology": cosmology})
        _require_in_range(observed, [options.redshift])
        return options.medium().optical_depth(observed.ravel()).reshape(observed.shape)[()]
