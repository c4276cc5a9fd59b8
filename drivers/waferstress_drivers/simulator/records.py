"""A tool that exports no heights: it fits a parabola to each line, and keeps a table with a row for each."""

import csv
import io
from collections.abc import Iterable, Iterator

import numpy as np

from waferstress_drivers.simulator.wafer import SILICON

_HEADINGS = (
    "Wafer ID",
    "Lot",
    "Phase",
    "Date",
    "Recipe",
    "Substrate",
    "Wafer thickness (um)",
    "Film thickness (nm)",
    "Temperature (C)",
    "Angle (deg)",
    "Scan length (mm)",
    "Radius (m)",
    "Stress (MPa)",
)
_MODULUS = SILICON.stiffness[0] + SILICON.stiffness[1]


def table_of_records(scans: Iterable[bytes]) -> bytes:
    """The table for some files of `Tool.scan`, which must be of lines. The tool takes every wafer for silicon."""
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(_HEADINGS)
    first: dict[tuple[str, str, float], float] = {}
    for scan in scans:
        lines = scan.decode().splitlines()
        keys = dict(line.removeprefix("# ").split(": ", 1) for line in lines if line.startswith("# "))
        wafer_um, film_nm, celsius = (
            keys.get(key, "").partition(" ")[0] for key in ("substrate_thickness", "film_thickness", "temperature")
        )
        for angle, length_mm, curvature in _parabolas(lines[len(keys) + 1 :]):
            line, stress = (keys["wafer_id"], keys.get("lot", ""), angle), ""
            if keys["phase"] == "pre":
                first[line] = curvature
            elif line in first and wafer_um and film_nm:
                factor = _MODULUS * (float(wafer_um) * 1e-6) ** 2 / (6 * float(film_nm) * 1e-9)
                stress = f"{factor * (curvature - first[line]) / 1e6:.2f}"
            labels = [*line[:2], "First" if keys["phase"] == "pre" else "Single", keys["measured_at"]]
            inputs = [keys.get("recipe"), keys.get("substrate"), wafer_um, film_nm, celsius]
            writer.writerow([*labels, *inputs, f"{angle:g}", f"{length_mm:g}", f"{1 / curvature:.4f}", stress])
    return table.getvalue().encode()


def _parabolas(rows: list[str]) -> Iterator[tuple[float, float, float]]:
    """Each line's angle, its length in mm, and its curvature. Micrometres over square millimetres are 1/m."""
    angles, positions, heights = np.loadtxt(rows, delimiter=",", unpack=True)
    for angle in np.unique(angles):
        on_line = angles == angle
        parabola = np.polyfit(positions[on_line], heights[on_line], 2)
        yield float(angle), float(np.ptp(positions[on_line])), 2 * float(parabola[0])
