"""The options that describe the source's light, and the light that they make."""

from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from hraman_cli.messages import InputError, listed, one_thread_at_a_time, quoted, warning
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import Choice, Kind, Number, Text, UnitText
from hraman_cli.options.observer import FrameOptions
from hraman_cli.options.spectral import NamedLine, Spectral, Unit, WavelengthOrLine, in_vacuum
from hraman_cli.options.values import Bare, each_value, named_columns, one_value
from hraman_cli.options.wavelengths import TableInput, WavelengthOptions
from hraman_cli.physics.atom.levels import Levels
from hraman_cli.physics.light.incident import GaussianLine, Light, Lines, PowerLaw, Sampled
from hraman_cli.readers.error_names import said_by
from hraman_cli.readers.meaning.request import OF_INCIDENT, AxisRequest, FluxRequest
from hraman_cli.readers.names import Role, meaning, words
from hraman_cli.readers.source import Selection
from hraman_cli.table import Card
from hraman_cli.units import Bounds, FluxUnit, flux_unit, parse_unit

_PHOTONS = FluxUnit("ph / Angstrom", 0)
_LINE_FLUX = Number(-1e200, 1e200)
_PARTS = ("WAVELENGTH", "FLUX", "FWHM")
_FAINTEST_LINE = 1e-200
_ACROSS_A_LINE = np.linspace(-6, 6, 241)  # in its σ
_NEGLIGIBLE_DEPTH = 1e-6  # of an absorption line's own: its furthest wings may lie beyond those of any emission
LINE_WIDTH = Number(1e-3, 1e5, "km/s")


class _AirOrVacuum(StrEnum):
    air = "air"
    vacuum = "vacuum"


class _GivenLine(NamedTuple):
    centre: Spectral | NamedLine  # a name becomes a wavelength once the constants are known
    flux: Bare  # it can be converted only once the spectrum's unit is known
    fwhm_km_s: float

    @one_thread_at_a_time()
    def gaussian(self, levels: Levels, unit: FluxUnit) -> GaussianLine:
        centre = Bounds().require(in_vacuum(self.centre, levels), "--line:").item()
        flux: object = self.flux
        if self.flux.unit is not None and not self.flux.unit.is_equivalent(""):
            integrated = unit.integrated
            flux = self.flux.in_unit(integrated, "--line: FLUX, the integral of --flux-unit over Angstrom,")
        number = _LINE_FLUX.parse(flux, "--line: FLUX")
        if abs(number) < _FAINTEST_LINE:
            raise InputError(
                f"--line: FLUX is {number:g}, which is no line. Its size must be {_FAINTEST_LINE} or more."
            )
        return GaussianLine(centre, number, self.fwhm_km_s)


def _part_of_a_line(name: str) -> str:
    """Which of a line's three values a column's name says that it holds. It is empty if the name says none."""
    said = meaning(name)
    is_a_width = {"fwhm", "width"} & set(words(name)) and not {"ew", "eq", "equivalent"} & set(words(name))
    if is_a_width and not said_by(name).power:
        return "FWHM"
    return {Role.WAVELENGTH: "WAVELENGTH", Role.FLUX: "FLUX"}.get(said.role, "")


def _lines_by_name(table: object, label: str) -> list[list[Bare]]:
    """Each row's three values, from a table whose names say which is which. Else it is empty.

    Columns whose names say nothing take the places that are left, in their order.
    """
    columns = named_columns(table)
    named = {name: part for name in columns if (part := _part_of_a_line(name))}
    if not named:
        return []
    unnamed = [name for name in columns if name not in named]
    by_part = {part: name for name, part in named.items()}
    missing = [part for part in _PARTS if part not in by_part]
    if len(by_part) < len(named) or (missing and len(missing) != len(unnamed)):
        raise InputError(f"{label} needs one column each named wavelength, flux and fwhm, and has {listed(columns)}.")
    by_part |= zip(missing, unnamed, strict=False)
    values = [_with_unit_of_name(by_part[part], columns[by_part[part]], label) for part in _PARTS]
    return [list(row) for row in zip(*values, strict=True)]


def _with_unit_of_name(name: str, column: object, label: str) -> list[Bare]:
    """A column's values. One that has no unit takes any that its name gives, as wave_nm does."""
    unit = parse_unit(spelt) if (spelt := meaning(name).unit) else None
    return [one._replace(unit=unit) if one.unit is None else one for one in each_value(column, label)]


class _LineList(Kind[tuple[_GivenLine, ...]]):
    python = f"str | Table | Iterable[{Kind.python} | Iterable[{Kind.python}]]"
    repeatable = True

    def parse(self, value: object, label: str) -> tuple[_GivenLine, ...]:
        tables = [_lines_by_name(one, label) for one in (value if isinstance(value, list | tuple) else [value])]
        if all(tables):
            return tuple(self._line(parts, label) for table in tables for parts in table)
        entries = each_value(value, label)
        lines = [each_value(entry, label, commas=True) for entry in entries]
        if entries and all(len(parts) == 1 for parts in lines):
            lines = [entries]  # one line, as three values
        return tuple(self._line(parts, label) for parts in lines)

    def _line(self, parts: list[Bare], label: str) -> _GivenLine:
        if len(parts) != 3:
            typed = quoted(",".join(map(str, parts)))
            raise InputError(f"{label} takes WAVELENGTH,FLUX,FWHM, such as 1031.912,1,150, not {typed}.")
        return _GivenLine(
            WavelengthOrLine().parse(parts[0], f"{label}: WAVELENGTH"),
            one_value(parts[1], f"{label}: FLUX"),
            LINE_WIDTH.parse(parts[2], f"{label}: FWHM"),
        )


