"""One photon and one atom: levels, overlaps, amplitudes and line cores. Start at gas.py.

There are three roads to a cross-section. They agree, and differ in what they cost:

    amplitude.py      each channel by itself. It serves the tables that list channels, and the other two are fitted to
    it. totals.py         sums over any number of final levels, for the price of one. It serves opacities and the
    transfer,
                      and it alone reaches the endless levels that open toward the limit.
    lyman_alpha.py    the total around Lyα, for less than a Voigt profile. It serves `optical_depth`, which a fitter
                      calls many thousands of times.

The first two are for an atom at rest. doppler.py averages either over the atoms' motion, and fine_structure.py splits
its lines. gas.py puts all that together.
"""
