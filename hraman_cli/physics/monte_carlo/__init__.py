"""Polarized Monte Carlo transfer in gas that moves. See docs/simulate-method.md, and start at model.py.

A point source at rest lights gas that is symmetric about the z axis and flows along radii. Whole arrays of photons move
together. A vector is (3, photons), and a velocity is in units of c. A length is in the shape's own unit, and a column
of gas is in units of that along a radius, so that an `opacity` is the optical depth of one radial column.
"""
