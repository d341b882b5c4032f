"""The option that takes the gas from a user's table of cells."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hraman_cli.messages import (
    InputError,
    ascii_text,
    gathered,
    listed,
    notice,
    one_thread_at_a_time,
    quoted,
    short_exponents,
)
from hraman_cli.options.base import Option
from hraman_cli.options.kinds import File, Number
from hraman_cli.options.values import array_with_unit, named_columns
from hraman_cli.options.wavelengths import TableInput, WavelengthOptions
from hraman_cli.physics.monte_carlo.cell_model import CellModel, cell_model, is_source_buried
from hraman_cli.readers.source import InMemory, Readable, Selection, is_table
from hraman_cli.table import Card

if TYPE_CHECKING:
    from hraman_cli.readers.cells.table import ReadCells

FLOW_SPEED = Number(-3000, 3000, "km/s")


class _CellsInput(TableInput):
    """A file; from Python also a table, or a dict of arrays of one shape."""

    def __init__(self) -> None:
        super().__init__()
        self.python = f"{File.python} | Table | Mapping[str, ArrayLike]"

    @one_thread_at_a_time()
    def parse(self, value: object, label: str) -> Readable:
        if isinstance(value, str | bytes | os.PathLike) or is_table(value):
            return super().parse(value, label)
        arrays = {
            name: array_with_unit(one, f"{quoted(name)} of {label}") for name, one in named_columns(value).items()
        }
        if not arrays:
            raise InputError(
                f"{label} must be a file's name, an astropy table or a dict of arrays, not {quoted(value)}."
            )
        if len({array.shape for array in arrays.values()}) > 1:
            shapes = listed(f"{name} {array.shape}" for name, array in arrays.items())
            raise InputError(f"The arrays of {label} must have one shape, and have {shapes}. Broadcast them first.")
        from astropy.table import QTable

        return InMemory(QTable({name: array.ravel() for name, array in arrays.items()}, copy=False))


class UsersGas(NamedTuple):
    model: CellModel
    cards: list[Card]


def _told(read: "ReadCells", model: CellModel, shape: str) -> str:
    atoms, electrons, _ = model.system.columns()
    parts = [f"Read --cells: {shape} cells, with the columns {listed(read.used)}."]
    if read.skipped:
        parts.append(f"Skipped {listed(read.skipped)}.")
    if read.assumed:
        parts.append(f"Assumed {', '.join(read.assumed)}.")
    for subject, values, unit in (
        ("column density", model.column_density * atoms, " cm-2"),
        ("Thomson depth", model.electron_tau * electrons, ""),
    ):
        if values.any():
            extent = short_exponents(f"{values.min():.2g} to {values.max():.2g}{unit}")
            parts.append(f"The {subject} from the source runs from {extent}.")
    return " ".join(parts)


class CellOptions(WavelengthOptions):
    heading = "Gas of any shape"
    cells = Option(_CellsInput(), None, "A table of cells: x, y, z, n_h, n_e, vx, vy, vz, emissivity, opaque.", "FILE")

    def check_cells(self) -> None:
        files = [getattr(self, name) for name in self.files]
        if self.cells == "-" and files.count("-") > 1:
            raise InputError("--cells and another file can't both read the pipe. Save one to a file.")

    def check_against_cells(self) -> None:
        """Refuse the options for something that the cells don't hold."""
        model = self.users_gas.model
        if not model.column_density:
            self.refuse("can only be used with hydrogen, and --cells has no n_h", "dust", "temperature", "doppler")
        if not model.electron_tau:
            self.refuse("can only be used with electrons, and --cells has no n_e", "electron_temperature")

    def cell_cards(self) -> list[Card]:
        """The header's cards for the file of --cells, which this reads and checks. There are none without one."""
        if self.cells is None:
            return []
        self.check_against_cells()
        return self.users_gas.cards

    @cached_property
    def users_gas(self) -> UsersGas:
        """The gas of --cells, whose file is read only once. The options for reading go to it if it is the only file."""
        assert self.cells is not None
        from hraman_cli.readers.cells.table import read_cells  # the readers are slow to import

        is_first_file = self.given(*self.files)[0] == "--cells"
        with gathered() as remarks:
            read = read_cells(self.selection(self.cells) if is_first_file else Selection(self.cells), FLOW_SPEED.high)
        model, shape = cell_model(read.table), " x ".join(map(str, read.table.shape))
        if is_source_buried(read.table):
            raise InputError(
                "The source lies inside opaque cells, so no light can leave it. Make the cells at the origin clear, or "
                "let cells around them emit, with the column emissivity."
            )
        notice(" ".join([_told(read, model, shape), *dict.fromkeys(remarks)]))
        name = Card("CELLS", ascii_text(Path(str(self.cells)).name), "file of the cells")
        return UsersGas(model, [name, Card("CELLGRID", shape, "their number along x, y and z")])
