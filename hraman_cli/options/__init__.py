"""Options, each declared once. Text becomes a checked, typed value here, for the shell and Python alike."""
