"""A series' page: stress against temperature and time, and what each leg shows."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from waferstress.reports.pictures.series_plots import series_plots
from waferstress.reports.render import Page
from waferstress.reports.wording import CHECK_FIRST
from waferstress.results.series import SERIES_FILE, SERIES_TABLE, SeriesDocument

T = TypeVar("T")

MOST_POINTS = 60
MOST_LEGS = 24


def series_html(document: SeriesDocument, folders: Mapping[str, str] | None = None) -> bytes:
    return series_page(document, folders).html()


def series_page(document: SeriesDocument, folders: Mapping[str, str] | None = None) -> Page:
    """`folders` names each result's folder, beside the series' own. Without it the page links to no other."""
    points = document["points"]
    doubted = [at for at, point in enumerate(points) if not point["trusted"]]
    listed = sorted({*_ends(range(len(points)), MOST_POINTS), *_ends(doubted, MOST_POINTS // 3)})
    legs = document["legs"]
    values = {
        "series": document,
        "plots": series_plots(document),
        "points": [(at, points[at]) for at in listed],
        "legs": [(at, legs[at]) for at in _ends(range(len(legs)), MOST_LEGS)],
        "doubted": len(doubted),
        "check_first": CHECK_FIRST,
        "has_temperatures": any(point["temperature_c"] is not None for point in points),
        "has_tool_stress": any(point["tool_stress_mpa"] is not None for point in points),
        "has_ramps": any(leg["direction"] != "hold" for leg in legs),
        "folders": folders,
        "data_files": (SERIES_TABLE, SERIES_FILE),
    }
    return Page("series/page.html", values)


def _ends(items: Sequence[T], most: int) -> list[T]:
    """The first and the latest, so that the page does not grow with the series."""
    return list(items) if len(items) <= most else [*items[: most // 2], *items[-most // 2 :]]
