"""Results as an 80-column terminal shows them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from waferstress.cli.common import terminal
from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.text import plain
from waferstress.units import NM, UM, format_length

_COLOURS = {"ok": "green", "out_of_spec": "bold red", "incomplete": "yellow"}


def print_result(document: Document, folder: Path | None) -> None:
    """Print one result, and the folder that holds its files."""
    labels = {"Wafer": document["wafer_id"], "lot": document["lot"], "step": document["step"]}
    title = ", ".join(f"{word} {label}" for word, label in labels.items() if label)
    status = document["status"]
    terminal().print(Text.assemble((plain(title or "Result") + ": ", "bold"), (status, _COLOURS[status])))
    print_facts(_facts(document))
    if folder:
        print(f"  Files: {plain(folder)}")


def print_history(history: Mapping[str, list[dict[str, Any]]], results_dir: Path) -> None:
    """Print all that is known of one wafer."""
    for entry in history["results"]:
        if entry["current"]:
            print_result(entry["result"], results_dir / entry["folder"])
            print()
    if earlier := [entry["result"] for entry in history["results"] if not entry["current"]]:
        print("No longer current")
        print_facts((old["result_id"], f"revision {old['revision']}: {outcome(old)}") for old in earlier)
    if history["queued"]:
        print("Waiting to be analysed")
        print_facts((entry["result_id"], "") for entry in history["queued"])
    if history["outstanding"]:
        print("Without a result")
        print_pending(history["outstanding"])
    if history["scans"]:
        print("Scans")
        print_facts(
            (scan["id"], f"{scan['phase']:<4} {local_time(scan['time'])}  {_labels(scan)}") for scan in history["scans"]
        )


def print_pending(items: Iterable[Mapping[str, Any]]) -> None:
    """Print what has no result. A pre scan that waits needs no reason."""

    def facts(item: Mapping[str, Any]) -> list[tuple[str, str]]:
        if item["phase"] is None:
            return [(item["id"], item["reason"])]
        title = (item["id"], f"{item['wafer_id']}, {item['phase']}, {local_time(item['time'])}, {_labels(item)}")
        return [title] if item["phase"] == "pre" else [title, ("", item["reason"])]

    print_facts(fact for item in items for fact in facts(item))


def outcome(document: Document) -> str:
    stress = document["stress_mpa"]["mean"]
    return document["status"] if stress is None else f"{stress:.1f} MPa, {document['status']}"


def _labels(scan: Mapping[str, Any]) -> str:
    name = f"{scan['name']} (withdrawn)" if scan.get("withdrawn") else scan["name"]
    return ", ".join([*(f"{key} {scan[key]}" for key in ("lot", "step") if scan.get(key)), name])


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    """Print indented labels, each with its text folded beside it."""
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in facts:
        table.add_row(plain(label), plain(text))
    console = terminal()
    with console.capture() as captured:
        console.print(table)
    print(*(line.rstrip() for line in captured.get().splitlines()), sep="\n")


def print_rows(rows: Sequence[Row]) -> None:
    """Print a table of results, in which IDs are never cut short.

    It is laid out by hand, since Rich takes half a minute over 50,000 rows.
    """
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
        details = {key: stress.get(key) for key in ("xx", "yy", "xy", "min", "max")}
        if known := [f"{key} {value:.1f}" for key, value in details.items() if value is not None]:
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
    yield (
        "Substrate",
        f"{inputs['substrate'] or 'unknown'}, {format_length(wafer * UM) if wafer else 'thickness unknown'}",
    )
    yield "Method", f"{document['algorithm']}, {document['model']}"
    for phase, scan in (("pre", document["scans"]["pre"]), ("post", document["scans"]["post"])):
        when = f", {local_time(scan['measured_at'])}" if scan["measured_at"] else ""
        yield f"{phase.capitalize()} scan", ", ".join(file["name"] or "" for file in scan["files"]) + when
    for index, difference in enumerate(document["changes"]):
        yield "" if index else f"Revision {document['revision']}", difference
    for warning in document["warnings"]:
        yield "Warning", f"{warning['code']}: {warning['message']}"


def _with_error(value: float | None, error: float | None) -> str:
    if value is None:
        return "an unknown amount"
    if not error or error < abs(value) * 1e-6:
        return f"{value:.6g}"
    decimals = min(max(1 - math.floor(math.log10(error)), 0), 12)
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"
