"""Phase functions, polarization and phase matrices of the s branch, the d branch, or their mix."""

import math
from functools import partial
from typing import Any

import numpy as np

from hraman_cli.grids.grid import Bounds, Slices, slices_of
from hraman_cli.grids.ranges import Spaced
from hraman_cli.messages import InputError
from hraman_cli.options import kinds as checks
from hraman_cli.options.gas import GasOptions
from hraman_cli.options.spectral import parse_values
from hraman_cli.physics import Array
from hraman_cli.physics.atom import phase
from hraman_cli.physics.atom.channels import by_level
from hraman_cli.products.assembly import row_table
from hraman_cli.table import MAX_ROWS, Card, Chunk, Column, Table
from hraman_cli.units import ANGSTROM

SAMPLE_CALLS = [{"wavelength": 1000}, {"theta_in": 0, "theta_out": 0, "delta_phi": 0}]
_DEFAULT_POINTS = 181
_IN_PLANE = [
    Column("angle", "Scattering angle", "pos.angDistance", "deg", exact=True),
    Column(
        "phase_function",
        "Phase function of unpolarized light, with mean 1 over the sphere",
        "arith.factor",
    ),
    Column(
        "polarization",
        "Polarization of unpolarized light, across the plane of scattering",
        "phys.polarization.linear",
    ),
    Column("cdf", "Share of the light that is scattered by less than this angle", "stat.probability"),
]
_MERIDIAN = [
    Column("theta_in", "Polar angle of the incident direction", "pos.az.zd", "deg", exact=True),
    Column("theta_out", "Polar angle of the scattered direction", "pos.az.zd", "deg", exact=True),
    Column(
        "delta_phi",
        "Azimuth of the incident direction less that of the scattered",
        "pos.az.azi;arith.diff",
        "deg",
        exact=True,
    ),
]


def _element_columns(basis: str) -> list[Column]:
    indices = range(1, len(phase.BASES[basis]) + 1)
    return [
        Column(f"m{i}{j}", f"Matrix element in row {i} and column {j}", "phys.polarization.stokes")
        for i in indices
        for j in indices
    ]


def _elements(matrix: Array, basis: str) -> Chunk:
    elements = phase.in_basis(matrix, basis).reshape(-1, matrix.shape[-1])
    return {column.name: values for column, values in zip(_element_columns(basis), elements, strict=True)}


def _plane_rows(share: float, sigma: float, basis: str, angles: Slices, start: int, stop: int) -> Chunk:
    angle = angles(start, stop)
    values = angle, *phase.angular_distribution(share, angle)
    chunk = {column.name: value for column, value in zip(_IN_PLANE, values, strict=True)}
    chunk["dsigma_domega"] = sigma * chunk["phase_function"] / (4 * np.pi)
    return chunk | _elements(phase.scattering_matrix(share, angle), basis)


def _meridian_rows(share: float, order: int | None, basis: str, axes: list[Array], start: int, stop: int) -> Chunk:
    indices = np.unravel_index(np.arange(start, stop), [len(axis) for axis in axes])
    angles = [axis[index] for axis, index in zip(axes, indices, strict=True)]
    matrix = phase.phase_matrix(share, *angles) if order is None else phase.fourier_term(share, order, *angles)
    return {column.name: value for column, value in zip(_MERIDIAN, angles, strict=True)} | _elements(matrix, basis)


def _angles(values: Any, option: str, low: float = 0, high: float = 180) -> Array:
    return np.array([checks.number(value, option, low, high, "deg") for value in checks.comma_list(values)], float)


