"""The maps and plots in a report.

`points.read_points` reads them from points.csv. `maps.maps_of` draws a scan that covers an area, and `lines.plots_of`
one that does not. `view.view_of` chooses the part of the wafer to show.
"""
