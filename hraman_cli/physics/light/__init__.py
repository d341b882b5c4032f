"""Light apart from the gas: its sources, the orders of a spectrum, air, and the instrument."""
