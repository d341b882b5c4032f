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

    def at(self, rows: Array) -> "Order":
        return Order(*(values[rows] for values in self))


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
            return [Order(*(values[::direction] for values in table))]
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
    repeated_rows: int = 0  # that were averaged with another of their wavelength
    overlapping_orders: int = 0  # the number of orders, if any of them overlap


def merged(orders: Sequence[Order]) -> Merged | None:
    """Where orders overlap, each is interpolated and they are averaged. Interleaving their rows would make a saw.

    None if there are fewer than two wavelengths.
    """
    first = orders[0]
    if len(orders) == 1 and len(first.good) > 1 and first.good.all() and _rises(first.wavelength):
        return Merged(Sampled(first.wavelength, first.flux))
    grid = np.unique(np.concatenate([order.wavelength[order.good] for order in orders]))
    if len(grid) < 2:
        return None
    spectra = [_sampled(order) for order in orders if order.good.any()]
    repeated = good_rows(orders) - sum(len(one.wavelength) for one in spectra)
    if len(spectra) == 1:
        return Merged(spectra[0], repeated)
    total, count = np.zeros(len(grid)), np.zeros(len(grid))
    spanned = np.zeros(len(grid) - 1, bool)  # the intervals that some order has measured
    for one in spectra:
        start, last = np.searchsorted(grid, one.wavelength[[0, -1]])
        points = grid[start : last + 1]
        known = ~one.bridges(points)
        total[start : last + 1] += np.where(known, one(points), 0)
        count[start : last + 1] += known
        spanned[start:last] |= ~one.bridges((points[1:] + points[:-1]) / 2)
    spectrum = Sampled(grid, total / count)
    spectrum.gaps[~spanned] = True
    return Merged(spectrum, repeated, len(spectra) if count.max() > 1 else 0)
