"""Results as an 80-column terminal shows them."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from waferstress.cli.common import terminal
from waferstress.cli.result_facts import in_ascii, result_facts
from waferstress.cli.result_facts import local_time as local_time
from waferstress.reports.wording import CHECK_FIRST, measured, shape_words
from waferstress.results.document import Document
from waferstress.results.row import Row, limits_of, total_uncertainty
from waferstress.results.trust import is_trusted
from waferstress.text import plain

_COLOURS = {"ok": "green", "out_of_spec": "bold red", "incomplete": "yellow", CHECK_FIRST.words: "bold magenta"}


def print_result(document: Document, folder: Path | None) -> None:
    """Print one result, and the folder that holds its files."""
    labels = {"Wafer": document["wafer_id"], "lot": document["lot"], "step": document["step"]}
    title = ", ".join(f"{word} {label}" for word, label in labels.items() if label)
    status = _status(document["status"], is_trusted(document))
    terminal().print(Text.assemble((plain(title or "Result") + ": ", "bold"), (status, _COLOURS[status])))
    print_facts(result_facts(document))
    if folder:
        print(f"  Files: {plain(folder)}")


def print_history(history: Mapping[str, list[dict[str, Any]]], results_dir: Path) -> None:
    """Print all that is known of one wafer, from what `show --json` gives. Of a series, print the two ends."""
    middles = {result_id for link in history["series"] for result_id in link["result_ids"][1:-1]}
    current = [entry for entry in history["results"] if entry["current"]]
    for entry in current:
        if entry["result"]["result_id"] not in middles or not is_trusted(entry["result"]):
            print_result(entry["result"], results_dir / entry["folder"])
            print()
    for link in history["series"]:
        print(f"A series of {len(link['result_ids'])} scans; `waferstress results` lists them all")
        print(f"  Page: {plain(results_dir / link['page'])}")
    earlier = [entry["result"] for entry in history["results"] if not entry["current"]]
    sections = {
        "No longer current": [(old["result_id"], f"revision {old['revision']}: {outcome(old)}") for old in earlier],
        "Waiting to be analysed": [(entry["result_id"], "") for entry in history["queued"]],
        "Without a result": [fact for item in history["outstanding"] for fact in _pending_facts(item)],
        "Scans": [
            (scan["id"], f"{scan['phase']:<4} {local_time(scan['time'])}  {_labels(scan)}") for scan in history["scans"]
        ],
        "Decisions": [
            (local_time(each["at"]), f"{each['by']}: {each['words']}" if each["by"] else each["words"])
            for each in history["decisions"]
        ],
    }
    for title, facts in sections.items():
        if facts:
            print(title)
            print_facts(facts)


def print_pending(items: Iterable[Mapping[str, Any]]) -> None:
    """Print what has no result."""
    print_facts(fact for item in items for fact in _pending_facts(item))


def _pending_facts(item: Mapping[str, Any]) -> list[tuple[str, str]]:
    if item["phase"] not in ("pre", "post"):
        return [(item["id"], item["reason"] if item["name"] in item["reason"] else f"{item['name']}: {item['reason']}")]
    title = f"{item['wafer_id']}, {item['phase']}, {local_time(item['time'])}, {_labels(item)}"
    shape = in_ascii(shape_words(item["radius_m"], item["bow_um"]))
    # A pre scan that only waits needs no reason.
    reason = item["reason"] if item["phase"] == "post" or item["needs_person"] else ""
    return [(item["id"], title), *(("", words) for words in (shape, reason) if words)]


def outcome(document: Document) -> str:
    """A result in a few words, such as "200.0 MPa, ok"."""
    stress, status = document["stress_mpa"], _status(document["status"], is_trusted(document))
    if stress["mean"] is None:
        return status
    value = in_ascii(measured(stress["mean"], total_uncertainty(stress), limits_of(document))[0])
    return f"{'a change of ' if document.get('quantity') == 'stress_change' else ''}{value} MPa, {status}"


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
    stresses = [_stress(row) for row in rows]
    columns = {
        "Wafer": [row.wafer_id for row in rows],
        "Lot": [row.lot or "" for row in rows],
        "Step": [row.step or "" for row in rows],
        "Measured": [local_time(row.measured_at) for row in rows],
        "Stress MPa": [value for value, _ in stresses],
        "+/-": [uncertainty for _, uncertainty in stresses],
        "Status": [_status(row.status, row.trusted) for row in rows],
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


def _status(status: str, trusted: bool) -> str:
    return status if trusted else CHECK_FIRST.words


def _stress(row: Row) -> tuple[str, str]:
    """The stress and its total uncertainty. Where a part of that is unknown, it is "more than" the known parts."""
    value, uncertainty = measured(
        row.stress_mpa, row.stress_total_uncertainty_mpa, (row.lower_limit_mpa, row.upper_limit_mpa)
    )
    is_change = row.quantity == "stress_change" and row.stress_mpa is not None
    size = uncertainty.removeprefix("± ")
    if size and row.uncertainty_lacks:
        size = f">{size}"
    return in_ascii(f"change {value}" if is_change else value), size
