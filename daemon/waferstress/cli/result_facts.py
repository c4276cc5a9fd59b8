"""One result as labelled lines: the report's words and digits, in letters that any terminal has."""

from collections.abc import Iterator
from datetime import datetime

from waferstress.reports.headline import headline, placement_words, what_was_done
from waferstress.reports.wording import fixed, measured, places_for, shape_words
from waferstress.results.document import Document, ScanEntry
from waferstress.results.row import total_uncertainty
from waferstress.units import NM, UM, format_length

Facts = Iterator[tuple[str, str]]

_PLAIN_SIGNS = {"±": "+/-", "−": "-", "–": "-", "µ": "u", "×": "x", "°": " deg", "σ": " sigma", "m⁻¹": "/m"}


def in_ascii(words: str) -> str:
    """For our own words and numbers, not for users' text."""
    for sign, plain_sign in _PLAIN_SIGNS.items():
        words = words.replace(sign, plain_sign)
    return words


def local_time(iso: str) -> str:
    return datetime.fromisoformat(iso).astimezone().strftime("%Y-%m-%d %H:%M")


def result_facts(document: Document) -> Facts:
    """Each line's label and text. A line without a label goes on from the one above."""
    yield from ((in_ascii(label), in_ascii(text)) for label, text in _numbers(document))
    yield from _inputs(document)
    scans = document["scans"]
    for label, scan in (
        ("Pre scan", scans["pre"]),
        ("Before step", scans.get("before_step")),
        ("Post scan", scans["post"]),
    ):
        if scan:
            yield from _scan(label, scan, document)
    if placement := placement_words(document):
        yield "Placement", in_ascii(placement)
    yield from _history(document)
    for warning in document["warnings"]:
        yield "Warning", f"{warning['code']}: {warning['message']}"


def _numbers(document: Document) -> Facts:
    head, stress, change = headline(document), document["stress_mpa"], document["curvature_change_per_m"]
    if head.verdict.style in ("doubted", "change"):
        yield "Note", " ".join(head.reasons)
    label = head.name.removeprefix("Mean ").capitalize()
    number = " ".join(filter(None, (head.value, head.uncertainty, head.unit)))
    yield label, f"{number}, {head.sense}" if head.sense else number
    yield from (("", words) for words in (head.parts, head.lacks) if words)
    if stress["mean"] is not None:
        places = places_for(stress["mean"], total_uncertainty(stress))
        details = {
            "xx": stress["xx"],
            "yy": stress["yy"],
            "xy": stress["xy"],
            "min": stress["min"],
            "max": stress["max"],
        }
        if known := [f"{key} {fixed(value, min(places, 1))}" for key, value in details.items() if value is not None]:
            yield "", ", ".join(known)
    yield from (("", f"{name}: {value}") for name, value in head.beside)
    if limits := document["inputs"]["stress_limits_mpa"]:
        yield "Spec", f"{limits[0]:g} to {limits[1]:g} MPa"
    if stress["mean"] is not None:
        yield "Curvature", f"changed by {' '.join(measured(change['mean'], total_uncertainty(change))).strip()} /m"
    if document["layout"] in ("profiles", "records"):
        for line in document["lines"]:
            curvature = measured(line["curvature_change_per_m"], line["curvature_uncertainty_per_m"])[0]
            along = f"along {line['angle_deg']:g} deg: {curvature} /m"
            if line["stress_mpa"] is not None:
                along += f", {measured(line['stress_mpa'], total_uncertainty(stress))[0]} MPa"
            yield "", along


def _inputs(document: Document) -> Facts:
    inputs = document["inputs"]
    film, wafer = inputs["film_thickness_nm"], inputs["substrate_thickness_um"]
    words = format_length(film * NM) if film else "thickness unknown"
    if thickness_map := inputs.get("film_thickness_map"):
        words += f" on average, from the map {thickness_map['name']}"
    done = what_was_done(document).removeprefix("Film ")
    yield "Film", words if done == "deposited" else f"{words}, {done}"
    yield (
        "Substrate",
        f"{inputs['substrate'] or 'unknown'}, {format_length(wafer * UM) if wafer else 'thickness unknown'}",
    )
    yield (
        "Method",
        f"{document['algorithm']}, {document['model']}{' (chosen by auto)' if inputs['model'] == 'auto' else ''}",
    )


def _scan(label: str, scan: ScanEntry, document: Document) -> Facts:
    if not scan["files"] and not scan["points"] and document["inputs"].get("assume_flat"):
        yield label, "none: taken to be flat"
        return
    names = [file["name"] for file in scan["files"]]
    time = local_time(scan["measured_at"]) if scan["measured_at"] else None
    yield label, ", ".join(filter(None, [*names, time, scan.get("operator")]))
    temperature = scan.get("temperature_c")
    details = [
        shape_words(scan["radius_m"], scan["bow_um"]),
        None if temperature is None else f"at {temperature:.4g} C",
    ]
    if any(details):
        yield "", in_ascii(", ".join(filter(None, details)))


def _history(document: Document) -> Facts:
    lines = list(document["changes"])
    if changed_by := document.get("changed_by"):
        lines.append(f"by {changed_by}, {local_time(document['created_at'])}")
    for index, line in enumerate(lines):
        yield "" if index else f"Revision {document['revision']}", line
    if confirmed := document.get("confirmed"):
        yield "Confirmed", f"by {confirmed['by']}, {local_time(confirmed['at'])}: {', '.join(confirmed['codes'])}"
