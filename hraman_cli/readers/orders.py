"""The orders, segments or arms of a spectrum, made into one that knows its gaps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hraman_cli.messages import InputError, counted, notice
from hraman_cli.physics import Array
from hraman_cli.physics.light.incident import Sampled

_SHORTEST_ORDER = 3  # shorter runs are rows in no order
_MOST_ORDERS = 2000
_LEAST_PADDING = 2  # a single 0 is where a model ends


class Order(NamedTuple):
    wavelength: Array
    flux: Array
    good: Array

    def at(self, rows: Array) -> "Order":
        return Order(*(values[rows] for values in self))


def _rises(wavelength: Array) -> bool:
    return bool((wavelength[1:] > wavelength[:-1]).all())


def _runs(wavelength: Array) -> Array:
    """Numbers the stretches that go the way that most steps go."""
    steps = np.diff(wavelength)
    return np.append(0, np.cumsum(steps < 0 if (steps > 0).sum() >= (steps < 0).sum() else steps > 0))


def split_into_orders(table: Order, placed: Array, labels: Array | None) -> list[Order]:
    """Each rising in wavelength. With no labels, an order ends where the wavelengths turn back."""
    table = table if placed.all() else table.at(placed)
    for direction in (1, -1) if labels is None else ():  # the usual case, at no cost
        if _rises(table.wavelength[::direction]):
            return [Order(*(values[::direction] for values in table))]
    runs = _runs(table.wavelength)[: len(table.wavelength)] if labels is None else labels[placed]
    _, number, sizes = np.unique(runs, return_inverse=True, return_counts=True)
    if not 0 < len(sizes) <= _MOST_ORDERS or sizes.min() < (_SHORTEST_ORDER if labels is None else 2):
        return [table.at(np.argsort(table.wavelength, kind="stable"))]
    return [table.at(rows) for rows in np.split(np.lexsort((table.wavelength, number)), np.cumsum(sizes)[:-1])]


def without_padding(orders: Sequence[Order], file: str) -> Sequence[Order]:
    """Runs of zeros at an order's ends are no measurement, unless too little would be left."""
    trimmed = []
    for order in orders:
        lit, good = order.good & (order.flux != 0), order.good.copy()
        for step in (1, -1):
            dark = int(lit[::step].argmax()) if lit.any() else len(lit)
            good[::step][: dark if dark >= _LEAST_PADDING else 0] = False
        trimmed.append(order._replace(good=good))
    before, after = (sum(int(np.count_nonzero(order.good)) for order in found) for found in (orders, trimmed))
    if after < 2:
        return orders
    if after < before:
        notice(f"Left out {counted(before - after, 'row')} of {file} as padding: zeros at an end.")
    return trimmed


def _sampled(order: Order) -> Sampled:
    """A left-out row makes a gap of the interval around it."""
    spectrum = Sampled(order.wavelength[order.good], order.flux[order.good])
    holes = np.setdiff1d(order.wavelength[~order.good], spectrum.wavelength)
    spectrum.gaps[np.searchsorted(spectrum.wavelength, holes[spectrum.covers(holes)]) - 1] = True
    return spectrum


def merged(orders: Sequence[Order], file: str) -> Sampled:
    """Where orders overlap, each is interpolated and they are averaged. Interleaving their rows would make a saw."""
    if len(orders) == 1 and len(orders[0].good) > 1 and orders[0].good.all() and _rises(orders[0].wavelength):
        return Sampled(orders[0].wavelength, orders[0].flux)
    grid = np.unique(np.concatenate([order.wavelength[order.good] for order in orders]))
    if len(grid) < 2:
        raise InputError("it needs a flux at two wavelengths or more.")
    spectra = [_sampled(order) for order in orders if order.good.any()]
    if repeated := sum(int(order.good.sum()) for order in orders) - sum(len(one.wavelength) for one in spectra):
        notice(f"Averaged the fluxes of {file} where a wavelength comes again: {counted(repeated, 'row')}.")
    if len(spectra) == 1:
        return spectra[0]
    total, count, spanned = np.zeros(len(grid)), np.zeros(len(grid)), np.zeros(len(grid) - 1, bool)
    for one in spectra:
        start, last = np.searchsorted(grid, one.wavelength[[0, -1]])
        points = grid[start : last + 1]
        known = ~one.bridges(points)
        total[start : last + 1] += np.where(known, one(points), 0)
        count[start : last + 1] += known
        spanned[start:last] |= ~one.bridges((points[1:] + points[:-1]) / 2)
    if count.max() > 1:
        notice(f"Averaged the {len(spectra)} orders or parts of {file} where they overlap.")
    spectrum = Sampled(grid, total / count)
    spectrum.gaps[~spanned] = True
    return spectrum
