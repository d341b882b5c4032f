"""The options of the built-in shapes of gas, and of their flow and their electrons."""

import math

from hraman_cli.messages import InputError
from hraman_cli.options.base import Option, Options
from hraman_cli.options.cloud import POLAR_ANGLE
from hraman_cli.options.kinds import Flag, Interval, Number
from hraman_cli.physics.constants import BOLTZMANN_ERG_K, C_KM_S, ELECTRON_MASS_G
from hraman_cli.physics.medium.geometry import cos_sin
from hraman_cli.physics.monte_carlo.gas.shell import Shell
from hraman_cli.physics.monte_carlo.gas.wind import Wind
from hraman_cli.physics.monte_carlo.sources.point import PointSource
from hraman_cli.physics.monte_carlo.sources.ring import OrbitingRing
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.products.simulate.cell_options import FLOW_SPEED

_LEAST_CAVITY = 0.001  # under a density slope, whose column would else all lie at the centre


class ShellOptions(Options):
    heading = "A shell, a torus or cones"
    inner = Option(Number(0, 0.9999), 0.0, "Radius of an empty cavity, over the outer radius.", "R", implied=True)
    inner.card("INNER", "radius of the cavity over the outer one")
    polar = Option(Interval(POLAR_ANGLE), None, "Angles from the axis that bound the gas: 60 120 is a torus.", "A B")
    polar.card("POLAR_A", "[deg] least angle of the gas from the axis", lambda of: of.polar and of.polar[0])
    polar.card("POLAR_B", "[deg] greatest angle of the gas", lambda of: of.polar and of.polar[1])
    covering = Option(Number(1e-6, 1), None, "Share of the sky that a torus or cones cover, in place of --polar.", "F")
    covering.card("COVERING", "share of the source's sky that gas covers")
    bipolar = Option(Flag(), False, "Mirror a shell or --cells across the equator. With --polar 0 30 it is two cones.")
    bipolar.card("BIPOLAR", "the gas has a mirror image", lambda of: of.bipolar or None)
    density_slope = Option(Number(0, 4), 0.0, "Slope of the density, which goes as r^-P.", "P", implied=True)
    density_slope.card("N_SLOPE", "the density goes as r to minus this")
    velocity_slope = Option(Number(0, 2), 0.0, "Slope of the speed, which goes as r^Q.", "Q", implied=True)
    velocity_slope.card("V_SLOPE", "the speed goes as r to this")

    def check_shell(self) -> None:
        if self.density_slope and self.inner < _LEAST_CAVITY:
            raise InputError(
                f"--density-slope makes the density infinite at the centre. Add --inner {_LEAST_CAVITY} or more."
            )
        if self.covering is not None:
            self.refuse_if_given("can't be used with --covering, which also says where the gas lies; drop one", "polar")
        elif self.bipolar and (self.polar is None or self.polar[1] > 90):
            raise InputError(
                "--bipolar mirrors gas that lies on one side of the equator. Give it --polar A B with B at most 90, "
                "or --covering F."
            )

    def _cone_cosines(self) -> tuple[float, float]:
        """The cosines of the least and the greatest angle of the gas from the axis, before any mirroring."""
        if self.covering is not None:
            return (1.0, 1 - self.covering) if self.bipolar else (self.covering, -self.covering)
        cos_top, cos_bottom = (float(cos_sin(angle)[0]) for angle in self.polar or (0, 180))
        return cos_top, cos_bottom

    def shell(self, speed: float) -> System:
        """The source and its shell, whose edge moves outward at this fraction of the speed of light."""
        gas = Shell(speed, self.density_slope, self.velocity_slope, self.inner, *self._cone_cosines(), self.bipolar)
        return System(gas, PointSource())


class WindOptions(Options):
    heading = "A giant's wind"
    separation = Option(Number(1.1, 100), None, "Distance of the source from the giant, in the giant's radii.", "A")
    separation.card("SEPARAT", "source's distance in the giant's radii")
    ionization = Option(Number(0, 1000), 0.0, "Taylor & Seaquist's X, which sets the ionized zone.", "X", implied=True)
    ionization.card("IONIZAT", "Taylor & Seaquist's X")
    beta = Option(Number(0, 4), 0.0, "Exponent of the beta law by which the wind speeds up.", "B", implied=True)
    beta.card("BETA", "exponent of the wind's law of speed", lambda of: of.beta if of.given("beta") else None)
    orbit = Option(
        Number(-300, 300, "km/s"), 0.0, "Orbital speed of the source, relative to the giant.", "V", implied=True
    )
    orbit.card("V_ORBIT", "[km/s] orbital speed of the source", lambda of: of.orbit if of.given("orbit") else None)
    disc = Option(
        Number(0, 1000, "km/s"), 0.0, "Speed of a small ring that gives off the source's light.", "V", implied=True
    )
    disc.card("V_DISC", "[km/s] speed of the source's ring", lambda of: of.disc if of.given("disc") else None)

    def wind(self, speed: float) -> System:
        """The source and the giant's wind, whose terminal speed is this fraction of the speed of light."""
        assert self.separation is not None
        gas = Wind(speed, self.separation, self.ionization, self.beta)
        if self.orbit or self.disc:
            return System(gas, OrbitingRing(self.separation, self.orbit / C_KM_S, self.disc / C_KM_S))
        return System(gas, PointSource((0.0, 0.0, self.separation)))


class ElectronOptions(Options):
    heading = "Free electrons"
    electron_tau = Option(Number(0, 20), 0.0, "Thomson depth of the electrons along a radius.", "T", implied=True)
    electron_tau.card("TAU_E", "radial Thomson depth", lambda of: of.electron_tau or None)
    electron_temperature = Option(Number(1, 1e6, "K"), 1e4, "Temperature of the electrons.", "K", implied=True)
    electron_temperature.card(
        "TEMP_E", "[K] temperature of the electrons", lambda of: of.electron_temperature if of.has_electrons else None
    )

    @property
    def electron_speed(self) -> float:
        """The Doppler parameter of the electrons, as a fraction of the speed of light."""
        return math.sqrt(2 * BOLTZMANN_ERG_K * self.electron_temperature / ELECTRON_MASS_G) / (C_KM_S * 1e5)


class ShapeOptions(ShellOptions, WindOptions, ElectronOptions):
    expansion = Option(FLOW_SPEED, 0.0, "Outward speed of a shell's edge or a wind. Below 0 the gas falls in.", "V")
    expansion.card("EXPAND", "[km/s] outward speed")
