"""The table of `fit-nebula`: the column density of H I in a nebula, from its Raman He II 6545.

Start at survey.py. docs/fitting.md explains the method. Wavelengths in this folder are in Å, and those of lines and
windows are in air and at rest.
"""

from hraman_cli.nebula.options import Options
from hraman_cli.nebula.table import build

__all__ = ["Options", "build"]
