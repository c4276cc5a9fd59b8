"""Warnings about a series: its own, and a summary of its points'."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from waferstress.results.document import WarningEntry
from waferstress.results.series.document import SeriesDocument
from waferstress.results.series.points import SeriesPoint

# A series is made of such points: it leaves room temperature, and its stress may pass through zero.
_EXPECTED = {"temperatures_differ", "below_noise", "noisy_map"}
_SAME_TEMPERATURE_K = 2.0


def series_warnings(
    document: SeriesDocument, points: Sequence[SeriesPoint], messages: Mapping[str, str]
) -> list[WarningEntry]:
    found = [*_of_points(points, messages), *_about_points(points), *_about_expansion(document)]
    return [{"code": code, "message": message} for code, message in found]


def _of_points(points: Sequence[SeriesPoint], messages: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    counts = Counter(" ".join(point.warning_codes for point in points).split())
    for code, count in counts.items():
        if code not in _EXPECTED:
            where = "At every point" if count == len(points) else f"At {count} of the {len(points)} points"
            yield code, f"{where}. {messages.get(code, 'Their reports say more.')}"


def _about_points(points: Sequence[SeriesPoint]) -> Iterator[tuple[str, str]]:
    if len({(point.substrate, point.substrate_thickness_um, point.film_thickness_nm) for point in points}) > 1:
        message = (
            "The points were not all computed with the same substrate and thicknesses. "
            "Unless the film really shrank or grew, that shows as a false change of stress."
        )
        yield "inputs_differ", message
    lacking = sum(point.temperature_c is None for point in points)
    if 0 < lacking < len(points):
        yield "temperature_missing", f"No temperature is stated for {lacking} of the points, so they are in no leg."
    first, last = points[0].temperature_c, points[-1].temperature_c
    if first is not None and last is not None and abs(last - first) > _SAME_TEMPERATURE_K:
        message = (
            f"The first point is at {first:.4g} C and the last at {last:.4g} C, "
            "so the change between them includes thermal stress, which does not last."
        )
        yield "ends_differ", message


def _about_expansion(document: SeriesDocument) -> Iterator[tuple[str, str]]:
    """Why there is no expansion coefficient, although a modulus was given for it and a leg is elastic."""
    elastic = [leg for leg in document["legs"] if leg["elastic_slope_mpa_per_k"] is not None]
    if not elastic or not document["inputs"]["film_modulus_gpa"] or document["film_expansion_ppm_per_k"] is not None:
        return
    if any(leg["substrate_expansion_ppm_per_k"] is not None for leg in elastic):
        message = (
            "The legs start with slopes that no one expansion coefficient explains. "
            "The film may have changed during the run, or been flowing from the start of a leg."
        )
        yield "slopes_disagree", message
    else:
        message = (
            f"The expansion of the substrate '{document['inputs']['substrate']}' is not known at these temperatures, "
            "so the film's can't be told. Give `expansion` in its [substrates] table of the settings."
        )
        yield "substrate_expansion_unknown", message