def _mix(options: GasOptions, wavelength: Any, level: Any) -> tuple[float, float, list[Card]]:
    """The dipole share and the cross-section at a wavelength."""
    gas = options.gas()
    at = Bounds().require(parse_values(wavelength, ANGSTROM, air=False), "--wavelength")
    if len(at) != 1:
        raise InputError("--wavelength takes one value. Make a table for each.")
    rows = slice(None)
    if level is not None:
        level = checks.whole(level, "--level, which --n-max bounds,", 1, gas.n_max)
        if level > 1 and not gas.levels.is_open(at, level).item():
            raise InputError(
                f"Level {level} is closed at {at.item():.10g} Angstrom. It opens below "
                f"{gas.levels.line(level):.3f} Angstrom: take a shorter wavelength or a lower level."
            )
        rows = slice(level - 1, level)
    sigma_s, sigma_d = (float(branch[rows].sum()) for branch in by_level(gas.scattering(at)))
    if not 0 < sigma_s + sigma_d < math.inf:
        raise InputError(
            f"{at.item():.10g} Angstrom is a line's very centre, where this mix has no value. Move off it."
        )
    cards = [
        Card("WAVELEN", at.item(), "[Angstrom] incident wavelength"),
        Card("LEVEL", level or "all", "final level"),
    ]
    return (
        phase.dipole_share(sigma_s, sigma_d),
        (sigma_s + sigma_d) * options.sigma_scale,
        [*options.cards(), *cards],
    )


def build(
    angles: Any = None,
    *,
    options: GasOptions,
    points: Any = None,
    branch: Any = None,
    wavelength: Any = None,
    level: Any = None,
    basis: Any = "stokes",
    theta_in: Any = None,
    theta_out: Any = None,
    delta_phi: Any = None,
    fourier: Any = None,
) -> Table:
    levels, basis = options.gas().levels, checks.choice(basis, "--basis", phase.BASES)
    if wavelength is None:
        checks.refuse("can only be used with --wavelength W", level=level)
        branch = checks.choice("s" if branch is None else branch, "--branch", phase.DIPOLE_SHARE)
        share, sigma, settings = phase.DIPOLE_SHARE[branch], math.nan, [Card("BRANCH", branch, "s or d")]
    else:
        checks.refuse("can't be used with --wavelength, which sets the mix of the branches; drop one", branch=branch)
        share, sigma, settings = _mix(options, wavelength, level)
    settings += [
        Card("DIPOLE", share, "share of the Thomson-like part"),
        Card("BASIS", basis, "basis of the matrix"),
    ]

    if not checks.given(theta_in=theta_in, theta_out=theta_out, delta_phi=delta_phi, fourier=fourier):
        if angles is None:
            rows = checks.whole(_DEFAULT_POINTS if points is None else points, "--points", 2, MAX_ROWS)
            slices: Slices = Spaced(0, 180, rows)
        else:
            checks.refuse("can't be used with typed angles; drop one", points=points)
            typed = _angles(angles, "An angle")
            rows, slices = len(typed), slices_of(typed)
        columns = _IN_PLANE + _element_columns(basis)
        if wavelength is not None:
            columns.append(
                options.sigma_column("dsigma_domega", "Differential cross-section of unpolarized light", per="sr")
            )
        return row_table("phase", levels, columns, rows, partial(_plane_rows, share, sigma, basis, slices), settings)

    if angles is not None or points is not None:
        raise InputError(
            "Scattering angles and --points can't be used with the meridian planes' options. Choose one geometry."
        )
    order = None if fourier is None else checks.whole(fourier, "--fourier", 0, 2)
    if theta_in is None or theta_out is None or (delta_phi is None and order != 0):
        raise InputError("The meridian planes need --theta-in, --theta-out and, except with --fourier 0, --delta-phi.")
    axes = [_angles(theta_in, "--theta-in"), _angles(theta_out, "--theta-out")]
    axes.append(_angles(0 if delta_phi is None else delta_phi, "--delta-phi", -360, 360))
    settings.append(Card("FOURIER", "all" if order is None else order, "Fourier term in delta_phi"))
    formula = partial(_meridian_rows, share, order, basis, axes)
    return row_table("phase", levels, _MERIDIAN + _element_columns(basis), math.prod(map(len, axes)), formula, settings)
