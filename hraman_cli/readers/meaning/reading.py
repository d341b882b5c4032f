"""One table, read: each decision about it with its evidence, and the sentence that tells them to the user."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hraman_cli.messages import counted, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.light.air import AIR_FROM_ANGSTROM, air_to_vacuum
from hraman_cli.readers.meaning.checks import check_wavelengths
from hraman_cli.readers.meaning.columns import NoColumn
from hraman_cli.readers.meaning.evidence import Decision, Rank
from hraman_cli.readers.meaning.medium import decide_medium
from hraman_cli.readers.meaning.request import AxisRequest, Flags
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.meaning.units import NO_FLUX_UNIT, Scale, decide_scale, row_scales, unit_column
from hraman_cli.readers.source import Columns
from hraman_cli.units import ANGSTROM, FluxUnit


@dataclass(frozen=True)
class Flux:
    column: Decision[int]
    unit: Decision[FluxUnit]
    log_base: Decision[float]


def _logarithms(log_base: Decision[float], flag: str) -> str:
    return f", as {log_base.told(flag + ' ' + quoted('linear(UNIT)'))}" if log_base.value or log_base.overruled else ""


@dataclass(frozen=True)
class Reading:
    axis: Axis
    wavelength: Array  # in vacuum Å, and NaN where a cell is empty
    scales: Sequence[Scale]  # several where the rows have their own units
    unit_column: int | None
    medium: Decision[bool] | None  # None where it makes no difference
    flux: Flux | None = None

    @property
    def is_plain(self) -> bool:
        """Whether nothing was chosen, assumed, overruled or converted."""
        plain = self.axis.column.is_plain and self.unit_column is None
        for scale in self.scales:
            plain &= scale.unit.is_plain and (scale.log_base.rank == Rank.DEFAULT or scale.log_base.is_plain)
        if self.medium:
            converted = self.medium.value and self.medium.rank < Rank.USER
            plain &= self.medium.rank > Rank.DEFAULT and not converted and not self.medium.overruled
        if self.flux:
            plain &= self.flux.column.is_plain and not self.flux.log_base.value
            plain &= self.flux.unit.is_plain or self.flux.unit.value == NO_FLUX_UNIT
        return plain

    def _told_of_wavelengths(self, flags: Flags) -> str:
        """What the notice says of the wavelengths. Angstrom and vacuum go without saying, where they are plain."""
        parts = [self.axis.column.told(flags.column)]
        for scale in self.scales:
            if not (scale.unit.is_plain and scale.value == ANGSTROM and not scale.log_base.overruled):
                parts.append(f"in {scale.unit.told(flags.unit)}{_logarithms(scale.log_base, flags.unit)}")
        if self.unit_column is not None:
            parts.append(f"with the units in its column {quoted(self.axis.source.names[self.unit_column])}")
        if self.medium and self.medium.value:
            parts.append(f"in {self.medium.told(flags.vacuum)}, converted to vacuum from 2000 Angstrom up")
        elif self.medium and not self.medium.is_plain:
            parts.append(f"in {self.medium.told(flags.air)}")
        return ", ".join(parts)

    def _told_of_flux(self) -> str:
        if self.flux is None:
            return ""
        unit = "" if self.flux.unit.value == NO_FLUX_UNIT else f" in {self.flux.unit.told('--flux-unit')}"
        logarithms = _logarithms(self.flux.log_base, "--flux-unit")
        return f"; the flux is {self.flux.column.told('--flux-column')}{unit}{logarithms}"

    def told(self, flags: Flags) -> str:
        source = self.axis.source
        rows = counted(int(np.count_nonzero(~np.isnan(self.wavelength))), "row")
        place = f"{source.full_label} of {flags.file}" if source.label else flags.file
        extent = f"{rows} from {np.nanmin(self.wavelength):.6g} to {np.nanmax(self.wavelength):.6g} Angstrom"
        return f"Read {place}, {extent}: {self._told_of_wavelengths(flags)}{self._told_of_flux()}."


def read_axis(
    axis: Axis, request: AxisRequest, numbers: Sequence[int] = (), carried: Sequence[int] = ()
) -> tuple[Reading, Columns]:
    """A table's wavelengths, checked, and some other columns: as `numbers`, or `carried` as they are."""
    source, index = axis.source, axis.column.value
    field = source.fields[index]
    of_units = unit_column(source, index, request)
    columns = source.read([index, *numbers], carried if of_units is None else [*carried, of_units])
    values = columns.numbers.pop(0)
    filled = ~np.isnan(values)
    if not filled.any():
        raise NoColumn(f"it has no rows with a wavelength in {axis.column.claim.shown}.")

    spelt = columns.units if of_units is None else columns.carried.pop()[1](0, len(values))
    if spelt is None:
        scales = [decide_scale(source, field, request)]
        wavelength = scales[0].value.to_angstrom(values)  # in Å this is no copy, which spares a long table's memory
        depends_on_medium = np.full(len(values), not scales[0].value.inverse)
    else:
        spelt = np.where(filled, spelt, spelt[filled.argmax()])  # an empty row's unit is nothing to refuse
        scales, wavelength, depends_on_medium = [], np.empty(len(values)), np.zeros(len(values), bool)
        for rows, scale in row_scales(source, field, request, spelt, on_values=of_units is None):
            scales.append(scale)
            wavelength[rows] = scale.value.to_angstrom(values[rows])
            depends_on_medium[rows] = not scale.value.inverse
    checked = slice(None) if filled.all() else filled
    check_wavelengths(axis, scales[0], values[checked], wavelength[checked], request.flags)

    depends_on_medium &= wavelength >= AIR_FROM_ANGSTROM
    medium = decide_medium(source, field, request) if depends_on_medium.any() else None
    if medium and medium.value:
        wavelength = wavelength.copy()
        wavelength[depends_on_medium] = air_to_vacuum(wavelength[depends_on_medium])
    return Reading(axis, wavelength, scales, of_units, medium), columns
