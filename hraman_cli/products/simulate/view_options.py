"""The options that say from where a simulation is seen."""

from hraman_cli.messages import InputError
from hraman_cli.options.base import Option, Options
from hraman_cli.options.cloud import POLAR_ANGLE
from hraman_cli.options.kinds import Number
from hraman_cli.physics.monte_carlo.scoring.peel_off import View


class SightOptions(Options):
    heading = "The view"
    theta_out = Option(
        POLAR_ANGLE, None, "Angle of the view from the axis. Without it, all directions are summed.", "DEG"
    )
    theta_out.card("THETAOUT", "[deg] angle of the view from the axis")
    phi_out = Option(Number(0, 360, "deg"), 0.0, "Azimuth of the view around the axis.", "DEG", implied=True)
    phi_out.card("PHIOUT", "[deg] azimuth of the view", lambda of: of.phi_out if of.given("phi_out") else None)
    inclination = Option(POLAR_ANGLE, None, "Inclination of a binary's orbit, in place of --theta-out.", "DEG")
    inclination.card("INCLIN", "[deg] inclination of the orbit")
    phase = Option(Number(-100, 100), None, "Orbital phase of a binary: at 0 the giant is in front.", "P")
    phase.card("PHASE", "orbital phase, which is 0 with the giant in front")

    def check_view(self, is_binary: bool) -> None:
        if not is_binary:
            self.refuse_if_given("can only be used with --separation A, which makes a binary", "inclination", "phase")
        if of_a_binary := self.given("inclination", "phase"):
            self.refuse_if_given(
                f"can't be used with {of_a_binary[0]}. Give the view in one way", "theta_out", "phi_out"
            )
            if len(of_a_binary) == 1:
                raise InputError("--inclination and --phase give the view together. Add the one that is missing.")
        if self.theta_out is None:
            self.refuse_if_given("can only be used with --theta-out DEG", "phi_out")

    def view(self) -> View | None:
        """The view that the options give, or None for the sum over all directions."""
        if self.inclination is not None and self.phase is not None:
            return View.of_binary(self.inclination, self.phase)
        return None if self.theta_out is None else View.from_angles(self.theta_out, self.phi_out)
