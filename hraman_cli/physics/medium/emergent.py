"""The spectrum that leaves a cloud, in the frame of its gas and the unit of the incident flux.

It is photons that are conserved. The Raman light is that of the paper's equations 63 to 67, with the cloud's own
conversion probability.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from hraman_cli.physics import Array
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.phase import polarization_at_right_angle
from hraman_cli.physics.constants import SIGMA_T_CM2
from hraman_cli.physics.light.incident import Light
from hraman_cli.physics.light.instrument import observed
from hraman_cli.physics.light.quadrature import Named, Sharp
from hraman_cli.physics.medium.cloud import Cloud
from hraman_cli.physics.medium.geometry import Geometry
from hraman_cli.physics.medium.response import Response

_WIDEST_PROFILE = 4  # in FWHM: no pixel sees light from further away


def parents(gas: Gas, wavelength: Array) -> Iterator[tuple[int, Array, Array]]:
    """Each level, the rows whose light can come through it from longward of the limit, and where it comes from."""
    for level in range(2, gas.n_max + 1):
        parent = gas.levels.parent(wavelength, level)
        rows = np.flatnonzero(parent > gas.levels.limit)
        if not len(rows):
            break  # higher levels start further to the red still
        yield level, rows, parent[rows]


class Fluxes(NamedTuple):
    incident: Array
    unconverted: Array
    raman_s: Array
    raman_d: Array
    stokes_q: Array  # of the Raman light in a view; else 0
    stokes_u: Array
    interference_s: Array  # fine structure's X in each branch's light; else 0
    interference_d: Array


@dataclass(frozen=True)
class Emergent:
    gas: Gas
    cloud: Cloud
    light: Light

    def sharp(self, wavelength: Array) -> Fluxes:
        """The fluxes at those very wavelengths."""
        found = self._own_light(self._surviving, wavelength) | self._no_raman_light(wavelength)
        for level, rows, parent in parents(self.gas, wavelength):
            for name, flux in self._raman_light(partial(self._converting, level), parent, wavelength[rows]).items():
                found[name][rows] += flux
        return Fluxes(**found)

    def observed(self, wavelength: Array, resolution: Array) -> Fluxes:
        """The fluxes through a spectrograph, with a resolving power for each wavelength."""
        levels = self.gas.levels
        surviving = Response(self.gas, self._surviving, resolution.max())
        features = np.union1d(surviving.features, self.light.features)
        own_light = partial(self._own_light, surviving)
        found = self._spread(own_light, features, wavelength, resolution, self.light.negligible)
        found |= self._no_raman_light(wavelength)

        # Thin gas converts about this share, and the light that counts for nothing is fainter by as much.
        floor = self.light.negligible * min(SIGMA_T_CM2 * self.cloud.column_density, 1)
        for level, rows, _ in parents(self.gas, wavelength * (1 + _WIDEST_PROFILE / resolution)):
            # Near the limit, Raman scattering into a level spreads the light by its square.
            converting = Response(self.gas, partial(self._converting, level), resolution.max() * level**2)
            features = np.union1d(converting.features, self.light.features)
            features = levels.scattered(features[(features >= levels.limit) & levels.is_open(features, level)], level)
            sharp = partial(self._through_level, level, converting)
            for name, flux in self._spread(sharp, features, wavelength[rows], resolution[rows], floor).items():
                found[name][rows] += flux
        return Fluxes(**found)

    def raman_polarization(self, fluxes: Fluxes) -> Array:
        """The degree of polarization of the Raman light.

        It is that in the view, or under the paper's rule that of one scattering through 90°.
        """
        if self.cloud.view:
            raman = fluxes.raman_s + fluxes.raman_d
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.hypot(fluxes.stokes_q / raman, fluxes.stokes_u / raman)
        if self.cloud.geometry == Geometry.paper:
            return polarization_at_right_angle(
                fluxes.raman_s, fluxes.raman_d, fluxes.interference_s, fluxes.interference_d
            )
        # A slab's depends on the view, and anything round has none.
        return np.full(len(fluxes.incident), np.nan if self.cloud.geometry == Geometry.slab else 0.0)

    def _surviving(self, wavelength: Array) -> Named:
        """The share that leaves as it came. Light short of the limit is absorbed."""
        unconverted = self.cloud.fate(self.gas, wavelength).unconverted
        return {"unconverted": np.where(wavelength <= self.gas.levels.limit, 0, unconverted)}

    def _converting(self, level: int, parent: Array) -> Named:
        """The shares that leave through a level, under their names in `Fluxes`."""
        fate = self.cloud.fate(self.gas, parent)
        light = fate.raman_light(*self.gas.into_level(parent, level))
        found = {"raman_s": light.s, "raman_d": light.d}
        if light.q is not None and light.u is not None:
            found |= {"stokes_q": light.q, "stokes_u": light.u}
        if self.gas.fine_structure:
            interference = fate.raman_light(*self.gas.interference_in_level(parent, level))
            found |= {"interference_s": interference.s, "interference_d": interference.d}
        return found

    def _own_light(self, surviving: Sharp, wavelength: Array) -> Named:
        incident = self.light(wavelength)
        return {"incident": incident, "unconverted": incident * surviving(wavelength)["unconverted"]}

    def _no_raman_light(self, wavelength: Array) -> Named:
        return {name: np.zeros(len(wavelength)) for name in Fluxes._fields if name not in ("incident", "unconverted")}

    def _raman_light(self, converting: Sharp, parent: Array, wavelength: Array) -> Named:
        """The Raman flux at some wavelengths, from the light at their parents.

        dλ/dλ′ is (λ/λ′)², by the paper's equation 6. The other power turns the flux into photons and back.
        """
        incident = self.light(parent)
        dilution = (parent / wavelength) ** (2 + self.light.photon_power)
        with np.errstate(invalid="ignore"):  # a parent that falls on a bare pole
            return {name: incident * share * dilution for name, share in converting(parent).items()}

    def _through_level(self, level: int, converting: Sharp, wavelength: Array) -> Named:
        """One level's Raman light at any wavelengths. There is none short of its series limit."""
        parent = self.gas.levels.parent(wavelength, level)
        lit = parent > self.gas.levels.limit
        found = {}
        for name, flux in self._raman_light(converting, parent[lit], wavelength[lit]).items():
            found[name] = np.zeros(len(wavelength))
            found[name][lit] = flux
        return found

    def _spread(self, sharp: Sharp, features: Array, wavelength: Array, resolution: Array, floor: float) -> Named:
        """The instrument spreads photons per ln λ, which is also the unit of `floor`."""
        power = self.light.photon_power + 1

        def photons(at: Array) -> Named:
            factor = at**power
            return {name: flux * factor for name, flux in sharp(at).items()}

        found = observed(photons, features, wavelength, resolution, floor)
        return {name: values / wavelength**power for name, values in found.items()}
