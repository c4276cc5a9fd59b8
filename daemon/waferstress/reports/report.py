"""report.html: one result on one self-contained page, drawn from result.json and points.csv alone."""

from collections.abc import Mapping
from typing import cast

from waferstress.inputs import INPUTS
from waferstress.reports.headline import headline, placement_words, what_was_done
from waferstress.reports.pictures.colours import thumbnail
from waferstress.reports.pictures.lines import plots_of
from waferstress.reports.pictures.maps import Maps, maps_of
from waferstress.reports.pictures.plots import INKS
from waferstress.reports.pictures.points import Points, read_points, typical
from waferstress.reports.pictures.view import view_of
from waferstress.reports.quantities import CURVATURE, quantity_of
from waferstress.reports.render import Page
from waferstress.reports.values import MAP_FILE, Standing
from waferstress.reports.wording import places_for
from waferstress.results.document import Document
from waferstress.results.result import REPORT_FILE
from waferstress.results.row import MAP_LAYOUTS, total_uncertainty
from waferstress.scan import Floats

PointTable = bytes | Mapping[str, Floats]
"""The bytes of points.csv, or its columns, which is quicker."""


def report_html(document: Document, points: PointTable, standing: Standing | None = None) -> bytes:
    """A result with a `standing` lies in a results folder, and its report links to the other pages there."""
    return report_page(document, points, standing).html()


def report_files(document: Document, points: PointTable, standing: Standing | None = None) -> dict[str, bytes]:
    """The report and, where it has a stress map, the small copy of it that the index shows."""
    page = report_page(document, points, standing)
    maps = cast(Maps | None, page.values["maps"])
    lowest, highest = document["stress_mpa"]["min"], document["stress_mpa"]["max"]
    if maps is None or lowest is None or highest is None:
        return {REPORT_FILE: page.html()}
    return {MAP_FILE: thumbnail(maps.mean_picture, lowest, highest), REPORT_FILE: page.html()}


def report_page(document: Document, points: PointTable, standing: Standing | None = None) -> Page:
    """While an input is missing, the pictures show the curvature change in place of the stress."""
    quantity = quantity_of(document)
    summary = document["curvature_change_per_m"] if quantity is CURVATURE else document["stress_mpa"]
    places = places_for(summary["mean"] or 0, total_uncertainty(summary))
    values: dict[str, object] = {
        "result": document,
        "standing": standing,
        "declared_inputs": INPUTS,
        "given_inputs": _given_inputs(document),
        "quantity": quantity,
        "headline": headline(document),
        "what_was_done": what_was_done(document),
        "placement": placement_words(document),
        "total_uncertainty": total_uncertainty,
        "places": places,
        "point_places": places,
        "maps": None,
        "line_plots": None,
    }
    # A result from a table of records has no heights, and so nothing to draw.
    if document["layout"] in (*MAP_LAYOUTS, "profiles"):
        values |= _pictures(document, read_points(points, quantity))
    return Page("report/page.html", values)


def _given_inputs(document: Document) -> list[str]:
    """The inputs that a person, a header or the settings gave, and that nothing has replaced since."""
    inputs = document["inputs"]
    return [name for name, each in INPUTS.items() if name in inputs["origins"] and inputs.get(each.key) is not None]


def _pictures(document: Document, points: Points) -> dict[str, object]:
    quantity, inputs, is_map = quantity_of(document), document["inputs"], document["layout"] in MAP_LAYOUTS
    point_noise = typical(points.field["uncertainty"])
    largest = typical(abs(points.field["mean" if is_map else "along"]), 100)
    rectangle = inputs.get("sample_size_mm")
    return {
        "point_noise": point_noise,
        "point_places": places_for(largest, point_noise or None),
        "view": view_of(points, inputs["wafer_diameter_mm"], rectangle),
        "tracks": _tracks(points),
        "inks": INKS,
        "maps": maps_of(points, document["layout"], quantity, is_rectangle=bool(rectangle)) if is_map else None,
        "line_plots": None if is_map else plots_of(points, quantity),
    }


def _tracks(points: Points) -> list[tuple[float, ...]]:
    """Each scan line's angle, and the x and y of its two ends."""
    ends = {angle: points.along(angle)[1][[0, -1]] for angle in points.angles}
    return [(angle, *points.x[rows], *points.y[rows]) for angle, rows in ends.items()]
