"""Made-up nebulae whose gas is known, with few photons."""

import numpy as np
from made_up_data import NEBULA_RESOLUTION, Troubles, nebula_without_noise, observed_nebula

import hraman_cli
from hraman_cli.nebula.measurement import prepared
from hraman_cli.nebula.spectrum import around_h_alpha

NO_FEATURE = 14  # in log N


def observed(velocity=41, noise=0.08, seed=1, troubles=None, **gas):
    true = nebula_without_noise(photons=3e4, troubles=Troubles(**troubles or {}), **gas)
    return observed_nebula(*true, np.random.default_rng(seed), velocity, noise)


def between(table, first, last):
    return table[(table["wavelength_air"] > first) & (table["wavelength_air"] < last)]


def ready_to_fit(data):
    spectrum = hraman_cli.read_spectrum(data, estimate_errors=True)
    return prepared(around_h_alpha(*(np.asarray(column) for column in spectrum.itercols())), NEBULA_RESOLUTION)
