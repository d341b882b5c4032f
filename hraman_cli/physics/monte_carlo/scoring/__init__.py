"""The light that reaches the table: peel-off, the direct light, the pixels, the tally and the errors."""
