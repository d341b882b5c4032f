"""The options of `simulate`, the rules between them, and the gas that they describe."""

import math
from functools import cached_property

import numpy as np

from hraman_cli.grids.pixels import MOST_PIXELS
from hraman_cli.messages import gathered
from hraman_cli.options.base import Option
from hraman_cli.options.cloud import DustOptions
from hraman_cli.options.gas import MAX_LEVEL, ColumnOptions, MeasuredOptions, MotionOptions
from hraman_cli.options.kinds import Whole
from hraman_cli.options.lists import ListOptions
from hraman_cli.options.observer import FrameOptions, ResolutionOptions
from hraman_cli.options.source import LINE_WIDTH, SourceLight, SourceOptions
from hraman_cli.options.table import JobOptions, TableOptions
from hraman_cli.options.wavelengths import WavelengthOptions
from hraman_cli.physics.atom.channels import USUAL_N_MAX
from hraman_cli.physics.atom.gas import Gas
from hraman_cli.physics.atom.levels import MEASURED, Species
from hraman_cli.physics.monte_carlo.sampling.drift import Mixture
from hraman_cli.physics.monte_carlo.system import System
from hraman_cli.products.simulate.kinds import AnyGasOptions
from hraman_cli.products.simulate.view_options import SightOptions

ATOM = MEASURED[Species.H]


class Options(
    AnyGasOptions,
    SourceOptions,
    ColumnOptions,
    ResolutionOptions,
    FrameOptions,
    WavelengthOptions,
    DustOptions,
    MeasuredOptions,
    MotionOptions,
    SightOptions,  # last of those with lists, so that the views of one gas follow each other
    ListOptions,
    TableOptions,
):
    details = (
        "The source lies in a shell, a torus, a giant's wind or your own cells. -N is the column along a radius. "
        "Each row is the mean over its pixel, and the constants are the measured ones. Lists, such as 10,20,30, give "
        "a block of rows for each combination. Never call it from a fitter, which its noise would trap at the first "
        "guess: make one table with lists, and fit that with hraman_cli.interpolator."
    )
    examples = (
        "hraman simulate --range 6540 6570 --line 1025.27,1,30 -N 1e20 --expansion 10,25 --photons 2e4",
        "hraman simulate --range 6810 6850 --line 1031.912,1,40 -N 1e23 --separation 5 --theta-out 90 --photons 5e4",
        "hraman simulate --around H-alpha --span 5000 --line 6564.6,1,300 --electron-tau 1 --photons 5e4",
    )
    python_example = """
        >>> options = {"line": "1031.912,1,150", "column_density": 1e23, "photons": 2e4}
        >>> round(hraman_cli.simulate(range=(6760, 6890), **options).meta["EFFICIEN"], 1)
        0.6"""
    samples = (
        {
            "wavelength": [5000, 5001],
            "line": "10,1,1",
            "electron_tau": 1e-9,
            "redshift": 0,
            "theta_out": 0,
            "phi_out": 0,
            "photons": 1000,
            "air": True,
        },
        {"wavelength": [5000, 5001], "line": "10,1,1", "log_n": [3, 4], "photons": 1000},
    )

    levels = ATOM

    files = ("input", "incident", "cells")
    single = ("redshift", "span")
    shared_with_the_shell = (JobOptions,)

    fwhm = Option(LINE_WIDTH, None, "The width of every --line, in place of its own.", "V")
    fwhm.card("FWHM", "[km/s] width that every line was given")
    photons = Option(Whole(1000, 10**12), 500_000, "Number of photons. Four times as many halve the noise.", "N")
    photons.card("PHOTONS", "photons followed")
    seed = Option(Whole(0, 2**32 - 1), 0, "Random seed. The same seed gives the same table.", "S")
    seed.card("SEED", "of the random numbers")
    points = Option(Whole(2, MOST_PIXELS), 200, "Number of pixels in a --range or --around.", "N", implied=True)

    def check(self) -> None:
        super().check()
        self.check_gas()
        self.check_view(is_binary=bool(self.separation))
        if self.column_density:
            self.refuse_if_given("can't be used with -N, which says the same; drop one", "log_n")
        if not self.line:
            self.refuse_if_given("can only be used with --line", "fwhm")

    @property
    def typed_column_density(self) -> float:
        return next(iter(self.column_densities()), 0.0)

    def system(self) -> System:
        return self.gas_kind.system(self)

    @cached_property
    def with_u(self) -> bool:
        """Whether the table has Stokes U. A model that is symmetric about its axis has none in the usual view."""
        if self.view() is None:
            return False
        return bool(self.given("phi_out", "inclination")) or not all(one.system().is_symmetric for one in self.models())

    def parameters(self) -> dict[str, float]:
        """This model's value in the column of each option that has a list."""
        found: dict[str, float] = {}
        for name, value in self.varied().items():
            found |= {"log_n": math.log10(value)} if name == "column_density" else {name: value}
        return found

    @property
    def block_name(self) -> str:
        return " and ".join(f"{name} = {value:.6g}" for name, value in self.parameters().items())

    def mixture(self, reddest: float) -> Mixture:
        # Every level that has Raman light short of the table's red end must have its own channel.
        top_level = int(np.clip(math.sqrt(reddest / ATOM.limit) + 1, USUAL_N_MAX, MAX_LEVEL))
        gas = Gas(ATOM, top_level, doppler_km_s=self.doppler_km_s(ATOM))
        column_density, electron_tau = self.gas_kind.unit_column(self)
        return Mixture(gas, column_density, self.dust, electron_tau, self.electron_speed if electron_tau else 0.0)

    def quiet_source(self) -> SourceLight:
        """The source's light, without the notices, which `_report_on_source` gives."""
        with gathered(warnings_too=True):
            return self.source(ATOM, self.fwhm)
