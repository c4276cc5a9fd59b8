"""The results, as `results` lists them and their pages show them."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import get_args

from waferstress.errors import InputError
from waferstress.pipeline.publisher import contents
from waferstress.reports.values import StoredResult
from waferstress.results.document import Status
from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.store.ledger import reading
from waferstress.store.ledger.of_results import current_results, revisions, series
from waferstress.store.ledger.of_results.current_results import Filter

__all__ = ["Filter", "current_rows", "documents", "filter_from", "search", "series_folder", "stored_result"]

_STATUSES = get_args(Status)


def filter_from(wafer: str | None, lot: str | None, since: str | None, until: str | None, status: str | None) -> Filter:
    """The filter that a person's words ask for. An InputError begins with the name of the wrong one."""
    if status is not None and status.lower() not in _STATUSES:
        raise InputError(f"status: '{status}' is none of {', '.join(_STATUSES)}")
    times = _moment("since", since, end=False), _moment("until", until, end=True)
    return Filter(wafer, lot, *times, status and status.lower())


def current_rows(data_dir: Path, wanted: Filter | None = None) -> list[Row]:
    """One row for each current result that passes the filter, oldest first."""
    with reading(data_dir) as db:
        return current_results.current_rows(db, wanted or Filter())


def search(data_dir: Path, query: str, most: int | None = None) -> list[Row]:
    """The current results that the index would find, oldest first. With `most`, only the latest so many."""
    with reading(data_dir) as db:
        return sorted((row for row, _ in current_results.search(db, query, most)), key=current_results.time_of)


def documents(data_dir: Path, result_ids: Iterable[str]) -> Iterator[Document]:
    """The content of each one's result.json. An unknown id gives none."""
    with reading(data_dir) as db:
        for result_id in result_ids:
            if document := current_results.document(db, result_id):
                yield document


def stored_result(data_dir: Path, result_id: str) -> StoredResult | None:
    """Any revision that was ever computed, with its folder and whether it still holds."""
    with reading(data_dir) as db:
        entry = revisions.find(db, result_id)
        return contents.stored_result(db, entry) if entry else None


def series_folder(data_dir: Path, asked: str) -> str | None:
    """The ledger's own text for a series' folder below the results folder, or None if there is no such series."""
    with reading(data_dir) as db:
        return next((each.folder for each in series.listed(db, [asked])), None)


def _moment(name: str, text: str | None, *, end: bool) -> datetime | None:
    """The moment that a text names, or with `end` the first one after it."""
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text.strip())
        if end:
            whole_day = len(text.strip()) <= len(date.min.isoformat())
            moment += timedelta(days=1) if whole_day else timedelta(milliseconds=1)
        return moment.astimezone()
    except (ValueError, OverflowError):
        raise InputError(f"{name}: '{text}' is no date; write it like 2026-03-02 or '2026-03-02 14:00'") from None
