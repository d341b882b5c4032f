"""The manual's examples, and the made-up observations that they read.

As a script it writes those observations into the current folder. Given the path of one of the manual's figures, it
redraws that instead, by running the Python example that saves a file of that name.
"""

import re
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import astropy.units as u
import numpy as np
from astropy.table import Table

import hraman_cli

ROOT = Path(__file__).resolve().parents[1]
NEBULA = {"log_n": 20.4, "expansion": 17, "covering": 0.6}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]


def _nebula(random):
    """He II 6545 from a torus, with He II 6560, [N II] 6548 and H-alpha. It is in air, and recedes at 41 km/s."""
    rest, fwhm, resolution, photons_6560 = np.linspace(6535, 6566, 311), 35, 2e4, 36

    def line(centre, area, width):
        sigma = centre * np.hypot(width / 299792.458, 1 / resolution) / 2.3548
        return area * np.exp(-(((rest - centre) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))

    source = {"line": (1025.28, 0.64 * photons_6560, fwhm), "air": True, "resolution": resolution}
    raman = hraman_cli.simulate(rest, inner=0.6, photons=2e5, seed=9, **source, **NEBULA)["raman"].value
    flux = 1 + raman + line(6560.10, photons_6560, fwhm) + line(6548.05, 40, 25) + line(6562.80, 900, 30)
    error = 0.04 * np.sqrt(flux)
    observed = rest * (1 + 41 / 299792.458)
    return Table({"wavelength": observed * u.AA, "flux": random.normal(flux, error), "error": error})


def _wind():
    """The northern half of a wind that is densest at its equator, in spherical cells."""
    r, theta = (one.ravel() for one in np.meshgrid(np.geomspace(1, 300, 40), np.arange(2.5, 90, 5)))
    gas = {"n_hi": 1e10 * (theta / 90) ** 4 / r**2 * u.cm**-3, "vr": 30 * (1 - 0.9 / r) * u.km / u.s}
    return Table({"r": r * u.AU, "theta": theta * u.deg, "vphi": 20 / r * u.km / u.s} | gas)


def write_observations(folder):
    """A hot star, a quasar behind a damped absorber, a galaxy with Raman wings, a prism, a nebula and a wind."""
    wavelength = np.geomspace(900, 8000, 50)
    star = Table({"WAVELENGTH": wavelength * u.AA, "FLUX": wavelength**-4 * u.Unit("erg / (s cm2 Angstrom)")})
    star.write(folder / "star.fits", overwrite=True)
    random = np.random.default_rng(5)
    wavelength = np.linspace(3850, 4200, 3000)
    flux = np.exp(-hraman_cli.optical_depth(wavelength, 10**21.4, 2.3, 20)) + random.normal(0, 0.02, 3000)
    Table({"wavelength": wavelength * u.AA, "flux": flux}).write(folder / "quasar.fits", overwrite=True)
    wavelength = np.linspace(5000, 53000, 4000)
    wings = hraman_cli.spectrum(wavelength, log_n=21.5, redshift=5.04, flux_unit="Jy")["raman"].value
    flux = 1 + 20 * wings + random.normal(0, 0.02, 4000)
    Table({"wavelength": wavelength * u.AA, "flux": flux * u.uJy}).write(folder / "galaxy.fits", overwrite=True)
    Table({"wavelength": [0.5, 1.2, 6] * u.um, "R": [90, 30, 420]}).write(folder / "prism.fits", overwrite=True)
    _nebula(random).write(folder / "nebula.fits", overwrite=True)
    _wind().write(folder / "wind.fits", overwrite=True)


def redraw(figure):
    (code,) = (block for block in blocks("python") if f'"{figure.name}"' in block)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_observations(Path(folder))
        exec(code, {"__name__": "__main__"})
        shutil.copy(figure.name, figure)


if __name__ == "__main__":
    if sys.argv[1:]:
        redraw(Path(sys.argv[1]).resolve())
    else:
        write_observations(Path())
