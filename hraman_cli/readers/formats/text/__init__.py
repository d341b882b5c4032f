"""Tables in text: lines into cells, and cells into columns.

A text that follows a standard is read by it (ecsv.py, own_txt.py, fixed_width.py). Any other goes to loose.py, which
judges its layout from the first lines, in this order. It finds the lines that are heavy with digits, since those are
surely rows (shape.py). From them it finds what separates the cells (delimiter.py), and where no one separator does, it
rewrites the lines so that one does (rewrites.py). Then it finds what the rows have in common: their width, and which
columns hold numbers (shape.py). Only then does it look above them, for a line whose words fit those columns and for a
line of units (heading.py, header_cells.py), and for comments that describe the columns (comments.py). It finds the last
row from the end of the file. delimited.py then reads the rows, and ends.py decides whether the first and the last of
them are really data.
"""
