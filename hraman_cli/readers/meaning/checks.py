"""Doubts about what was read. Each is a refusal, or a warning where the user or the file may have meant it."""

import numpy as np

from hraman_cli.messages import InputError, quoted, warning
from hraman_cli.physics import Array
from hraman_cli.readers.formats.numbers import plain
from hraman_cli.readers.formats.text.ends import numbers_its_rows
from hraman_cli.readers.meaning.columns import other_numbers
from hraman_cli.readers.meaning.evidence import Decision, Rank
from hraman_cli.readers.meaning.request import Flags
from hraman_cli.readers.meaning.tables import Axis
from hraman_cli.readers.meaning.units import Scale
from hraman_cli.units import Bounds

_FEWEST_ROWS = 3  # fewer show no pattern
_FAR_ULTRAVIOLET = 100.0  # in Å
_FEW_COMPUTABLE = 0.1  # of the rows, where the unit was only assumed
_MOSTLY_COMPUTABLE = 0.5
_FEWEST_ACROSS = 4
_MOST_TURNS = 0.2  # of a spectrum's steps go against the others: one at the end of each order


def _doubt(problem: str, fix: str, may_be_meant: bool) -> None:
    if not may_be_meant:
        raise InputError(f"{problem}. {fix}.")
    warning(f"{problem}. If that isn't meant: {fix[0].lower()}{fix[1:]}.")


def _lies_on_its_side(axis: Axis, rows: int) -> bool:
    """Whether a table with no names is wider than long, and its first row holds numbers of much the same size."""
    fields = axis.source.fields
    cells = [plain(field.example or "", ".") for field in fields if field.numeric]
    if any(field.named for field in fields) or len(cells) < max(rows + 1, _FEWEST_ACROSS) or not all(cells):
        return False
    first_row = np.array(cells, float)
    return bool(((first_row[1:] > first_row[:-1] / 2) & (first_row[1:] < 2 * first_row[:-1])).all())


def _check_computable(name: str, scale: Scale, wavelength: Array, flags: Flags) -> None:
    """Refuse wavelengths of which hardly any can be computed.

    A grid may reach beyond the range. But if none of it is inside, or hardly any, its unit must be wrong.
    """
    bounds = Bounds()
    share = np.count_nonzero(bounds.holds(wavelength)) / len(wavelength)
    if share <= (_FEW_COMPUTABLE if scale.unit.rank == Rank.DEFAULT else 0):
        raise InputError(
            f"taken in {scale.unit.value}, {'nearly all' if share else 'all'} the wavelengths in {name} are outside "
            f"the range, {bounds}. They would run from {wavelength.min():.6g} to {wavelength.max():.6g} Angstrom. "
            f"Name their unit with {flags.unit}."
        )
    if share < _MOSTLY_COMPUTABLE and scale.unit.rank == Rank.DEFAULT:
        problem = f"no unit is stated, and taken in {scale.unit.value} most of {name} is outside the range, {bounds}"
        _doubt(problem, f"Name its unit with {flags.unit}", may_be_meant=True)


def check_wavelengths(axis: Axis, scale: Scale, values: Array, wavelength: Array, flags: Flags) -> None:
    """Refuse or warn of wavelengths that look wrong.

    `values` are as in the file, and `wavelength` in Å. Neither has the empty rows.
    """
    name, rank = axis.column.claim.shown, axis.column.rank
    another = f"Choose another column with {flags.column}"
    if not np.isfinite(wavelength).any():
        if scale.log_base.value:
            cause = f"are taken for logarithms, by {scale.log_base.claim.source}, and that makes them infinite"
            raise InputError(f"the wavelengths in {name} {cause}. If they are none, add {flags.unit} 'linear(UNIT)'.")
        raise InputError(f"the wavelengths in {name} are all infinite. {another}.")
    if rank < Rank.USER and _lies_on_its_side(axis, len(values)):
        raise InputError(
            "it seems to lie sideways, with the wavelengths across its first row. Transpose it, so that each row has "
            f"one wavelength; or if it is upright, name their column with {flags.column}."
        )
    if numbers_its_rows(values):
        # 1, 2 and 3 µm are wavelengths as good as any, if it is known that this column holds them.
        meant = rank == Rank.USER or (rank > Rank.DEFAULT and scale.value.to_angstrom(np.ones(1))[0] > _FAR_ULTRAVIOLET)
        _doubt(f"the wavelengths in {name} merely count the rows or pixels", f"{another}, or calibrate them", meant)
    _check_computable(name, scale, wavelength, flags)
    if len(values) >= _FEWEST_ROWS and wavelength.min() == wavelength.max():
        _doubt(f"the wavelengths in {name} are all the same", another, may_be_meant=rank > Rank.DEFAULT)


def check_spectrum(axis: Axis, flux_column: Decision[int], wavelength: Array, flux: Array, flags: Flags) -> None:
    """Refuse or warn of a spectrum that looks wrong, from the rows that have both a wavelength and a flux."""
    name = flux_column.claim.shown
    if numbers_its_rows(flux):
        nothing_else = len(other_numbers(axis.source, axis.column.value)) == 1
        meant = flux_column.rank >= Rank.NAME or nothing_else
        _doubt(f"the flux in {name} merely counts the rows", "Choose another column with --flux-column", meant)
    if len(flux) > 1 and (flux < 0).all():
        warning(f"every flux in {flags.file} is negative. For logarithms, add --flux-unit 'log(UNIT)'.")
    if axis.column.rank == Rank.DEFAULT:
        steps = np.diff(wavelength)
        if min((steps > 0).sum(), (steps < 0).sum()) > max(_MOST_TURNS * len(steps), 1):
            problem = f"{axis.column.claim.shown} neither rises nor falls, so it may not hold the wavelengths"
            _doubt(problem, f"Name their column with {flags.column}", may_be_meant=bool((wavelength > 10).all()))
    if flux_column.rank == Rank.DEFAULT and len(flux) >= _FEWEST_ROWS and np.allclose(flux, wavelength, 0.01, 0):
        problem = f"the flux in {name} is nearly the wavelength of {quoted(axis.source.names[axis.column.value])}"
        _doubt(problem, "Choose another column with --flux-column", may_be_meant=False)
