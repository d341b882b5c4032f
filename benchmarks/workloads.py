"""The work that run.py times in a process of its own. Each imports only what it needs, as a script would."""

import itertools
import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # before numpy is imported

ROWS, COLUMNS = 10**6, 29


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def write(path):
    """A script in which astropy only writes a table of the size of hraman's."""
    import numpy as np
    from astropy.table import Table

    values = np.linspace(1e-25, 1e-22, ROWS)
    Table([values] * COLUMNS, names=[f"c{index}" for index in range(COLUMNS)], copy=False).write(path)


def kernel():
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    import literal
    import numpy as np

    import hraman_cli

    wavelengths = np.linspace(912, 1300, ROWS)
    shuffled = np.random.default_rng(1).permutation(wavelengths)
    sample = shuffled[:300].tolist()

    def paper():
        return [literal.cross_section(channel, wavelength) for wavelength in sample for channel in literal.CHANNELS]

    times = [
        (
            seconds(hraman_cli.xsec, wavelengths, n_max=4),
            seconds(hraman_cli.xsec, shuffled, n_max=4),
            seconds(paper) * ROWS / len(sample),
        )
        for _ in range(7)
    ]
    print(*np.min(times, axis=0))


def formatting():
    """The reason for orjson: the standard library's quickest way to every digit is repr."""
    import numpy as np
    import orjson

    values = np.random.default_rng(1).random(ROWS) * 1e-24
    ours = min(seconds(orjson.dumps, values, option=orjson.OPT_SERIALIZE_NUMPY) for _ in range(3))
    print(ours, min(seconds(lambda: ",".join(map(repr, values.tolist()))) for _ in range(3)))


def per_call(*functions, calls=40, repeats=25):
    """The least time of each, in alternation. Every call gets a number that it hasn't seen."""
    numbers = (index / (calls * repeats * len(functions)) for index in itertools.count())
    rounds = [
        [seconds(list, map(function, itertools.islice(numbers, calls))) / calls for function in functions]
        for _ in range(repeats)
    ]
    return map(min, zip(*rounds, strict=True))


def voigt(wavelength, new):
    """What a fitter of Ly-alpha uses today: one call of scipy's wofz."""
    from scipy.special import wofz

    b = 15 + 10 * new
    x = (1215.67 * (3.3 + new / 100) / wavelength - 1) * (299792.458 / b)
    return 10 ** (21 + new) * 7.58e-13 / b * wofz(x + 6.06e-3j / b).real


def fitting():
    import numpy as np
    import scipy.special  # noqa: F401 - any fitter has paid for it already

    import hraman_cli

    alpha, series, wing = (np.linspace(*ends, 2000) for ends in ((3900, 4150), (3010, 4150), (11000, 15000)))
    function = hraman_cli.optical_depth
    first = [seconds(function, wavelength, 1e21, 2.3, 20) for wavelength in (alpha, series)]

    few = alpha[::10].copy()

    times = per_call(
        partial(voigt, alpha),
        lambda new: function(alpha, 10 ** (21 + new), 2.3 + new / 100, 15 + 10 * new),
        lambda new: function(series, 10 ** (21 + new), 2.3 + new / 100, 15 + 10 * new),
        lambda new: hraman_cli.igm_optical_depth(wing, 9 + new / 100, 0.5 + new / 2, bubble=new),
        partial(voigt, few),
        lambda new: function(few, 10 ** (21 + new), 2.3 + new / 100, 15 + 10 * new),
    )
    print(*first, *times)


SHELL = {"range": (6540, 6570), "line": "1025.27,1,30", "inner": 0.5, "expansion": 30}
WIND = {"separation": 5, "ionization": 0.4, "expansion": 30, "theta_out": 90}
SIMULATIONS = (
    {"range": (6780, 6870), "line": "1031.912,1,150", "log_n": 23},
    SHELL | {"log_n": 20},
    SHELL | {"log_n": 18},
    {"range": (6300, 6850), "log_n": 22, "inner": 0.5, "polar": (60, 120), "theta_out": 80},
    WIND | {"range": (6810, 6850), "line": "1031.912,1,40", "log_n": 24},
    {"range": (6812, 6844), "line": "1031.912,1,25", "log_n": 24, "separation": 5, "ionization": 0.5, "expansion": 15}
    | {"beta": 1, "disc": 30, "inclination": 80, "phase": 0.25},
)


def costs(cases):
    """A thousand Voigt profiles, then each case's processor time until its 20 brightest pixels have 1% of noise."""
    import numpy as np

    import hraman_cli

    warnings.simplefilter("ignore")

    def cost(options, seed):
        start = time.process_time()
        table = hraman_cli.simulate(seed=seed, **options)
        taken = time.process_time() - start
        brightest = table[np.argsort(table["raman"])[-20:]]
        variance = np.mean((brightest["raman_error"] / brightest["raman"]).value ** 2)
        return taken * variance / 0.01**2

    (profile,) = per_call(partial(voigt, np.linspace(3900, 4150, 2000)))
    return 1000 * profile, *(np.median([cost(options, seed) for seed in range(3)]) for options in cases)


def simulations():
    print(*costs(SIMULATIONS))


