"""The public functions for fitters: plain arrays in and out, and little else on the way."""

from functools import reduce
from typing import TYPE_CHECKING, Literal, NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hraman_cli.messages import InputError, python_names, quoted
from hraman_cli.options.kinds import Choice, Flag, Number
from hraman_cli.options.observer import REDSHIFT
from hraman_cli.options.spectral import spectral_unit_of
from hraman_cli.options.universe import UniverseOptions
from hraman_cli.options.values import each_value, number_array, unwrap
from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.medium.absorber import ObservedWavelengths, extinction
from hraman_cli.units import Bounds

if TYPE_CHECKING:
    from astropy.cosmology import Cosmology

_COLUMN_DENSITY = Number(0, 1e30, "cm-2")
_DOPPLER = Number(0, 300, "km/s")
_RATIO = Number(0, 1)
_SPECIES = Choice(Species)
_FLAG = Flag()
_BOUNDS = Bounds()
_LOOKS_LOGARITHMIC = (10, 30)


class _Component(NamedTuple):
    column_density: float
    redshift: float
    doppler: float


def angstroms(wavelength: object) -> Array:
    """Wavelengths in Å as a plain array, from numbers or a Quantity of any shape, which they keep."""
    if type(wavelength) is np.ndarray and wavelength.dtype == float:  # a fitter's case, kept quick
        return wavelength
    given = unwrap(wavelength, "`wavelength`")
    numbers = number_array(given)
    if numbers is not None:
        unit = spectral_unit_of(given)
        return unit.to_angstrom(numbers) if unit else numbers
    if not given.is_many:
        raise InputError(f"`wavelength` must be numbers in Angstrom, or a Quantity, not {quoted(given)}.")
    rows = [angstroms(row) for row in each_value(given, "`wavelength`")]
    if len({row.shape for row in rows}) > 1:
        raise InputError("`wavelength` has rows of different lengths. Join them into one array.")
    return np.array(rows)


def _pixels(observed: Array, highest_redshift: float) -> ObservedWavelengths:
    pixels = ObservedWavelengths.of(observed.ravel())
    if not _BOUNDS.low * (1 + highest_redshift) <= pixels.least <= pixels.most <= _BOUNDS.high:
        raise InputError(
            f"`wavelength` must be from {_BOUNDS}, at rest too, but runs from {pixels.least:.6g} to {pixels.most:.6g}. "
            "Leave out the values beyond that, and any NaN."
        )
    return pixels


def _numbers(kind: Number, value: object, label: str) -> list[float]:
    if isinstance(value, (float, int)):
        return [kind.parse(value, label)]
    return [kind.parse(one, label) for one in each_value(value, label)]


def _components(column_density: object, redshift: object, doppler: object) -> list[_Component]:
    """The checked values of each absorber.

    A parameter that has one value gives it to every component.
    """
    columns = _numbers(_COLUMN_DENSITY, column_density, "`column_density`")
    redshifts = _numbers(REDSHIFT, redshift, "`redshift`")
    dopplers = _numbers(_DOPPLER, doppler, "`doppler`")
    for column in columns:
        if _LOOKS_LOGARITHMIC[0] <= column <= _LOOKS_LOGARITHMIC[1]:
            raise InputError(f"`column_density` is in cm-2, and not a logarithm. Write 10**{column:g}.")
    counts = {len(columns), len(redshifts), len(dopplers)} - {1}
    if not counts:
        return [_Component(columns[0], redshifts[0], dopplers[0])]
    if len(counts) > 1:
        raise InputError(
            f"`column_density`, `redshift` and `doppler` have {len(columns)}, {len(redshifts)}, {len(dopplers)} "
            "values. Give each one, or as many."
        )
    return [_Component(*row) for row in np.transpose(np.broadcast_arrays(columns, redshifts, dopplers)).tolist()]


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
    observed = angstroms(wavelength)
    components = _components(column_density, redshift, doppler)
    atom = _SPECIES.parse(species, "`species`")
    ratio = _RATIO.parse(deuterium, "`deuterium`")
    split = _FLAG.parse(fine_structure, "`fine_structure`")
    if ratio and atom != Species.H:
        raise InputError(f"`deuterium` adds D I to H I, so it can't be used with species='{atom}'. Drop one.")
    if not observed.size or not components:
        return np.zeros(observed.shape)[()]
    pixels = _pixels(observed, max([one.redshift for one in components]))
    depths = []
    for column, z, b in components:
        gas = Gas(MEASURED[atom], doppler_km_s=b, fine_structure=split).with_deuterium(ratio, b)
        sigma = extinction(gas, pixels, 1 + z)
        sigma *= SIGMA_T_CM2 * column
        depths.append(sigma)
    return reduce(np.add, depths).reshape(observed.shape)[()]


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
    observed = angstroms(wavelength)
    given = {"redshift": redshift, "neutral_fraction": neutral_fraction, "bubble": bubble, "z_end": z_end}
    with python_names():
        options = UniverseOptions(given | {"cosmology": cosmology})
        if observed.size:
            _pixels(observed, options.redshift)
        return options.medium().optical_depth(observed.ravel()).reshape(observed.shape)[()]
