"""The walk of the photons from one scattering to the next. Start at walk.py."""
