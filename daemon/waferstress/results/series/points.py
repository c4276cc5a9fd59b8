"""The little that a series needs of each result, so that a long one is made without opening any."""

import math
from typing import NamedTuple

from waferstress.results.document import Document, Quantity
from waferstress.results.trust import is_trusted


class SeriesPoint(NamedTuple):
    """The ledger stores these as JSON lists: add a field last, with a default."""

    result_id: str
    measured_at: str | None
    temperature_c: float | None
    stress_mpa: float | None
    uncertainty_mpa: float | None = None
    """The result's total."""
    own_uncertainty_mpa: float | None = None
    """The post scan's part alone. The reference's error is the same at every point."""
    thickness_share: float | None = None
    """The share by which the thicknesses' tolerances may change every stress alike."""
    curvature_change_per_m: float | None = None
    tool_stress_mpa: float | None = None
    trusted: bool = True
    warning_codes: str = ""
    """Between spaces."""
    name: str | None = None
    reference: str | None = None
    quantity: Quantity = "stress"
    wafer_id: str | None = None
    lot: str | None = None
    step: str | None = None
    recipe: str | None = None
    substrate: str | None = None
    substrate_thickness_um: float | None = None
    film_thickness_nm: float | None = None
    film_modulus_gpa: float | None = None
    repeatability_per_m: float | None = None


def point_of(document: Document) -> SeriesPoint:
    """Also of a result that is incomplete, or was saved by an earlier release."""
    stress, inputs, post = document["stress_mpa"], document["inputs"], document["scans"]["post"]
    of_scans = math.hypot(stress["uncertainty"] or 0, stress.get("repeatability_uncertainty") or 0)
    mean, of_thicknesses = stress["mean"], stress["thickness_uncertainty"]
    return SeriesPoint(
        result_id=document["result_id"],
        measured_at=post["measured_at"],
        temperature_c=post.get("temperature_c"),
        stress_mpa=mean,
        uncertainty_mpa=stress.get("total_uncertainty", math.hypot(of_scans, of_thicknesses or 0) or None),
        own_uncertainty_mpa=of_scans / (1 if inputs.get("assume_flat") else math.sqrt(2)) or None,
        thickness_share=of_thicknesses / abs(mean) if of_thicknesses and mean else None,
        curvature_change_per_m=document["curvature_change_per_m"]["mean"],
        tool_stress_mpa=document.get("tool_stress_mpa"),
        trusted=is_trusted(document),
        warning_codes=" ".join(dict.fromkeys(warning["code"] for warning in document["warnings"])),
        name=post["name"],
        reference=document["scans"]["pre"]["name"],
        quantity=document.get("quantity", "stress"),
        wafer_id=document["wafer_id"],
        lot=document["lot"],
        step=document["step"],
        recipe=document["recipe"],
        substrate=inputs["substrate"],
        substrate_thickness_um=inputs["substrate_thickness_um"],
        film_thickness_nm=inputs["film_thickness_nm"],
        film_modulus_gpa=inputs.get("film_modulus_gpa"),
        repeatability_per_m=inputs.get("repeatability_per_m"),
    )
