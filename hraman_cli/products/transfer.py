"""The exact solution of the multiple scattering, by optical depth and albedo."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli.options.base import Option
from hraman_cli.options.cloud import AZIMUTH, POLAR_ANGLE, BeamAngle, check_angles
from hraman_cli.options.kinds import Choice, Number, Several
from hraman_cli.options.table import TableOptions
from hraman_cli.physics import Array
from hraman_cli.physics.atom.phase import DIPOLE_SHARE, Branch
from hraman_cli.physics.medium.exact.tensor import emitted
from hraman_cli.physics.medium.exact.transfer import NO_VIEWS, shares, solve
from hraman_cli.physics.medium.geometry import Geometry, cos_sin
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

    geometry = Option(
        Choice(one for one in Geometry if one != Geometry.paper),
        Geometry.sphere,
        "The shape of the gas.",
        required=True,
    )
    geometry.card("GEOMETRY", "shape of the gas")
    tau = Option(
        Several(Number(0, 1e30)), (), "Optical depths of the extinction, between commas.", "LIST", required=True
    )
    albedo = Option(
        Several(Number(0, 1)),
        (),
        "Albedos, which are Rayleigh scattering's shares of the extinction.",
        "LIST",
        required=True,
    )
    theta_in = Option(Several(BeamAngle()), (), "The beam's angles from a slab's normal, if not 0.", "LIST")
    theta_out = Option(Several(POLAR_ANGLE), (), "Polar angles of a slab's views; above 90, its lit face.", "LIST")
    delta_phi = Option(Several(AZIMUTH), (), "Azimuths of the beam minus that of the view, if not 0.", "LIST")
    branch = Option(Choice(Branch), Branch.s, "The branch of the Raman light in a view.", implied=True)
    branch.card("BRANCH", "s or d", lambda of: of.branch if of.theta_out else None)

    def check(self) -> None:
        super().check()
        check_angles(self, self.geometry, "theta_in", "theta_out", "delta_phi")
        if not self.theta_out:
            self.refuse_if_given("can only be used with --theta-out, which gives the view", "branch")


class _Lists(NamedTuple):
    """The table has a row for each combination of these, the last changing fastest."""

    tau: Array
    albedo: Array
    theta_in: Array
    theta_out: Array
    delta_phi: Array


def _rows(geometry: Geometry, branch: Branch | None, lists: _Lists, start: int, stop: int) -> Chunk:
    """Some rows of the table.

    With a branch, each row has a view. The rows that differ only in their view share one solution.
    """
    rows = _Lists(*combinations(lists, start, stop))
    problem = np.arange(start, stop) // (len(lists.theta_out) * len(lists.delta_phi))
    tau, albedo, theta_in = combinations(lists[:3], problem[0], problem[-1] + 1)
    problem -= problem[0]
    polar_angles, view = np.unique(rows.theta_out, return_inverse=True)

    cos_in = cos_sin(theta_in)[0]
    solution = solve(geometry, tau, 1 - albedo, cos_in, cos_sin(polar_angles)[0] if branch else NO_VIEWS)
    chunk = rows._asdict() | {"interactions": solution.interactions[problem]}
    for name, share in shares(geometry, solution, tau, 1 - albedo, cos_in)._asdict().items():
        chunk[name] = share[problem]
    if branch:
        angles = rows.theta_out, rows.delta_phi
        rayleigh = emitted(solution.tensor_seen[:, view, problem], rows.albedo, DIPOLE_SHARE[Branch.s], *angles)
        raman = emitted(solution.tensor[:, problem], 1 - rows.albedo, DIPOLE_SHARE[branch], *angles)
        chunk |= {f"{part}_rayleigh": values for part, values in rayleigh._asdict().items()}
        chunk |= {f"{part}_raman": values for part, values in raman._asdict().items()}
    return chunk


def build(options: Options) -> Table:
    given = (options.tau, options.albedo, options.theta_in or [0], options.theta_out or [0], options.delta_phi or [0])
    lists = _Lists(*(np.array(values, float) for values in given))
    columns = list(_COLUMNS)
    answers = [name for name, values in lists._asdict().items() if name != "tau" and len(values) > 1]
    if options.theta_in:
        columns.append(THETA_IN)
    if options.theta_out:
        columns += [THETA_OUT, DELTA_PHI, *_STOKES]
        answers += ["i_raman", "q_raman", "u_raman"]
    formula = partial(_rows, options.geometry, options.branch if options.theta_out else None, lists)
    return row_table(options, columns, math.prod(map(len, lists)), formula, answers=answers)
