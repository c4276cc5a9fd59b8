"""Three or more results of one film against one reference, followed through temperature and time.

`point_of` keeps what a series needs of each result, `make_series` turns such points into the content of series.json,
and `series_files` gives the files. NumPy is loaded only by `make_series`. For scans that a person names there is
`named_scans`, and for one film on several substrates `substrates`.
"""

from waferstress.results.series.build import make_series
from waferstress.results.series.document import MIN_POINTS, SeriesDocument
from waferstress.results.series.files import SERIES_FILE, SERIES_PAGE, SERIES_TABLE, series_files
from waferstress.results.series.points import SeriesPoint, point_of

__all__ = [
    "MIN_POINTS",
    "SERIES_FILE",
    "SERIES_PAGE",
    "SERIES_TABLE",
    "SeriesDocument",
    "SeriesPoint",
    "make_series",
    "point_of",
    "series_files",
]
