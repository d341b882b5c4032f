"""The kinds of gas, one in each file. region.py says what each must answer."""
