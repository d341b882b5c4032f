"""The option that takes the gas from a user's table of cells."""

import math
import os
import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hraman_cli.messages import (
    InputError,
    ascii_text,
    gathered,
    listed,
    notice,
    one_thread_at_a_time,
    quoted,
)
from hraman_cli.options.base import Option, Options
from hraman_cli.options.kinds import File, Kind, Number, as_float
from hraman_cli.options.values import Bare, array_with_unit, each_value, named_columns
from hraman_cli.options.wavelengths import TableInput, WavelengthOptions
from hraman_cli.physics import Array
from hraman_cli.physics.monte_carlo.cell_model import CellModel, cell_model
from hraman_cli.physics.monte_carlo.vectors import dot
from hraman_cli.readers.source import InMemory, Readable, Selection, is_table
from hraman_cli.table import Card
from hraman_cli.units import parse_unit

if TYPE_CHECKING:
    from hraman_cli.readers.cells.table import ReadCells

_WITH_UNIT = re.compile(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*(?![eE][-+\d])([^\W\d_].*)")
_FURTHEST_SOURCE = 1e7  # in the mesh's unit of length, from which rounding still lets a ray hit its cell
FLOW_SPEED = Number(-3000, 3000, "km/s")


def _refuse_transposed(columns: dict[str, object], label: str) -> None:
    """Refuse arrays that name their dimensions, as xarray's do, and have one of those in different places."""
    places: dict[str, tuple[int, str]] = {}  # of each dimension, and the first array that has it
    for name, column in columns.items():
        for place, dimension in enumerate(getattr(column, "dims", ()) if hasattr(column, "coords") else ()):
            first_place, first = places.setdefault(dimension, (place, name))
            if place != first_place:
                raise InputError(
                    f"{quoted(first)} and {quoted(name)} of {label} have the dimension {quoted(dimension)} in "
                    "different places. Give all the arrays one order, as xarray.broadcast or .transpose does."
                )


class _CellsInput(TableInput):
    """A file; from Python also a table, or a dict of arrays of one shape."""

    def __init__(self) -> None:
        super().__init__()
        self.python = f"{File.python} | Table | Mapping[str, ArrayLike]"

    @one_thread_at_a_time()
    def parse(self, value: object, label: str) -> Readable:
        if isinstance(value, str | bytes | os.PathLike) or is_table(value):
            return super().parse(value, label)
        _refuse_transposed(columns := named_columns(value), label)
        arrays = {name: array_with_unit(one, f"{quoted(name)} of {label}") for name, one in columns.items()}
        if not arrays:
            raise InputError(
                f"{label} must be a file's name, an astropy table or a dict of arrays, not {quoted(value)}."
            )
        if len({array.shape for array in arrays.values()}) > 1:
            shapes = listed(f"{name} {array.shape}" for name, array in arrays.items())
            raise InputError(f"The arrays of {label} must have one shape, and have {shapes}. Broadcast them first.")
        from astropy.table import Table

        return InMemory(Table({name: array.ravel() for name, array in arrays.items()}, copy=False))


class _Length(NamedTuple):
    number: float
    unit_cm: float | None  # None if it is in the unit of the cells


class _Coordinates(Kind[tuple[_Length, ...]]):
    """Three coordinates, each of which may have its own unit of length."""

    python = f"Iterable[{Kind.python}]"
    words = 3

    def _length(self, given: Bare, label: str) -> _Length:
        number, unit = given.content, given.unit
        if isinstance(number, str) and (typed := _WITH_UNIT.fullmatch(number)):
            number, unit = typed[1], parse_unit(typed[2])
            if unit is None:
                raise InputError(f"{label} has the unit {quoted(typed[2])}. Give it one like AU, pc or cm.")
        if not math.isfinite(as_float(number)):
            raise InputError(f"{label} must be three numbers, such as 0 0 5 or 0 0 5AU, and has {quoted(given)}.")
        return _Length(as_float(number), None if unit is None else as_float(Bare(1.0, unit).in_unit("cm", label)))

    @one_thread_at_a_time()
    def parse(self, value: object, label: str) -> tuple[_Length, ...]:
        lengths = tuple(self._length(one, label) for one in each_value(value, label, commas=True))
        if len(lengths) != 3:
            raise InputError(f"{label} takes three values, X, Y and Z.")
        return lengths


def _if_given(name: str) -> Callable[[Options], float | None]:
    """A card's value, for an option that has no card unless it was given."""
    return lambda options: getattr(options, name) if options.given(name) else None


class UsersGas(NamedTuple):
    model: CellModel
    cards: list[Card]


class CellOptions(WavelengthOptions):
    lists: dict[str, tuple[object, ...]]  # as `ListOptions` has them

    heading = "Gas of any shape"
    cells = Option(_CellsInput(), None, "A table of cells, with x, y, z or r, theta, phi, and n_hi.", "FILE")
    source_position = Option(
        _Coordinates(), None, "Where the point source lies, in the unit of the cells' x or r.", "X Y Z"
    )
    density_scale = Option(Number(1e-30, 1e30), 1.0, "A factor for the densities of the cells.", "F", implied=True)
    density_scale.card("N_SCALE", "factor for the cells' densities", _if_given("density_scale"))
    velocity_scale = Option(Number(-1e6, 1e6), 1.0, "A factor for the velocities of the cells.", "F", implied=True)
    velocity_scale.card("V_SCALE", "factor for the cells' velocities", _if_given("velocity_scale"))

    def check_cells(self) -> None:
        files = [getattr(self, name) for name in self.files]
        if self.cells == "-" and files.count("-") > 1:
            raise InputError("--cells and another file can't both read the pipe. Save one to a file.")

    def check_against_cells(self) -> None:
        """Refuse the options for something that the cells don't hold."""
        model = self.users_gas.model
        if not model.column_density:
            self.refuse_if_given(
                "can only be used with hydrogen, and --cells has no n_hi or n_h", "dust", "temperature", "doppler"
            )
        if not model.electron_tau:
            self.refuse_if_given("can only be used with electrons, and --cells has no n_e", "electron_temperature")

    def cell_cards(self) -> list[Card]:
        """The header's cards for the file of --cells, which this reads and checks. There are none without one."""
        if self.cells is None:
            return []
        self.check_against_cells()
        return self.users_gas.cards

    def _check_speeds(self, velocity_km_s: Array) -> None:
        """Refuse velocities (3, rows) that are too fast at the greatest --velocity-scale."""
        factor = np.abs(np.array(self.lists.get("velocity_scale", self.velocity_scale), float)).max()
        speed = factor * np.sqrt(dot(velocity_km_s, velocity_km_s))
        if (is_fast := speed > FLOW_SPEED.high * (1 + 1e-9)).any():
            raise InputError(
                f"In --cells, row {is_fast.argmax() + 1:,} has a speed above {FLOW_SPEED.high:g} km/s"
                f"{'' if factor == 1 else ' after --velocity-scale'}. In all, {is_fast.sum():,} of {len(speed):,} "
                f"cells have one, and the fastest has {speed.max():.4g} km/s. Check the unit of the velocities. "
                "If they are right, as in a fast disc wind, leave out those cells."
            )

    def _source_cm(self, read: "ReadCells") -> Array:
        """The place (3,) of the point source, in cm."""
        if self.source_position is None:
            return np.zeros(3)
        if read.table.emissivity is not None:
            self.refuse_if_given(
                "can't be used with cells that have an emissivity, which says where the light starts", "source_position"
            )
        place = np.array([number * (unit_cm or read.length_unit_cm) for number, unit_cm in self.source_position])
        if np.abs(place).max() > _FURTHEST_SOURCE * read.table.unit_cm:
            raise InputError("--source-position is too far from the cells for a ray to find them. Check its unit.")
        return place

    @cached_property
    def users_gas(self) -> UsersGas:
        """The gas of --cells, whose file is read only once. The options for reading go to it if it is the only file."""
        assert self.cells is not None
        # These need the readers of files, which are slow to import.
        from hraman_cli.products.simulate.bipolar import with_mirror_image
        from hraman_cli.products.simulate.cell_notices import grid_in_words, what_was_read
        from hraman_cli.products.simulate.cell_warnings import check_placing, warn_of_guesses
        from hraman_cli.readers.cells.table import read_cells

        selection = self.selection(self.cells) if self.given(*self.files)[0] == "--cells" else Selection(self.cells)
        with gathered() as remarks:
            read = read_cells(selection)
        self._check_speeds(read.table.velocity_km_s)
        if self.given("bipolar"):
            read = read._replace(table=with_mirror_image(read.table))
        source_cm = self._source_cm(read)
        model = cell_model(read.table, source_cm)
        grid, is_scaled = grid_in_words(read), bool(self.given("density_scale"))
        notice(" ".join([what_was_read(read, grid, model, is_scaled), *dict.fromkeys(remarks)]))
        warn_of_guesses(read)
        check_placing(read, model, source_cm)
        cards = [
            Card("CELLS", ascii_text(Path(str(self.cells)).name), "file of the cells"),
            Card("CELLGRID", grid.shape, "their number along {}, {} and {}".format(*read.naming.axes)),
        ]
        if self.source_position is not None:
            place = " ".join(f"{one:.8g}" for one in source_cm / read.length_unit_cm)
            cards.append(Card("SRC_POS", ascii_text(f"{place} {read.length_unit}"), "x, y and z of the source"))
        return UsersGas(model, cards)
