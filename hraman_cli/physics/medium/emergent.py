"""The spectrum that leaves a cloud, in the frame of its gas and the unit of the incident flux."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.light.instrument import Response, Sharp, observed
from hraman_cli.physics.medium.cloud import Cloud


def parents(gas: Gas, wavelength: Array) -> Iterator[tuple[int, Array, Array]]:
    """Each level, the rows whose light can come through it from longward of the limit, and where it comes from."""
    for level in range(2, gas.n_max + 1):
        parent = gas.levels.parent(wavelength, level)
        if not len(rows := np.flatnonzero(parent > gas.levels.limit)):
            break  # higher levels start further to the red still
        yield level, rows, parent[rows]


@dataclass(frozen=True)
class Emergent:
    """It is photons that are conserved.

    The Raman light has a row for each branch. Two more hold a view's Q and U, or fine structure's X.
    """

    gas: Gas
    cloud: Cloud
    light: Light

    def _surviving(self, wavelength: Array) -> Array:
        """Light short of the limit is absorbed."""
        return np.where(wavelength <= self.gas.levels.limit, 0, self.cloud.fate(self.gas, wavelength).unconverted)[None]

    def _converting(self, level: int, parent: Array) -> Array:
        fate = self.cloud.fate(self.gas, parent)
        light = fate.raman_light(*self.gas.into_level(parent, level))
        if self.gas.fine_structure:
            return np.concatenate([light, fate.raman_light(*self.gas.interference_in_level(parent, level))])
        return light

    def _through(self, surviving: Sharp, wavelength: Array) -> Array:
        incident = self.light(wavelength)
        return np.array([incident, incident * surviving(wavelength)[0]])

    def _raman(self, converting: Sharp, parent: Array, wavelength: Array) -> Array:
        with np.errstate(invalid="ignore"):  # a parent that falls on a bare pole
            return self.light(parent) * converting(parent) * (parent / wavelength) ** (2 + self.light.photon_power)

    def _no_raman(self, rows: int) -> Array:
        return np.zeros((4 if self.cloud.view or self.gas.fine_structure else 2, rows))

    def sharp(self, wavelength: Array) -> tuple[Array, Array]:
        """The incident and the unconverted light (rows), and the Raman light."""
        raman = self._no_raman(len(wavelength))
        for level, rows, parent in parents(self.gas, wavelength):
            raman[:, rows] += self._raman(partial(self._converting, level), parent, wavelength[rows])
        return self._through(self._surviving, wavelength), raman

    def _spread(self, sharp: Sharp, features: Array, wavelength: Array, resolution: Array) -> Array:
        power = self.light.photon_power + 1  # to photons per ln λ
        return observed(lambda at: sharp(at) * at**power, features, wavelength, resolution) / wavelength**power

    def _from_level(self, level: int, converting: Sharp, wavelength: Array) -> Array:
        parent, raman = self.gas.levels.parent(wavelength, level), self._no_raman(len(wavelength))
        if (lit := parent > self.gas.levels.limit).any():
            raman[:, lit] = self._raman(converting, parent[lit], wavelength[lit])
        return raman

    def observed(self, wavelength: Array, resolution: Array) -> tuple[Array, Array]:
        """The same through a spectrograph."""
        levels, raman = self.gas.levels, self._no_raman(len(wavelength))
        surviving = Response(self.gas, self._surviving, resolution.max())
        features = np.union1d(surviving.features, self.light.features)
        through = self._spread(partial(self._through, surviving), features, wavelength, resolution)
        for level, rows, _ in parents(self.gas, wavelength * (1 + 4 / resolution)):
            # Near the limit, Raman scattering into a level spreads the light by its square.
            converting = Response(self.gas, partial(self._converting, level), resolution.max() * level**2)
            features = np.union1d(converting.features, self.light.features)
            features = levels.scattered(features[(features >= levels.limit) & levels.is_open(features, level)], level)
            sharp = partial(self._from_level, level, converting)
            raman[:, rows] += self._spread(sharp, features, wavelength[rows], resolution[rows])
        return through, raman
