"""What a file and its name say about a scan: the wafer, the phase, the time and the inputs.

The doors are `stated.stated_values` for a whole file, `header.read_header` and `file_names.from_name`.
"""
