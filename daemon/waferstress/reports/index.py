"""index.html: every current result, and every scan that has none, on one page that needs no server.

The page carries its tables as JSON and draws only the rows in view, which keeps it quick however many there are.
A search makes it the page of a lot, or of any other selection.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

from waferstress.reports.heartbeat import HEARTBEAT_FILE, HEARTBEAT_SECONDS, SILENT_AFTER_SECONDS
from waferstress.reports.index_tables import pending_table, results_table
from waferstress.reports.pictures.palettes import FIELD_COLOURS, channels
from waferstress.reports.render import Page
from waferstress.reports.values import Excerpt, SeriesLink
from waferstress.results.pending import Pending
from waferstress.results.row import Row

_ROWS_WITHOUT_SCRIPTS = 100


def index_html(
    rows: Sequence[Row],
    *,
    waiting: Sequence[Pending],
    rejected: Sequence[Pending],
    set_aside: Sequence[Pending],
    written_at: datetime,
    series: Sequence[SeriesLink] = (),
    header_columns: Sequence[str] = (),
) -> bytes:
    """Draw the index as a file. `rows` come newest first, and `header_columns` are those of summary.csv."""
    return index_page(
        rows,
        waiting=waiting,
        rejected=rejected,
        set_aside=set_aside,
        written_at=written_at,
        series=series,
        header_columns=header_columns,
    ).html()


def index_page(
    rows: Sequence[Row],
    *,
    waiting: Sequence[Pending],
    rejected: Sequence[Pending],
    set_aside: Sequence[Pending],
    written_at: datetime,
    series: Sequence[SeriesLink] = (),
    header_columns: Sequence[str] = (),
    excerpt: Excerpt | None = None,
    pending_link: str | None = None,
) -> Page:
    """The index for a file or a server. With `pending_link`, each scan without a result links to that plus its id."""
    kinds = {"Set aside": set_aside, "Rejected": rejected, "Waiting": waiting}
    tables = {
        **results_table(rows, series, header_columns),
        "pending": pending_table(kinds, pending_link),
        "excerpt": asdict(excerpt) if excerpt else None,
        "writtenAt": written_at.isoformat(),
    }
    constants = {
        "colours": channels(FIELD_COLOURS),
        "heartbeat": {"file": HEARTBEAT_FILE, "seconds": HEARTBEAT_SECONDS, "silentAfter": SILENT_AFTER_SECONDS},
    }
    values = {"tables": tables, "constants": constants, "written_at": written_at, "plain_rows": _ROWS_WITHOUT_SCRIPTS}
    return Page("index/page.html", values)
