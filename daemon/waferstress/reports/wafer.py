"""A wafer's page: its films step by step, its scans, and what still waits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from waferstress.reports.headline import headline, what_was_done
from waferstress.reports.render import Page
from waferstress.reports.values import SeriesLink, StoredResult, WaferHistory
from waferstress.results.trust import is_trusted
from waferstress.scan import label_key

MOST_ROWS = 60
"""Of the scans, and of the results that are no longer current. The latest are shown."""


@dataclass
class Step:
    """One thing that was done to the wafer. It has several results only where they form a series."""

    results: list[StoredResult]
    series: SeriesLink | None

    @property
    def doubted(self) -> list[StoredResult]:
        return [entry for entry in self.results if not is_trusted(entry.document)]


def wafer_html(history: WaferHistory, written_at: datetime) -> bytes:
    return wafer_page(history, written_at).html()


def wafer_page(history: WaferHistory, written_at: datetime) -> Page:
    """Of a long series, the history needs only the first result, the last, and those that aren't trusted."""
    values = {
        "history": history,
        "written_at": written_at,
        "stacks": _stacks(history),
        "earlier": [entry for entry in history.results if entry.standing.state != "current"],
        "most_rows": MOST_ROWS,
        "headline": headline,
        "what_was_done": what_was_done,
    }
    return Page("wafer/page.html", values)


def _stacks(history: WaferHistory) -> list[tuple[str | None, Sequence[Step]]]:
    """Each lot that has used this wafer ID with its steps in order, the latest lot first."""
    series_of = {result_id: link for link in history.series for result_id in link.result_ids}
    lots: dict[str, dict[str, Step]] = {}
    for entry in history.results:
        if entry.standing.state == "current":
            result_id, lot_key = entry.document["result_id"], label_key(entry.document["lot"] or "")
            # Taken out and put back, so that the lots stay in the order of their latest results.
            steps = lots[lot_key] = lots.pop(lot_key, {})
            series = series_of.get(result_id)
            steps.setdefault(series.page if series else result_id, Step([], series)).results.append(entry)
    stacks = [list(steps.values()) for steps in reversed(lots.values())]
    return [(stack[0].results[0].document["lot"], stack) for stack in stacks]
