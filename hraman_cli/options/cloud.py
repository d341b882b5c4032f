"""The options that give a cloud its shape, and say from where it is seen."""

from hraman_cli.messages import InputError
from hraman_cli.options.base import Option, Options
from hraman_cli.options.gas import ColumnOptions
from hraman_cli.options.kinds import Choice, Number
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.physics.medium.geometry import Geometry, SlabView

POLAR_ANGLE, AZIMUTH = Number(0, 180, "deg"), Number(-360, 360, "deg")


class BeamAngle(Number):
    def __init__(self) -> None:
        super().__init__(0, 90, "deg")
        self.limits = "0 to below 90 deg"

    def parse(self, value: object, label: str) -> float:
        if (angle := super().parse(value, label)) == self.high:
            raise InputError(f"{label} 90 runs along the slab and never enters it. Take an angle below 90.")
        return angle


def check_angles(options: Options, geometry: Geometry, *names: str) -> None:
    """Refuse angles that the geometry has no use for, or that can't go together."""
    if geometry != Geometry.slab:
        what = "the paper's rule" if geometry == Geometry.paper else f"a {geometry}"
        options.refuse_if_given(f"can only be used with --geometry slab, since {what} has no direction", *names)
    if "delta_phi" in names and not options.given("theta_out"):
        options.refuse_if_given("can only be used with --theta-out, which gives the view", "delta_phi")


class GeometryOptions(ColumnOptions):
    heading = "The cloud"
    geometry = Option(
        Choice(Geometry), Geometry.paper, "The shape of the gas for exact transfer, or the paper's rule of thumb."
    )
    geometry.card("GEOMETRY", "shape of the gas", lambda of: of.geometry if of.exact else None)
    theta_in = Option(BeamAngle(), 0.0, "The beam's angle from a slab's normal.", "DEG", implied=True)
    theta_in.card(
        "THETA_IN", "[deg] angle of the beam", lambda of: of.theta_in if of.geometry == Geometry.slab else None
    )

    @property
    def exact(self) -> bool:
        return self.geometry != Geometry.paper

    def check(self) -> None:
        super().check()
        check_angles(self, self.geometry, "theta_in")
        if self.exact:
            self.refuse_if_given(
                "can't be used with an exact --geometry, which takes each atom for a pure dipole", "fine_structure"
            )
        if self.exact and not self.column_densities():
            raise InputError(f"--geometry {self.geometry} needs a column density: add -N 1e22 or --log-n 22.")

    def cloud(self, column_density: float) -> Cloud:
        return Cloud(column_density, self.geometry, self.theta_in)


class DustOptions(Options):
    heading = "The cloud"
    dust = Option(Number(0, 1e-15, "cm2"), 0.0, "Absorption of the ultraviolet by dust, per atom.", "SIGMA")
    dust.card("DUST", "[cm2] absorption per atom", lambda of: of.dust or None)


class ViewOptions(DustOptions, GeometryOptions):
    heading = "The cloud"
    theta_out = Option(POLAR_ANGLE, None, "See a slab from this polar angle; above 90, its lit face.", "DEG")
    theta_out.card("THETAOUT", "[deg] polar angle of the view")
    delta_phi = Option(AZIMUTH, 0.0, "Azimuth of the beam minus that of the view.", "DEG", implied=True)
    delta_phi.card("DELTAPHI", "[deg] azimuth of the beam less the view's", lambda of: of.view and of.delta_phi)

    @property
    def view(self) -> SlabView | None:
        return None if self.theta_out is None else SlabView(self.theta_out, self.delta_phi)

    def check(self) -> None:
        check_angles(self, self.geometry, "theta_in", "theta_out", "delta_phi")
        super().check()
        if self.dust and not self.exact:
            raise InputError("--dust has no place in the paper's rule. Add --geometry sphere, shell or slab.")

    def cloud(self, column_density: float) -> Cloud:
        return Cloud(column_density, self.geometry, self.theta_in, self.view, self.dust)
