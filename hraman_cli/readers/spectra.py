"""A spectrum from a user's file: wavelengths, fluxes and their unit."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, ascii_text, counted, notice, warning
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.light.orders import Merged, Order, good_rows, merged, without_padding
from hraman_cli.readers.meaning.reading import Reading
from hraman_cli.readers.meaning.request import AxisRequest, FluxRequest
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.opening import read_and_tell
from hraman_cli.readers.source import NeedsLayout, Selection
from hraman_cli.readers.spectrum_rows import read_part
from hraman_cli.table import Card
from hraman_cli.units import FluxUnit, parse_unit


class Spectrum(NamedTuple):
    sampled: Sampled
    unit: FluxUnit  # with no name where the file states none, and none is needed
    cards: list[Card]
    error: Array | None  # the standard deviation of each flux, if it was asked for and the file has it
    was_in_air: bool  # in the file. `sampled` is in vacuum


def _factor_to(unit: FluxUnit, own: FluxUnit) -> float:
    if own == unit:
        return 1.0
    parsed, target = parse_unit(own.name), parse_unit(unit.name)
    if parsed is None or not parsed.is_equivalent(target):
        raise NeedsLayout(f"its tables hold different kinds of flux, {unit.name} and {own.name}. Give --hdu one.")
    return float(parsed.to(target))


def _read(
    file_name: str, wanted: FluxRequest, axes: list[Axis], request: AxisRequest
) -> tuple[list[Reading], Spectrum]:
    tables = [read_part(axis, request, wanted) for axis in axes]
    unit = tables[0].flux.unit.value
    factors = [_factor_to(unit, table.flux.unit.value) for table in tables]
    orders = [
        order if factor == 1 else order.times(factor)
        for table, factor in zip(tables, factors, strict=True)
        for order in table.orders
    ]
    last = axes[-1]
    labels = " ".join(axis.source.label for axis in axes)
    wavelengths = f"{labels} {last.source.names[last.column.value]} {request.unit or ''}"
    cards = [
        Card("INCIDENT", ascii_text(file_name), "file of the incident spectrum"),
        Card("INC_WAVE", ascii_text(wavelengths.strip()), "its wavelengths"),
        Card("INC_FLUX", ascii_text(last.source.names[tables[-1].flux.column.value]), "its flux column"),
        Card("FLUXUNIT", unit.name, "its flux unit"),
    ]
    readings = [table.reading for table in tables]
    whole = _joined(orders, estimate_errors=wanted.errors is not None and wanted.errors.estimate)
    was_in_air = all(reading.medium is not None and reading.medium.value for reading in readings)
    return readings, Spectrum(whole.spectrum, unit, cards, whole.error, was_in_air)


def _with_estimated_errors(order: Order) -> Order:
    """An order with its own errors, or else with estimated ones. Joined with others, it would seem less noisy."""
    from hraman_cli.physics.light.noise import local_noise  # scipy is slow to import

    if order.error is not None:
        return order
    error = np.full(len(order.flux), np.nan)
    error[order.good] = local_noise(order.wavelength[order.good], order.flux[order.good])
    return order._replace(error=error)


def _joined(orders: Sequence[Order], estimate_errors: bool) -> Merged:
    trimmed = without_padding(orders)
    if padding := good_rows(orders) - good_rows(trimmed):
        notice(f"Left out {counted(padding, 'row')} as padding: zeros at an end.")
    found = merged([_with_estimated_errors(order) for order in trimmed] if estimate_errors else trimmed)
    if found is None:
        raise InputError("it needs a flux at two wavelengths or more.")
    if found.error is not None and estimate_errors and np.isnan(found.error).all():
        warning("the errors are NaN, since there are too few rows or there is no noise to estimate them from.")
    if found.repeated_rows:
        how = "" if found.error is None else " by their errors"
        notice(f"Averaged the fluxes{how} where a wavelength comes again: {counted(found.repeated_rows, 'row')}.")
    if found.overlapping_orders and found.error is None:
        notice(f"Averaged its {found.overlapping_orders} orders or parts where they overlap.")
    elif found.overlapping_orders:
        notice(f"Where its {found.overlapping_orders} orders or parts overlap, the rows of all are kept.")
    return found


def read_spectrum(selection: Selection, request: AxisRequest, wanted: FluxRequest) -> Spectrum:
    """A user's spectrum in vacuum Å, with one notice of what was chosen or assumed."""
    return read_and_tell(selection, request, partial(_read, Path(str(selection.path)).name, wanted))
