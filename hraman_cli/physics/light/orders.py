"""The orders, segments or arms of a spectrum, made into one that knows its gaps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled

_SHORTEST_ORDER = 3  # shorter runs are rows in no order
_MOST_ORDERS = 2000
_LEAST_PADDING = 2  # a single 0 is where a model ends


class Order(NamedTuple):
    wavelength: Array
    flux: Array
    good: Array  # whether each row was measured
    error: Array | None = None  # the flux's standard deviation, which is NaN in a row that has none

    def at(self, rows: Array | slice) -> "Order":
        error = None if self.error is None else self.error[rows]
        return Order(self.wavelength[rows], self.flux[rows], self.good[rows], error)

    def times(self, factor: float) -> "Order":
        """The order in another unit of flux."""
        return self._replace(flux=self.flux * factor, error=None if self.error is None else self.error * factor)


def _rises(wavelength: Array) -> bool:
    return bool((wavelength[1:] > wavelength[:-1]).all())


def _runs(wavelength: Array) -> Array:
    """A number for each row, which is the same along a stretch that goes the way that most steps go."""
    steps = np.diff(wavelength)
    return np.append(0, np.cumsum(steps < 0 if (steps > 0).sum() >= (steps < 0).sum() else steps > 0))


def split_into_orders(table: Order, placed: Array, labels: Array | None) -> list[Order]:
    """A table's orders, each rising in wavelength. With no labels, an order ends where the wavelengths turn back."""
    table = table if placed.all() else table.at(placed)
    for direction in (1, -1) if labels is None else ():  # the usual case, at no cost
        if _rises(table.wavelength[::direction]):
            return [table.at(slice(None, None, direction))]
    runs = _runs(table.wavelength)[: len(table.wavelength)] if labels is None else labels[placed]
    _, number, sizes = np.unique(runs, return_inverse=True, return_counts=True)
    if not 0 < len(sizes) <= _MOST_ORDERS or sizes.min() < (_SHORTEST_ORDER if labels is None else 2):
        return [table.at(np.argsort(table.wavelength, kind="stable"))]
    return [table.at(rows) for rows in np.split(np.lexsort((table.wavelength, number)), np.cumsum(sizes)[:-1])]


def good_rows(orders: Sequence[Order]) -> int:
    """The number of usable rows in all the orders."""
    return sum(int(np.count_nonzero(order.good)) for order in orders)


def without_padding(orders: Sequence[Order]) -> Sequence[Order]:
    """The orders without their padding.

    Runs of zeros at an order's ends are no measurement, unless too little would be left.
    """
    trimmed = []
    for order in orders:
        lit = order.good & (order.flux != 0)
        good = order.good.copy()
        for direction in (1, -1):
            dark = int(lit[::direction].argmax()) if lit.any() else len(lit)
            if dark >= _LEAST_PADDING:
                good[::direction][:dark] = False
        trimmed.append(order._replace(good=good))
    return trimmed if good_rows(trimmed) >= 2 else orders


def _sampled(order: Order) -> Sampled:
    """A left-out row makes a gap of the interval around it."""
    spectrum = Sampled(order.wavelength[order.good], order.flux[order.good])
    holes = np.setdiff1d(order.wavelength[~order.good], spectrum.wavelength)
    spectrum.gaps[np.searchsorted(spectrum.wavelength, holes[spectrum.covers(holes)]) - 1] = True
    return spectrum


class Merged(NamedTuple):
    spectrum: Sampled
    error: Array | None  # of each of its rows
    repeated_rows: int = 0  # that became one with another of their wavelength
    overlapping_orders: int = 0  # the number of orders, if any of them overlap


def _own_rows(orders: Sequence[Order], grid: Array) -> tuple[Array, Array]:
    """The flux and the error at each of the orders' distinct wavelengths, `grid`.

    Rows of one wavelength are weighted by inverse variance. One with no error counts only if the others have none.
    """
    flux = np.concatenate([order.flux[order.good] for order in orders])
    error = np.concatenate(
        [np.full(order.good.sum(), np.nan) if order.error is None else order.error[order.good] for order in orders]
    )
    if len(orders) == 1 and len(flux) == len(grid):  # no wavelength comes twice
        return flux, error
    place = np.concatenate([np.searchsorted(grid, order.wavelength[order.good]) for order in orders])
    least_error = np.full(len(grid), np.nan)
    np.fmin.at(least_error, place, error)
    # The best row of each wavelength has the weight 1, so a row that stands alone keeps its every bit.
    weight = least_error[place] / error
    weight **= 2
    weight[np.isnan(error)] = np.isnan(least_error[place[np.isnan(error)]])
    total_weight = np.bincount(place, weight)
    return np.bincount(place, weight * flux) / total_weight, least_error / np.sqrt(total_weight)


def _spans(spectra: Sequence[Sampled], grid: Array) -> list[slice]:
    """The part of the grid over which each spectrum runs."""
    ends = [np.searchsorted(grid, one.wavelength[[0, -1]]) for one in spectra]
    return [slice(first, last + 1) for first, last in ends]


def _mean_flux(spectra: Sequence[Sampled], grid: Array, counts: Array) -> Array:
    """The mean of the interpolated spectra, of which `counts` cover each point of the grid."""
    total = np.zeros(len(grid))
    for one, span in zip(spectra, _spans(spectra, grid), strict=True):
        total[span] += np.where(one.bridges(grid[span]), 0, one(grid[span]))
    return total / counts


def _coverage(spectra: Sequence[Sampled], grid: Array) -> tuple[Array, Array]:
    """How many of the spectra cover each point of the grid, and whether none covers each interval."""
    counts, is_gap = np.zeros(len(grid), np.int32), np.ones(len(grid) - 1, bool)
    for one, span in zip(spectra, _spans(spectra, grid), strict=True):
        points = grid[span]
        counts[span] += ~one.bridges(points)
        is_gap[span.start : span.stop - 1] &= one.bridges((points[1:] + points[:-1]) / 2)
    return counts, is_gap


def merged(orders: Sequence[Order]) -> Merged | None:
    """One spectrum from all the orders, or None if there are fewer than two wavelengths.

    Where orders with errors overlap, each row keeps its own flux and error, since a mean would count a pixel twice.
    With no errors to weigh the rows by, each order is interpolated and they are averaged.
    """
    first = orders[0]
    if len(orders) == 1 and len(first.good) > 1 and first.good.all() and _rises(first.wavelength):
        return Merged(Sampled(first.wavelength, first.flux), first.error)
    grid = np.unique(np.concatenate([order.wavelength[order.good] for order in orders]))
    if len(grid) < 2:
        return None
    spectra = [_sampled(order) for order in orders if order.good.any()]
    counts, is_gap = _coverage(spectra, grid) if len(spectra) > 1 else (np.ones(1), spectra[0].gaps)
    overlapping = len(spectra) if counts.max() > 1 else 0
    if any(order.error is not None for order in orders):
        del spectra  # which spares a long table's memory
        flux, error = _own_rows(orders, grid)
        repeated = good_rows(orders) - len(grid)
    else:
        flux, error = _mean_flux(spectra, grid, counts) if len(spectra) > 1 else spectra[0].flux, None
        repeated = good_rows(orders) - sum(len(one.wavelength) for one in spectra)
    spectrum = Sampled(grid, flux)
    spectrum.gaps[is_gap] = True
    return Merged(spectrum, error, repeated, overlapping)
