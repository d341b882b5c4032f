"""Where the photons are spent: their wavelengths, their batches, and how far they drift."""
