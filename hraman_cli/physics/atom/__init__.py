"""One photon and one atom: levels, overlaps, amplitudes and line cores. Start at gas.py.

There are three ways to get a cross-section. They agree, and differ in what they cost.

- amplitude.py gives each channel by itself. It serves the tables that list channels.
  The other two are fitted to it.
- totals.py gives a sum over any number of final levels, for the price of one. It serves opacities and the transfer.
  It is the only one that counts the infinitely many levels that open toward the Lyman limit.
- lyman_alpha.py gives the total around Lyα in about the time of a Voigt profile. It serves `optical_depth`, which a
  fitter calls many thousands of times.

The first two are for an atom at rest, and cold.py says what they have in common. doppler.py averages either over the
atoms' motion, and fine_structure.py splits its lines. gas.py puts all that together.
"""
