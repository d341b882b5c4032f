"""Light in a column of gas, and on its way to the observer."""
