"""A table of many simulated models as one smooth function, for fitters. Start at model.py."""
