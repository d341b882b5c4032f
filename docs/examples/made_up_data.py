"""Write the made-up observations and models that the manual's examples read, into the current folder.

    python made_up_data.py

They are as awkward as real ones. Fluxes are in physical units, and the nebula has bright lines, spikes and no errors.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import Table

import hraman_cli

FLAM = u.Unit("erg / (s cm2 Angstrom)")
C_KM_S = 299792.458
FWHM_PER_SIGMA = 2.3548
NEBULA_RESOLUTION = 30_000
HE_II_1025, H_ALPHA_IN_VACUUM = 1025.27, 6564.6
N_II_6548, HE_II, H_ALPHA, C_II, N_II_6583 = 6548.05, 6560.10, 6562.80, 6578.05, 6583.45  # in air
SKY_LINES = (6533.0, 6544.0, 6553.6, 6568.8, 6577.3, 6596.6)  # of OH, as a nebula at rest would have them
NEBULA_PIXELS = np.arange(6530, 6598, 0.065)


def hot_star():
    """The Rayleigh-Jeans tail of a very hot star."""
    wavelength = np.geomspace(900, 8000, 50)
    return Table({"WAVELENGTH": wavelength * u.AA, "FLUX": wavelength**-4 * FLAM})


def quasar(random):
    """A quasar behind a damped absorber with log N = 21.4 at z = 2.309, and behind a forest of weak lines."""
    wavelength = np.linspace(3850, 4200, 3000)
    level, noise = 8e-17, 0.03
    pivot, slope = 4000, -1.5
    continuum = (wavelength / pivot) ** slope
    damped = hraman_cli.optical_depth(wavelength, 10**21.4, redshift=2.309, doppler=20)
    forest_lines = 25
    forest_redshifts = random.uniform(low=2.17, high=2.45, size=forest_lines)
    forest_columns = 10 ** random.uniform(low=13, high=14.5, size=forest_lines)
    forest = hraman_cli.optical_depth(wavelength, forest_columns, redshift=forest_redshifts, doppler=30)
    flux = random.normal(continuum * np.exp(-damped - forest), noise)
    error = np.full(len(flux), noise)
    return Table({"wavelength": wavelength * u.AA, "flux": level * flux * FLAM, "error": level * error * FLAM})


def galaxy(random):
    """A galaxy at z = 5.04, with H-alpha and its Raman wings from a shell with log N = 21.7."""
    wavelength = np.linspace(5000, 53000, 16000)
    redshift, level, noise = 5.04, 0.4 * u.uJy, 0.06
    shell = {"log_n": 21.7, "geometry": "shell", "constants": "measured"}
    wings = hraman_cli.spectrum(wavelength, redshift=redshift, resolution=1000, flux_unit="Jy", **shell)["raman"].value
    h_alpha = gaussian_line(wavelength, H_ALPHA_IN_VACUUM * (1 + redshift), area=900, fwhm_km_s=400)
    wing_height = 0.8  # over the continuum
    flux = random.normal(1 + wing_height * wings / wings.max() + h_alpha, noise)
    return Table({"wavelength": wavelength * u.AA, "flux": flux * level, "error": np.full(len(flux), noise) * level})


def prism():
    """The resolution of a spectrograph."""
    return Table({"wavelength": [0.5, 1.2, 6] * u.um, "R": [90, 30, 420]})


def gaussian_line(wavelength, centre, area, fwhm_km_s):
    sigma = centre * fwhm_km_s / C_KM_S / FWHM_PER_SIGMA
    return area * np.exp(-0.5 * ((wavelength - centre) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


class Troubles(NamedTuple):
    """What a real spectrum of a nebula may have, and what could pass for the Raman feature."""

    line_wings: float = 0  # the share of each line that the instrument spreads into Lorentzian wings, such as 0.03
    broad_base: float = 0  # the share of [N II] that lies in a base 300 km/s wide, such as 0.01
    flat_wing: float = 0  # the height of a wing of H-alpha that falls off slowly, over the continuum
    sky: float = 0  # the height of the lines of the sky, over the continuum
    ripple: float = 0  # the amplitude of a ripple in the calibration, such as 0.03
    ripple_period: float = 20  # Å
    ripple_phase: float = 0  # in radians


NO_TROUBLES = Troubles()


@cache
def raman_feature(log_n, expansion, he_ii_fwhm, photons):
    """The light of a torus that covers 0.6 of the sky, for each photon of He II 1025."""
    torus = {"log_n": log_n, "expansion": expansion, "covering": 0.6, "inner": 0.6}
    seen = {"air": True, "resolution": NEBULA_RESOLUTION, "photons": photons, "seed": 9}
    return hraman_cli.simulate(NEBULA_PIXELS, line=(HE_II_1025, 1, he_ii_fwhm), **torus, **seen)["raman"].value


def nebular_lines(he_ii_area, he_ii_fwhm, troubles):
    """The lines of the nebula, in units of its continuum."""
    instrument, wing_half_width = C_KM_S / NEBULA_RESOLUTION, 0.7  # in km/s and Å

    def line(centre, area, own_fwhm):
        core = gaussian_line(NEBULA_PIXELS, centre, area, np.hypot(own_fwhm, instrument))
        wings = area * wing_half_width / np.pi / ((NEBULA_PIXELS - centre) ** 2 + wing_half_width**2)
        return (1 - troubles.line_wings) * core + troubles.line_wings * wings

    def double_line(centre, area):
        """The near and the far side of the nebula make a line of its outer gas double."""
        half_split = 16 * centre / C_KM_S
        sides = line(centre - half_split, 0.475 * area, 22) + line(centre + half_split, 0.525 * area, 22)
        return sides + line(centre, troubles.broad_base * area, 300)

    nitrogen_area, nitrogen_ratio = 800, 2.96  # that makes 6548 about 700 times the continuum
    nitrogen = double_line(N_II_6548, nitrogen_area) + double_line(N_II_6583, nitrogen_ratio * nitrogen_area)
    return line(HE_II, he_ii_area, he_ii_fwhm) + line(H_ALPHA, 3000, 42) + double_line(C_II, 3) + nitrogen


def nebula_without_noise(log_n=20.4, expansion=17, he_ii_area=45, photons=2e5, he_ii_fwhm=35, troubles=NO_TROUBLES):
    """The wavelengths of a planetary nebula in air and at rest, and its flux in units of the continuum."""
    wavelength, photon_ratio = NEBULA_PIXELS, 0.64
    raman = photon_ratio * he_ii_area * raman_feature(log_n, expansion, he_ii_fwhm, photons)
    wing_height, wing_width, flat_wing_width = 6, 2, 10  # the widths are in Å
    wings = wing_height / (1 + ((wavelength - H_ALPHA) / wing_width) ** 2)
    wings += troubles.flat_wing * np.exp(-np.abs(wavelength - H_ALPHA) / flat_wing_width)
    sky = sum(gaussian_line(wavelength, centre, 1, C_KM_S / NEBULA_RESOLUTION) for centre in SKY_LINES)
    flux = 1 + raman + nebular_lines(he_ii_area, he_ii_fwhm, troubles) + wings + troubles.sky * sky / sky.max()
    phase = 2 * np.pi * (wavelength - N_II_6548) / troubles.ripple_period + troubles.ripple_phase
    return wavelength, flux * (1 + troubles.ripple * np.cos(phase))


def observed_nebula(wavelength, flux, random, velocity=41, noise=0.08):
    """That nebula as it is seen: receding, with noise, a saturated H-alpha and cosmic rays, and with no errors."""
    level, full_well, cosmic_rays = 4e-14, 2000, 12
    flux = np.minimum(random.normal(flux, noise * np.sqrt(flux)), full_well)
    flux[random.choice(len(flux), cosmic_rays)] += random.uniform(low=1, high=8, size=cosmic_rays)
    return Table({"wavelength_air": wavelength * (1 + velocity / C_KM_S) * u.AA, "flux": level * flux * FLAM})


def wind():
    """The northern half of a wind that is densest at its equator, in spherical cells."""
    r, theta = np.meshgrid(np.geomspace(1, 300, 40), np.arange(2.5, 90, 5))  # in AU and degrees
    r, theta = r.ravel(), theta.ravel()
    base_density, terminal_speed, base_rotation = 1e10 * u.cm**-3, 30 * u.km / u.s, 20 * u.km / u.s
    cells = Table({"r": r * u.AU, "theta": theta * u.deg})
    flattening, base_speed = 4, terminal_speed / 10
    cells["n_hi"] = base_density * (theta / 90) ** flattening / r**2
    cells["vr"] = terminal_speed - (terminal_speed - base_speed) / r
    cells["vphi"] = base_rotation / r
    return cells


def cloudy_files(inner_radius=1e17, filling_factor=1):
    """The texts of Cloudy's `save radius`, `save overview` and `save physical conditions`.

    With a filling factor of 1, the nebula has 2e20 cm⁻² of H I behind its front.
    """
    density, temperature = 1e4, 1e4
    # The widths of the zones, in cm.
    ionized = [*np.geomspace(1e11, 1e11 * 4**6, 7), *np.full(20, 5e14)]  # the first zones grow fourfold
    front = np.full(10, 2e11)  # thinner than the last digit of the radius
    neutral = np.full(20, 1e15)
    dr = np.concatenate([ionized, front, neutral])
    fractions = np.full(len(ionized), 1e-4), np.linspace(0.1, 1, len(front)), np.ones(len(neutral))
    neutral_fraction = np.concatenate(fractions)
    depth = np.cumsum(dr) - dr / 2

    radius_lines, overview_lines = ["#NZONE\tradius\tdepth\tdr"], ["#depth\tTe\thden\teden\tHI\tHII"]
    conditions_lines = ["#PhyC depth\tTe\tn(H)\tfillfac"]
    for zone in range(len(dr)):
        radius_lines.append(f"{zone + 1}\t{inner_radius + depth[zone]:.5e}\t{depth[zone]:.4e}\t{dr[zone]:.4e}")
        ionized_fraction = 1 - neutral_fraction[zone]
        values = depth[zone], temperature, density, density * ionized_fraction, neutral_fraction[zone], ionized_fraction
        overview_lines.append("\t".join(f"{value:.4e}" for value in values))
        conditions_lines.append("\t".join(f"{value:.4e}" for value in (*values[:3], filling_factor)))
    return ["\n".join(lines) + "\n" for lines in (radius_lines, overview_lines, conditions_lines)]


def write_all(folder):
    random = np.random.default_rng(5)
    tables = {
        "star.fits": hot_star(),
        "quasar.fits": quasar(random),
        "galaxy.fits": galaxy(random),
        "prism.fits": prism(),
        "nebula.fits": observed_nebula(*nebula_without_noise(), random),
        "wind.fits": wind(),
    }
    for name, table in tables.items():
        table.write(folder / name, overwrite=True)
    for name, text in zip(("model.rad", "model.ovr", "model.phy"), cloudy_files(), strict=True):
        (folder / name).write_text(text)


if __name__ == "__main__":
    write_all(Path())
