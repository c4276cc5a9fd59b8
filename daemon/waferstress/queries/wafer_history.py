"""All that is known of one wafer, as `show` and its page tell it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from waferstress.errors import InputError
from waferstress.pairing.similar import similar_ids
from waferstress.pipeline.publisher.contents import History, history_of
from waferstress.store.ledger import reading
from waferstress.store.ledger.of_scans import wafers

__all__ = ["History", "as_json", "wafer_history", "wafer_in_folder"]


def wafer_history(data_dir: Path, wafer_id: str, lot: str | None = None, *, whole: bool = False) -> History:
    """A wafer's results, scans and decisions. An unknown wafer raises InputError.

    Unless it is wanted `whole`, it has only the latest lots, and the ends of a long series.
    """
    with reading(data_dir) as db:
        history = history_of(db, wafer_id, lot, whole=whole)
        if history.results or history.scans or history.outstanding or history.queued:
            return history
        similar = similar_ids(wafer_id, wafers.all_ids(db))
    hint = f"Similar IDs: {', '.join(similar)}" if similar else "`waferstress status` lists rejected files"
    raise InputError(f"no scan of wafer '{wafer_id}'{f' in lot {lot}' if lot else ''} is known. {hint}")


def wafer_in_folder(data_dir: Path, folder: str) -> str | None:
    """The ID of the wafer whose folder among the results has this name."""
    with reading(data_dir) as db:
        return wafers.in_folder(db, folder)


def as_json(history: History) -> dict[str, list[dict[str, Any]]]:
    """What `show --json` prints."""
    return {
        "results": [
            {"current": each.standing.state == "current", "folder": each.folder, "result": each.document}
            for each in history.results
        ],
        "queued": [{"result_id": result_id} for result_id in history.queued],
        "scans": [asdict(scan) for scan in history.scans],
        "outstanding": [asdict(item) for item in history.outstanding],
        "decisions": [asdict(decision) for decision in history.decisions],
        "series": [asdict(link) for link in history.series],
    }
