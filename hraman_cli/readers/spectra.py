"""A spectrum from a user's file: wavelengths, fluxes and their unit."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, ascii_text, counted, listed, notice, quoted
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled
from hraman_cli.readers.formats import open_tables
from hraman_cli.readers.meaning.units import read_with_axis
from hraman_cli.readers.meaning.columns import Axis, AxisRequest, find_axes, flux_candidates
from hraman_cli.readers.meaning.prose import unit_in_prose
from hraman_cli.readers.names import meaning
from hraman_cli.readers.orders import Order, merged, split_into_orders, without_padding
from hraman_cli.readers.source import Selection
from hraman_cli.table import Card
from hraman_cli.units import FluxUnit, flux_unit, parse_unit, split_logarithm, try_flux_unit

_ORDER_NAME = re.compile(r"(sp|ech|echelle)?_?order(_?(id|no|num|number))?|segment", re.IGNORECASE)


class FluxRequest(NamedTuple):
    """What the user says of the flux column."""

    column: str | None = None
    unit: str | None = None
    needs_unit: bool = True


def _flux_column(axis: Axis, wanted: str | None) -> int:
    source = axis.source
    if wanted is not None:
        if (index := source.index(wanted, "--flux-column")) == axis.column:
            raise InputError("--flux-column names its wavelength column. Choose another.")
        return index
    by_unit, found = flux_candidates(source, axis.column)
    if len(found) == 1:
        axis.assumed.extend([f"the flux is {quoted(source.names[found[0]])} (else use --flux-column)"] * by_unit)
        return found[0]
    if not (others := [index for index, field in enumerate(source.fields) if index != axis.column and field.numeric]):
        raise InputError("it has wavelengths but no flux, and a spectrum needs both.")
    lone = len(others) == 1 and not source.fields[others[0]].meaning.role
    if not found and (lone or not any(field.named for field in source.fields)):
        index = next((index for index in others if index > axis.column), others[0])
        axis.assumed.append(f"the flux is in column {index + 1} (else use --flux-column)")
        return index
    names = listed(source.names[index] for index in found or others)
    problem = "several columns could be" if found else "no column is plainly"
    raise InputError(f"{problem} the flux: {names}. Choose one with --flux-column.")


def _flux_unit(axis: Axis, index: int, request: FluxRequest) -> tuple[FluxUnit, float]:
    """The unit, and the base if the column holds logarithms."""
    field = axis.source.fields[index]
    name, (stated, stated_base), (asked, asked_base) = (
        quoted(field.name),
        *map(split_logarithm, (field.meaning.unit, request.unit or "")),
    )
    described = meaning(field.description).log_base * bool(re.match(r"\s*(log|ln\b)", field.description, re.IGNORECASE))
    base = stated_base or asked_base or field.meaning.log_base or described
    unit, given = try_flux_unit(stated), flux_unit(asked) if asked else None
    if unit and given and parse_unit(unit.name) != parse_unit(given.name):
        raise InputError(f"--flux-unit contradicts the unit of its column {name}, {unit.name}. Drop --flux-unit.")
    if not unit and re.search(r"mag(s|nitudes?)?\b", stated or field.name, re.IGNORECASE):
        raise InputError(f"its column {name} is in magnitudes. Convert them to fluxes first.")
    for text in () if unit or given else (field.description, axis.source.notes):
        if given := try_flux_unit(unit_in_prose(text, "flux", try_flux_unit)):
            axis.assumed.append(f"the flux is in {given.name}, by its comments (else use --flux-unit)")
            break
    if not (found := unit or given or (None if request.needs_unit else FluxUnit("", 0))):
        problem = f"has the unit {quoted(stated)}, which is no known kind of flux" if stated else "states no unit"
        raise InputError(f"its column {name} {problem}. Name one with --flux-unit, such as FLAM, Jy or PHOTLAM.")
    return found, base


def _orders(axis: Axis, request: AxisRequest, index: int, base: float) -> list[Order]:
    fields = axis.source.fields
    others = [other for other in range(len(fields)) if other not in (axis.column, index)]
    weights = [other for other in others if fields[other].numeric and fields[other].meaning.role == "weight"]
    labels = [other for other in others if _ORDER_NAME.fullmatch(fields[other].name)][:1]
    wavelength, columns = read_with_axis(axis, request, [index, *weights], labels)
    flux, *weight_values = columns.numbers
    if base:
        notice(f"{quoted(fields[index].name)} holds logarithms, so the flux is {base:.4g} to their power.")
        with np.errstate(over="ignore"):
            flux = base**flux
    placed = np.isfinite(wavelength) & (wavelength > 0)
    good = placed & np.isfinite(flux)
    if lacking := len(good) - int(good.sum()):
        notice(f"Left out {counted(lacking, 'row')} of {request.file} with no usable wavelength or flux.")
    if good.sum() > 1 and (flux[good] < 0).all():
        notice(f"Warning: every flux in {request.file} is negative. For logarithms, add --flux-unit 'log(UNIT)'.")
    for other, weight in zip(weights, weight_values, strict=True):
        if (weight > 0).any() and (empty := good & (weight <= 0)).any():  # an unused column is all 0
            marked = f"that {quoted(fields[other].name)} marks as empty"
            notice(f"Left out {counted(empty.sum(), 'row')} of {request.file} {marked}.")
            good &= ~empty
    parts: Array | None = columns.carried[0][1](0, len(flux)) if labels and columns.parts is None else columns.parts
    return split_into_orders(Order(wavelength, flux, good), placed, parts)


def _in_one_unit(units: Sequence[FluxUnit], tables: Sequence[list[Order]]) -> list[Order]:
    if len(set(units)) == 1:
        return [order for table in tables for order in table]
    orders = []
    for unit, table in zip(units, tables, strict=True):
        own, first = parse_unit(unit.name), parse_unit(units[0].name)
        if own is None or not own.is_equivalent(first):
            raise InputError(
                f"its tables hold different kinds of flux, {units[0].name} and {unit.name}. Give --hdu one."
            )
        orders += [order._replace(flux=order.flux * own.to(first)) for order in table]
    return orders


def read_spectrum(
    selection: Selection, request: AxisRequest, flux: FluxRequest
) -> tuple[Sampled, FluxUnit, list[Card]]:
    with open_tables(selection) as sources:
        axes, units, tables = find_axes(sources, selection, request), [], []
        for axis in axes:
            index = _flux_column(axis, flux.column)
            unit, base = _flux_unit(axis, index, flux)
            units.append(unit)
            tables.append(_orders(axis, request, index, base))
        spectrum = merged(without_padding(_in_one_unit(units, tables), request.file), request.file)
    wavelengths = (
        f"{' '.join(axis.source.label for axis in axes)} {axis.source.names[axis.column]} {request.unit or ''}"
    )
    cards = [
        Card("INCIDENT", ascii_text(Path(str(selection.path)).name), "file of the incident spectrum"),
        Card("INC_WAVE", ascii_text(wavelengths.strip()), "its wavelengths"),
        Card("INC_FLUX", ascii_text(axis.source.names[index]), "its flux column"),
        Card("FLUXUNIT", units[0].name, "its flux unit"),
    ]
    return spectrum, units[0], cards
