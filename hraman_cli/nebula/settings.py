"""The numbers of the method."""

import numpy as np

# The nebula. The H I is a torus of even density, which expands at one speed.
COVERING = 0.6  # the share of the sky that it covers, as seen from the star
OTHER_COVERINGS = (0.3, 0.9)
INNER_RADIUS = 0.6  # as a share of the outer radius
OTHER_INNER_RADII = (0.1, 0.9)
PHOTON_RATIO = 0.64  # He II 1025 over He II 6560, in case B at 1.5e4 K (Storey & Hummer 1995)
FASTEST_NEBULA = 600  # km/s. It leaves room for the 83 km/s between air and vacuum

# The fit. Wavelengths are in Å, in air and at rest.
WINDOW = (6535, 6557)
LEAST_MASK = 2.2  # to each side of [N II] 6548. A broad line gets more
MASK_CHANGE = 0.4  # by which the mask is narrowed and widened, to see how much it matters
WINDOW_MAY_LACK = 2  # at its blue end
SPIKE = 4  # in standard deviations: a pixel that stands out by more is left out
SIGNIFICANT = 3  # in standard deviations, for a detection and for a limit
POOR_FIT, NO_FIT = 2, 5  # in χ² for each degree of freedom
WING_IS_SEEN = 2  # in standard deviations, from which the continuum gets a wing of H-alpha
SATURATED = 0.95  # of the greatest efficiency. Above this, more gas makes next to no more light

# The table of models.
LOG_N = np.linspace(18.4, 21.55, 8)
SPEEDS = np.linspace(-6, 48, 10)  # km/s
MODEL_RANGE = (6520, 6590)  # wide enough to hold all the Raman light
MODEL_STEP = 0.4
PHOTONS = 16_000  # for each model
FEWEST_PHOTONS = 1000  # that simulate takes
JOBS = 2
# The other radii and coverings only show a trend, so they get fewer models and photons.
ROUGH_LOG_N = np.linspace(LOG_N[0], LOG_N[-1], 6)
ROUGH_SPEEDS = np.linspace(SPEEDS[0], SPEEDS[-1], 7)
ROUGH_SHARE_OF_PHOTONS = 0.25

# The lines, and what it takes to believe in He II 6560.
HE_II_1025 = 1025.27  # in vacuum
HE_II, H_ALPHA, N_II_6548, N_II_6583 = 6560.10, 6562.80, 6548.05, 6583.45
H_ALPHA_IN_VACUUM = 6564.61
HE_II_WITHIN = 0.75  # Å, of where the bright lines put it
HE_II_PROMINENCE = 3  # in standard deviations, by which its peak must stand out
HE_II_PRECISION = 0.08  # to which its flux must be known
HE_II_WIDTHS = (10, 100)  # km/s. The least FWHM is that of helium atoms at 1e4 K

C_KM_S = 299792.458
FWHM_PER_SIGMA = 2.3548
