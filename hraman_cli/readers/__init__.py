"""A user's file, all the way to wavelengths and fluxes.

formats/ turns bytes into columns, and meaning/ decides which column is what. wavelengths.py and spectra.py are the ways
in. docs/input.md has the rules.
"""
