"""What the console's index shows for one search, at a cost that does not grow with the number of results.

It holds only some results, and yet must say of them what index.html says, which holds all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from waferstress.pipeline.publisher.contents import series_links
from waferstress.reports.values import Excerpt, SeriesLink
from waferstress.results.pending import Pending
from waferstress.results.row import Row
from waferstress.store.ledger import Ledger, reading
from waferstress.store.ledger.of_results import current_results, excerpts, outstanding

MOST_RESULTS = 75
_MOST_FOR_A_SERIES = 10
"""How many results a series counts as. It takes one line of the page, but all its rows are read."""
_BASELINE_RESULTS = 200
"""As in reports/templates/index/trend.js."""


@dataclass(frozen=True)
class ServedIndex:
    """The arguments of the index page, by their names there. Each list has its newest first."""

    rows: list[Row]
    waiting: list[Pending]
    rejected: list[Pending]
    set_aside: list[Pending]
    series: list[SeriesLink]
    excerpt: Excerpt


def served_index(data_dir: Path, query: str) -> ServedIndex:
    """The latest results that match a search, and all that has no result."""
    with reading(data_dir) as db:
        rows, links, more = _latest_matches(db, query)
        rows.sort(key=current_results.time_of, reverse=True)
        lists = (outstanding.waiting(db), outstanding.rejected(db), outstanding.set_aside(db))
        return ServedIndex(rows, *lists, links, Excerpt(query, more, _baselines(db, rows)))


def pending_with_id(data_dir: Path, id: str) -> Pending | None:
    """The waiting scan, rejected file or set-aside pair that the index lists under this id."""
    with reading(data_dir) as db:
        lists = (outstanding.set_aside, outstanding.rejected, outstanding.waiting)
        return next((each for listed in lists for each in listed(db) if each.id == id), None)


def _latest_matches(db: Ledger, query: str) -> tuple[list[Row], list[SeriesLink], bool]:
    """Their rows, their series, and whether older ones match too. A series comes whole, to keep its true ends."""
    rows: dict[str, Row] = {}
    links: list[SeriesLink] = []
    counted, asked = 0, MOST_RESULTS + 1
    while True:
        found = current_results.search(db, query, asked)
        for row, folder in found:
            if row.result_id in rows:
                continue
            if counted >= MOST_RESULTS:
                return list(rows.values()), links, True
            members = [row]
            if folder and (link := series_links(db, [folder])):
                members = excerpts.series_rows(db, folder)
                links += link
            rows |= {member.result_id: member for member in members}
            counted += min(len(members), _MOST_FOR_A_SERIES)
        if len(found) < asked:
            return list(rows.values()), links, False
        asked = max(2 * asked, len(rows) + MOST_RESULTS)  # Series have taken up what was found.


def _baselines(db: Ledger, rows: Sequence[Row]) -> dict[str, list[float]]:
    """By recipe, the stresses for its control limits: the latest ones up to its newest result among these rows."""
    newest = {row.recipe: row for row in reversed(rows) if row.stress_mpa is not None and row.quantity == "stress"}
    return {
        recipe: excerpts.latest_stresses(db, recipe, datetime.fromisoformat(row.measured_at), _BASELINE_RESULTS)
        for recipe, row in newest.items()
    }
