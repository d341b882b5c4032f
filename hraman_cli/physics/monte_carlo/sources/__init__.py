"""The kinds of source, one in each file. emitter.py says what each must answer."""
