"""Tables and spectra that a Python caller holds in memory."""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from hraman_cli.messages import InputError
from hraman_cli.physics import Array
from hraman_cli.readers.error_names import Power
from hraman_cli.readers.formats.arrays import ArrayColumn, ArraySource, from_astropy, plain_array
from hraman_cli.readers.names import Role
from hraman_cli.readers.source import AIR_UCD, AxisColumn, Duty, Field, Source, SpectrumLike, is_spectrum, is_table
from hraman_cli.units import inside_xarray

# For each of astropy's kinds of uncertainty.
_POWER_OF_THE_DEVIATION = {"std": Power.DEVIATION, "var": Power.VARIANCE, "ivar": Power.INVERSE_VARIANCE}


def _unit_of(value: object) -> object:
    """The unit of a quantity of astropy, unyt or pint, or None."""
    return getattr(value, "unit", None) or getattr(value, "units", None)


def _in_unit(quantity: object, unit: object) -> Array:
    """The numbers of a quantity of astropy, unyt or pint, in a unit of that same library."""
    try:
        converted = quantity.to(unit)  # type: ignore[attr-defined]
    except Exception as error:  # each library has its own
        raise ValueError from error
    return np.asanyarray(getattr(converted, "magnitude", converted))


def _numbers(part: object) -> tuple[Array, str]:
    """One row of numbers with any mask, and their unit."""
    part = inside_xarray(part)
    unit = _unit_of(part)
    try:
        if isinstance(part, list | tuple) and any(_unit_of(inside_xarray(one)) for one in part):
            part = [inside_xarray(one) for one in part]
            unit = _unit_of(part[0])
            part = np.ma.stack([plain_array(_in_unit(one, unit)) for one in part])
        array = plain_array(part if isinstance(part, np.ndarray) else np.array(part, float))
    except (TypeError, ValueError):
        raise InputError("its wavelengths and fluxes must each be an array of numbers, or one Quantity.") from None
    if not callable(mask := getattr(part, "mask", False)) and np.any(mask):  # pandas has a method of that name
        array = np.ma.array(array, mask=np.broadcast_to(np.asarray(mask, bool), array.shape))
    return array[0] if array.ndim == 2 and len(array) == 1 else array, str(unit or "")


def _weights(spectrum: SpectrumLike) -> Array | None:
    """The weight of each pixel of a spectrum, which is 0 where its uncertainty says that nothing was measured."""
    uncertainty = getattr(spectrum, "uncertainty", None)
    if uncertainty is None or not hasattr(uncertainty, "uncertainty_type"):
        return None
    values = np.ravel(uncertainty.array)
    return values if uncertainty.uncertainty_type == "ivar" else np.where(np.isinf(values), 0.0, 1.0)


def _errors(spectrum: SpectrumLike) -> Array | None:
    """The standard deviation of each pixel of a spectrum, in the unit of its flux."""
    uncertainty = getattr(spectrum, "uncertainty", None)
    power = _POWER_OF_THE_DEVIATION.get(getattr(uncertainty, "uncertainty_type", ""))
    if uncertainty is None or power is None:
        return None
    own_unit, flux_unit = getattr(uncertainty, "unit", None), getattr(spectrum.flux, "unit", None)
    factor = (own_unit ** (1 / power)).to(flux_unit) if own_unit and flux_unit else 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        return factor * np.ravel(uncertainty.array).astype(float) ** (1 / power)


def _header(spectrum: SpectrumLike) -> dict[str, object]:
    """The header of the file from which specutils read a spectrum."""
    header = (getattr(spectrum, "meta", None) or {}).get("header") or {}
    if not hasattr(header, "cards"):
        return {key: str(value) for key, value in header.items()} | {"NOTES": _notes(header)}
    from hraman_cli.readers.formats.fits.cards import readable_cards

    return readable_cards(header)


def _notes(header: Mapping[str, object]) -> str:
    return "\n".join(str(header[key]) for key in ("COMMENT", "HISTORY", "comments") if key in header)


