"""Where wavelengths come from: typed values, ranges, files, and refinement to a tolerance."""
