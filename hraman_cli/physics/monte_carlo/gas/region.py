"""What the rest of the Monte Carlo asks of any kind of gas.

A region has its own unit of length and its own unit of column. An `Opacity` gives the optical depth of one such column.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator

from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.gas.opacity import Local, Opacity
from hraman_cli.physics.monte_carlo.rays import Rays
from hraman_cli.physics.monte_carlo.sampling.drift import Flow


class Start(NamedTuple):
    """Rays that leave the source, at or before the first place where they can meet gas."""

    position: Array
    direction: Array
    share: Array | float  # the mean of this over the rays is the share of the sky that they stand for


class Point(NamedTuple):
    """One place on each ray, and the gas there."""

    position: Array
    velocity: Array | None  # of the flow. None if all the gas is at rest
    wavelength: Array  # of the ray, in the frame of the flow
    local: Local  # the opacity at that wavelength, of the mixture that is there
    atoms: Array | float = 1.0  # how much of the opacity's atoms and dust that mixture has
    electrons: Array | float = 1.0  # and how much of its electrons


class Flight(NamedTuple):
    """The next step of each ray, before it is taken."""

    point: Point  # where it would collide
    exposure: Array  # times an opacity at the point, this is the chance of such a collision in the step
    take: Callable[[], Array]  # moves the rays, and gives the indices of those that really collide


class Transmission(NamedTuple):
    share: Array  # of each ray's light that gets out unscattered. It may be noisy, but its mean is exact
    unfinished: Array  # the indices of any rays that met the bound on their steps. They count as dark


class Path(NamedTuple):
    """Points along some rays, for integrals over their gas."""

    ray: Array  # the index of the ray on which each lies
    atoms: Array  # the column of atoms that it stands for
    electrons: Array  # and that of electrons
    shift: Array  # k·v/c there: its gas sees the ray's wavelength times 1 + shift


class Region(ABC):
    """Some gas: where it is, how dense it is and how it moves."""

    is_symmetric: bool  # about the z axis. Rays from the source then come at the azimuth 0, for the caller to turn
    has_shadows: bool  # whether any solid body absorbs light to which the gas is clear
    sky_rays: int  # about how many directions from the source it takes to sample the sky that the gas covers

    @property
    @abstractmethod
    def flow(self) -> Flow:
        """How fast its motion shifts light to each side."""

    @property
    @abstractmethod
    def source_shifts(self) -> tuple[float, float]:
        """The bounds on k·v/c of the gas along any ray from the source."""

    @property
    def clear_share(self) -> float:
        """The share of the source's light that gets out, and that `ways_out` doesn't stand for."""
        return 0.0

    @abstractmethod
    def aim(self, source: Array, uniform: Array, random: Generator) -> Start:
        """Rays from these places toward the gas, one for each of some numbers that cover 0 to 1 evenly."""

    @abstractmethod
    def ways_out(self, source: Array, uniform: Array, random: Generator) -> Start:
        """Rays of the direct light from these places, which stand for all those that get out through gas."""

    def first_gas(self, source: Array, direction: Array) -> Array:
        """A place on each ray from the source, up to which it meets no gas."""
        return source

    @abstractmethod
    def path(self, position: Array, direction: Array) -> Path:
        """The gas along rays from the source, which start at `first_gas`."""

    def shadowed(self, position: Array, direction: Array) -> Array:
        """Whether each ray ends on a solid body. It is asked only of a region that has shadows."""
        raise NotImplementedError

    @abstractmethod
    def enter(self, rays: Rays, rows: Array) -> None:
        """Make some rays ready to fly: those that are new, that have turned, or that have no distance `left`."""

    @abstractmethod
    def next_flight(self, rays: Rays, opacity: Opacity, random: Generator) -> Flight: ...

    @abstractmethod
    def transmission(self, rays: Rays, opacity: Opacity, random: Generator, careful: bool) -> Transmission:
        """The share of the light that gets out along new rays, which this may change.

        If `careful`, it must measure even light that is dimmed by e⁻²⁰.
        """
