"""Which column is what, in which unit and medium, and on what evidence. Start at reading.py."""
