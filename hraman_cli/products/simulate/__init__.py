"""The table of `simulate`. Start at table.py. Other folders use only model_table.py."""

from hraman_cli.products.simulate.options import Options
from hraman_cli.products.simulate.table import build

__all__ = ["Options", "build"]
