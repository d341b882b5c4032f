"""The solver of exact polarized transfer in gas at rest. See docs/transfer-method.md, and start at transfer.py."""
