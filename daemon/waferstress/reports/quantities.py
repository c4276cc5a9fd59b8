"""What a result's numbers are of: a stress, a change of stress, or only a curvature change."""

from dataclasses import dataclass, replace

from waferstress.results.document import Document


@dataclass(frozen=True)
class Quantity:
    """Its words, and where its numbers are in points.csv and result.json."""

    name: str
    symbol: str
    unit: str
    column: str
    summary_key: str
    line_keys: tuple[str, str]


STRESS = Quantity("stress", "σ", "MPa", "stress_{}_mpa", "stress_mpa", ("stress_mpa", "stress_uncertainty_mpa"))
STRESS_CHANGE = replace(STRESS, name="stress change", symbol="Δσ")
CURVATURE = Quantity(
    "curvature change",
    "Δκ",
    "m⁻¹",
    "dk_{}_per_m",
    "curvature_change_per_m",
    ("curvature_change_per_m", "curvature_uncertainty_per_m"),
)


def quantity_of(document: Document) -> Quantity:
    if document["stress_mpa"]["mean"] is None:
        return CURVATURE
    return STRESS_CHANGE if document.get("quantity") == "stress_change" else STRESS
