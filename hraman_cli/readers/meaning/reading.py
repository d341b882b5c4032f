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
from hraman_cli.units import FluxUnit


@dataclass(frozen=True)
class Flux:
    column: Decision[int]
    unit: Decision[FluxUnit]
    log_base: Decision[float]


def _is_plain(decision: Decision[object]) -> bool:
    """Whether the file or the user states it outright, and nothing says otherwise."""
    return decision.rank >= Rank.NAME and not decision.overruled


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
        plain = _is_plain(self.axis.column) and self.unit_column is None
        for scale in self.scales:
            plain &= _is_plain(scale.unit) and (scale.log_base.rank == Rank.DEFAULT or _is_plain(scale.log_base))
        if self.medium:
            converted = self.medium.value and self.medium.rank < Rank.USER
            plain &= self.medium.rank > Rank.DEFAULT and not converted and not self.medium.overruled
        if self.flux:
            plain &= _is_plain(self.flux.column) and not self.flux.log_base.value
            plain &= _is_plain(self.flux.unit) or self.flux.unit.value == NO_FLUX_UNIT
        return plain

    def told(self, flags: Flags) -> str:
        source = self.axis.source
        parts = [f"the wavelengths are {self.axis.column.told(flags.column)}"]
        for scale in self.scales:
            parts.append(f"in {scale.unit.told(flags.unit)}{_logarithms(scale.log_base, flags.unit)}")
        if self.unit_column is not None:
            parts.append(f"with the units in its column {quoted(source.names[self.unit_column])}")
        if self.medium:
            conversion = ", converted to vacuum from 2000 Angstrom up" if self.medium.value else ""
            parts.append(f"in {self.medium.told(flags.vacuum if self.medium.value else flags.air)}{conversion}")
        words = ", ".join(parts)
        if self.flux:
            words += f"; the flux is {self.flux.column.told('--flux-column')}"
            if self.flux.unit.value != NO_FLUX_UNIT:
                words += f", in {self.flux.unit.told('--flux-unit')}"
            words += _logarithms(self.flux.log_base, "--flux-unit")
        rows = counted(int(np.count_nonzero(~np.isnan(self.wavelength))), "row")
        place = f"{source.full_label} of {flags.file}" if source.label else flags.file
        extent = f"{rows} from {np.nanmin(self.wavelength):.6g} to {np.nanmax(self.wavelength):.6g} Angstrom"
        return f"Read {place}, {extent}: {words}."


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
