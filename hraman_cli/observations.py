"""The public function `read_spectrum`, which gives a fitter the spectrum that `plot --data` draws."""

from collections.abc import Iterable
from os import PathLike
from typing import Literal

from astropy import units
from astropy.table import QTable, Table
from numpy.typing import ArrayLike

from hraman_cli.messages import one_thread_at_a_time, python_names
from hraman_cli.options.base import Option
from hraman_cli.options.kinds import Flag, Text
from hraman_cli.options.observation import ObservationOptions
from hraman_cli.options.spectral import Unit
from hraman_cli.options.wavelengths import TableInput
from hraman_cli.readers.meaning.request import OF_INPUT
from hraman_cli.readers.source import SpectrumLike
from hraman_cli.readers.spectra import Spectrum

_FLAGS = OF_INPUT._replace(file="--data")


class _KeywordOptions(ObservationOptions):
    column = Option(Text(), None, "The spectrum's wavelength column.")
    unit = Option(Unit(), None, "The unit of its wavelengths.")
    estimate_errors = Option(Flag(), False, "Estimate its errors, if it has none.")


@one_thread_at_a_time()
def _spectrum_table(spectrum: Spectrum) -> QTable:
    wavelength, flux = spectrum.sampled.wavelength, spectrum.sampled.flux
    columns = {"wavelength": wavelength, "flux": flux}
    if spectrum.error is not None:
        columns["error"] = spectrum.error
    flux_unit = units.Unit(spectrum.unit.name) if spectrum.unit.name else None
    return QTable(columns, units={name: units.AA if name == "wavelength" else flux_unit for name in columns})


def read_spectrum(
    data: str | PathLike[str] | Table | SpectrumLike | tuple[ArrayLike, ArrayLike],
    *,
    column: str | int | None = None,
    unit: str | units.UnitBase | None = None,
    air: bool = False,
    vacuum: bool = False,
    flux_column: str | int | None = None,
    flux_unit: str | units.UnitBase | None = None,
    hdu: str | int | Iterable[str | int] | None = None,
    rows: str | tuple[int | None, int | None] | None = None,
    chars: str | tuple[int | None, int | None] | None = None,
    decimal: Literal[".", ","] | None = None,
    error_column: str | int | None = None,
    error_kind: Literal["deviation", "variance", "inverse-variance"] | None = None,
    flag_column: str | int | None = None,
    estimate_errors: bool = False,
) -> QTable:
    """An observed spectrum as a table, from a file in any format that hraman reads.

    The rows are the file's own, and are not resampled. Those that are flagged or have no usable flux are left out.
    Where orders overlap, each row keeps its own flux and error, and orders with no errors are averaged. A notice names
    the errors and the flags, and tells whatever else was chosen or assumed. The keywords overrule it.

    Parameters
    ----------
    data
        A file, an astropy table, a specutils Spectrum, or a pair of arrays with the wavelengths and the fluxes.
    column
        The wavelength column, by name or by number from 1; or an image HDU.
    unit
        The unit of the wavelengths, whatever the file says.
    air
        The file's wavelengths are in air, from 2000 Angstrom up.
    vacuum
        The file's wavelengths are in vacuum, whatever it says.
    flux_column
        The flux column, by name or by number from 1; or an image HDU.
    flux_unit
        The unit of the fluxes, whatever the file says.
    hdu
        FITS extensions or a VOTable's tables, by name or by number from 0.
    rows
        The first and the last line of a text file's rows, from 1.
    chars
        The first and the last character of the wavelengths in each line, from 1.
    decimal
        The file's decimal mark, where the file doesn't settle it.
    error_column
        The errors, given like `flux_column`. With "none", none are taken.
    error_kind
        What the errors are, whatever the file says.
    flag_column
        Rows in which this column isn't 0 or false are left out. With "~NAME", those in which it is are left out, and
        with "none", no rows are.
    estimate_errors
        If there are no errors, estimate them from the scatter of nearby pixels. Resampling makes those too low.

    Returns
    -------
    astropy.table.QTable
        It has `wavelength`, which rises and is in vacuum Angstrom, and `flux`, with its unit if one is known. If there
        are errors, `error` is the flux's standard deviation. That is NaN in any row that has none above 0.

    Examples
    --------
    >>> import hraman_cli
    >>> spectrum = hraman_cli.read_spectrum(([656.28, 654.80], [9, 2]), unit="nm", air=True)
    >>> spectrum["wavelength"].value.round(2).tolist(), spectrum["flux"].value.tolist()
    ([6549.81, 6564.61], [2.0, 9.0])
    """
    given = {"column": column, "unit": unit, "air": air, "vacuum": vacuum}
    given |= {"flux_column": flux_column, "flux_unit": flux_unit}
    given |= {"error_column": error_column, "error_kind": error_kind, "flag_column": flag_column}
    given |= {"hdu": hdu, "rows": rows, "chars": chars, "decimal": decimal, "estimate_errors": estimate_errors}
    with python_names():
        readable, options = TableInput(pairs=True).parse(data, _FLAGS.file), _KeywordOptions(given)
        spectrum = options.observation(readable, _FLAGS, options.column, options.unit, options.estimate_errors)
        return _spectrum_table(spectrum)
