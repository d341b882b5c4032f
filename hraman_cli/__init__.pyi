# Written by `make docs` from the declared options. Don't edit it.
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Literal, Protocol, SupportsFloat

from astropy.cosmology import Cosmology
from astropy.table import QTable, Table
from astropy.units import UnitBase
from numpy.typing import ArrayLike

from hraman_cli.fitting import igm_optical_depth as igm_optical_depth
from hraman_cli.fitting import optical_depth as optical_depth
from hraman_cli.interpolation.model import interpolator as interpolator
from hraman_cli.observations import read_spectrum as read_spectrum

class _Spectrum(Protocol):
    @property
    def spectral_axis(self) -> ArrayLike: ...
    @property
    def flux(self) -> ArrayLike: ...

__version__: str
__all__ = [
    "branching",
    "convert",
    "fit_nebula",
    "igm",
    "igm_optical_depth",
    "interpolator",
    "lyman",
    "opacity",
    "optical_depth",
    "overlap",
    "phase",
    "rayleigh",
    "read_spectrum",
    "simulate",
    "spectrum",
    "transfer",
    "widths",
    "xsec",
]

def xsec(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    tolerance: SupportsFloat | str | None = None,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Cross-sections, in total and for each final state.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    tolerance
        Choose the grid so that linear interpolation is within T (warm gas: from 1e-4). [1e-6 to 0.1]
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength of the incident light [Angstrom]
        - sigma_total: Scattering cross-section of all channels [cm2]
        - sigma_raman: Cross-section of all Raman channels [cm2]
        - sigma_s: Cross-section of the s branch, with 1s [cm2]
        - sigma_d: Cross-section of the d branch [cm2]
        - sigma_1s: Rayleigh cross-section into 1s [cm2]
        - sigma_2s: Raman cross-section into 2s [cm2]
        - sigma_3s: Raman cross-section into 3s [cm2]
        - sigma_3d: Raman cross-section into 3d [cm2]
        - sigma_higher_s: Raman cross-section into the s states of all higher levels [cm2]
        - sigma_higher_d: Raman cross-section into the d states of all higher levels [cm2]

    Examples
    --------
    >>> import hraman_cli
    >>> table = hraman_cli.xsec([1031.912, 1037.613], sigma_unit="thomson")
    >>> table["sigma_2s"].round(2).tolist()
    [7.61, 2.51]
    """

def branching(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    by: Literal["level", "channel", "branch"] = "level",
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    tolerance: SupportsFloat | str | None = None,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Branching ratios: where one scattering leaves the atom.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    by
        How to group the final states. [default: level]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    tolerance
        Choose the grid so that linear interpolation is within T (warm gas: from 1e-4). [1e-6 to 0.1]
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength of the incident light [Angstrom]
        - br_1: Share of scatterings into level 1
        - br_2: Share of scatterings into level 2
        - br_3: Share of scatterings into level 3
        - br_1s: Share of scatterings into 1s
        - br_2s: Share of scatterings into 2s
        - br_3s: Share of scatterings into 3s
        - br_3d: Share of scatterings into 3d
        - br_rayleigh: Share of Rayleigh scattering
        - br_raman: Share of Raman scattering
        - br_s: Share of the s branch, with 1s
        - br_d: Share of the d branch
        - br_raman_s: Share of the s branch in Raman scattering
        - br_raman_d: Share of the d branch in Raman scattering
        - br_higher: Share of scatterings into all higher levels
        - br_higher_s: Share of scatterings into the s states of all higher levels
        - br_higher_d: Share of scatterings into the d states of all higher levels

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.branching(1031.912, by="branch")["br_raman"].round(3).tolist()
    [0.181]
    """

def convert(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    inverse: bool = False,
    level: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    geometry: Literal["paper", "sphere", "shell", "slab"] = "paper",
    theta_in: SupportsFloat | str | None = None,
    dust: SupportsFloat | str = 0.0,
    theta_out: SupportsFloat | str | None = None,
    delta_phi: SupportsFloat | str | None = None,
    redshift: SupportsFloat | str | None = None,
    source_velocity: SupportsFloat | str = 0.0,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Where Raman scattering moves a line, or where it came from.

    Gives a row for each wavelength and open level, and keeps all the columns of an input file. A column density
    adds the efficiency, and several give a block of rows each. Observers should take an exact `geometry`, and
    the measured `constants`: the paper's move a Raman feature by tenths of an Angstrom.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30]
    inverse
        The given wavelengths are observed: find their ultraviolet parents.
    level
        Only this final level; repeatable. [2 to 100]
    geometry
        The shape of the gas for exact transfer, or the paper's rule of thumb. [default: paper]
    theta_in
        The beam's angle from a slab's normal. [0 to below 90 deg; default: 0.0]
    dust
        Absorption of the ultraviolet by dust, per atom. [0 to 1e-15 cm2; default: 0.0]
    theta_out
        See a slab from this polar angle; above 90, its lit face. [0 to 180 deg]
    delta_phi
        Azimuth of the beam minus that of the view. [-360 to 360 deg; default: 0.0]
    redshift
        Redshift of the gas. It never applies to the source's light. [-0.9 to 10000; default: 0.0]
    source_velocity
        Speed at which the source and the gas move apart. [-100000 to 100000 km/s; default: 0.0]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength of the incident light [Angstrom]
        - level: Final level n of the atom
        - wavelength_out: Vacuum wavelength of the scattered light [Angstrom]
        - wavelength_out_air: The same in air, from 2000 Angstrom up [Angstrom]
        - broadening: Factor by which velocity widths grow
        - nearest_line: Nearest line of the level's series
        - velocity: Velocity of the scattered light from that line [km / s]
        - sigma_s: Cross-section into the level's s state [cm2]
        - sigma_d: Cross-section into the level's d state [cm2]
        - branching: Share of scatterings into this level
        - polarization: Polarization of unpolarized light scattered once through 90 deg
        - efficiency: Share of the incident photons that the cloud converts into this level
        - q: Stokes Q over I of the Raman light in the view
        - u: Stokes U over I of the Raman light in the view
        - column_density: Column density of neutral hydrogen [cm-2]

    Examples
    --------
    >>> import hraman_cli
    >>> table = hraman_cli.convert(1031.912, column_density=1e22, constants="measured")
    >>> print(f"{table['wavelength_out_air'][0]:.2f}")
    6824.74 Angstrom
    """

def opacity(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    redshift: SupportsFloat | str | None = None,
    deuterium: SupportsFloat | str = 0.0,
    geometry: Literal["paper", "sphere", "shell", "slab"] = "paper",
    theta_in: SupportsFloat | str | None = None,
    resolution: SupportsFloat | str | Iterable[SupportsFloat] | PathLike[str] | Table | None = None,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    tolerance: SupportsFloat | str | None = None,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Opacity, optical depth and transmission.

    Includes photoionization. Each column density gives a block of rows. With `redshift` the wavelengths are the
    observer's, and a line named in `around` is redshifted too. `geometry` sets n_scatter and p_raman, and
    `resolution` averages the transmission.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30]
    redshift
        Redshift of the gas. [-0.9 to 10000; default: 0.0]
    deuterium
        Atoms of D I for each atom of H I. `column_density` counts H I alone. [0 to 1; default: 0.0]
    geometry
        The shape of the gas for exact transfer, or the paper's rule of thumb. [default: paper]
    theta_in
        The beam's angle from a slab's normal. [0 to below 90 deg; default: 0.0]
    resolution
        Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R. Or a file with the columns wavelength and R.
        [10 to 1e6]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    tolerance
        Choose the grid so that linear interpolation is within T (warm gas: from 1e-4). [1e-6 to 0.1]
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength, as observed [Angstrom]
        - sigma_scattering: Rayleigh and Raman cross-section [cm2]
        - sigma_ionization: Photoionization cross-section [cm2]
        - sigma_extinction: Sum of the scattering and photoionization cross-sections [cm2]
        - kappa: Extinction per gram of hydrogen [cm2 / g]
        - albedo: Rayleigh cross-section over the extinction
        - column_density: Column density of neutral hydrogen [cm-2]
        - tau: Optical depth of the extinction
        - transmission: Share of the light that passes straight through
        - n_scatter: Mean number of interactions of a photon
        - p_raman: Probability that one of those scatterings is Raman
        - wavelength_rest: Vacuum wavelength in the frame of the gas [Angstrom]
        - wavelength_air: The wavelength in air, from 2000 Angstrom up [Angstrom]

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.opacity(1031.912, log_n=[22, 23])["tau"].round(2).tolist()
    [0.28, 2.8]
    """

def spectrum(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    line: str | Table | Iterable[SupportsFloat | str | Iterable[SupportsFloat | str]] | None = None,
    alpha: SupportsFloat | str | None = None,
    incident: str | PathLike[str] | Table | _Spectrum | tuple[ArrayLike, ArrayLike] | None = None,
    flux_unit: str | UnitBase | None = None,
    incident_column: str | int | None = None,
    incident_unit: str | UnitBase | None = None,
    incident_medium: Literal["air", "vacuum"] | None = None,
    flux_column: str | int | None = None,
    geometry: Literal["paper", "sphere", "shell", "slab"] = "paper",
    theta_in: SupportsFloat | str | None = None,
    dust: SupportsFloat | str = 0.0,
    theta_out: SupportsFloat | str | None = None,
    delta_phi: SupportsFloat | str | None = None,
    redshift: SupportsFloat | str | None = None,
    source_velocity: SupportsFloat | str = 0.0,
    resolution: SupportsFloat | str | Iterable[SupportsFloat] | PathLike[str] | Table | None = None,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """The Raman spectrum of a column of hydrogen.

    For one column density. Observers should take an exact `geometry`. Light that is only Rayleigh scattered
    counts as unconverted: for the damping wing along a line of sight, use opacity.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30]
    line
        A Gaussian line of the source, in Angstrom and km/s; repeatable. FLUX below 0 absorbs.
    alpha
        Slope of a continuum f_nu ~ nu^A, which is 1 at the Lyman limit. [-20 to 20; default: -1.0]
    incident
        The spectrum that falls on the gas; the output has its flux unit.
    flux_unit
        Flux unit of `incident` and of the output: FLAM, Jy, erg/s/cm2, PHOTLAM ...
    incident_column
        The wavelength column of `incident`, or an image HDU.
    incident_unit
        The wavelength unit of `incident`, whatever it says.
    incident_medium
        The medium of `incident`'s wavelengths, whatever it says.
    flux_column
        The flux column of `incident`, or an image HDU.
    geometry
        The shape of the gas for exact transfer, or the paper's rule of thumb. [default: paper]
    theta_in
        The beam's angle from a slab's normal. [0 to below 90 deg; default: 0.0]
    dust
        Absorption of the ultraviolet by dust, per atom. [0 to 1e-15 cm2; default: 0.0]
    theta_out
        See a slab from this polar angle; above 90, its lit face. [0 to 180 deg]
    delta_phi
        Azimuth of the beam minus that of the view. [-360 to 360 deg; default: 0.0]
    redshift
        Redshift of the gas. It never applies to the source's light. [-0.9 to 10000; default: 0.0]
    source_velocity
        Speed at which the source and the gas move apart. [-100000 to 100000 km/s; default: 0.0]
    resolution
        Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R. Or a file with the columns wavelength and R.
        [10 to 1e6]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength, as observed [Angstrom]
        - incident: Light that falls on the gas [ph / Angstrom]
        - unconverted: Incident light that isn't converted or absorbed [ph / Angstrom]
        - raman_s: Raman light of the s branch [ph / Angstrom]
        - raman_d: Raman light of the d branch [ph / Angstrom]
        - raman: Raman light of both branches [ph / Angstrom]
        - total: Unconverted and Raman light [ph / Angstrom]
        - polarization_raman: Polarization of the Raman light alone: in the view, or by the paper's rule at 90
        deg
        - wavelength_rest: Vacuum wavelength in the frame of the gas [Angstrom]
        - q: Stokes Q over I of the Raman light in the view
        - u: Stokes U over I of the Raman light in the view
        - wavelength_air: The wavelength in air, from 2000 Angstrom up [Angstrom]

    Examples
    --------
    >>> import hraman_cli
    >>> table = hraman_cli.spectrum(around="H-alpha", span=9000, points=3, column_density=1e22)
    >>> table["raman"].value.round(3).tolist()
    [0.002, 0.024, 0.003]
    """

def simulate(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    line: str | Table | Iterable[SupportsFloat | str | Iterable[SupportsFloat | str]] | None = None,
    alpha: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    incident: str | PathLike[str] | Table | _Spectrum | tuple[ArrayLike, ArrayLike] | None = None,
    flux_unit: str | UnitBase | None = None,
    expansion: SupportsFloat | str | Iterable[SupportsFloat | str] = 0.0,
    fwhm: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    photons: SupportsFloat | str = 500000,
    seed: SupportsFloat | str = 0,
    points: SupportsFloat | str | None = None,
    inner: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    polar: Iterable[SupportsFloat | str] | None = None,
    covering: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    bipolar: bool = False,
    density_slope: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    velocity_slope: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    separation: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    ionization: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    beta: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    orbit: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    disc: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    electron_tau: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    electron_temperature: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    cells: str | PathLike[str] | Table | Mapping[str, ArrayLike] | None = None,
    source_position: Iterable[SupportsFloat | str] | None = None,
    density_scale: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    velocity_scale: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    incident_column: str | int | None = None,
    incident_unit: str | UnitBase | None = None,
    incident_medium: Literal["air", "vacuum"] | None = None,
    flux_column: str | int | None = None,
    redshift: SupportsFloat | str | None = None,
    source_velocity: SupportsFloat | str | Iterable[SupportsFloat | str] = 0.0,
    resolution: SupportsFloat | str | Iterable[SupportsFloat] | PathLike[str] | Table | None = None,
    range: Iterable[SupportsFloat | str] | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    dust: SupportsFloat | str | Iterable[SupportsFloat | str] = 0.0,
    doppler: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    temperature: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    constants: Literal["paper", "measured"] = "measured",
    theta_out: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    phi_out: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    inclination: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    phase: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    jobs: SupportsFloat | str | None = None,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Monte Carlo spectra of gas that moves, in any shape.

    The source lies in a shell, a torus, a giant's wind or your own cells. `column_density` is the column along
    a radius. Each row is the mean over its pixel, and the constants are the measured ones. Lists, such as
    10,20,30, give a block of rows for each combination. Never call it from a fitter, which its noise would trap
    at the first guess: make one table with lists, and fit that with hraman_cli.interpolator.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2, or a list]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30, or a list]
    line
        A Gaussian line of the source, in Angstrom and km/s; repeatable. FLUX below 0 absorbs.
    alpha
        Slope of a continuum f_nu ~ nu^A, which is 1 at the Lyman limit. [-20 to 20, or a list; default: -1.0]
    incident
        The spectrum that falls on the gas; the output has its flux unit.
    flux_unit
        Flux unit of `incident` and of the output: FLAM, Jy, erg/s/cm2, PHOTLAM ...
    expansion
        Outward speed of a shell's edge or a wind. Below 0 the gas falls in. [-3000 to 3000 km/s, or a list;
        default: 0.0]
    fwhm
        The width of every `line`, in place of its own. [0.001 to 100000 km/s, or a list]
    photons
        Number of photons. Four times as many halve the noise. [1,000 to 1,000,000,000,000; default: 500000]
    seed
        Random seed. The same seed gives the same table. [0 to 4,294,967,295; default: 0]
    points
        Number of pixels in a `range` or `around`. [2 to 100,000; default: 200]
    inner
        Radius of an empty cavity, over the outer radius. [0 to 0.9999, or a list; default: 0.0]
    polar
        Angles from the axis that bound the gas: 60 120 is a torus. [0 to 180 deg]
    covering
        Share of the sky that a torus or cones cover, in place of `polar`. [1e-6 to 1, or a list]
    bipolar
        Mirror a shell or `cells` across the equator. With `polar=0` 30 it is two cones.
    density_slope
        Slope of the density, which goes as r^-P. [0 to 4, or a list; default: 0.0]
    velocity_slope
        Slope of the speed, which goes as r^Q. [0 to 2, or a list; default: 0.0]
    separation
        Distance of the source from the giant, in the giant's radii. [1.1 to 100, or a list]
    ionization
        Taylor & Seaquist's X, which sets the ionized zone. [0 to 1000, or a list; default: 0.0]
    beta
        Exponent of the beta law by which the wind speeds up. [0 to 4, or a list; default: 0.0]
    orbit
        Orbital speed of the source, relative to the giant. [-300 to 300 km/s, or a list; default: 0.0]
    disc
        Speed of a small ring that gives off the source's light. [0 to 1000 km/s, or a list; default: 0.0]
    electron_tau
        Thomson depth of the electrons along a radius. [0 to 20, or a list; default: 0.0]
    electron_temperature
        Temperature of the electrons. [1 to 1e6 K, or a list; default: 10000.0]
    cells
        A table of cells, with x, y, z or r, theta, phi, and n_hi.
    source_position
        Where the point source lies, in the unit of the cells' x or r.
    density_scale
        A factor for the densities of the cells. [1e-30 to 1e30, or a list; default: 1.0]
    velocity_scale
        A factor for the velocities of the cells. [-1e6 to 1e6, or a list; default: 1.0]
    incident_column
        The wavelength column of `incident`, or an image HDU.
    incident_unit
        The wavelength unit of `incident`, whatever it says.
    incident_medium
        The medium of `incident`'s wavelengths, whatever it says.
    flux_column
        The flux column of `incident`, or an image HDU.
    redshift
        Redshift of the gas. It never applies to the source's light. [-0.9 to 10000; default: 0.0]
    source_velocity
        Speed at which the source and the gas move apart. [-100000 to 100000 km/s, or a list; default: 0.0]
    resolution
        Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R. Or a file with the columns wavelength and R.
        [10 to 1e6]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    dust
        Absorption of the ultraviolet by dust, per atom. [0 to 1e-15 cm2, or a list; default: 0.0]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s, or a list]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K, or a list]
    constants
        Level energies. Only the measured ones are allowed. [default: measured]
    theta_out
        Angle of the view from the axis. Without it, all directions are summed. [0 to 180 deg, or a list]
    phi_out
        Azimuth of the view around the axis. [0 to 360 deg, or a list; default: 0.0]
    inclination
        Inclination of a binary's orbit, in place of `theta_out`. [0 to 180 deg, or a list]
    phase
        Orbital phase of a binary: at 0 the giant is in front. [-100 to 100, or a list]
    jobs
        Processes to use. Otherwise the shell takes what suits the table, and Python one. [1 to 256]
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength [Angstrom]
        - incident: Light that falls on the gas [ph / Angstrom]
        - unconverted: Incident light that isn't converted or absorbed [ph / Angstrom]
        - raman: Raman light of both branches [ph / Angstrom]
        - total: Unconverted and Raman light [ph / Angstrom]
        - unconverted_error: One standard deviation of the noise in unconverted [ph / Angstrom]
        - raman_error: One standard deviation of the noise in raman [ph / Angstrom]
        - q: Stokes Q over I of the Raman light; positive along the projected axis
        - q_error: One standard deviation of the noise in q
        - q_total: Stokes Q over I of all the light
        - q_total_error: One standard deviation of the noise in q_total
        - wavelength_rest: Vacuum wavelength in the frame of the gas [Angstrom]
        - wavelength_air: The wavelength in air, from 2000 Angstrom up [Angstrom]
        - u: Stokes U over I of the Raman light; positive 45 degrees east of that axis
        - u_error: One standard deviation of the noise in u
        - u_total: Stokes U over I of all the light
        - u_total_error: One standard deviation of the noise in u_total
        - efficiency: Raman photons in this block for each photon of the lines
        - efficiency_error: One standard deviation of the noise in efficiency
        - log_n: Logarithm of the column density in cm-2

    Examples
    --------
    >>> import hraman_cli
    >>> options = {"line": "1031.912,1,150", "column_density": 1e23, "photons": 2e4}
    >>> round(hraman_cli.simulate(range=(6760, 6890), **options).meta["EFFICIEN"], 1)
    0.6
    """

def igm(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    redshift: SupportsFloat | str,
    neutral_fraction: SupportsFloat | str = 1.0,
    bubble: SupportsFloat | str = 0.0,
    z_end: SupportsFloat | str = 5.5,
    cosmology: str | Cosmology = "Planck18",
    temperature: SupportsFloat | str = 10000.0,
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    resolution: SupportsFloat | str | Iterable[SupportsFloat] | PathLike[str] | Table | None = None,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """The damping wing and trough of the intergalactic medium.

    The medium lies between the source's bubble and `z_end`. The wavelengths are the observer's, a line named in
    `around` is at the source's redshift, and the constants are the measured ones. `column_density` adds a
    damped absorber at the source's redshift.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    redshift
        Redshift of the source. [0 to 1000; required]
    neutral_fraction
        Share of the hydrogen that is neutral. [0 to 1; default: 1.0]
    bubble
        Proper radius of the ionized gas around the source. [0 to 10000 Mpc; default: 0.0]
    z_end
        Redshift at which the neutral gas ends. [0 to 1000; default: 5.5]
    cosmology
        The name of one of astropy's cosmologies. [default: Planck18]
    temperature
        Temperature of the gas. [1 to 1e6 K; default: 10000.0]
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30]
    resolution
        Resolving power: a Gaussian in ln(wavelength) of FWHM 1/R. Or a file with the columns wavelength and R.
        [10 to 1e6]
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength, as observed [Angstrom]
        - tau: Optical depth of the extinction
        - transmission: Share of the light that passes straight through
        - wavelength_rest: Vacuum wavelength in the frame of the source [Angstrom]
        - tau_absorber: The part of tau that is due to the absorber of `column_density`
        - wavelength_air: The wavelength in air, from 2000 Angstrom up [Angstrom]

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.igm([12200, 12500], redshift=9)["transmission"].round(2).tolist()
    [0.3, 0.87]
    """

def transfer(
    *,
    geometry: Literal["sphere", "shell", "slab"],
    tau: SupportsFloat | str | Iterable[SupportsFloat | str],
    albedo: SupportsFloat | str | Iterable[SupportsFloat | str],
    theta_in: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    theta_out: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    delta_phi: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    branch: Literal["s", "d"] | None = None,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Exact multiple scattering in a sphere, a shell or a slab.

    A row for every combination of the lists, per incident photon. The source is at the centre of a uniform
    sphere or of a thin shell, or is a beam that falls on a slab. Light that isn't Rayleigh scattered is
    converted, and leaves at once.

    Parameters
    ----------
    geometry
        The shape of the gas. [required]
    tau
        Optical depths of the extinction, between commas. [0 to 1e30; required]
    albedo
        Albedos, which are Rayleigh scattering's shares of the extinction. [0 to 1; required]
    theta_in
        The beam's angles from a slab's normal, if not 0. [0 to below 90 deg]
    theta_out
        Polar angles of a slab's views; above 90, its lit face. [0 to 180 deg]
    delta_phi
        Azimuths of the beam minus that of the view, if not 0. [-360 to 360 deg]
    branch
        The branch of the Raman light in a view. [default: s]
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - tau: Optical depth across the slab or shell, or of the radius
        - albedo: Chance that an interaction is Rayleigh scattering
        - interactions: Mean number of interactions of a photon
        - converted: Share of the photons that are converted
        - direct: Share that never interacts
        - reflected: Share that is scattered out of a slab's lit face
        - transmitted: Share that is scattered out in any other way
        - theta_in: Polar angle of the incident direction [deg]
        - theta_out: Polar angle of the scattered direction [deg]
        - delta_phi: Azimuth of the incident direction less that of the scattered [deg]
        - i_rayleigh: 4 pi times Stokes I per steradian of the Rayleigh light
        - q_rayleigh: 4 pi times Stokes Q per steradian of the Rayleigh light
        - u_rayleigh: 4 pi times Stokes U per steradian of the Rayleigh light
        - i_raman: 4 pi times Stokes I per steradian of the Raman light
        - q_raman: 4 pi times Stokes Q per steradian of the Raman light
        - u_raman: 4 pi times Stokes U per steradian of the Raman light

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.transfer(geometry="sphere", tau=[1, 10], albedo=0.82)["converted"].round(3).tolist()
    [0.209, 0.99]
    """

