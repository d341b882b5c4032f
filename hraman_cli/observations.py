"""The public function `read_spectrum`, which gives a fitter the spectrum that `plot --data` draws."""

from collections.abc import Iterable
from os import PathLike
from typing import Literal

from astropy import units
from astropy.table import QTable, Table
from numpy.typing import ArrayLike

from hraman_cli.messages import one_thread_at_a_time, python_names
from hraman_cli.options.base import Option
from hraman_cli.options.kinds import Flag, Text, UnitText
from hraman_cli.options.spectral import Unit
from hraman_cli.options.wavelengths import ReadingOptions, TableInput, check_medium, said_air
from hraman_cli.readers.meaning.request import OF_INPUT, AxisRequest
from hraman_cli.readers.source import SpectrumLike
from hraman_cli.readers.spectra import Spectrum, read_observation

_FLAGS = OF_INPUT._replace(file="--data")


class _ObservationOptions(ReadingOptions):
    column = Option(Text(), None, "The spectrum's wavelength column.")
    unit = Option(Unit(), None, "The unit of its wavelengths.")
    air = Option(Flag(), False, "They are in air.")
    vacuum = Option(Flag(), False, "They are in vacuum.")
    flux_column = Option(Text(), None, "Its flux column.")
    flux_unit = Option(UnitText(), None, "The unit of its fluxes.")

    def check(self) -> None:
        check_medium(self)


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
) -> QTable:
    """An observed spectrum as a table, from a file in any format that hraman reads.

    The rows are the file's own, and are not resampled. Those with no usable flux are left out, and orders that overlap
    are averaged. A notice tells whatever was chosen or assumed, and the keywords overrule it.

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

    Returns
    -------
    astropy.table.QTable
        It has `wavelength`, which rises and is in vacuum Angstrom, and `flux`, with its unit if one is known. If the
        file has errors, `error` is the flux's standard deviation. That is NaN in any row that has none above 0.

    Examples
    --------
    >>> import hraman_cli
    >>> spectrum = hraman_cli.read_spectrum(([656.28, 654.80], [9, 2]), unit="nm", air=True)
    >>> spectrum["wavelength"].value.round(2).tolist(), spectrum["flux"].value.tolist()
    ([6549.81, 6564.61], [2.0, 9.0])
    """
    given = {"column": column, "unit": unit, "air": air, "vacuum": vacuum}
    given |= {"flux_column": flux_column, "flux_unit": flux_unit}
    given |= {"hdu": hdu, "rows": rows, "chars": chars, "decimal": decimal}
    with python_names():
        readable, options = TableInput(pairs=True).parse(data, _FLAGS.file), _ObservationOptions(given)
        axis = AxisRequest(_FLAGS, options.column, options.unit, said_air(options.air, options.vacuum))
        spectrum = read_observation(options.selection(readable), axis, options.flux_column, options.flux_unit)
        return _spectrum_table(spectrum)
