"""The current results, as `results` lists them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from waferstress.results.result import Document
from waferstress.results.row import Row
from waferstress.store.ledger import current_results, reading
from waferstress.store.ledger.current_results import Filter

__all__ = ["Filter", "current_rows", "documents"]


def current_rows(data_dir: Path, wanted: Filter | None = None) -> list[Row]:
    """One row for each current result that passes the filter, oldest first."""
    with reading(data_dir) as db:
        return current_results.current_rows(db, wanted or Filter())


def documents(data_dir: Path, result_ids: Iterable[str]) -> Iterator[Document]:
    """The content of each one's result.json. An unknown id gives none."""
    with reading(data_dir) as db:
        for result_id in result_ids:
            if document := current_results.document(db, result_id):
                yield document
