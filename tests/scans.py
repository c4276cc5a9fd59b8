"""Scan files with a known stress, from the simulator's ideal wafer on a nearly ideal tool."""

from datetime import UTC, datetime, timedelta

from waferstress_drivers.simulator.tool import Tool
from waferstress_drivers.simulator.wafer import Film, Wafer

DAY = datetime(2026, 3, 2, tzinfo=UTC)
TOOL = Tool(lines=8, points=31)


def scan(wafer_id, phase, hour=None, *, mpa=200, like=None, tool=TOOL, **header):
    """`like` names the wafer that was really measured. A header value of "" leaves that key out."""
    hour = hour if hour is not None else {"pre": 9, "post": 14}[phase]
    wafer = Wafer(like or wafer_id, Film(mpa * 1e6), ideal=True)
    return tool.scan(wafer, phase, DAY + timedelta(hours=hour), wafer_id=wafer_id, **header)


def line(wafer_id, phase, angle, hour=None, **header):
    """One of the lines of `scan`, as a profiler saves it: the angle is left to the file's name."""
    rows = scan(wafer_id, phase, hour, points="", **header).decode().splitlines()
    head = [row for row in rows if row.startswith("#")]
    points = [row.partition(",")[2] for row in rows if row.startswith(f"{angle},")]
    return "\n".join([*head, "position (mm),z (um)", *points, ""]).encode()
