"""The options that give moving gas its shape, its flow and its electrons."""

import math
from collections.abc import Callable

from hraman_cli.messages import InputError
from hraman_cli.options.base import Option, Options
from hraman_cli.options.cloud import POLAR_ANGLE
from hraman_cli.options.kinds import Interval, Number
from hraman_cli.physics.constants import BOLTZMANN_ERG_K, C_KM_S, ELECTRON_MASS_G
from hraman_cli.physics.medium.geometry import cos_sin
from hraman_cli.physics.monte_carlo.departures import System
from hraman_cli.physics.monte_carlo.gas.shell import Shell
from hraman_cli.physics.monte_carlo.gas.wind import Wind
from hraman_cli.physics.monte_carlo.sources.point import PointSource

_LEAST_CAVITY = 0.001  # under a density slope, whose column would else all lie at the centre


def _of_a_shell(name: str) -> Callable[["MovingOptions"], float | None]:
    return lambda of: None if of.separation else getattr(of, name)


class MovingOptions(Options):
    inner = Option(Number(0, 0.9999), 0.0, "Radius of an empty cavity, over the outer radius.", "R", implied=True)
    inner.card("INNER", "radius of the cavity over the outer one", _of_a_shell("inner"))
    polar = Option(
        Interval(POLAR_ANGLE), None, "The gas lies between these angles from the axis: 60 120 is a torus.", "A B"
    )
    polar.card("POLAR_A", "[deg] least angle of the gas from the axis", lambda of: of.polar and of.polar[0])
    polar.card("POLAR_B", "[deg] greatest angle of the gas", lambda of: of.polar and of.polar[1])
    density_slope = Option(Number(0, 4), 0.0, "The density goes as r^-P.", "P", implied=True)
    density_slope.card("N_SLOPE", "the density goes as r to minus this", _of_a_shell("density_slope"))
    expansion = Option(Number(-3000, 3000, "km/s"), 0.0, "Outward speed at the outer radius; below 0, infall.", "V")
    expansion.card("EXPAND", "[km/s] outward speed")
    velocity_slope = Option(Number(0, 2), 0.0, "The speed goes as r^Q: 1 is a Hubble flow.", "Q", implied=True)
    velocity_slope.card("V_SLOPE", "the speed goes as r to this", _of_a_shell("velocity_slope"))
    separation = Option(Number(1.1, 100), None, "A giant's wind, with the source A radii from its centre.", "A")
    separation.card("SEPARAT", "source's distance in the giant's radii")
    ionization = Option(Number(0, 1000), 0.0, "Taylor & Seaquist's X of that wind's ionized zone.", "X", implied=True)
    ionization.card("IONIZAT", "Taylor & Seaquist's X", lambda of: of.ionization if of.separation else None)
    electron_tau = Option(Number(0, 20), 0.0, "Radial Thomson depth of electrons in the gas.", "T", implied=True)
    electron_tau.card("TAU_E", "radial Thomson depth", lambda of: of.electron_tau or None)
    electron_temperature = Option(Number(1, 1e6, "K"), 1e4, "Their temperature.", "K", implied=True)
    electron_temperature.card(
        "TEMP_E", "[K] temperature of the electrons", lambda of: of.electron_temperature if of.electron_tau else None
    )

    def check(self) -> None:
        super().check()
        if self.separation:
            of_a_shell = ("inner", "polar", "density_slope", "velocity_slope", "electron_tau", "electron_temperature")
            self.refuse("can't be used with --separation, whose wind has its own shape and no electrons", *of_a_shell)
        else:
            self.refuse("can only be used with --separation A, which makes the gas a giant's wind", "ionization")
        if not self.given("electron_tau"):
            self.refuse("can only be used with --electron-tau T", "electron_temperature")
        if self.density_slope and self.inner < _LEAST_CAVITY:
            raise InputError(
                f"--density-slope makes the density infinite at the centre. Add --inner {_LEAST_CAVITY} or more."
            )

    @property
    def electron_speed(self) -> float:
        """Their Doppler parameter over c."""
        return math.sqrt(2 * BOLTZMANN_ERG_K * self.electron_temperature / ELECTRON_MASS_G) / (C_KM_S * 1e5)

    def system(self) -> System:
        speed = self.expansion / C_KM_S
        if self.separation:
            return System(Wind(speed, self.separation, self.ionization), PointSource(self.separation))
        cos_top, cos_bottom = (float(cos_sin(angle)[0]) for angle in self.polar or (0, 180))
        return System(
            Shell(speed, self.density_slope, self.velocity_slope, self.inner, cos_top, cos_bottom), PointSource()
        )
