"""Tables in text: lines into cells, and cells into columns."""
