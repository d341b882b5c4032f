"""The gas of `simulate --cells`, from a user's table. Start at table.py."""
