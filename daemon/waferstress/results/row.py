"""A result in one line, as tables and the index page show it."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple, cast

from waferstress.results.document import Document, ScanEntry, SummaryEntry
from waferstress.results.trust import is_trusted

# Every row is read for each writing of the index, so an outsized header must not come along whole.
_MOST_HEADER_KEYS = 200
_LONGEST_HEADER_VALUE = 300


class Row(NamedTuple):
    """The ledger stores rows, and programs read them as summary.csv: add a column last, with a default."""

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
    trusted: bool = True
    quantity: str = "stress"
    stress_total_uncertainty_mpa: float | None = None
    pre_bow_um: float | None = None
    post_bow_um: float | None = None
    pre_radius_m: float | None = None
    post_radius_m: float | None = None
    pre_warp_um: float | None = None
    post_warp_um: float | None = None
    pre_measured_at: str | None = None
    pre_file: str = ""
    """A scan that was saved as several files has their names, with " | " between."""
    post_file: str = ""
    angle_deg: float | None = None
    """Only for a result of one line."""
    temperature_c: float | None = None
    operator: str | None = None
    stress_change_mpa: float | None = None
    stress_thickness_n_per_m: float | None = None
    tool_stress_mpa: float | None = None
    film_change: str = "deposited"
    layout: str = ""
    uncertainty_lacks: str = ""
    """The parts of the total uncertainty that are not known, with a space between."""
    changed_by: str | None = None
    confirmed_by: str | None = None
    # The rest are no columns of summary.csv.
    header: Mapping[str, str] = {}
    """The other keys of the scans' headers. Where both scans have a key, this is the post scan's value."""
    also_known_by: Sequence[str] = ()
    """What else a search finds it by: the sources, and the pre scan's operator and header values."""


COLUMNS = Row._fields[: Row._fields.index("header")]
"""The columns that summary.csv always has."""
FILE_SEPARATOR = " | "
MAP_LAYOUTS = ("diameters", "grid", "scattered")
"""The layouts that cover an area, and so give a map."""


def row_of(document: Document, folder: str) -> Row:
    """Also for a document that an earlier release saved."""
    stress, inputs, lines = document["stress_mpa"], document["inputs"], document["lines"]
    pre, post = document["scans"]["pre"], document["scans"]["post"]
    lower, upper = limits_of(document)
    force, confirmed = document.get("stress_thickness_n_per_m"), document.get("confirmed")
    header = _header(pre) | _header(post)
    others = [pre["source"], post["source"], pre.get("operator"), *_header(pre).values()]
    known = {None, "", post.get("operator"), *header.values()}
    return Row(
        wafer_id=document["wafer_id"] or "",
        lot=document["lot"],
        step=document["step"],
        recipe=document["recipe"],
        measured_at=post["measured_at"] or document["created_at"],
        status=document["status"],
        stress_mpa=stress["mean"],
        stress_uncertainty_mpa=stress["uncertainty"],
        stress_xx_mpa=stress["xx"],
        stress_yy_mpa=stress["yy"],
        stress_xy_mpa=stress["xy"],
        stress_min_mpa=stress["min"],
        stress_max_mpa=stress["max"],
        stress_std_mpa=stress["std"],
        lower_limit_mpa=lower,
        upper_limit_mpa=upper,
        curvature_change_per_m=document["curvature_change_per_m"]["mean"],
        film_thickness_nm=inputs["film_thickness_nm"],
        substrate=inputs["substrate"],
        substrate_thickness_um=inputs["substrate_thickness_um"],
        algorithm=document["algorithm"],
        model=document["model"],
        warnings=" ".join(warning["code"] for warning in document["warnings"]),
        revision=document["revision"],
        result_id=document["result_id"],
        folder=folder,
        trusted=is_trusted(document),
        quantity=document.get("quantity", "stress"),
        stress_total_uncertainty_mpa=total_uncertainty(stress),
        pre_bow_um=pre["bow_um"],
        post_bow_um=post["bow_um"],
        pre_radius_m=pre["radius_m"],
        post_radius_m=post["radius_m"],
        pre_warp_um=pre["warp_um"],
        post_warp_um=post["warp_um"],
        pre_measured_at=pre["measured_at"],
        pre_file=_file_names(pre),
        post_file=_file_names(post),
        angle_deg=lines[0]["angle_deg"] if len(lines) == 1 else None,
        temperature_c=post.get("temperature_c"),
        operator=post.get("operator") or pre.get("operator"),
        stress_change_mpa=document.get("stress_change_mpa"),
        stress_thickness_n_per_m=force["mean"] if force else None,
        tool_stress_mpa=document.get("tool_stress_mpa"),
        film_change=inputs.get("film_change", "deposited"),
        layout=document["layout"],
        uncertainty_lacks=" ".join(unknown_parts(document)) if stress["mean"] is not None else "",
        changed_by=document.get("changed_by"),
        confirmed_by=confirmed["by"] if confirmed else None,
        header=header,
        also_known_by=[word for word in dict.fromkeys(others) if word and word not in known],
    )


def limits_of(document: Document) -> tuple[float | None, float | None]:
    """The limits that a result was judged by. A change of stress is not judged."""
    limits = document["inputs"]["stress_limits_mpa"]
    return (limits[0], limits[1]) if limits and document.get("quantity") != "stress_change" else (None, None)


def total_uncertainty(summary: SummaryEntry) -> float | None:
    """Also for a result that was saved before summaries had a total."""
    if "total_uncertainty" in summary:
        return summary["total_uncertainty"]
    parts = [summary["uncertainty"], cast(float | None, summary.get("thickness_uncertainty"))]
    known = [part for part in parts if part is not None]
    return math.hypot(*known) if known else None


def unknown_parts(document: Document) -> list[str]:
    """The sources of error that the total uncertainty of the stress leaves out, since their size is not known."""
    inputs = document["inputs"]
    parts = {
        "scans": document["curvature_change_per_m"]["uncertainty"],
        "repeatability": inputs.get("repeatability_per_m"),
        "film_thickness": inputs["film_thickness_tolerance_nm"],
        "substrate_thickness": inputs["substrate_thickness_tolerance_um"],
    }
    return [name for name, size in parts.items() if size is None]


def _header(scan: ScanEntry) -> dict[str, str]:
    pairs = islice(scan["extra"].items(), _MOST_HEADER_KEYS)
    return {key[:_LONGEST_HEADER_VALUE]: str(value)[:_LONGEST_HEADER_VALUE] for key, value in pairs}


def _file_names(scan: ScanEntry) -> str:
    return FILE_SEPARATOR.join(file["name"] for file in scan["files"] if file["name"])