def widths(
    column_density: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    log_n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    upper_max: SupportsFloat | str = 5,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Widths at tau = 1 of the Lyman lines and their Raman features.

    Needs one column density or more. The width at tau = 1 is about 1.5 times a Raman feature's FWHM, so don't
    compare it with an observed FWHM: model the profile with spectrum.

    Parameters
    ----------
    column_density
        Column density of the atoms. [1e3 to 1e30 cm-2]
    log_n
        Logarithm of the column density, in place of `column_density`. [3 to 30]
    upper_max
        Upper level of the last Lyman line. [2 to 100; default: 5]
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - column_density: Column density of neutral hydrogen [cm-2]
        - upper: Upper level n of the Lyman line
        - level: Final level n of the atom
        - line: The line on which the feature is centred
        - wavelength: Its vacuum wavelength [Angstrom]
        - width: Full width at tau = 1, red less blue: about 1.5 times a Raman feature's FWHM [km / s]
        - blue: The Lyman line's blue tau = 1 point, times the broadening [km / s]
        - red: The Lyman line's red tau = 1 point, times the broadening [km / s]
        - width_fit: The paper's power law for the width at tau = 1, in H I alone [km / s]

    Examples
    --------
    >>> import hraman_cli
    >>> print(f"{hraman_cli.widths(1e22)['width'][0]:.0f}")
    10152 km / s
    """

def phase(
    angles: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    points: SupportsFloat | str | None = None,
    branch: Literal["s", "d"] | None = None,
    wavelength: SupportsFloat | str | None = None,
    level: SupportsFloat | str | None = None,
    basis: Literal["stokes", "chandrasekhar", "density"] = "stokes",
    theta_in: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    theta_out: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    delta_phi: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    fourier: SupportsFloat | str | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Phase functions, polarization and phase matrices.

    At scattering angles in the plane of scattering; or between meridian planes, for every combination of
    `theta_in`, `theta_out` and `delta_phi`.

    Parameters
    ----------
    angles
        Scattering angles. [0 to 180 deg]
    points
        Number of angles from 0 to 180 degrees. [2 to 1,000,000,000; default: 181]
    branch
        The branch of the scattering. s includes Rayleigh scattering. [default: s]
    wavelength
        Incident wavelength in Angstrom, or a line, for the mix of the branches.
    level
        Only this final level in the mix. [1 to 100]
    basis
        Basis of the matrix. [default: stokes]
    theta_in
        Polar angles of the incident light, between commas. [0 to 180 deg]
    theta_out
        Polar angles of the scattered light. [0 to 180 deg]
    delta_phi
        Azimuths of the incident light minus that of the scattered light. [-360 to 360 deg]
    fourier
        Only this Fourier term in the azimuth. [0 to 2]
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - angle: Scattering angle [deg]
        - phase_function: Phase function of unpolarized light, with mean 1 over the sphere
        - polarization: Polarization of unpolarized light, across the plane of scattering
        - cdf: Share of the light that is scattered by less than this angle
        - m11: Matrix element in row 1 and column 1
        - m12: Matrix element in row 1 and column 2
        - m13: Matrix element in row 1 and column 3
        - m14: Matrix element in row 1 and column 4
        - m21: Matrix element in row 2 and column 1
        - m22: Matrix element in row 2 and column 2
        - m23: Matrix element in row 2 and column 3
        - m24: Matrix element in row 2 and column 4
        - m31: Matrix element in row 3 and column 1
        - m32: Matrix element in row 3 and column 2
        - m33: Matrix element in row 3 and column 3
        - m34: Matrix element in row 3 and column 4
        - m41: Matrix element in row 4 and column 1
        - m42: Matrix element in row 4 and column 2
        - m43: Matrix element in row 4 and column 3
        - m44: Matrix element in row 4 and column 4
        - dsigma_domega: Differential cross-section of unpolarized light [cm2 / sr]
        - theta_in: Polar angle of the incident direction [deg]
        - theta_out: Polar angle of the scattered direction [deg]
        - delta_phi: Azimuth of the incident direction less that of the scattered [deg]

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.phase([45, 90], branch="d")["polarization"].round(4).tolist()
    [0.037, 0.0769]
    """

def rayleigh(
    wavelength: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    range: Iterable[SupportsFloat | str] | None = None,
    points: SupportsFloat | str | None = None,
    step: SupportsFloat | str | None = None,
    log: bool = False,
    around: SupportsFloat | str | None = None,
    span: SupportsFloat | str | None = None,
    unit: str | UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    input: str | PathLike[str] | Table | _Spectrum | None = None,
    column: str | int | None = None,
    keep: str | int | Iterable[str | int] | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    doppler: SupportsFloat | str | None = None,
    temperature: SupportsFloat | str | None = None,
    n_max: SupportsFloat | str = "all",
    no_damping: bool = False,
    sigma_unit: Literal["cm2", "m2", "thomson"] = "cm2",
    fine_structure: bool = False,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """The exact Rayleigh cross-section beside five common fits.

    The fits are hydrogen's, and NaN for another `species`.

    Parameters
    ----------
    wavelength
        Such as 1032, 12eV or Ly-beta.
    range
        A grid from LO to HI, spaced in LO's unit. With `input`: only the rows inside.
    points
        Number of rows in the grid, such as 1e6. [2 to 1,000,000,000; default: 1000]
    step
        Spacing of the grid, from LO, in place of `points`.
    log
        Space the grid in the logarithm.
    around
        A grid around a line (Ly-beta, H-alpha, H14-7) or a wavelength.
    span
        Half width of the grid of `around`. [1e-9 to 299792 km/s]
    unit
        Unit of values that state none, or of a file's, whatever it says. [default: Angstrom]
    air
        The given wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The given wavelengths are in vacuum, whatever a file says.
    input
        Take the wavelengths from a table or spectrum; - reads a pipe.
    column
        The file's wavelength column, by name or by number from 1; or an image HDU.
    keep
        Columns to carry along, between commas, or all, or none.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    doppler
        Doppler parameter of the atoms' random motion. [0.128 to 128.5 km/s]
    temperature
        Temperature of the gas, in place of `doppler`. [1 to 1e6 K]
    n_max
        The highest final level. With all, 12 are listed and every one is counted. [1 to 100, or all; default:
        all]
    no_damping
        Leave out the natural widths of the lines, as the paper does.
    sigma_unit
        Unit of cross-sections. [default: cm2]
    fine_structure
        Split each line into its two components; takes the measured constants.
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - wavelength: Vacuum wavelength of the incident light [Angstrom]
        - sigma_1s: Exact Rayleigh cross-section [cm2]
        - polarizability: Real part of the polarizability at rest, in Bohr radii cubed
        - sigma_peebles: Approximation of Peebles (1993) [cm2]
        - ratio_peebles: Approximation of Peebles (1993) over the exact value
        - sigma_lee: Approximation of Lee (2005) [cm2]
        - ratio_lee: Approximation of Lee (2005) over the exact value
        - sigma_colgan: Approximation of Colgan et al. (2016) [cm2]
        - ratio_colgan: Approximation of Colgan et al. (2016) over the exact value
        - sigma_ferland: Approximation of Ferland (Cloudy) [cm2]
        - ratio_ferland: Approximation of Ferland (Cloudy) over the exact value
        - sigma_rohrmann: Approximation of Rohrmann et al. (2022) [cm2]
        - ratio_rohrmann: Approximation of Rohrmann et al. (2022) over the exact value

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.rayleigh(1400)["ratio_lee"].round(2).tolist()
    [0.84]
    """

def lyman(
    upper_max: SupportsFloat | str = 12,
    *,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Lyman lines: centres, oscillator strengths and decay rates.

    Parameters
    ----------
    upper_max
        Upper level of the last line. [2 to 500; default: 12]
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - upper: Upper level n of the Lyman line
        - line: Name of the line
        - wavelength: Vacuum wavelength of its centre [Angstrom]
        - f: Absorption oscillator strength
        - a_1s: Rate of decay to 1s [s-1]
        - gamma: Total decay rate of the np level [s-1]
        - br_1: Share of decays into level 1
        - br_2: Share of decays into level 2

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.lyman(3)["f"].round(4).tolist()
    [0.4162, 0.0791]
    """

def overlap(
    state: str,
    n: SupportsFloat | str | Iterable[SupportsFloat | str] | None = None,
    *,
    free: bool = False,
    constants: Literal["paper", "measured"] = "paper",
    species: Literal["H", "D", "HeII"] = "H",
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """Overlap integrals between an s or d state and p states.

    Parameters
    ----------
    state
        The s or d state. [1s to 100s, or 3d to 100d]
    n
        Each p state. [0.001 to 1e9]
    free
        The p states are free, with energy 1/n^2 Rydbergs.
    constants
        Level energies. Use measured to compare with observations. [default: paper]
    species
        The atom: H I, D I or He II. The last two take the measured constants. [default: H]
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - n: Level n of the p state
        - overlap: Radial dipole integral in Bohr radii
        - overlap_squared: Its square
        - f: Oscillator strength to the p state, negative downward

    Examples
    --------
    >>> import hraman_cli
    >>> hraman_cli.overlap("1s", [2, 3])["overlap"].round(4).tolist()
    [1.2903, 0.5167]
    """

def fit_nebula(
    spectrum: str
    | PathLike[str]
    | Table
    | _Spectrum
    | tuple[ArrayLike, ArrayLike]
    | Iterable[str | PathLike[str] | Table | _Spectrum | tuple[ArrayLike, ArrayLike]],
    *,
    resolution: SupportsFloat | str,
    covering: SupportsFloat | str = 0.6,
    inner: SupportsFloat | str = 0.6,
    photons: SupportsFloat | str = 16000,
    seed: SupportsFloat | str = 0,
    plot: str | PathLike[str] | None = None,
    estimate_errors: bool = False,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    air: bool = False,
    vacuum: bool = False,
    flux_column: str | int | None = None,
    flux_unit: str | UnitBase | None = None,
    error_column: str | int | None = None,
    error_kind: Literal["deviation", "variance", "inverse-variance"] | None = None,
    flag_column: str | int | None = None,
    data_column: str | int | None = None,
    data_unit: str | UnitBase | None = None,
    jobs: SupportsFloat | str | None = None,
    columns: str | int | Iterable[str | int] | None = None,
) -> QTable:
    """The column density of H I in nebulae, from Raman He II 6545.

    Each spectrum gets a row. It must cover 6535 to 6564 Angstrom at rest and show He II 6560. It should reach
    6592, so that [N II] 6583 can rule out a wing of [N II] 6548. It may be in air or vacuum, and needs no
    errors.

    Parameters
    ----------
    spectrum
        Observed spectra of nebulae.
    resolution
        Resolving power: the wavelength over the FWHM. [10 to 1e6; required]
    covering
        Share of the star's sky that the torus of H I covers. [1e-6 to 1; default: 0.6]
    inner
        Inner radius of the torus, over the outer one. [0 to 0.9999; default: 0.6]
    photons
        Number of photons for each model. [1,000 to 1,000,000,000,000; default: 16000]
    seed
        Random seed. The same seed gives the same table. [0 to 4,294,967,295; default: 0]
    plot
        Draw the fit as .png, .pdf or .svg. Several spectra need .pdf.
    estimate_errors
        It changes nothing: a spectrum with no errors always gets estimated ones.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The rows of a text file are on these lines, from 1. Either end may be left out.
    chars
        The wavelengths are in these characters of each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    air
        The spectrum's wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The spectrum's wavelengths are in vacuum, whatever it says.
    flux_column
        The spectrum's flux column, or an image HDU.
    flux_unit
        The spectrum's flux unit, whatever it says.
    error_column
        The column or the image HDU of the flux's errors, or none.
    error_kind
        What the errors are, whatever the file says.
    flag_column
        Leave out the rows in which this isn't 0; with ~NAME, those in which it is; or none.
    data_column
        The spectrum's wavelength column, or an image HDU.
    data_unit
        The spectrum's wavelength unit, whatever it says.
    jobs
        Processes to use. Otherwise the shell takes what suits the table, and Python one. [1 to 256]
    columns
        Only these columns, in this order, between commas.

    Returns
    -------
    astropy.table.QTable
        Columns (some appear only with an option; each level has its own):

        - result: detection, upper limit, lower limit or declined
        - log_n: Logarithm of the column density of H I in cm-2, or its limit at 3 sigma
        - log_n_error: Its standard deviation, for a detection
        - log_n_low: Least log_n over the noise and the fit's choices
        - log_n_high: Greatest log_n over the same; an open end is infinite
        - expansion: Speed of the torus, if the data fix it [km / s]
        - expansion_error: Its standard deviation [km / s]
        - efficiency: Raman photons for each photon of He II 1025, at log_n
        - chi2: Chi-squared for each degree of freedom
        - covering: Share of the sky that the torus was taken to cover
        - spectrum: The spectrum's file
        - significance: Standard deviations that rule out no feature, with the freest continuum
        - best_efficiency: Efficiency of the best fit, also for a limit
        - best_efficiency_error: Its standard deviation
        - nitrogen: subtracted if [N II] 6583 was used, else masked
        - reason: Why it was declined, or why a feature counts only as a limit

    Examples
    --------
    >>> import hraman_cli
    >>> too_short = ([6500, 6501, 6502], [1, 3, 2])
    >>> hraman_cli.fit_nebula(too_short, resolution=30000)["result"].tolist()
    ['declined']
    """
