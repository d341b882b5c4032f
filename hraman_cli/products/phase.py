"""Phase functions, polarization and phase matrices of the s branch, the d branch, or their mix."""

import math
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from hraman_cli.grids.ranges import Spaced
from hraman_cli.messages import InputError, notice
from hraman_cli.options.base import Option, declared
from hraman_cli.options.cloud import AZIMUTH, POLAR_ANGLE
from hraman_cli.options.gas import MAX_LEVEL, AtomOptions, GasOptions
from hraman_cli.options.kinds import Choice, Several, Whole
from hraman_cli.options.spectral import NamedLine, Spectral, WavelengthOrLine, in_vacuum
from hraman_cli.physics import Array
from hraman_cli.physics.atom import phase
from hraman_cli.physics.atom.channels import by_level
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED
from hraman_cli.products.assembly import combinations, row_table
from hraman_cli.products.columns import DELTA_PHI, THETA_IN, THETA_OUT
from hraman_cli.table import MAX_ROWS, Card, Chunk, Column, Slices, Table, slices_of
from hraman_cli.units import Bounds

_IN_PLANE = [
    Column("angle", "Scattering angle", "pos.angDistance", "deg", exact=True),
    Column("phase_function", "Phase function of unpolarized light, with mean 1 over the sphere", "arith.factor"),
    Column(
        "polarization", "Polarization of unpolarized light, across the plane of scattering", "phys.polarization.linear"
    ),
    Column("cdf", "Share of the light that is scattered by less than this angle", "stat.probability"),
]
_ELEMENT_UCD = "phys.polarization.stokes"
_MERIDIAN = [THETA_IN, THETA_OUT, DELTA_PHI]
_POLAR = Several(POLAR_ANGLE)
_NOTABLE_POLARIZATION = 0.01


class Options(GasOptions):
    details = (
        "At scattering angles in the plane of scattering; or between meridian planes, for every combination of "
        "--theta-in, --theta-out and --delta-phi."
    )
    examples = (
        "hraman phase 0 45 90 --branch d",
        "hraman phase --wavelength 972.11 --level 3",
        "hraman phase --theta-in 30,60 --theta-out 45 --delta-phi 0,90 --basis chandrasekhar",
    )
    python_example = """
        >>> hraman_cli.phase([45, 90], branch="d")["polarization"].round(4).tolist()
        [0.037, 0.0769]"""
    positional = ("angles",)
    samples = ({"wavelength": 1000}, {"theta_in": 0, "theta_out": 0, "delta_phi": 0})

    angles = Option(_POLAR, (), "Scattering angles.", "[ANGLES]...", label="An angle", argument=True)
    points = Option(Whole(2, MAX_ROWS), 181, "Number of angles from 0 to 180 degrees.", "N", implied=True)
    branch = Option(
        Choice(phase.Branch),
        phase.Branch.s,
        "The branch of the scattering. s includes Rayleigh scattering.",
        implied=True,
    )
    branch.card("BRANCH", "s or d", lambda of: None if of.wavelength else of.branch)
    wavelength = Option(
        WavelengthOrLine(), None, "Incident wavelength in Angstrom, or a line, for the mix of the branches.", "W"
    )
    wavelength.card(
        "WAVELEN",
        "[Angstrom] incident wavelength",
        lambda of: of.wavelength and in_vacuum(of.wavelength, of.levels).item(),
    )
    level = Option(Whole(1, MAX_LEVEL), None, "Only this final level in the mix.", "N")
    level.card("LEVEL", "final level", lambda of: of.wavelength and (of.level or "all"))
    basis = Option(Choice(phase.Basis), phase.Basis.stokes, "Basis of the matrix.")
    basis.card("BASIS", "basis of the matrix")
    theta_in = Option(_POLAR, (), "Polar angles of the incident light, between commas.", "LIST")
    theta_out = Option(_POLAR, (), "Polar angles of the scattered light.", "LIST")
    delta_phi = Option(
        Several(AZIMUTH), (), "Azimuths of the incident light minus that of the scattered light.", "LIST"
    )
    fourier = Option(Whole(0, 2), None, "Only this Fourier term in the azimuth.", "K")
    fourier.card(
        "FOURIER", "Fourier term in delta_phi", lambda of: "all" if of.meridian and of.fourier is None else of.fourier
    )

    @property
    def meridian(self) -> bool:
        return bool(self.given("theta_in", "theta_out", "delta_phi", "fourier"))

    def check(self) -> None:
        super().check()
        if self.wavelength is None:
            self.refuse_if_given("can only be used with --wavelength W", "level", "fine_structure")
        else:
            self.refuse_if_given(
                "can't be used with --wavelength, which sets the mix of the branches; drop one", "branch"
            )
            self.check_level(self.level or 1)
        if not self.meridian:
            if self.given("angles"):
                self.refuse_if_given("can't be used with typed angles; drop one", "points")
        elif self.given("angles", "points"):
            raise InputError(
                "Scattering angles and --points can't be used with the meridian planes' options. Choose one geometry."
            )
        elif len(self.given("theta_in", "theta_out")) < 2 or not (self.given("delta_phi") or self.fourier == 0):
            raise InputError(
                "The meridian planes need --theta-in, --theta-out and, except with --fourier 0, --delta-phi."
            )

    def cards(self, *names: str) -> list[Card]:
        unused = () if self.wavelength else declared(GasOptions).keys() - declared(AtomOptions).keys()
        return super().cards(*(name for name in names or declared(Options) if name not in unused))


