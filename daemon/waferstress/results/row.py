"""A result in one line, as tables and the index page show it."""

from typing import NamedTuple

from waferstress.results.result import Document


class Row(NamedTuple):
    wafer_id: str
    lot: str | None
    step: str | None
    recipe: str
    measured_at: str
    """The time of the post scan, in ISO 8601 with its time zone."""
    status: str
    stress_mpa: float | None
    stress_uncertainty_mpa: float | None
    stress_xx_mpa: float | None
    stress_yy_mpa: float | None
    stress_xy_mpa: float | None
    stress_min_mpa: float | None
    stress_max_mpa: float | None
    stress_std_mpa: float | None
    lower_limit_mpa: float | None
    upper_limit_mpa: float | None
    curvature_change_per_m: float | None
    film_thickness_nm: float | None
    substrate: str | None
    substrate_thickness_um: float | None
    algorithm: str
    model: str
    warnings: str
    """The warnings' codes, with a space between."""
    revision: int
    result_id: str
    folder: str
    """The result's folder, below the results folder and with forward slashes."""


def row_of(document: Document, folder: str) -> Row:
    stress, inputs = document["stress_mpa"], document["inputs"]
    lower, upper = inputs["stress_limits_mpa"] or (None, None)
    return Row(
        wafer_id=document["wafer_id"] or "",
        lot=document["lot"],
        step=document["step"],
        recipe=document["recipe"],
        status=document["status"],
        algorithm=document["algorithm"],
        model=document["model"],
        stress_uncertainty_mpa=stress["uncertainty"],
        stress_xx_mpa=stress["xx"],
        stress_yy_mpa=stress["yy"],
        stress_xy_mpa=stress["xy"],
        stress_min_mpa=stress["min"],
        stress_max_mpa=stress["max"],
        stress_std_mpa=stress["std"],
        film_thickness_nm=inputs["film_thickness_nm"],
        substrate=inputs["substrate"],
        substrate_thickness_um=inputs["substrate_thickness_um"],
        measured_at=document["scans"]["post"]["measured_at"] or document["created_at"],
        stress_mpa=stress["mean"],
        lower_limit_mpa=lower,
        upper_limit_mpa=upper,
        curvature_change_per_m=document["curvature_change_per_m"]["mean"],
        warnings=" ".join(warning["code"] for warning in document["warnings"]),
        revision=document["revision"],
        result_id=document["result_id"],
        folder=folder,
    )
