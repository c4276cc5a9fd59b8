"""The top of a report: the verdict, and the one number with how far it can be trusted."""

import math
from dataclasses import dataclass

from waferstress.inputs import INPUTS
from waferstress.reports.pictures.points import STRESS, Quantity
from waferstress.reports.wording import fixed, measured, places_for, plus_minus, stated, verdict
from waferstress.results.result import Document


@dataclass(frozen=True)
class Headline:
    """The words at the top of a report, ready to print."""

    style: str
    verdict: str
    reasons: list[str]
    value: str
    sense: str
    noise: str
    tolerance: str
    places: int
    """The decimal places of the mean, which the figures beside it keep to."""


def headline(document: Document, quantity: Quantity) -> Headline:
    summary = document["stress_mpa"] if quantity is STRESS else document["curvature_change_per_m"]
    limits = document["inputs"]["stress_limits_mpa"]
    mean, noise, tolerance = summary["mean"], summary["uncertainty"], document["stress_mpa"]["thickness_uncertainty"]
    total = None if noise is None and not tolerance else math.hypot(noise or 0, tolerance or 0)
    places = places_for(mean or 0, total, (limits[0], limits[1]) if limits and quantity is STRESS else (None, None))
    style, words = verdict(document["status"], bool(limits))
    return Headline(
        style,
        words,
        _against_limits(mean or 0, total or 0, limits, places) if quantity is STRESS else _missing(document),
        fixed(mean, places),
        _sense(document, mean, noise or 0),
        # A wide tolerance costs the mean its decimals, but the noise keeps its own.
        measured(mean, noise)[1],
        plus_minus(tolerance, places_for(mean or 0, tolerance)),
        places,
    )


def _sense(document: Document, mean: float | None, noise: float) -> str:
    if mean is None:
        return ""
    if abs(mean) <= 2 * noise or any(warning["code"] == "below_noise" for warning in document["warnings"]):
        return "can't be told from zero"
    return "tensile" if mean > 0 else "compressive"


def _against_limits(mean: float, uncertainty: float, limits: list[float] | None, places: int) -> list[str]:
    if not limits:
        return ["No stress limits were set, so the stress was not judged."]
    lower, upper = limits
    reasons = [f"The limits are {stated(lower)} to {stated(upper)} MPa."]
    if mean > upper:
        reasons.append(f"The mean is {fixed(mean - upper, places)} MPa above the upper one.")
    elif mean < lower:
        reasons.append(f"The mean is {fixed(lower - mean, places)} MPa below the lower one.")
    if min(abs(mean - lower), abs(mean - upper)) < 2 * uncertainty:
        reasons.append("A close call: the mean is within 2σ of a limit.")
    return reasons


def _missing(document: Document) -> list[str]:
    names = [each.label for each in INPUTS.values() if each.needed and document["inputs"].get(each.key) is None]
    missing = [f"Missing: {', '.join(names)}."] if names else []
    return [*missing, "There is no stress yet, so this report shows the curvature change."]
