"""Results as an 80-column terminal shows them."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from waferstress.cli.common import plain, terminal
from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.units import NM, UM, format_length

_COLOURS = {"ok": "green", "out_of_spec": "bold red", "incomplete": "yellow"}


def print_result(document: Document, folder: Path | None) -> None:
    names = [f"{word} {document[key]}" for word, key in (("Wafer", "wafer_id"), ("lot", "lot"), ("step", "step"))]
    title = ", ".join(name for name, key in zip(names, ("wafer_id", "lot", "step"), strict=True) if document[key])
    status = document["status"]
    terminal().print(Text.assemble((plain(title or "Result") + ": ", "bold"), (status, _COLOURS[status])))
    print_facts(_facts(document))
    if folder:
        print(f"  Files: {plain(folder)}")


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Indented labels, each with its text folded beside it."""
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in facts:
        table.add_row(plain(label), plain(text))
    terminal().print(table)


def print_rows(rows: Sequence[Row]) -> None:
    """Laid out by hand, since Rich takes half a minute over 50,000 rows. IDs are never cut short."""
    columns = {
        "Wafer": [row.wafer_id for row in rows],
        "Lot": [row.lot or "" for row in rows],
        "Step": [row.step or "" for row in rows],
        "Measured": [local_time(row.measured_at) for row in rows],
        "Stress MPa": ["-" if row.stress_mpa is None else f"{row.stress_mpa:.1f}" for row in rows],
        "Status": [row.status for row in rows],
        "Warn": [str(len(row.warnings.split()) or "") for row in rows],
    }
    padded = []
    for heading, values in columns.items():
        if any(values):
            cells = [heading, *map(plain, values)]
            width = min(max(map(cell_len, cells)), 24)
            gaps = (" " * (width - cell_len(cell)) for cell in cells)
            right = heading == "Stress MPa"
            padded.append([gap + cell if right else cell + gap for cell, gap in zip(cells, gaps, strict=True)])
    print("\n".join("  ".join(cells).rstrip() for cells in zip(*padded, strict=True)))


def local_time(iso: str) -> str:
    return datetime.fromisoformat(iso).astimezone().strftime("%Y-%m-%d %H:%M")


def _facts(document: Document) -> Iterable[tuple[str, str]]:
    stress, change, inputs = document["stress_mpa"], document["curvature_change_per_m"], document["inputs"]
    if stress["mean"] is not None:
        sense = "tensile" if stress["mean"] > 0 else "compressive"
        yield "Stress", f"{_with_error(stress['mean'], stress['uncertainty'])} MPa, {sense}"
        if stress["thickness_uncertainty"] is not None:
            yield "", f"and +/- {stress['thickness_uncertainty']:.1f} MPa from the thickness tolerances"
        if known := [f"{key} {stress[key]:.1f}" for key in ("xx", "yy", "xy", "min", "max") if stress[key] is not None]:
            yield "", ", ".join(known)
    if limits := inputs["stress_limits_mpa"]:
        yield "Spec", f"{limits[0]:g} to {limits[1]:g} MPa"
    yield "Curvature", f"changed by {_with_error(change['mean'], change['uncertainty'])} /m"
    if document["layout"] == "profiles":
        for line in document["lines"]:
            stressed = "" if line["stress_mpa"] is None else f", {line['stress_mpa']:.1f} MPa"
            yield "", f"along {line['angle_deg']:g} deg: {line['curvature_change_per_m']:.5g} /m{stressed}"
    film, wafer = inputs["film_thickness_nm"], inputs["substrate_thickness_um"]
    yield "Film", format_length(film * NM) if film else "thickness unknown"
    yield "Substrate", f"{inputs['substrate'] or 'unknown'}, {format_length(wafer * UM) if wafer else 'thickness unknown'}"
    yield "Method", f"{document['algorithm']}, {document['model']}"
    for phase, scan in document["scans"].items():
        when = f", {local_time(scan['measured_at'])}" if scan["measured_at"] else ""
        yield f"{phase.capitalize()} scan", ", ".join(file["name"] for file in scan["files"]) + when
    for warning in document["warnings"]:
        yield "Warning", f"{warning['code']}: {warning['message']}"


def _with_error(value: float | None, error: float | None) -> str:
    if value is None:
        return "an unknown amount"
    if not error or error < abs(value) * 1e-6:
        return f"{value:.6g}"
    decimals = min(max(1 - math.floor(math.log10(error)), 0), 12)
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"