def _element_columns(basis: phase.Basis) -> list[Column]:
    pairs = product(range(1, len(phase.BASES[basis]) + 1), repeat=2)
    return [Column(f"m{i}{j}", f"Matrix element in row {i} and column {j}", _ELEMENT_UCD) for i, j in pairs]


def _elements(matrix: Array, basis: phase.Basis) -> Chunk:
    elements = phase.in_basis(matrix, basis).reshape(-1, matrix.shape[-1])
    return {column.name: values for column, values in zip(_element_columns(basis), elements, strict=True)}


def _plane_rows(mix: phase.Mix, sigma: float, basis: phase.Basis, angles: Slices, start: int, stop: int) -> Chunk:
    angle = angles(start, stop)
    values = angle, *phase.angular_distribution(mix.dipole, angle)
    chunk = {column.name: value for column, value in zip(_IN_PLANE, values, strict=True)}
    chunk["dsigma_domega"] = sigma * chunk["phase_function"] / (4 * np.pi)
    return chunk | _elements(phase.scattering_matrix(mix, angle), basis)


def _meridian_rows(
    mix: phase.Mix, order: int | None, basis: phase.Basis, axes: list[Array], start: int, stop: int
) -> Chunk:
    angles = combinations(axes, start, stop)
    matrix = phase.phase_matrix(mix, *angles) if order is None else phase.fourier_term(mix, order, *angles)
    return {column.name: value for column, value in zip(_MERIDIAN, angles, strict=True)} | _elements(matrix, basis)


def _branches(gas: Gas, wavelength: Array, level: int | None) -> Array:
    """The cross-sections of the s and the d branch, and then their interference."""
    rows = slice(level - 1, level) if level else slice(None)
    parts = [*by_level(gas.scattering(wavelength)), *by_level(gas.interference(wavelength))]
    return np.array([part[rows].sum() for part in parts])


def _mention_fine_structure(options: Options, wavelength: Array) -> None:
    split = replace(options.gas(), levels=MEASURED[options.species], fine_structure=True)
    s_branch, d_branch, *interference = _branches(split, wavelength, options.level)
    real = phase.polarization_at_right_angle(s_branch, d_branch, *interference)
    if abs(real - phase.polarization_at_right_angle(s_branch, d_branch)) > _NOTABLE_POLARIZATION:
        notice(f"Near this line, fine structure makes the polarization at 90 deg {real:.2f}. Add --fine-structure.")


def _mix(options: Options, wavelength: Spectral | NamedLine) -> tuple[phase.Mix, float]:
    """The mix and the cross-section at a wavelength."""
    gas, level = options.gas(), options.level
    at = Bounds().require(in_vacuum(wavelength, gas.levels), "--wavelength")
    if level and level > 1 and not gas.levels.is_open(at, level).item():
        raise InputError(
            f"Level {level} is closed at {at.item():.10g} Angstrom. It opens below "
            f"{gas.levels.line(level):.3f} Angstrom: take a shorter wavelength or a lower level."
        )
    sigma_s, sigma_d, *interference = _branches(gas, at, level).tolist()
    if not 0 < sigma_s + sigma_d < math.inf:
        raise InputError(
            f"{at.item():.10g} Angstrom is a line's very centre, where this mix has no value. Move off it."
        )
    if not gas.fine_structure:
        _mention_fine_structure(options, at)
    return phase.mix_of(sigma_s, sigma_d, *interference), (sigma_s + sigma_d) * options.sigma_scale


def build(options: Options) -> Table:
    basis, wavelength = options.basis, options.wavelength
    pure = phase.mix_of(1, 0) if options.branch == phase.Branch.s else phase.mix_of(0, 1)
    mix, sigma = _mix(options, wavelength) if wavelength else (pure, math.nan)
    cards = [Card("DIPOLE", mix.dipole, "share of the Thomson-like part"), *options.cards("basis", "fourier")]
    if options.fine_structure:
        cards.append(Card("CIRCULAR", mix.circular, "the same for Stokes V"))
    if options.meridian:
        azimuths = options.delta_phi if options.given("delta_phi") else [0]
        axes = [np.array(angles, float) for angles in (options.theta_in, options.theta_out, azimuths)]
        formula = partial(_meridian_rows, mix, options.fourier, basis, axes)
        return row_table(options, _MERIDIAN + _element_columns(basis), math.prod(map(len, axes)), formula, cards)
    rows = len(options.angles) if options.given("angles") else options.points
    angles = slices_of(np.array(options.angles)) if options.angles else Spaced(0, 180, rows)
    columns = _IN_PLANE + _element_columns(basis)
    if wavelength:
        columns.append(options.sigma_column("dsigma_domega", "Differential cross-section of unpolarized light", "sr"))
    return row_table(
        options, columns, rows, partial(_plane_rows, mix, sigma, basis, angles), cards, is_list=bool(options.angles)
    )
