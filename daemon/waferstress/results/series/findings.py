"""Analyses a series' points, and says what was found in the words of series.json."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from waferstress.analysis.series.constants import Slopes, film_expansion
from waferstress.analysis.series.elastic import Elastic, Measured, find_elastic
from waferstress.analysis.series.legs import Leg, find_legs
from waferstress.analysis.series.scatter import scatter_in_holds
from waferstress.inputs.kinds import in_unit
from waferstress.results.series.document import ElasticEntry, LegEntry
from waferstress.results.series.points import SeriesPoint
from waferstress.scan import Floats
from waferstress.substrates import Expansion

WithUncertainty = tuple[float | None, float | None]


@dataclass(frozen=True)
class Findings:
    legs: list[LegEntry]
    leg_of_point: list[int | None]
    change: WithUncertainty
    film_expansion: WithUncertainty
    scatter_mpa: float | None
    thickness_share: float | None


def find(
    points: Sequence[SeriesPoint], hours: Sequence[float | None], expansion: Expansion | None, modulus_gpa: float | None
) -> Findings:
    """`points` are in order of time. If none has a temperature, they are one hold."""
    placed = [at for at, point in enumerate(points) if point.temperature_c is not None] or list(range(len(points)))
    celsius = [points[at].temperature_c or 0.0 for at in placed]
    stress = _stress_to_fit(points)[placed]
    legs = find_legs(celsius)
    stated = _median([point.own_uncertainty_mpa for point in points])
    stretches, scatter = find_elastic(np.array(celsius), stress, legs, stated, expansion, modulus_gpa)
    scatter = scatter or scatter_in_holds(np.array(hours, dtype=float)[placed], stress, legs)
    least_noise, share = scatter.widened if scatter else None, _median([point.thickness_share for point in points])

    entries: list[LegEntry] = []
    leg_of_point: list[int | None] = [None] * len(points)
    for number, (leg, stretch) in reversed(list(enumerate(zip(legs, stretches, strict=True)))):
        for at in placed[leg.first : leg.last + 1]:
            leg_of_point[at] = number
        whole = Leg(leg.direction, placed[leg.first], placed[leg.last])
        change = _change(points[whole.first], points[whole.last], least_noise, share)
        entries.insert(0, _leg_entry(whole, points, hours, change, _elastic_entry(stretch, share or 0)))

    slopes = slopes_of(entries, expansion.uncertainty_ppm_per_k if expansion else None, share)
    return Findings(
        legs=entries,
        leg_of_point=leg_of_point,
        change=_change(points[0], points[-1], least_noise, share),
        film_expansion=rounded(film_expansion(slopes, modulus_gpa) if slopes and modulus_gpa else None),
        scatter_mpa=in_unit(scatter.mpa, 1.0) if scatter else None,
        thickness_share=in_unit(share, 1.0),
    )


def slopes_of(legs: Sequence[LegEntry], substrate_uncertainty: float | None, share: float | None) -> Slopes | None:
    """The elastic slopes at which the substrate's expansion is known. Their common scale is kept apart."""
    rows = []
    for leg in legs:
        slope, uncertainty = leg["elastic_slope_mpa_per_k"], leg["elastic_slope_uncertainty_mpa_per_k"]
        if slope is not None and (substrate := leg["substrate_expansion_ppm_per_k"]) is not None:
            rows.append((slope, math.sqrt(max(0, (uncertainty or 0) ** 2 - ((share or 0) * slope) ** 2)), substrate))
    if not rows:
        return None
    slopes, uncertainties, substrates = zip(*rows, strict=True)
    return Slopes(slopes, uncertainties, substrates, substrate_uncertainty or 0.0, share or 0.0)


def rounded(measured: Measured | None, share: float = 0.0) -> WithUncertainty:
    """A value and its uncertainty, to which the thicknesses' tolerances add `share` of the value."""
    if measured is None:
        return None, None
    return in_unit(measured.value, 1.0), in_unit(math.hypot(measured.uncertainty, share * measured.value), 1.0)


def _stress_to_fit(points: Sequence[SeriesPoint]) -> Floats:
    """NaN for the untrusted points, unless they are the most: what they share, such as no pre scan, spoils no slope."""
    stress = np.array([point.stress_mpa for point in points], dtype=float)
    trusted = np.array([point.trusted for point in points])
    return np.where(trusted, stress, np.nan) if trusted.mean() > 0.5 else stress


def _median(values: Sequence[float | None]) -> float | None:
    known = sorted(filter(None, values))
    return known[len(known) // 2] if known else None


def _change(first: SeriesPoint, last: SeriesPoint, least_noise: float | None, share: float | None) -> WithUncertainty:
    if first.stress_mpa is None or last.stress_mpa is None:
        return None, None
    change = last.stress_mpa - first.stress_mpa
    noise = math.hypot(*(max(point.own_uncertainty_mpa or 0, least_noise or 0) for point in (first, last)))
    return rounded(Measured(change, noise), share or 0) if noise else (in_unit(change, 1.0), None)


def _leg_entry(
    leg: Leg,
    points: Sequence[SeriesPoint],
    hours: Sequence[float | None],
    change: WithUncertainty,
    elastic: ElasticEntry,
) -> LegEntry:
    return {
        "direction": leg.direction,
        "first_point": leg.first,
        "last_point": leg.last,
        "from_c": points[leg.first].temperature_c,
        "to_c": points[leg.last].temperature_c,
        "from_hours": hours[leg.first],
        "to_hours": hours[leg.last],
        "stress_change_mpa": change[0],
        "stress_change_uncertainty_mpa": change[1],
        **elastic,
    }


def _elastic_entry(stretch: Elastic | None, share: float) -> ElasticEntry:
    if stretch is None:
        return cast(ElasticEntry, dict.fromkeys(ElasticEntry.__annotations__))
    slope, celsius, stress = rounded(stretch.slope, share), rounded(stretch.yield_c), rounded(stretch.yield_mpa, share)
    return {
        "elastic_slope_mpa_per_k": slope[0],
        "elastic_slope_uncertainty_mpa_per_k": slope[1],
        "elastic_from_c": in_unit(stretch.from_c, 1.0),
        "elastic_to_c": in_unit(stretch.to_c, 1.0),
        "substrate_expansion_ppm_per_k": in_unit(stretch.substrate_ppm_per_k, 1.0),
        "yield_temperature_c": celsius[0],
        "yield_temperature_uncertainty_k": celsius[1],
        "yield_stress_mpa": stress[0],
        "yield_stress_uncertainty_mpa": stress[1],
    }
