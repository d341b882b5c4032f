"""The options that say how to read an observed spectrum."""

from typing import TYPE_CHECKING

from hraman_cli.options.base import Option
from hraman_cli.options.kinds import Choice, Flag, Text, UnitText
from hraman_cli.options.spectral import Unit
from hraman_cli.options.wavelengths import ReadingOptions, check_medium, said_air
from hraman_cli.readers.meaning.request import AxisRequest, ErrorKind, ErrorRequest, Flags, FluxRequest
from hraman_cli.readers.source import Readable
from hraman_cli.units import SpectralUnit

if TYPE_CHECKING:
    from hraman_cli.readers.spectra import Spectrum


class ObservationOptions(ReadingOptions):
    heading = "Input file"
    air = Option(Flag(), False, "The spectrum's wavelengths are in air, from 2000 Angstrom up.")
    vacuum = Option(Flag(), False, "The spectrum's wavelengths are in vacuum, whatever it says.")
    flux_column = Option(Text(), None, "The spectrum's flux column, or an image HDU.", "NAME")
    flux_unit = Option(UnitText(), None, "The spectrum's flux unit, whatever it says.", "U")
    error_column = Option(Text(), None, "The column or the image HDU of the flux's errors, or none.", "NAME")
    error_kind = Option(Choice(ErrorKind), None, "What the errors are, whatever the file says.")
    flag_column = Option(
        Text(), None, "Leave out the rows in which this isn't 0; with ~NAME, those in which it is; or none.", "NAME"
    )

    def check(self) -> None:
        super().check()
        check_medium(self)
        if (self.error_column or "").strip().casefold() == "none":
            self.refuse_if_given("can't be used where --error-column is 'none'; drop one", "error_kind")

    def observation(
        self, data: Readable, flags: Flags, column: str | None, unit: SpectralUnit | None, estimate_errors: bool = False
    ) -> "Spectrum":
        """A spectrum to compare a model with. `column` and `unit` are what the user says of its wavelengths."""
        from hraman_cli.readers.spectra import read_spectrum  # the readers are slow to import

        axis = AxisRequest(flags, column, unit, said_air(self.air, self.vacuum))
        errors = ErrorRequest(self.error_column, self.error_kind, self.flag_column, estimate_errors)
        flux = FluxRequest(self.flux_column, self.flux_unit, needs_unit=False, errors=errors)
        return read_spectrum(self.selection(data), axis, flux)


class DataOptions(ObservationOptions):
    """The same, for a command in which --column and --unit would seem to be those of its own table."""

    heading = "Input file"
    data_column = Option(Text(), None, "The spectrum's wavelength column, or an image HDU.", "NAME")
    data_unit = Option(Unit(), None, "The spectrum's wavelength unit, whatever it says.", "U")
