"""Gives each measured thickness to its film, or says why it has none."""

from collections.abc import Iterator
from datetime import datetime

from waferstress.pairing.thicknesses import SAME_VISIT, Film, Measurement, Unplaced, place
from waferstress.pairing.values import KnownScan, Pair, agree
from waferstress.pipeline.scan_manager.pairs import Pairing
from waferstress.recipes import Choices
from waferstress.results.pending import Pending
from waferstress.scan import label_key
from waferstress.store.events import Corrected
from waferstress.store.ledger.connection import iso_time
from waferstress.store.ledger.of_scans.thicknesses import OpenRow


def placed(measured: OpenRow, pairing: Pairing, at: datetime) -> Corrected | Pending:
    """The entry that gives a thickness to its film, or its line in `status`."""
    row = measured.row

    def fits(scan: KnownScan, *others: KnownScan) -> bool:
        lot = next((each.lot_key for each in (scan, *others) if each.lot_key), None)
        step = next((each.step_key for each in (scan, *others) if each.step_key and each.phase == "pre"), None)
        apart = abs(pairing.scans[scan.id].received_at - measured.received_at)
        return (
            scan.wafer_key == label_key(row.wafer_id or "")
            and agree(lot, row.lot and label_key(row.lot))
            and agree(scan.step_key or step, row.step and label_key(row.step))
            and (bool(lot and row.lot) or apart <= SAME_VISIT.total_seconds())
        )

    # A treated or removed film has its thickness from its deposition, unless the row names that later step.
    films = [film for film in pairing.films if fits(*film[-1].post, *film[-1].pre)]
    films = [film for film in films if not film[0].deposition] or films
    latest = max((film[-1].post[0].time for film in films), default=None)
    unpaired = [wait.scan for wait in pairing.waiting if wait.scan.phase == "pre" and fits(wait.scan)]
    to_come = {(scan.lot_key, scan.step_key, scan.home) for scan in unpaired if not latest or scan.time > latest}
    new = _measurement(measured.name, row.choices, measured.received_at)
    outcome = place(new, [Film(describe_film(film), (*_measurements(film, pairing),)) for film in films], len(to_come))
    if isinstance(outcome, Unplaced):
        labels = (row.wafer_id, row.lot, "thickness", measured.name, measured.source, iso_time(measured.received_at))
        reason = f"The thickness of wafer {row.wafer_id} {outcome.reason}"
        return Pending(measured.id, *labels, reason, outcome.needs_person)
    posts = tuple(post.id for pair in films[outcome] for post in pair.post)
    return Corrected(at=at, by=measured.name, posts=posts, choices=row.choices, row=measured.id)


def describe_film(film: list[Pair]) -> str:
    """A film as a person would know it: by its post scan's file, date, lot and step."""
    post = film[-1].post[0]
    words = [
        post.name,
        f"{post.time:%Y-%m-%d %H:%M}",
        post.lot and f"lot {post.lot}",
        post.step and f"step {post.step}",
    ]
    return ", ".join(filter(None, words))


def _measurements(film: list[Pair], pairing: Pairing) -> Iterator[Measurement]:
    for correction in pairing.corrections_of(film[0].post):
        if correction.row:
            yield _measurement(correction.by or "", correction.choices, correction.at.timestamp())


def _measurement(file: str, stated: dict[str, object], time: float) -> Measurement:
    choices = Choices.model_validate(stated)
    if thickness_map := choices.film_thickness_map:
        return Measurement(file, thickness_map.mean, time)
    return Measurement(file, choices.film_thickness or choices.substrate_thickness, time)
