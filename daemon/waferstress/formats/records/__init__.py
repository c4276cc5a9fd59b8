"""Tables of records: a row for each scan, with its radius, bow or curvature and no heights.

The doors are `table.find_sections`, which needs no NumPy, and `record.read_record`.
"""
