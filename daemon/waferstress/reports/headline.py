"""A result in a few words: the verdict, and the one number with how far it can be trusted.

The report, the wafer's page and the terminal all lead with this.
"""

from dataclasses import dataclass
from typing import cast

from waferstress.inputs import INPUTS
from waferstress.reports.quantities import CURVATURE, quantity_of
from waferstress.reports.wording import (
    Limits,
    Verdict,
    fixed,
    lacking_words,
    listed,
    measured,
    places_for,
    stated,
    verdict,
)
from waferstress.results.document import Document, SummaryEntry
from waferstress.results.row import limits_of, total_uncertainty, unknown_parts
from waferstress.results.trust import doubts, is_trusted

_PARTS = {
    "uncertainty": "the scans",
    "repeatability_uncertainty": "repeatability",
    "thickness_uncertainty": "thickness tolerance",
}


@dataclass(frozen=True)
class Headline:
    """Every attribute is ready to print, and is empty where there is nothing to say."""

    verdict: Verdict
    reasons: list[str]
    name: str
    """What the number is, such as "Mean stress"."""
    value: str
    uncertainty: str
    """The total."""
    unit: str
    sense: str
    parts: str
    """What the total is made of."""
    lacks: str
    """What the total leaves out."""
    beside: list[tuple[str, str]]
    """The names and values of the other numbers that belong next to it."""


def headline(document: Document) -> Headline:
    name, unit, summary, needless = _leading(document)
    has_stress = quantity_of(document) is not CURVATURE
    limits = limits_of(document) if has_stress else (None, None)
    total = total_uncertainty(summary)
    value, uncertainty = measured(summary["mean"], total, limits)
    trusted = is_trusted(document)
    reasons = [] if trusted else [_doubt(document)]
    if not has_stress:
        reasons += _missing(document)
    elif trusted:
        reasons += _judgement(document, summary["mean"] or 0, total, limits)
    elif limits[0] is not None:
        reasons.append(f"It is not judged against the limits, {stated(limits[0])} to {stated(limits[1])} MPa.")
    return Headline(
        verdict(document["status"], limits[0] is not None, trusted, document.get("quantity", "stress")),
        reasons,
        name,
        value,
        uncertainty,
        unit,
        _sense(document, summary["mean"], summary["uncertainty"]),
        _parts(summary),
        lacking_words([part for part in unknown_parts(document) if part not in needless]),
        _beside(document, shows_curvature=summary is document["curvature_change_per_m"]),
    )


def what_was_done(document: Document) -> str:
    """Such as "Film removed from the back"."""
    inputs = document["inputs"]
    change, is_back = inputs.get("film_change", "deposited"), inputs.get("film_side") == "back"
    side = " from the back" if change == "removed" else " on the back"
    return f"Film {change}{side if is_back else ''}"


def placement_words(document: Document) -> str:
    """How the wafer lay in the post scan, such as "turned by 1.2 ± 0.1°", as far as the scans show it."""
    if not (found := document.get("placement")):
        return ""

    def amount(value: float | None, uncertainty: float | None) -> str:
        return " ".join(measured(value, uncertainty)).strip()

    shifts = [
        f"{amount(shift, uncertainty)} mm in {axis}"
        for axis, shift, uncertainty in (
            ("x", found["shift_x_mm"], found["shift_x_uncertainty_mm"]),
            ("y", found["shift_y_mm"], found["shift_y_uncertainty_mm"]),
        )
        if shift is not None
    ]
    moves = [f"shifted by {listed(shifts)}"] if shifts else []
    if found["turn_deg"] is not None:
        moves.append(f"turned by {amount(found['turn_deg'], found['turn_uncertainty_deg'])}°")
    return ", and ".join(moves)