def small_runs():
    """For each case, the time of one photon in a run of 2e4 and in a run of 5e5."""
    import hraman_cli

    warnings.simplefilter("ignore")
    for options in SIMULATIONS:
        for photons, repeats in ((2e4, 7), (5e5, 2)):
            print(min(seconds(hraman_cli.simulate, photons=photons, **options) for _ in range(repeats)) / photons)


def cell_table(count, column, inner=0.0, speed=0.0):
    """A uniform shell of radius 1 AU that expands at one speed, cut into count³ cells."""
    import astropy.units as u
    import numpy as np
    from astropy.table import QTable

    place = np.reshape(np.meshgrid(*[(2 * np.arange(count) + 1) / count - 1] * 3, indexing="ij"), (3, -1))
    radius = np.linalg.norm(place, axis=0)
    density = np.where((radius >= inner) & (radius < 1), column / ((1 - inner) * u.AU.to(u.cm)), 0)
    velocity = speed * place / np.maximum(radius, 1e-9)
    columns = [*(place * u.AU), density * u.cm**-3, *(velocity * u.km / u.s)]
    return QTable(columns, names=["x", "y", "z", "n_h", "vx", "vy", "vz"])


def cells():
    """As `simulations`, for O VI and He II in 51³ cells, and He II in 128³. It leaves the last in shell.fits."""
    sphere = {"range": (6780, 6870), "line": "1031.912,1,150", "cells": cell_table(51, 1e23)}
    shell = {"range": (6540, 6570), "line": "1025.27,1,30"}
    cell_table(128, 1e20, 0.5, 30).write("shell.fits", overwrite=True)
    print(*costs([sphere, shell | {"cells": cell_table(51, 1e20, 0.5, 30)}, shell | {"cells": "shell.fits"}]))


def spherical_table(shape, column, inner=0.0, speed=0.0, ripple=0.1):
    """A shell of radius 1 AU that expands at one speed, in spherical cells. An axis with one cell has no column.

    The densities ripple from cell to cell, as a real snapshot's do, so that no two cells can be taken for one.
    """
    import astropy.units as u
    import numpy as np
    from astropy.table import QTable

    spans = (inner, 1, u.AU), (0, 180, u.deg), (0, 360, u.deg)
    places = np.reshape(np.meshgrid(*[(np.arange(count) + 0.5) / count for count in shape], indexing="ij"), (3, -1))
    table = QTable()
    for name, count, place, (first, last, unit) in zip(("r", "theta", "phi"), shape, places, spans, strict=True):
        if count > 1:
            table[name] = (first + (last - first) * place) * unit
    ripples = np.random.default_rng(0).uniform(1 - ripple, 1 + ripple, len(table))
    table["n_h"] = ripples * column / ((1 - inner) * u.AU.to(u.cm)) * u.cm**-3
    table["vr"] = np.full(len(table), speed) * u.km / u.s
    return table


def spherical_cells():
    """As `simulations`: the built-in shell, and in spherical cells that shell, O VI, He II and He II in fine cells.

    It leaves the last in spherical.fits.
    """
    sphere = {"range": (6780, 6870), "line": "1031.912,1,150", "cells": spherical_table((40, 20, 40), 1e23)}
    shell = {"range": (6540, 6570), "line": "1025.27,1,30"}
    radial, coarse = (shell | {"cells": spherical_table(one, 1e20, 0.5, 30)} for one in ((50, 1, 1), (40, 20, 40)))
    spherical_table((256, 64, 128), 1e20, 0.5, 30).write("spherical.fits", overwrite=True)
    print(*costs([SHELL | {"log_n": 20}, radial, sphere, coarse, shell | {"cells": "spherical.fits"}]))


def views():
    """The time of eight views of the wind, and of one."""
    import hraman_cli

    wind = WIND | {"range": (6815, 6845), "points": 100, "line": "1031.912,1,40", "log_n": 24, "photons": 2e5}
    angles = ([10, 35, 55, 80, 100, 125, 145, 170], 90)
    times = [[seconds(hraman_cli.simulate, **wind | {"theta_out": one}) for one in angles] for _ in range(3)]
    print(*map(min, zip(*times, strict=True)))


def interpolating(path):
    """One call of the model of a table, and a Voigt profile."""
    import numpy as np

    import hraman_cli

    warnings.simplefilter("ignore")
    model, wavelength = hraman_cli.interpolator(path), np.linspace(6536, 6564, 2000)
    alpha = np.linspace(3900, 4150, 2000)
    print(*per_call(lambda new: model(wavelength, 20 + new, 10 + 30 * new), partial(voigt, alpha)))


def spectra():
    import numpy as np

    import hraman_cli

    def model(**options):
        grid = {"around": "H-alpha", "span": 10000, "points": 2000}
        return lambda new: hraman_cli.spectrum(**grid, **options, column_density=10 ** (22 + new))

    wavelength = np.geomspace(900, 7000, 60000)
    star = {"incident": (wavelength, 2 + np.sin(wavelength)), "flux_unit": "FLAM"}
    shapes = [model(geometry=geometry) for geometry in ("paper", "sphere", "shell", "slab")]
    print(*per_call(*shapes, model(**star), calls=10))


def read(path):
    from astropy.table import Table

    from hraman_cli import products

    print(min(seconds(products.build, "xsec", {"input": path}) for _ in range(3)), seconds(Table.read, path))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
