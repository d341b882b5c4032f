"""Columns that several tables share."""

from hraman_cli.physics.atom.line_names import line_name
from hraman_cli.table import LINE_NAME_UCD, Column


def wavelength_column(name: str, description: str, ucd: str = "em.wl") -> Column:
    return Column(name, description, ucd, "Angstrom", exact=True)


def velocity_column(name: str, description: str) -> Column:
    return Column(name, description, "spect.dopplerVeloc.opt", "km / s")


def share_column(name: str, description: str) -> Column:
    return Column(name, description, "phys.atmol.branchingRatio")


def line_column(name: str, description: str) -> Column:
    return Column(name, description, LINE_NAME_UCD, kind="text", texts=(line_name(10**9, 100),))


WAVELENGTH = wavelength_column("wavelength", "Vacuum wavelength of the incident light")
OBSERVED = wavelength_column("wavelength", "Vacuum wavelength, as observed")
REST = wavelength_column("wavelength_rest", "Vacuum wavelength in the frame of the gas")
AIR = wavelength_column("wavelength_air", "The wavelength in air, from 2000 Angstrom up", "em.wl;obs.atmos")
TAU = Column("tau", "Optical depth of the extinction", "phys.absorption.opticalDepth")
TRANSMISSION = Column("transmission", "Share of the light that passes straight through", "phys.transmission")
COLUMN_DENSITY = Column(
    "column_density", "Column density of neutral hydrogen", "phys.columnDensity", "cm-2", exact=True
)
UPPER = Column("upper", "Upper level n of the Lyman line", "phys.atmol.qn", kind="int")
LEVEL = Column("level", "Final level n of the atom", "phys.atmol.qn;phys.atmol.final", kind="int")
THETA_IN = Column("theta_in", "Polar angle of the incident direction", "pos.az.zd", "deg", exact=True)
THETA_OUT = Column("theta_out", "Polar angle of the scattered direction", "pos.az.zd", "deg", exact=True)
_AZIMUTH = "Azimuth of the incident direction less that of the scattered"
DELTA_PHI = Column("delta_phi", _AZIMUTH, "pos.az.azi;arith.diff", "deg", exact=True)
STOKES_RATIOS = [
    Column(name, f"Stokes {name.upper()} over I of the Raman light in the view", "phys.polarization.stokes;arith.ratio")
    for name in "qu"
]

_FLUXES = {
    "incident": "Light that falls on the gas",
    "unconverted": "Incident light that isn't converted or absorbed",
    "raman_s": "Raman light of the s branch",
    "raman_d": "Raman light of the d branch",
    "raman": "Raman light of both branches",
    "total": "Unconverted and Raman light",
}


def flux_columns(unit: str, *names: str) -> list[Column]:
    """The named columns of flux, in a unit."""
    return [Column(name, _FLUXES[name], "phot.flux.density", unit) for name in names]
