"""What the index shows for one search, at a cost that does not grow with the number of results."""

from dataclasses import dataclass
from pathlib import Path

from waferstress.pipeline.publisher.contents import series_links
from waferstress.reports.values import Excerpt, SeriesLink
from waferstress.results.pending import Pending
from waferstress.results.row import Row
from waferstress.store.ledger import current_results, outstanding, reading


@dataclass(frozen=True)
class Overview:
    """The arguments of the index page, by their names there. Each list has its newest first."""

    rows: list[Row]
    waiting: list[Pending]
    rejected: list[Pending]
    set_aside: list[Pending]
    series: list[SeriesLink]
    excerpt: Excerpt


def overview(data_dir: Path, query: str = "", most: int = 100) -> Overview:
    """The latest results that match a search, and all that has no result."""
    with reading(data_dir) as db:
        found = current_results.search(db, query, most + 1)
        links = series_links(db, {series for _, series in found[:most] if series})
        rows = sorted((row for row, _ in found[:most]), key=current_results.time_of, reverse=True)
        lists = (outstanding.waiting(db), outstanding.rejected(db), outstanding.set_aside(db))
    return Overview(rows, *lists, links, Excerpt(query, more=len(found) > most))
