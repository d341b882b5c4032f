"""Figures from hraman's own tables. Only `draw` needs matplotlib."""
