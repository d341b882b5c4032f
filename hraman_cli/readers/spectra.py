"""An incident spectrum from a user's file."""

from pathlib import Path

import numpy as np

from hraman_cli.messages import InputError, ascii_text, counted, listed, notice, quoted
from hraman_cli.physics.medium.incident import Sampled
from hraman_cli.readers import open_tables
from hraman_cli.readers.axis import AxisRequest, find_axis, read_with_axis, stated_unit
from hraman_cli.readers.names import meaning
from hraman_cli.readers.source import Field, Selection, Source
from hraman_cli.table import Card
from hraman_cli.units import FluxUnit, parse_unit, try_flux_unit

_EXAMPLES = "such as FLAM, Jy, erg/s/cm2 or PHOTLAM"


def _flux_column(source: Source, axis: int, wanted: str | None, assumed: list[str]) -> int:
    if wanted is not None:
        if (index := source.index(wanted, "--flux-column")) == axis:
            raise InputError("--flux-column names its wavelength column. Choose another.")
        return index
    others = [index for index in range(len(source.fields)) if index != axis]
    found = source.best_matches(
        others,
        lambda field: field.name.casefold() == "flux",
        lambda field: meaning(field.name).role == "flux",
        lambda field: (
            "stat." not in field.ucd and (field.ucd.startswith("phot.flux") or try_flux_unit(stated_unit(field)))
        ),
    )
    if len(found) == 1:
        return found[0]
    if not others:
        raise InputError("it has wavelengths but no flux. --incident needs both.")
    if not found and (len(others) == 1 or not any(field.named for field in source.fields)):
        assumed.append(f"the flux is in column {others[0] + 1} (else use --flux-column)")
        return others[0]
    names = listed(source.names[index] for index in found or others)
    raise InputError(
        f"{'several columns could be' if found else 'no column is plainly'} the flux: {names}. "
        "Choose one with --flux-column."
    )


def _flux_unit(field: Field, asked: str | None) -> FluxUnit:
    stated = stated_unit(field)
    unit, given = try_flux_unit(stated), None if asked is None else try_flux_unit(asked)
    if asked is not None and given is None:
        raise InputError(
            f"--flux-unit {quoted(asked)} isn't F_lambda, F_nu, lambda F_lambda or a photon flux. Use one {_EXAMPLES}."
        )
    if unit and given and parse_unit(unit.name) != parse_unit(given.name):
        raise InputError(
            f"--flux-unit contradicts the unit of its column {quoted(field.name)}, {unit.name}. Drop --flux-unit."
        )
    if stated and not unit and "mag" in stated.lower():
        raise InputError(f"its column {quoted(field.name)} is in magnitudes. Convert them to fluxes first.")
    if found := unit or given:
        return found
    problem = f"has the unit {quoted(stated)}, which is no known kind of flux" if stated else "states no unit"
    raise InputError(f"its column {quoted(field.name)} {problem}. Name one with --flux-unit, {_EXAMPLES}.")


def read_spectrum(
    selection: Selection, options: AxisRequest, flux_column: str | None, flux_unit: str | None
) -> tuple[Sampled, FluxUnit, list[Card]]:
    with open_tables(selection) as sources:
        source, axis, assumed = find_axis(sources, options)
        index = _flux_column(source, axis, flux_column, assumed)
        unit = _flux_unit(source.fields[index], flux_unit)
        wavelength, columns = read_with_axis(source, axis, options, assumed, [index], [])
        flux = columns.numbers[0]
        rows = np.isfinite(wavelength) & (wavelength > 0) & np.isfinite(flux)
        spectrum = Sampled(wavelength[rows], flux[rows])
        if len(spectrum.wavelength) < 2:
            raise InputError("it needs a flux at two wavelengths or more.")
    if lacking := len(rows) - int(rows.sum()):
        notice(f"Left out {counted(lacking, 'row')} of --incident with no usable wavelength or flux.")
    if repeated := int(rows.sum()) - len(spectrum.wavelength):
        notice(f"Averaged the fluxes of --incident where a wavelength comes again: {counted(repeated, 'row')}.")
    wavelengths = f"{source.label} {source.names[axis]} {options.unit or ''}".strip()
    cards = [
        Card("INCIDENT", ascii_text(Path(selection.path).name), "file of the incident spectrum"),
        Card("INC_WAVE", ascii_text(wavelengths), "its wavelengths"),
        Card("INC_FLUX", ascii_text(source.names[index]), "its flux column"),
        Card("FLUXUNIT", unit.name, "its flux unit"),
    ]
    return spectrum, unit, cards
