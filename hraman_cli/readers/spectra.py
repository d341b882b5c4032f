"""A spectrum from a user's file: wavelengths, fluxes and their unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, ascii_text, counted, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.physics.light.orders import Merged, Order, good_rows, merged, split_into_orders, without_padding
from hraman_cli.readers.meaning.checks import check_spectrum
from hraman_cli.readers.meaning.columns import error_column, flux_column, other_numbers
from hraman_cli.readers.meaning.reading import Flux, Reading, read_axis
from hraman_cli.readers.meaning.request import AxisRequest, FluxRequest
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.meaning.units import decide_flux_unit
from hraman_cli.readers.names import Role, Spread
from hraman_cli.readers.opening import read_and_tell
from hraman_cli.readers.source import Field, NeedsLayout, Selection
from hraman_cli.table import Card
from hraman_cli.units import FluxUnit, parse_unit

_ORDER_NAME = re.compile(r"(sp|ech|echelle)?_?order(_?(id|no|num|number))?|segment", re.IGNORECASE)


class Spectrum(NamedTuple):
    sampled: Sampled
    unit: FluxUnit  # with no name where the file states none, and none is needed
    cards: list[Card]
    error: Array | None  # the standard deviation of each flux, if it was asked for and the file has it
    was_in_air: bool  # in the file. `sampled` is in vacuum


class _SpectrumPart(NamedTuple):
    reading: Reading
    flux: Flux
    orders: list[Order]


def _usable_rows(wavelength: Array, flux: Array, weights: dict[str, Array]) -> Array:
    good = np.isfinite(wavelength) & (wavelength > 0) & np.isfinite(flux)
    if lacking := len(good) - int(good.sum()):
        notice(f"Left out {counted(lacking, 'row')} with no usable wavelength or flux.")
    for name, weight in weights.items():
        empty = good & (weight <= 0)
        if (weight > 0).any() and empty.any():  # an unused column is all 0
            notice(f"Left out {counted(empty.sum(), 'row')} that {quoted(name)} marks as empty.")
            good &= ~empty
    return good


def _deviations(field: Field, values: Array) -> Array | None:
    with np.errstate(divide="ignore", invalid="ignore"):
        found = values**-0.5 if field.meaning.spread == Spread.INVERSE_VARIANCE else values
    found = np.where(np.isfinite(found) & (found > 0), found, np.nan)
    return None if np.isnan(found).all() else found


def _read_table(axis: Axis, request: AxisRequest, wanted: FluxRequest) -> _SpectrumPart:
    source, fields = axis.source, axis.source.fields
    column = flux_column(source, axis.column.value, wanted.column)
    flux = Flux(column, *decide_flux_unit(source, fields[column.value], wanted))
    others = [index for index in other_numbers(source, axis.column.value) if index != column.value]
    weights = [index for index in others if fields[index].meaning.role == Role.WEIGHT]
    error = error_column(source, column.value) if wanted.with_errors and not flux.log_base.value else None
    labels = [index for index, field in enumerate(fields) if _ORDER_NAME.fullmatch(field.name)][:1]
    numbers = list(dict.fromkeys([column.value, *weights, *([] if error is None else [error])]))
    reading, columns = read_axis(axis, request, numbers, labels)
    wavelength, values = reading.wavelength, dict(zip(numbers, columns.numbers, strict=True))

    fluxes = values[column.value]
    if flux.log_base.value:
        with np.errstate(over="ignore"):
            fluxes = flux.log_base.value**fluxes
    good = _usable_rows(wavelength, fluxes, {fields[index].name: values[index] for index in weights})
    check_spectrum(axis, column, wavelength[good], fluxes[good], request.flags)
    order_labels = columns.parts
    if labels and order_labels is None:
        order_labels = columns.carried[0][1](0, len(fluxes))
    errors = None if error is None else _deviations(fields[error], values[error])
    orders = split_into_orders(
        Order(wavelength, fluxes, good, errors), np.isfinite(wavelength) & (wavelength > 0), order_labels
    )
    return _SpectrumPart(replace(reading, flux=flux), flux, orders)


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
    tables = [_read_table(axis, request, wanted) for axis in axes]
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
    whole = _joined(orders)
    was_in_air = all(reading.medium is not None and reading.medium.value for reading in readings)
    return readings, Spectrum(whole.spectrum, unit, cards, whole.error, was_in_air)


def _joined(orders: Sequence[Order]) -> Merged:
    trimmed = without_padding(orders)
    if padding := good_rows(orders) - good_rows(trimmed):
        notice(f"Left out {counted(padding, 'row')} as padding: zeros at an end.")
    found = merged(trimmed)
    if found is None:
        raise InputError("it needs a flux at two wavelengths or more.")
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


def read_observation(
    selection: Selection, request: AxisRequest, flux_column: str | None, flux_unit: str | None
) -> Spectrum:
    """A spectrum to compare a model with. It needs no unit of flux, and keeps any errors that it has."""
    return read_spectrum(selection, request, FluxRequest(flux_column, flux_unit, needs_unit=False, with_errors=True))
