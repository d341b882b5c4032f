"""Constants that both sets of level energies share."""

import math

# Kokubo (2024), Section 1.
ALPHA = 1 / 137.036
SIGMA_T_CM2 = 6.65246e-25

C_KM_S = 299792.458
C_ANGSTROM_S = C_KM_S * 1e13
BOLTZMANN_ERG_K = 1.380649e-16
HYDROGEN_MASS_G = 1.6735328e-24
ELECTRON_MASS_G = 9.1093837e-28
FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))  # of a Gaussian
