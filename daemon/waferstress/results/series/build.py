"""Gathers a film's points, and what is found in them, into a series."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from waferstress.results.series.checks import series_warnings
from waferstress.results.series.document import FORMAT_VERSION, PointEntry, SeriesDocument
from waferstress.results.series.points import SeriesPoint
from waferstress.substrates import Substrate, find_expansion
from waferstress.version import VERSION


def make_series(
    points: Iterable[SeriesPoint], substrates: Iterable[Substrate] = (), messages: Mapping[str, str] | None = None
) -> SeriesDocument:
    """The series of one point or more. They are put in order of time; without times, they stay as they come.

    `substrates` are those of the settings. `messages` has the words of the points' warnings by code, where they have no
    reports of their own to say them.
    """
    from waferstress.results.series.findings import find

    ordered, hours = _in_order(list(points))
    first, last = ordered[0], ordered[-1]
    modulus = next((point.film_modulus_gpa for point in reversed(ordered) if point.film_modulus_gpa), None)
    expansion = find_expansion(last.substrate, substrates) if last.substrate else None
    found = find(ordered, hours, expansion, modulus)
    document: SeriesDocument = {
        "format_version": FORMAT_VERSION,
        "wafer_id": first.wafer_id,
        "lot": first.lot,
        "step": first.step,
        "recipe": first.recipe,
        "reference": first.reference,
        "quantity": "stress_change" if all(point.quantity == "stress_change" for point in ordered) else "stress",
        "trusted": all(point.trusted for point in ordered),
        "stress_change_mpa": found.change[0],
        "stress_change_uncertainty_mpa": found.change[1],
        "film_expansion_ppm_per_k": found.film_expansion[0],
        "film_expansion_uncertainty_ppm_per_k": found.film_expansion[1],
        "scatter_mpa": found.scatter_mpa,
        "legs": found.legs,
        "warnings": [],
        "inputs": {
            "substrate": last.substrate,
            "substrate_thickness_um": last.substrate_thickness_um,
            "film_thickness_nm": last.film_thickness_nm,
            "film_modulus_gpa": modulus,
            "repeatability_per_m": last.repeatability_per_m,
            "substrate_expansion_uncertainty_ppm_per_k": expansion.uncertainty_ppm_per_k if expansion else None,
            "thickness_uncertainty_share": found.thickness_share,
            "program_version": VERSION,
        },
        "points": list(map(_entry, ordered, hours, found.leg_of_point)),
    }
    document["warnings"] = series_warnings(document, ordered, messages or {})
    return document


def _in_order(points: list[SeriesPoint]) -> tuple[list[SeriesPoint], Sequence[float | None]]:
    """The points, and each one's hours since the first."""
    seconds = [datetime.fromisoformat(point.measured_at).timestamp() for point in points if point.measured_at]
    if len(seconds) < len(points):
        return points, [None] * len(points)
    order = sorted(range(len(points)), key=seconds.__getitem__)
    start = seconds[order[0]]
    return [points[at] for at in order], [round((seconds[at] - start) / 3600 * 1e6) / 1e6 for at in order]


def _entry(point: SeriesPoint, hours: float | None, leg: int | None) -> PointEntry:
    return {
        "measured_at": point.measured_at,
        "hours": hours,
        "temperature_c": point.temperature_c,
        "stress_mpa": point.stress_mpa,
        "stress_uncertainty_mpa": point.uncertainty_mpa,
        "curvature_change_per_m": point.curvature_change_per_m,
        "tool_stress_mpa": point.tool_stress_mpa,
        "leg": leg,
        "trusted": point.trusted,
        "result_id": point.result_id or None,
        "name": point.name,
    }
