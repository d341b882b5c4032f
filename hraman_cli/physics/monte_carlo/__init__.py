"""Polarized Monte Carlo transfer in gas that moves. See docs/simulate-method.md, and start at model.py.

sources/ says where photons start and how their emitter moves. gas/ says how far they get and what they find there. The
other files know no kind of source or gas by name.

Whole arrays of photons move together. A vector has the shape (3, photons), and a velocity is in units of c. Lengths and
columns are in the gas's own units, and an `opacity` is the optical depth of one unit of column.
"""
