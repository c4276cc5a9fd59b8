"""`inspect`: how a file is read."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag, SourceFlag, source_format, terminal
from waferstress.cli.files.inspect_several import record_cells, show_scans
from waferstress.cli.files.inspect_thicknesses import show_thicknesses, thicknesses_in
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import read_options, with_format_flags
from waferstress.errors import InputError
from waferstress.text import plain
from waferstress.units import MM, MPA, UM, format_length

if TYPE_CHECKING:
    from waferstress.scan import Scan

_ALWAYS_SHOWN = ("wafer_id", "phase", "measured_at")
_MOST_EXTRA_SHOWN = 20


@with_format_flags
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A scan file, or a list or map of thicknesses.", show_default=False)
    ],
    as_json: JsonFlag = False,
    config: ConfigFlag = None,
    source: SourceFlag = None,
    *,
    format_flags: Given,
) -> None:
    """Show how a file is read: format, units, points, wafer, phase, and where each came from."""
    from waferstress.formats.scan_files import read_all

    if file.is_dir():
        raise InputError(f"{file}: this is a folder; name a scan file")
    options = read_options(format_flags, source_format(config, source))
    try:
        scans, faults = read_all(file, options)
    except InputError:
        if not (found := thicknesses_in(file, options)):
            raise
        show_thicknesses(file.name, found, as_json)
        return
    facts = [_facts(scan) for scan in scans]
    is_one = len(scans) == 1 and not faults
    if as_json:
        print(json.dumps(facts[0] if is_one else {"file": file.name, "scans": facts, "faults": faults}, indent=2))
    elif is_one:
        _show(facts[0])
    else:
        show_scans(file.name, facts, faults)
    if not scans:
        raise typer.Exit(1)


def _facts(scan: "Scan") -> dict[str, Any]:
    import numpy as np

    from waferstress.formats.points.joining import angles_of

    def extent(values: Any, unit: float) -> list[float] | None:
        if scan.records:
            return None
        return [float(f"{end / unit:.9g}") + 0.0 for end in (np.nanmin(values), np.nanmax(values))]

    header = {key: value for key, value in vars(scan.header).items() if key not in ("extra", "origins")}
    header["measured_at"] = scan.header.measured_at and scan.header.measured_at.isoformat()
    return {
        "file": scan.files[0].name,
        "sha256": scan.files[0].sha256,
        "read_as": dict(scan.notes),
        "points": len(scan.z),
        "measured_points": int(np.count_nonzero(~np.isnan(scan.z))),
        "angles_deg": None if scan.angle_deg is None else np.unique(scan.angle_deg).tolist() or angles_of(scan),
        "x_mm": extent(scan.x, MM),
        "y_mm": extent(scan.y, MM),
        "z_um": extent(scan.z, UM),
        "header": {f"{key}_m" if key.endswith(("thickness", "diameter")) else key: v for key, v in header.items()},
        "origins": dict(sorted(scan.header.origins.items())),
        "extra": dict(scan.header.extra),
        "warnings": [{"code": warning.code, "message": warning.message} for warning in scan.warnings],
        "records": [
            {
                "angle_deg": record.angle_deg,
                "curvature_per_m": record.curvature,
                "scan_length_mm": record.length and record.length / MM,
                "tool_stress_mpa": record.tool_stress and record.tool_stress / MPA,
            }
            for record in scan.records
        ],
    }


def _show(facts: dict[str, Any]) -> None:
    from rich.table import Table

    extra = list(facts["extra"].items())
    if len(extra) > _MOST_EXTRA_SHOWN:
        extra[_MOST_EXTRA_SHOWN:] = [("...", f"and {len(extra) - _MOST_EXTRA_SHOWN} more; --json lists them all")]
    sections = {
        "File": [("name", facts["file"]), *facts["read_as"].items()],
        "Points": [] if facts["records"] else _point_rows(facts),
        "Record": [cell for record in facts["records"] for cell in record_cells(record).items() if cell[1]],
        "Wafer": _header_rows(facts),
        "Other keys": extra,
        "Warnings": [(warning["code"], warning["message"]) for warning in facts["warnings"]],
    }
    table = Table.grid(padding=(0, 2))
    table.add_column(max_width=26, overflow="fold")
    table.add_column(overflow="fold")
    for title, rows in sections.items():
        if rows:
            table.add_row(title, style="bold")
        for key, value in rows:
            table.add_row(f"  {plain(key)}", plain(value))
    terminal().print(table)


def _point_rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    angles, layout = facts["angles_deg"], "map"
    if angles:
        listed = ", ".join(f"{angle:g}" for angle in angles[:24]) + (", ..." if len(angles) > 24 else "")
        layout = f"{len(angles)} {'line' if len(angles) == 1 else 'lines'}, at {listed} degrees"
    unmeasured = facts["points"] - facts["measured_points"]
    count = f"{facts['measured_points']} measured" + (f", {unmeasured} not measured" if unmeasured else "")
    extents = [(key[0], f"{facts[key][0]:.7g} to {facts[key][1]:.7g} {key[2:]}") for key in ("x_mm", "y_mm", "z_um")]
    return [("count", count), ("layout", layout), *extents]


def _header_rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    rows = []
    for key, value in facts["header"].items():
        name = key.removesuffix("_m")
        if value is not None:
            rows.append(
                (name, f"{value if key == name else format_length(value)}  (from the {facts['origins'][name]})")
            )
        elif name in _ALWAYS_SHOWN:
            rows.append((name, "not stated"))
    return rows
