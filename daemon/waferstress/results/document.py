"""The content of result.json, as types. It is a stored format: keys are only added, after the old ones.

A key that is `NotRequired` is absent from results that an earlier release saved.
"""

from typing import Literal, NotRequired, TypedDict

Status = Literal["ok", "out_of_spec", "incomplete"]
Quantity = Literal["stress", "stress_change"]


class SummaryEntry(TypedDict):
    """A tensor field averaged by area. `mean`, `min`, `max`, `std` and `uncertainty` are of (xx + yy) / 2."""

    mean: float | None
    xx: float | None
    yy: float | None
    xy: float | None
    min: float | None
    max: float | None
    std: float | None
    uncertainty: float | None
    """From the two scans' own errors."""
    repeatability_uncertainty: NotRequired[float | None]
    total_uncertainty: NotRequired[float | None]
    """Of those parts that are known."""


class StressSummary(SummaryEntry):
    thickness_uncertainty: float | None


class LineEntry(TypedDict):
    """The classic result, from one parabola over a whole line."""

    angle_deg: float
    curvature_change_per_m: float | None
    curvature_uncertainty_per_m: float | None
    stress_mpa: float | None
    stress_uncertainty_mpa: float | None


class WarningEntry(TypedDict):
    code: str
    message: str


class FileEntry(TypedDict):
    """All are None for a scan that a program made from arrays."""

    name: str | None
    sha256: str | None
    source: str | None


class ScanEntry(FileEntry):
    """One side of the pair. Its own `name`, `sha256` and `source` are those of its first file."""

    measured_at: str | None
    points: int
    radius_m: float | None
    bow_um: float | None
    warp_um: float | None
    files: list[FileEntry]
    extra: dict[str, str]
    temperature_c: NotRequired[float | None]
    operator: NotRequired[str | None]


class ScanEntries(TypedDict):
    pre: ScanEntry
    """Under `assume_flat` it has no points and no files."""
    post: ScanEntry
    before_step: NotRequired[ScanEntry]
    """Only for a treated film whose `pre` is the bare wafer: the scan from just before the treatment."""


class PlacementEntry(TypedDict):
    """How the wafer lay in the post scan, against the pre scan."""

    shift_x_mm: float | None
    shift_y_mm: float | None
    turn_deg: float | None
    shift_x_uncertainty_mm: float | None
    shift_y_uncertainty_mm: float | None
    turn_uncertainty_deg: float | None
    line_shift_mm: float | None
    """From line to line (RMS), where the wafer was placed anew for each."""
    line_turn_deg: float | None


class ThicknessMapEntry(TypedDict):
    name: str
    sha256: str
    points: int
    min_nm: float
    max_nm: float
    extrapolated_share: float | None
    """Of the scanned area, the part that lies beyond the map's points."""
    x_mm: list[float] | None
    """The map's points, unless they are too many to draw."""
    y_mm: list[float] | None


class ConfirmationEntry(TypedDict):
    by: str
    at: str
    codes: list[str]


class InputsUsed(TypedDict):
    """Each declared input under its `Input.key`, and what the analysis made of them."""

    algorithm: str
    model: str
    substrate: str | None
    biaxial_modulus_gpa: float | None
    stiffness_gpa: list[float] | None
    substrate_thickness_um: float | None
    substrate_thickness_tolerance_um: float | None
    film_thickness_nm: float | None
    film_thickness_tolerance_nm: float | None
    wafer_diameter_mm: float | None
    scanned_radius_mm: float | None
    radius_mm: float | None
    """None for records, as is the scanned radius unless their length is known."""
    edge_exclusion_mm: float
    level_lines: bool
    remove_spikes: bool
    stress_limits_mpa: list[float] | None
    origins: dict[str, str]
    program_version: str
    repeatability_per_m: NotRequired[float | None]
    film_change: NotRequired[str]
    film_side: NotRequired[str]
    assume_flat: NotRequired[bool]
    film_thickness_map: NotRequired[ThicknessMapEntry | None]
    film_modulus_gpa: NotRequired[float | None]
    sample_size_mm: NotRequired[list[float] | None]


class Document(TypedDict):
    """A whole result.json."""

    format_version: int
    result_id: str
    wafer_id: str | None
    lot: str | None
    step: str | None
    recipe: str
    status: Status
    algorithm: str
    model: str
    layout: str
    stress_mpa: StressSummary
    curvature_change_per_m: SummaryEntry
    lines: list[LineEntry]
    warnings: list[WarningEntry]
    scans: ScanEntries
    inputs: InputsUsed
    revision: int
    supersedes: str | None
    changes: list[str]
    created_at: str
    trusted: NotRequired[bool]
    """Ask `trust.is_trusted`, which also knows the results that lack this key."""
    confirmed: NotRequired[ConfirmationEntry | None]
    changed_by: NotRequired[str | None]
    quantity: NotRequired[Quantity]
    stress_change_mpa: NotRequired[float | None]
    stress_change_uncertainty_mpa: NotRequired[float | None]
    stress_thickness_n_per_m: NotRequired[StressSummary]
    placement: NotRequired[PlacementEntry | None]
    tool_stress_mpa: NotRequired[float | None]
    """The stress that the tool itself states, in a table of records."""
