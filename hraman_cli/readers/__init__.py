"""A user's file, all the way to wavelengths and fluxes."""
