"""Notices another film between two scans, whose bending would be counted as this film's."""

from collections.abc import Iterator, Sequence

from waferstress.inputs import Caution
from waferstress.pairing.past import Past
from waferstress.pairing.values import KnownScan, agree, in_other_folders


def earlier_film(pre: KnownScan, post: KnownScan, earlier: Sequence[KnownScan], past: Past) -> Iterator[Caution]:
    """`earlier` has the wafer's latest scans of each kind, newest first."""
    for scan in earlier:
        if scan.phase != "post" or not pre.time < scan.time < post.time:
            continue
        if post.rules_version > 1 and in_other_folders(scan, post):
            continue
        if past.film_changes[scan.id] == "removed":
            return
        if past.film_changes[scan.id] == "deposited" and _is_another_film(scan, post):
            message = (
                "Another film was measured between these two scans, and its bending is counted as this film's. "
                "For this layer alone, pair it with that film's post scan, "
                'or set reference = "previous" in the recipe.'
            )
            yield Caution("earlier_film", message)
            return


def _is_another_film(scan: KnownScan, post: KnownScan) -> bool:
    if not (agree(scan.step_key, post.step_key) and agree(scan.film_thickness, post.film_thickness)):
        return True
    labelled_alike = (scan.step_key and post.step_key) or (scan.film_thickness and post.film_thickness)
    return post.rules_version > 1 and not labelled_alike and scan.film_words != post.film_words