def _leading(document: Document) -> tuple[str, str, SummaryEntry, tuple[str, ...]]:
    """The most useful number that a result has: its name, unit and summary, and the errors that don't touch it."""
    quantity, force = quantity_of(document), document.get("stress_thickness_n_per_m")
    if quantity is not CURVATURE:
        return f"Mean {quantity.name}", quantity.unit, document["stress_mpa"], ()
    if force and force["mean"] is not None:
        name = "Change of stress × thickness" if document.get("quantity") == "stress_change" else "Stress × thickness"
        return name, "N/m", force, ("film_thickness",)
    thicknesses = ("film_thickness", "substrate_thickness")
    return f"Mean {quantity.name}", quantity.unit, document["curvature_change_per_m"], thicknesses


def _sense(document: Document, mean: float | None, noise: float | None) -> str:
    if mean is None:
        return ""
    if abs(mean) <= 2 * (noise or 0) or any(warning["code"] == "below_noise" for warning in document["warnings"]):
        return "can't be told from zero"
    inputs, force = document["inputs"], document.get("stress_thickness_n_per_m")
    is_curvature = document["stress_mpa"]["mean"] is None and not (force and force["mean"] is not None)
    # Removing a film, or having it on the back, bends the wafer against the sign of its stress.
    if is_curvature and (inputs.get("film_change") == "removed") != (inputs.get("film_side") == "back"):
        mean = -mean
    sense = "tensile" if mean > 0 else "compressive"
    return f"toward {sense}" if document.get("quantity") == "stress_change" else sense


def _parts(summary: SummaryEntry) -> str:
    sizes = {source: cast(float | None, summary.get(key)) for key, source in _PARTS.items()}
    known = {source: size for source, size in sizes.items() if size is not None}
    if len(known) < 2:
        return "".join(f"1σ, from {source}." for source in known)
    each = [f"{source} {measured(summary['mean'], size)[1]}" for source, size in known.items()]
    return f"1σ in all, from {listed(each)}."


def _beside(document: Document, *, shows_curvature: bool) -> list[tuple[str, str]]:
    others = []
    step_change, tool_stress = document.get("stress_change_mpa"), document.get("tool_stress_mpa")
    if step_change is not None and document.get("quantity") != "stress_change":
        value, uncertainty = measured(step_change, document.get("stress_change_uncertainty_mpa"))
        signed = f"+{value}" if step_change > 0 else value
        others.append(("Change by this step", f"{signed} {uncertainty}".strip() + " MPa"))
    if tool_stress is not None:
        others.append(("The tool's own stress", f"{stated(tool_stress)} MPa"))
    if document["stress_mpa"]["mean"] is None and not shows_curvature:
        change = document["curvature_change_per_m"]
        words = " ".join(measured(change["mean"], total_uncertainty(change))).strip()
        others.append(("Curvature change", f"{words} {CURVATURE.unit}"))
    return others


def _doubt(document: Document) -> str:
    names = list(dict.fromkeys(warning["code"].replace("_", " ") for warning in doubts(document)))
    return f"This number may be wrong: {listed(names) or 'see the warnings'}."


def _judgement(document: Document, mean: float, uncertainty: float | None, limits: Limits) -> list[str]:
    if document.get("quantity") == "stress_change":
        return ["Both scans have the film, so this is how far its stress changed, and not its stress."]
    lower, upper = limits
    if lower is None or upper is None:
        return ["No stress limits were set, so the stress was not judged."]
    places = places_for(mean, uncertainty, limits)
    reasons = [f"The limits are {stated(lower)} to {stated(upper)} MPa."]
    if mean > upper:
        reasons.append(f"The mean is {fixed(mean - upper, places)} MPa above the upper one.")
    elif mean < lower:
        reasons.append(f"The mean is {fixed(lower - mean, places)} MPa below the lower one.")
    if min(abs(mean - lower), abs(mean - upper)) < 2 * (uncertainty or 0):
        reasons.append("A close call: the mean is within 2σ of a limit.")
    return reasons


def _missing(document: Document) -> list[str]:
    names = [each.label for each in INPUTS.values() if each.needed and document["inputs"].get(each.key) is None]
    return [f"Missing: {', '.join(names)}.", "There is no stress yet."] if names else ["There is no stress."]
