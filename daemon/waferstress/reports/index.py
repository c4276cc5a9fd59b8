"""index.html: every current result, and every scan that has none, on one page that needs no server.

The page carries its tables as JSON and draws only the rows in view, which keeps it quick however many there are.
A search makes it the page of a lot, or of any other selection.
"""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from typing import NotRequired, TypedDict, Unpack

from waferstress.reports.heartbeat import HEARTBEAT_FILE, HEARTBEAT_SECONDS, SILENT_AFTER_SECONDS
from waferstress.reports.index_tables import pending_table, results_table
from waferstress.reports.pictures.palettes import FIELD_COLOURS, channels
from waferstress.reports.render import Page
from waferstress.reports.summary import summary_csv
from waferstress.reports.values import Excerpt, SeriesLink
from waferstress.results.folders import INDEX_FILE, SUMMARY_FILE
from waferstress.results.pending import Pending
from waferstress.results.row import Row

_ROWS_WITHOUT_SCRIPTS = 100


class IndexContents(TypedDict):
    """What the index shows beside its rows."""

    waiting: Sequence[Pending]
    rejected: Sequence[Pending]
    set_aside: Sequence[Pending]
    written_at: datetime
    series: NotRequired[Sequence[SeriesLink]]
    header_columns: NotRequired[Sequence[str]]
    """Those of summary.csv, which a download from the page has too."""


def overview_files(rows: Sequence[Row], **contents: Unpack[IndexContents]) -> dict[str, bytes]:
    """index.html and summary.csv, which are quicker to make together. `rows` come newest first."""
    summary = _summary(rows, contents)
    return {INDEX_FILE: _page(rows, contents, summary).html(), SUMMARY_FILE: summary}


def index_html(rows: Sequence[Row], **contents: Unpack[IndexContents]) -> bytes:
    """`rows` come newest first."""
    return index_page(rows, **contents).html()


def index_page(
    rows: Sequence[Row],
    *,
    excerpt: Excerpt | None = None,
    pending_link: str | None = None,
    **contents: Unpack[IndexContents],
) -> Page:
    """The index for a server. With `pending_link`, each scan without a result links to that plus its id."""
    return _page(rows, contents, _summary(rows, contents), excerpt, pending_link)


def _summary(rows: Sequence[Row], contents: IndexContents) -> bytes:
    return summary_csv(reversed(rows), contents.get("header_columns", ()))


def _page(
    rows: Sequence[Row],
    contents: IndexContents,
    summary: bytes,
    excerpt: Excerpt | None = None,
    pending_link: str | None = None,
) -> Page:
    kinds = {"Set aside": contents["set_aside"], "Rejected": contents["rejected"], "Waiting": contents["waiting"]}
    written_at = contents["written_at"]
    tables = {
        **results_table(rows, contents.get("series", ())),
        # A page that was opened from a folder may not read summary.csv, so a download is cut from this copy.
        "summary": base64.b64encode(zlib.compress(summary, level=1)).decode(),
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