def _axis(spectrum: SpectrumLike, header: dict[str, object], unit: str) -> Field:
    """The spectral axis, described as it was in its file. specutils leaves air wavelengths as they are."""
    from hraman_cli.readers.formats.fits.dispersion import header_axis
    from hraman_cli.readers.formats.fits.tables import header_column

    columns = (header_column(header, int(key[5:])) for key in header if re.fullmatch(r"TTYPE\d+", key))
    said = next((one for one in columns if one.meaning.role == Role.WAVELENGTH), None) or header_axis(header)
    # Only what bears on the medium still holds, since specutils has undone any logarithm and given the unit.
    name = {None: "wavelength", True: "wavelength_air", False: "wavelength_vac"}[said.meaning.air]
    description = "" if said.described.log_base else said.description
    types = [said.ucd, *map(str, getattr(getattr(spectrum, "wcs", None), "world_axis_physical_types", ()))]
    return Field(name, unit, AIR_UCD if any("obs.atmos" in one.lower() for one in types) else "", description)


def _as_it_is_held(spectrum: SpectrumLike, fields: list[Field], arrays: list[Array], _flux: int) -> list[ArrayColumn]:
    """A spectrum's columns with its mask and its uncertainty as they are, so that the user can overrule either."""
    held = {one.name: (one, array) for one, array in zip(fields, arrays, strict=True)}
    held["flux"] = (fields[1], _numbers(spectrum.flux)[0])
    if "weight" in held:
        uncertainty = spectrum.uncertainty  # type: ignore[attr-defined]
        power = _POWER_OF_THE_DEVIATION.get(uncertainty.uncertainty_type)
        held["weight"] = (Field("weight", duty=Duty.NONE), held["weight"][1])
        error = Field("uncertainty", str(uncertainty.unit or ""), aliases=("error",), duty=Duty.ERROR, power=power)
        held["error"] = (error, np.ravel(uncertainty.array))
    if (mask := getattr(spectrum, "mask", None)) is not None:
        held["mask"] = (Field("mask", duty=Duty.MASK), np.broadcast_to(np.ravel(mask), arrays[0].shape))
    return [ArrayColumn(one, partial(np.asanyarray, array)) for one, array in held.values()]


def from_object(value: object) -> Source:
    """An astropy table, a spectrum, or a pair of wavelengths and fluxes."""
    if is_table(value):
        return from_astropy(value, "table", dict(value.meta))
    pair = (value.spectral_axis, value.flux) if is_spectrum(value) else value
    (wavelength, wavelength_unit), (flux, flux_unit) = map(_numbers, pair)  # type: ignore[call-overload]
    if wavelength.ndim != 1 or wavelength.shape != flux.shape:
        shapes = f"{wavelength.shape} and {flux.shape}"
        raise InputError(f"its wavelengths and fluxes have the shapes {shapes}. Give one spectrum, a flux for each.")
    header = _header(value) if is_spectrum(value) else {}
    fields = [Field("wavelength", wavelength_unit), Field("flux", flux_unit)]
    arrays = [wavelength, flux]
    if is_spectrum(value):
        fields[0] = _axis(value, header, wavelength_unit)
        if np.any(mask := getattr(value, "mask", False)):
            arrays[1] = np.ma.array(flux, mask=np.ravel(mask))
        if (weights := _weights(value)) is not None:
            fields.append(Field("weight"))
            arrays.append(weights)
        if (errors := _errors(value)) is not None:
            fields.append(Field("error", flux_unit))
            arrays.append(errors)
    return ArraySource(
        fields,
        header,
        notes=str(header.get("NOTES", "")),
        axis=AxisColumn(0),
        bare_arrays=not is_spectrum(value),
        load=arrays.__getitem__,
        format_name="spectrum",
        columns_beside=partial(_as_it_is_held, value, fields, arrays) if is_spectrum(value) else None,
    )
