"""A series, and a film's constants, for the terminal."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from waferstress.cli.display import print_facts
from waferstress.reports.wording import CHECK_FIRST, fixed, measured
from waferstress.results.document import WarningEntry
from waferstress.results.series import SERIES_PAGE, SeriesDocument
from waferstress.results.series.document import LegEntry
from waferstress.results.series.substrates import FilmConstants

Fact = tuple[str, str]


def print_series(series: SeriesDocument, folder: Path | None) -> None:
    page = [("Page", str(folder / SERIES_PAGE))] if folder else []
    print_facts([*_about_series(series), *_doubts(series["trusted"], series["warnings"]), *page])


def print_constants(film: FilmConstants) -> None:
    modulus = _quantity(film["film_modulus_gpa"], film["film_modulus_uncertainty_gpa"], "GPa")
    expansion = _quantity(film["film_expansion_ppm_per_k"], film["film_expansion_uncertainty_ppm_per_k"], "ppm/K")
    wafers = [
        ("Wafer", f"{wafer['wafer_id']} on {wafer['substrate']}; elastic legs: {wafer['elastic_legs']}")
        for wafer in film["wafers"]
    ]
    print_facts(
        [("Biaxial modulus", modulus), ("Expansion", expansion), *wafers, *_doubts(film["trusted"], film["warnings"])]
    )


def _about_series(series: SeriesDocument) -> Iterator[Fact]:
    first, last = series["points"][0], series["points"][-1]
    duration = "" if last["hours"] is None else f" over {last['hours']:.4g} h"
    yield "Wafer", series["wafer_id"] or "not named"
    yield "Scans", f"{len(series['points'])}{duration}, against {series['reference'] or 'a plane'}"
    name = "stress" if series["quantity"] == "stress" else "change"
    for which, point in (("First", first), ("Last", last)):
        at = "" if point["temperature_c"] is None else f" at {point['temperature_c']:.4g} C"
        yield f"{which} {name}", _quantity(point["stress_mpa"], point["stress_uncertainty_mpa"], "MPa") + at
    ends_differ = any(warning["code"] == "ends_differ" for warning in series["warnings"])
    change = _quantity(series["stress_change_mpa"], series["stress_change_uncertainty_mpa"], "MPa")
    yield "Change so far" if ends_differ else "Lasting change", change
    if any(leg["direction"] != "hold" for leg in series["legs"]):
        yield from ((leg["direction"].capitalize(), _leg_words(leg)) for leg in series["legs"])
        value, uncertainty = series["film_expansion_ppm_per_k"], series["film_expansion_uncertainty_ppm_per_k"]
        hint = "" if series["inputs"]["film_modulus_gpa"] else " without --film-modulus"
        yield "Expansion", _quantity(value, uncertainty, "ppm/K") + hint


def _leg_words(leg: LegEntry) -> str:
    if leg["direction"] == "hold":
        change = _quantity(leg["stress_change_mpa"], leg["stress_change_uncertainty_mpa"], "MPa")
        return f"at {fixed(leg['from_c'], 0)} C; change {change}"
    slope = _quantity(leg["elastic_slope_mpa_per_k"], leg["elastic_slope_uncertainty_mpa_per_k"], "MPa/K")
    words = f"{fixed(leg['from_c'], 0)} to {fixed(leg['to_c'], 0)} C; elastic slope {slope}"
    if leg["yield_temperature_c"] is None:
        return words
    celsius = _quantity(leg["yield_temperature_c"], leg["yield_temperature_uncertainty_k"], "C")
    stress = _quantity(leg["yield_stress_mpa"], leg["yield_stress_uncertainty_mpa"], "MPa")
    return f"{words}; yields at {celsius} and {stress}"


def _doubts(trusted: bool, warnings: Sequence[WarningEntry]) -> Iterator[Fact]:
    if not trusted:
        yield "Status", CHECK_FIRST.words
    yield from (("Warning", f"{warning['code']}: {warning['message']}") for warning in warnings)


def _quantity(value: float | None, uncertainty: float | None, unit: str) -> str:
    return "not determined" if value is None else " ".join(filter(None, (*measured(value, uncertainty), unit)))
