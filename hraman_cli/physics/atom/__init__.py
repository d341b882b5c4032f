"""One photon and one atom: levels, overlaps, amplitudes and line cores. Start at gas.py."""
