"""Turns the bytes of users' files into scans and thicknesses, or refuses them with advice.

The doors are `scan_files` (`parse`, `read_file`, `read_all`, `read_side`, `join`), `thicknesses`, `several` and
`options.ReadOptions`. They are imported by name, since the first loads NumPy. A scan passes through these in order:

    text/       finds the table, its headings and the keys around it
    readers/    one module for each layout, which gives a RawScan: points in metres, in the file's own axes
    metadata/   reads the wafer, phase, time and inputs from the keys and the file's name
    points/     checks the points, drops those that are not measured or not of the sample, and centres them

Beside them, records/ reads a tool's table of radii, several/ cuts a file into its scans, and thicknesses/ reads an
ellipsometer's lists and maps.
"""