class SourceLight(NamedTuple):
    light: Light
    unit: FluxUnit
    lines: list[GaussianLine]
    cards: list[Card]


def _check_absorption(light: Light) -> None:
    """Refuse lines whose sum goes below zero. Where they take more than a continuum holds, it is a warning."""
    lines, absorbs = light.lines, light.lines.flux < 0
    if not absorbs.any():
        return
    wavelength = lines.centre[absorbs, None] + lines.deviation[absorbs, None] * _ACROSS_A_LINE
    flux = light(np.maximum(wavelength, Bounds().low).ravel()).reshape(wavelength.shape)
    depth = -lines.peaks[absorbs, None]
    if not (flux < -_NEGLIGIBLE_DEPTH * depth).any():
        return
    lowest = wavelength.flat[(flux / depth).argmin()]
    if light.continuum is None:
        raise InputError(
            f"--line: the lines add up to less than zero at {lowest:.7g} Angstrom. An absorption line needs a "
            "continuum or an emission line that is brighter everywhere. Weaken it, or add --alpha A or --incident FILE."
        )
    warning(
        f"an absorption --line is deeper than the continuum at {lowest:.7g} Angstrom, so the source's flux is "
        "negative there. FLUX is its equivalent width in Angstrom times the continuum."
    )


class _IncidentFileOptions(Options):
    heading = "The incident file"
    incident_column = Option(Text(), None, "The wavelength column of --incident, or an image HDU.", "NAME")
    incident_unit = Option(Unit(), None, "The wavelength unit of --incident, whatever it says.", "U")
    incident_medium = Option(Choice(_AirOrVacuum), None, "The medium of --incident's wavelengths, whatever it says.")
    incident_medium.card("INC_MED", "medium of the incident spectrum's wavelengths")
    flux_column = Option(Text(), None, "The flux column of --incident, or an image HDU.", "NAME")


class SourceOptions(_IncidentFileOptions, FrameOptions, WavelengthOptions):
    files: ClassVar[tuple[str, ...]] = ("input", "incident")

    line = Option(
        _LineList(),
        (),
        "A Gaussian line of the source, in Angstrom and km/s; repeatable. FLUX below 0 absorbs.",
        "WAVELENGTH,FLUX,FWHM",
    )
    alpha = Option(
        Number(-20, 20), -1.0, "Slope of a continuum f_nu ~ nu^A, which is 1 at the Lyman limit.", "A", implied=True
    )
    alpha.card("ALPHA_NU", "slope of the incident f_nu", lambda of: of.alpha if of.power_law else None)
    incident = Option(
        TableInput(pairs=True), None, "The spectrum that falls on the gas; the output has its flux unit.", "FILE"
    )
    flux_unit = Option(
        UnitText(),
        None,
        "Flux unit of --incident and of the output: FLAM, Jy, erg/s/cm2, PHOTLAM ...",
        "U",
    )

    @property
    def power_law(self) -> bool:
        return bool(self.given("alpha")) or (self.incident is None and not self.line)

    def check(self) -> None:
        super().check()
        if self.incident is None:
            reason = "can only be used with --incident FILE"
            self.refuse_if_given(reason, "incident_column", "incident_unit", "incident_medium", "flux_column")
        else:
            self.refuse_if_given("can't be used with --incident, which is the continuum; drop one", "alpha")
        if self.incident == "-" == self.input:
            raise InputError("-i and --incident can't both read the pipe. Save one to a file.")

    @cached_property
    def _incident(self) -> tuple[Sampled | None, FluxUnit, list[Card]]:
        """The spectrum of --incident, the unit of all fluxes, and their cards. A file is read only once."""
        if self.incident is not None:
            from hraman_cli.readers.spectra import read_spectrum  # the readers are slow to import

            selection = self.selection(self.incident) if self.input is None else Selection(self.incident)
            air = None if self.incident_medium is None else self.incident_medium == _AirOrVacuum.air
            axis = AxisRequest(OF_INCIDENT, self.incident_column, self.incident_unit, air)
            sampled, unit, cards, *_ = read_spectrum(selection, axis, FluxRequest(self.flux_column, self.flux_unit))
            return sampled, unit, cards
        if self.flux_unit is None:
            return None, _PHOTONS, []
        unit = flux_unit(self.flux_unit)
        return None, unit, [Card("FLUXUNIT", unit.name, "unit of the fluxes")]

    def source(self, levels: Levels, fwhm_km_s: float | None = None) -> SourceLight:
        """The source's light. `levels` are those of the gas at rest. A width given here replaces that of every line."""
        sampled, unit, cards = self._incident
        continuum = PowerLaw(self.alpha, levels.limit, unit.photon_power) if self.power_law else sampled
        lines = [line.gaussian(levels, unit) for line in self.line]
        if lines:
            recorded = " ".join(f"{line.centre!r},{line.flux!r},{line.fwhm_km_s!r}" for line in lines)
            cards = [Card("LINES", recorded, "wavelength,flux,FWHM of each line"), *cards]
        if fwhm_km_s is not None:
            lines = [line._replace(fwhm_km_s=fwhm_km_s) for line in lines]
        emitted = Light(Lines(lines), continuum, unit.photon_power)
        _check_absorption(emitted)
        return SourceLight(replace(emitted, stretch=self.source_stretch), unit, lines, cards)
