"""How `inspect` shows a file of several scans: a line for each."""

from collections.abc import Mapping, Sequence
from typing import Any

from waferstress.cli.common import terminal
from waferstress.text import plain

_MOST_SHOWN = 50
_Facts = Mapping[str, Any]


def show_scans(name: str, scans: Sequence[_Facts], faults: Sequence[str]) -> None:
    """Print how the file is read, its first and last scans, and why any others can't be read."""
    from rich.table import Table

    print(f"{plain(name)}: {len(scans):,} scans" + (f", and {len(faults):,} that can't be read" if faults else ""))
    for key, note in scans[0]["read_as"].items() if scans else ():
        print(f"  {key}: {plain(note)}")
    shown = scans if len(scans) <= _MOST_SHOWN else [*scans[: _MOST_SHOWN - 10], *scans[-10:]]
    rows = [_cells(scan, name) for scan in shown]
    headings = [heading for heading in (rows[0] if rows else ()) if any(row.get(heading) for row in rows)]
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(plain(row.get(heading, "")) for heading in headings))
    terminal().print(table)
    if len(shown) < len(scans):
        print(f"{len(scans) - len(shown):,} more stand before the last ten; --json lists them all.")
    warnings = [warning["message"] for scan in scans for warning in scan["warnings"]]
    for kind, messages in (("Warning", warnings), ("Not read", faults)):
        for message in messages[:_MOST_SHOWN]:
            print(f"{kind}: {plain(message)}")


def record_cells(record: _Facts) -> dict[str, str]:
    """What a tool states of one line, in words."""
    curvature, length, stress = (record[key] for key in ("curvature_per_m", "scan_length_mm", "tool_stress_mpa"))
    return {
        "angle": f"{record['angle_deg']:g}",
        "radius": f"{1 / curvature:.6g} m" if curvature else "flat",
        "length": "" if length is None else f"{length:g} mm",
        "tool's stress": "" if stress is None else f"{stress:g} MPa",
    }


def _cells(scan: _Facts, name: str) -> dict[str, str]:
    header = scan["header"]
    cells = {
        "where": scan["file"].rpartition(f"{name}, ")[2],
        "wafer": header["wafer_id"] or "",
        "phase": header["phase"] or "",
        "time": (header["measured_at"] or "")[:16].replace("T", " "),
        "temperature": "" if header["temperature_c"] is None else f"{header['temperature_c']:g} C",
    }
    if scan["records"]:
        return cells | record_cells(scan["records"][0])
    angles = scan["angles_deg"] or []
    layout = f"{angles[0]:g}" if len(angles) == 1 else f"{len(angles)} lines" if angles else "map"
    return cells | {"angle": layout, "points": str(scan["measured_points"])}
