"""The exact solution of the multiple scattering, by optical depth and albedo."""

import math
from functools import partial

import numpy as np

from hraman_cli.options.base import Option
from hraman_cli.options.cloud import AZIMUTH, POLAR_ANGLE, BeamAngle, check_angles
from hraman_cli.options.kinds import Choice, Number, Several
from hraman_cli.options.table import TableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.medium.transfer import Geometry, Solution, anisotropy, cos_sin, solve
from hraman_cli.products.assembly import combinations, row_table
from hraman_cli.products.columns import DELTA_PHI, THETA_IN, THETA_OUT
from hraman_cli.table import Chunk, Column, Table

_COLUMNS = [
    Column(
        "tau", "Optical depth across the slab or shell, or of the radius", "phys.absorption.opticalDepth", exact=True
    ),
    Column("albedo", "Chance that an interaction is Rayleigh scattering", "phys.albedo", exact=True),
    Column("interactions", "Mean number of interactions of a photon", "meta.number"),
    Column("converted", "Share of the photons that are converted", "stat.probability"),
    Column("direct", "Share that never interacts", "phys.transmission"),
    Column("reflected", "Share that is scattered out of a slab's lit face", "stat.probability"),
    Column("transmitted", "Share that is scattered out in any other way", "stat.probability"),
]
_STOKES = [
    Column(
        f"{part.lower()}_{light.lower()}",
        f"4 pi times Stokes {part} per steradian of the {light} light",
        "phys.polarization.stokes",
    )
    for light in ("Rayleigh", "Raman")
    for part in "IQU"
]

_SINGLE_SCATTERING = 1e-7


class Options(TableOptions):
    details = (
        "A row for every combination of the lists, per incident photon. The source is at the centre of a uniform "
        "sphere or of a thin shell, or is a beam that falls on a slab. Light that isn't Rayleigh scattered is "
        "converted, and leaves at once."
    )
    examples = (
        "hraman transfer --geometry sphere --tau 0.1,1,10 --albedo 0.5,0.82",
        "hraman transfer --geometry slab --tau 1 --albedo 0.8 --theta-in 30 --theta-out 0,60,120 --delta-phi 45",
    )
    python_example = """
        >>> hraman_cli.transfer(geometry="sphere", tau=[1, 10], albedo=0.82)["converted"].round(3).tolist()
        [0.209, 0.99]"""
    positional = ()
    samples = ({"geometry": "slab", "tau": 1, "albedo": 1, "theta_in": 0, "theta_out": 0},)

    geometry = Option(Choice(list(Geometry)[1:]), Geometry.sphere, "The shape of the gas.", required=True)
    geometry.card("GEOMETRY", "shape of the gas")
    tau = Option(
        Several(Number(0, 1e30)), (), "Optical depths of the extinction, between commas.", "LIST", required=True
    )
    albedo = Option(Several(Number(0, 1)), (), "Shares of Rayleigh scattering in it.", "LIST", required=True)
    theta_in = Option(Several(BeamAngle()), (), "The beam's angles from a slab's normal, if not 0.", "LIST")
    theta_out = Option(Several(POLAR_ANGLE), (), "Polar angles of a slab's views; above 90, its lit face.", "LIST")
    delta_phi = Option(Several(AZIMUTH), (), "Azimuths of the beam less that of the view, if not 0.", "LIST")
    branch = Option(Choice(Branch), Branch.s, "The branch of the Raman light in a view.", implied=True)
    branch.card("BRANCH", "s or d", lambda of: of.branch if of.theta_out else None)

    def check(self) -> None:
        super().check()
        check_angles(self, self.geometry, "theta_in", "theta_out", "delta_phi")
        if not self.theta_out:
            self.refuse("can only be used with --theta-out, which gives the view", "branch")


def _stokes(tensor: Array, dipole_share: float, theta_out: Array, delta_phi: Array) -> Array:
    stokes = dipole_share * anisotropy(tensor, theta_out, delta_phi)
    stokes[0] = np.maximum(stokes[0] + tensor[0], 0)
    return stokes


def _scaled(parts: Array, total: Array) -> Array:
    return parts / np.maximum(parts.sum(axis=0), np.finfo(float).smallest_subnormal) * total


def _shares(geometry: Geometry, exact: Solution, interacting: Array, albedo: Array) -> Array:
    """Converted, reflected and transmitted, which add up to the photons that interact."""
    converted = np.minimum((1 - albedo) * exact.interactions, interacting)
    rest = interacting - converted
    trusted = rest > (1e-9 if geometry is Geometry.sphere else 1e-3) * interacting  # a small rest is mostly rounding
    back = 0.5 * (geometry is Geometry.slab)
    once = np.outer([back, 1 - back], albedo * interacting)
    escaping = np.where(interacting < _SINGLE_SCATTERING, once, [exact.reflected, exact.transmitted])
    if geometry is not Geometry.slab:
        escaping[1, trusted] = 1
    return _scaled(np.vstack([converted, np.where(trusted, _scaled(escaping, rest), escaping)]), interacting)


def _rows(geometry: Geometry, branch: Branch | None, axes: list[Array], start: int, stop: int) -> Chunk:
    tau, albedo, theta_in, theta_out, delta_phi = combinations(axes, start, stop)
    cos_in, loss = cos_sin(theta_in)[0], 1 - albedo
    exact = solve(geometry, tau, loss, cos_in, cos_sin(theta_out)[0] if branch else None)
    converted, reflected, transmitted = _shares(geometry, exact, -np.expm1(-tau / cos_in), albedo)
    values = [tau, albedo, exact.interactions, converted, np.exp(-tau / cos_in), reflected, transmitted]
    values += [theta_in, theta_out, delta_phi]
    if branch:
        values += [*albedo * _stokes(exact.tensor_seen, 1, theta_out, delta_phi) + 0.0]
        values += [*loss * _stokes(exact.tensor, DIPOLE_SHARE[branch], theta_out, delta_phi) + 0.0]
    return {
        column.name: value
        for column, value in zip([*_COLUMNS, THETA_IN, THETA_OUT, DELTA_PHI, *_STOKES], values, strict=False)
    }


def build(options: Options) -> Table:
    angles = (options.theta_in or [0], options.theta_out or [0], options.delta_phi or [0])
    axes = [np.array(values, float) for values in (options.tau, options.albedo, *angles)]
    columns = (
        _COLUMNS + [THETA_IN] * bool(options.theta_in) + [THETA_OUT, DELTA_PHI, *_STOKES] * bool(options.theta_out)
    )
    formula = partial(_rows, options.geometry, options.branch if options.theta_out else None, axes)
    varied = [name for name in ("albedo", "theta_in", "theta_out", "delta_phi") if len(getattr(options, name)) > 1]
    answers = varied + ["i_raman", "q_raman", "u_raman"] * bool(options.theta_out)
    return row_table(options, columns, math.prod(map(len, axes)), formula, answers=answers)
