"""A film's modulus and expansion together, from its series on substrates that expand differently."""

from typing import TypedDict

from waferstress.analysis.series.constants import Slopes, modulus_and_expansion
from waferstress.errors import InputError
from waferstress.results.document import WarningEntry
from waferstress.results.series.document import SeriesDocument
from waferstress.results.series.findings import rounded, slopes_of


class WaferEntry(TypedDict):
    wafer_id: str | None
    substrate: str | None
    elastic_legs: int


class FilmConstants(TypedDict):
    """The numbers are None where the series don't determine them, and a warning says why."""

    film_modulus_gpa: float | None
    film_modulus_uncertainty_gpa: float | None
    film_expansion_ppm_per_k: float | None
    film_expansion_uncertainty_ppm_per_k: float | None
    trusted: bool
    wafers: list[WaferEntry]
    warnings: list[WarningEntry]


def film_constants(*series: SeriesDocument) -> FilmConstants:
    """The biaxial modulus and the expansion coefficient of one film, from its series on two substrates or more."""
    if len({each["inputs"]["substrate"] for each in series}) < 2:
        raise InputError("this needs series of one film on two different substrates; with one, give film_modulus")
    slopes = [_slopes(each) for each in series]
    usable = [each for each in slopes if each]
    found = modulus_and_expansion(usable) if len(usable) > 1 else None
    modulus, expansion = map(rounded, found or (None, None))
    warnings = [_no_slope(each) for each, own in zip(series, slopes, strict=True) if own is None]
    if len(usable) > 1 and not found:
        message = (
            "The slopes don't determine both constants. The substrates may expand too much alike, "
            "a wafer's legs may contradict one another, or the films may not be the same."
        )
        warnings.append({"code": "slopes_disagree", "message": message})
    return {
        "film_modulus_gpa": modulus[0],
        "film_modulus_uncertainty_gpa": modulus[1],
        "film_expansion_ppm_per_k": expansion[0],
        "film_expansion_uncertainty_ppm_per_k": expansion[1],
        "trusted": all(each["trusted"] for each in series),
        "wafers": [
            {
                "wafer_id": each["wafer_id"],
                "substrate": each["inputs"]["substrate"],
                "elastic_legs": len(own.mpa_per_k) if own else 0,
            }
            for each, own in zip(series, slopes, strict=True)
        ],
        "warnings": warnings,
    }


def _slopes(series: SeriesDocument) -> Slopes | None:
    inputs = series["inputs"]
    uncertainty, share = inputs["substrate_expansion_uncertainty_ppm_per_k"], inputs["thickness_uncertainty_share"]
    return slopes_of(series["legs"], uncertainty, share)


def _no_slope(series: SeriesDocument) -> WarningEntry:
    wafer, substrate = series["wafer_id"], series["inputs"]["substrate"]
    if all(leg["elastic_slope_mpa_per_k"] is None for leg in series["legs"]):
        return {"code": "no_elastic_stretch", "message": f"The series of wafer '{wafer}' has no elastic stretch."}
    message = (
        f"The expansion of the substrate '{substrate}' is not known at these temperatures. "
        f"Give `expansion` in its [substrates] table of the settings, and make the series of wafer '{wafer}' again."
    )
    return {"code": "substrate_expansion_unknown", "message": message}
