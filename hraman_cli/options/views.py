"""The options that say from where a simulation is seen."""

from hraman_cli.options.base import Option, Options
from hraman_cli.options.cloud import POLAR_ANGLE
from hraman_cli.physics.monte_carlo.observer import View


class SightOptions(Options):
    heading = "The view"
    theta_out = Option(POLAR_ANGLE, None, "See it from this angle to the axis, not from all sides.", "DEG")
    theta_out.card("THETAOUT", "[deg] angle of the view from the axis")

    def view(self) -> View | None:
        """None is the sum over all directions."""
        return None if self.theta_out is None else View.from_angles(self.theta_out)
