"""The content of series.json, as types. Keys are only added. Each uncertainty is one standard deviation."""

from typing import Literal, TypedDict

from waferstress.results.document import Quantity, WarningEntry

FORMAT_VERSION = 1
MIN_POINTS = 3


class PointEntry(TypedDict):
    measured_at: str | None
    hours: float | None
    """Since the first point."""
    temperature_c: float | None
    stress_mpa: float | None
    stress_uncertainty_mpa: float | None
    curvature_change_per_m: float | None
    tool_stress_mpa: float | None
    leg: int | None
    """The index of the leg that leads to this point."""
    trusted: bool
    result_id: str | None
    """None outside the daemon."""
    name: str | None


class ElasticEntry(TypedDict):
    """What a leg's elastic stretch gives. All are None for a leg that shows none."""

    elastic_slope_mpa_per_k: float | None
    elastic_slope_uncertainty_mpa_per_k: float | None
    elastic_from_c: float | None
    elastic_to_c: float | None
    substrate_expansion_ppm_per_k: float | None
    yield_temperature_c: float | None
    yield_temperature_uncertainty_k: float | None
    yield_stress_mpa: float | None
    yield_stress_uncertainty_mpa: float | None


class LegEntry(ElasticEntry):
    direction: Literal["heating", "cooling", "hold"]
    first_point: int
    last_point: int
    from_c: float | None
    to_c: float | None
    from_hours: float | None
    to_hours: float | None
    stress_change_mpa: float | None
    stress_change_uncertainty_mpa: float | None


class SeriesInputs(TypedDict):
    """Those of the latest point."""

    substrate: str | None
    substrate_thickness_um: float | None
    film_thickness_nm: float | None
    film_modulus_gpa: float | None
    repeatability_per_m: float | None
    substrate_expansion_uncertainty_ppm_per_k: float | None
    """None where the substrate's expansion is not known at all."""
    thickness_uncertainty_share: float | None
    program_version: str


class SeriesDocument(TypedDict):
    """A whole series.json."""

    format_version: int
    wafer_id: str | None
    lot: str | None
    step: str | None
    recipe: str | None
    reference: str | None
    """The name of the scan that every point is measured against. None for a plane."""
    quantity: Quantity
    trusted: bool
    stress_change_mpa: float | None
    """The last point less the first."""
    stress_change_uncertainty_mpa: float | None
    film_expansion_ppm_per_k: float | None
    film_expansion_uncertainty_ppm_per_k: float | None
    scatter_mpa: float | None
    """Of one point about the curve through its neighbours."""
    legs: list[LegEntry]
    warnings: list[WarningEntry]
    inputs: SeriesInputs
    points: list[PointEntry]
