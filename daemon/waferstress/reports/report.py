"""report.html: one result on one self-contained page, drawn from result.json and points.csv alone."""

from waferstress.reports.headline import headline
from waferstress.reports.pictures.lines import plots_of
from waferstress.reports.pictures.maps import maps_of
from waferstress.reports.pictures.plots import INKS
from waferstress.reports.pictures.points import CURVATURE, STRESS, Points, read_points, typical
from waferstress.reports.pictures.view import view_of
from waferstress.reports.render import render
from waferstress.reports.wording import places_for
from waferstress.results.result import Document


def report_html(document: Document, points_csv: bytes) -> bytes:
    """Draw a result's report. While an input is missing, it shows the curvature change in place of the stress."""
    quantity = CURVATURE if document["stress_mpa"]["mean"] is None else STRESS
    points = read_points(points_csv, quantity)
    point_noise = typical(points.field["uncertainty"])
    is_map = document["layout"] != "profiles"
    largest = typical(abs(points.field["mean" if is_map else "along"]), 100)
    return render(
        "report/page.html",
        result=document,
        quantity=quantity,
        headline=headline(document, quantity),
        point_noise=point_noise,
        point_places=places_for(largest, point_noise or None),
        view=view_of(points, document["inputs"]["wafer_diameter_mm"], may_zoom=is_map),
        tracks=_tracks(points),
        inks=INKS,
        maps=maps_of(points, document["layout"], quantity) if is_map else None,
        line_plots=None if is_map else plots_of(points, quantity),
    )


def _tracks(points: Points) -> list[tuple[float, ...]]:
    """Each scan line's angle, and the x and y of its two ends."""
    ends = {angle: points.along(angle)[1][[0, -1]] for angle in points.angles}
    return [(angle, *points.x[rows], *points.y[rows]) for angle, rows in ends.items()]
