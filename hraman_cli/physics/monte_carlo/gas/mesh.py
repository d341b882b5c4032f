"""What the gas and the source ask of any mesh of cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

from numpy.random import Generator

from hraman_cli.physics import Array


class Segments(NamedTuple):
    """The parts of some rays that each lie in one cell, in no order. Some may have no length."""

    ray: Array  # the index of the ray on which each lies
    cell: Array
    start: Array  # the distance along the ray at which it begins
    length: Array


# From the positions and the directions of rays, both (3, rays), to their segments, a few rays at a time.
Cutter = Callable[[Array, Array], Iterator[Segments]]


class Mesh(ABC):
    """The shapes and the places of some cells. A `cell` is an index into flat arrays that have `size` values."""

    @property
    @abstractmethod
    def size(self) -> int: ...

    @abstractmethod
    def flat_index(self, indices: Array) -> Array:
        """The flat indices of cells whose indices along the three axes are (3, cells)."""

    @abstractmethod
    def indices_of(self, cell: Array) -> Array:
        """The indices (3, cells) of some cells along the three axes."""

    @abstractmethod
    def volumes(self, cell: Array) -> Array: ...

    @abstractmethod
    def centres(self, cell: Array) -> Array:
        """The centres of mass (3, cells) of some cells, in x, y and z."""

    @abstractmethod
    def spreads(self, cell: Array) -> Array | float:
        """The mean square of the distance between a cell's points and its centre of mass."""

    @abstractmethod
    def random_points(self, cell: Array, random: Generator) -> Array:
        """A point (3, cells) in each of some cells, drawn evenly through its volume."""

    @abstractmethod
    def in_cartesian(self, components: Array, position: Array) -> Array:
        """Vectors (3, points) in x, y and z, from their components along the mesh's own axes at some positions."""

    @abstractmethod
    def cutter(self, cell: Array) -> Cutter:
        """A function that cuts rays into segments. It may leave out the parts that are far from all these cells."""
