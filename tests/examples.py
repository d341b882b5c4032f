"""The manual's examples, and the made-up observations that they read.

As a script it redraws a figure of the manual, by running the Python example that saves a file of that name.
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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in pages for block in pattern.findall(page.read_text(encoding="utf-8"))]


def _nebula(random):
    """He II 6545 from a torus of log N = 20.4 that expands at 27 km/s, under [N II] 6548. It is in air."""
    torus = {"line": "1025.28,1,40", "inner": 0.6, "polar": (55, 125), "log_n": 20.4, "expansion": 27}
    table = hraman_cli.simulate(range=(6536, 6556), points=101, air=True, resolution=2e4, photons=5e4, seed=9, **torus)
    wavelength, raman = table["wavelength_air"].value, table["raman"].value
    flux = 1 + raman / raman.max() + 30 * np.exp(-(((wavelength - 6548.05) / 0.4) ** 2)) + random.normal(0, 0.03, 101)
    return Table({"wavelength": wavelength * u.AA, "flux": flux, "error": np.full(101, 0.03)})


def write_observations(folder):
    """A hot star, a quasar behind a damped absorber, a galaxy with Raman wings, a prism and a planetary nebula."""
    wavelength = np.geomspace(900, 8000, 50)
    star = Table({"WAVELENGTH": wavelength * u.AA, "FLUX": wavelength**-4 * u.Unit("erg / (s cm2 Angstrom)")})
    star.write(folder / "star.fits")
    random = np.random.default_rng(5)
    wavelength = np.linspace(3850, 4200, 3000)
    flux = np.exp(-hraman_cli.optical_depth(wavelength, 10**21.4, 2.3, 20)) + random.normal(0, 0.02, 3000)
    Table({"wavelength": wavelength * u.AA, "flux": flux}).write(folder / "quasar.fits")
    wavelength = np.linspace(5000, 53000, 4000)
    wings = hraman_cli.spectrum(wavelength, log_n=21.5, redshift=5.04, flux_unit="Jy")["raman"].value
    flux = 1 + 20 * wings + random.normal(0, 0.02, 4000)
    Table({"wavelength": wavelength * u.AA, "flux": flux * u.uJy}).write(folder / "galaxy.fits")
    Table({"wavelength": [0.5, 1.2, 6] * u.um, "R": [90, 30, 420]}).write(folder / "prism.fits")
    _nebula(random).write(folder / "nebula.fits")


def redraw(figure):
    (code,) = (block for block in blocks("python") if f'"{figure.name}"' in block)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_observations(Path(folder))
        exec(code, {})
        shutil.copy(figure.name, figure)


if __name__ == "__main__":
    redraw(Path(sys.argv[1]).resolve())
