"""The rows of one table of a spectrum: their wavelengths, fluxes and errors, and which of them are good."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, counted, notice, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.physics.light.orders import Order, split_into_orders
from hraman_cli.readers.meaning.checks import check_spectrum
from hraman_cli.readers.meaning.columns import flux_column, other_numbers
from hraman_cli.readers.meaning.errors_and_flags import Chosen, choose
from hraman_cli.readers.meaning.quality import (
    UnusableErrors,
    deviations,
    of_linear_flux,
    tell_of_errors,
    tell_of_no_flags,
    unflagged,
)
from hraman_cli.readers.meaning.reading import Flux, Reading, read_axis
from hraman_cli.readers.meaning.request import AxisRequest, ErrorRequest, FluxRequest
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.meaning.units import decide_flux_unit
from hraman_cli.readers.names import Role
from hraman_cli.readers.source import Source

_ORDER_NAME = re.compile(r"(sp|ech|echelle)?_?order(_?(id|no|num|number))?|segment", re.IGNORECASE)


class SpectrumPart(NamedTuple):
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


def _chosen(axis: Axis, flux: Flux, wanted: ErrorRequest | None) -> Chosen:
    if wanted is None:
        return Chosen(None, [], None, [])
    chosen = choose(axis.source, axis.column.value, flux.column.value, wanted, bool(flux.log_base.value))
    if wanted.kind and chosen.error is None:
        raise InputError("--error-kind is given, but no column is known to hold errors. Name one with --error-column.")
    return chosen


def _set_aside(fault: InputError, wanted: ErrorRequest) -> None:
    """Go on without errors that can't be used, unless the user has asked for them. The fluxes are still good."""
    if wanted.column is not None or wanted.kind is not None:
        raise fault
    warning(f"the errors aren't used, since {fault} With --error-column 'none', they aren't looked for.")


def _read_rows(
    axis: Axis, request: AxisRequest, flux: Flux, chosen: Chosen, weights: list[int]
) -> tuple[Reading, Order, Array | None, Array | None]:
    """A table's rows with their errors as the file gives them, and each row's flag and the label of its order."""
    fields, column = axis.source.fields, flux.column.value
    labels = [index for index, field in enumerate(fields) if _ORDER_NAME.fullmatch(field.name)][:1]
    numbers = list(dict.fromkeys([column, *weights, *([] if chosen.error is None else [chosen.error])]))
    carried = labels if chosen.flags is None else [*labels, chosen.flags]
    reading, columns = read_axis(axis, request, numbers, carried)
    wavelength, values = reading.wavelength, dict(zip(numbers, columns.numbers, strict=True))

    fluxes = values[column]
    if flux.log_base.value:
        with np.errstate(over="ignore"):
            fluxes = flux.log_base.value**fluxes
    good = _usable_rows(wavelength, fluxes, {fields[index].name: values[index] for index in weights})
    order_labels = columns.parts
    if labels and order_labels is None:
        order_labels = columns.carried[0][1](0, len(fluxes))
    flags = None if chosen.flags is None else columns.carried[-1][1](0, len(fluxes))
    rows = Order(wavelength, fluxes, good, None if chosen.error is None else values[chosen.error])
    return reading, rows, flags, order_labels


def _with_errors_and_flags(
    source: Source, rows: Order, flags: Array | None, flux: Flux, chosen: Chosen, wanted: ErrorRequest
) -> Order:
    """The rows with their errors as standard deviations, and with the flagged ones left out."""
    good, errors = rows.good, None
    if chosen.error is not None and rows.error is not None and good.any():
        field = source.fields[chosen.error]
        flux_unit = source.fields[flux.column.value].meaning.unit or flux.unit.value.name
        try:
            errors = deviations(field, rows.error, good, flux_unit, wanted)
        except UnusableErrors as fault:
            _set_aside(fault, wanted)
        if errors is not None and flux.log_base.value:
            errors = of_linear_flux(field, errors, rows.flux, flux.log_base.value)
    if errors is None and wanted.estimate:
        notice("The errors are estimated from the scatter of nearby pixels.")
    tell_of_errors(source, errors is not None or wanted.estimate, chosen.unused_errors)
    if chosen.flags is None or flags is None:
        tell_of_no_flags(source, chosen.unused_flags)
    else:
        good = unflagged(source.fields[chosen.flags], flags, good, wanted)
    return rows._replace(good=good, error=errors)


def read_part(axis: Axis, request: AxisRequest, wanted: FluxRequest) -> SpectrumPart:
    """One table of a spectrum, as orders."""
    source, fields = axis.source, axis.source.fields
    column = flux_column(source, axis.column.value, wanted.column)
    flux = Flux(column, *decide_flux_unit(source, fields[column.value], wanted))
    others = [index for index in other_numbers(source, axis.column.value) if index != column.value]
    weights = [index for index in others if fields[index].meaning.role == Role.WEIGHT]
    if wanted.errors is not None:
        axis = axis._replace(source=source.beside(column.value))
    chosen = _chosen(axis, flux, wanted.errors)
    try:
        reading, rows, flags, order_labels = _read_rows(axis, request, flux, chosen, weights)
    except InputError as fault:
        if chosen.error is None or wanted.errors is None:
            raise
        chosen = chosen._replace(error=None)  # if the fault lies in another column, it comes again
        reading, rows, flags, order_labels = _read_rows(axis, request, flux, chosen, weights)
        _set_aside(fault, wanted.errors)
    check_spectrum(axis, column, rows.wavelength[rows.good], rows.flux[rows.good], request.flags)
    if wanted.errors is not None:
        rows = _with_errors_and_flags(axis.source, rows, flags, flux, chosen, wanted.errors)
    orders = split_into_orders(rows, np.isfinite(rows.wavelength) & (rows.wavelength > 0), order_labels)
    return SpectrumPart(replace(reading, flux=flux), flux, orders)
