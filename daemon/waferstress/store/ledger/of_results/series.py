"""The results that form series: three or more of one film against one reference."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from waferstress.results.series import MIN_POINTS, SeriesPoint
from waferstress.store.ledger.connection import Ledger

_MEMBERS = "FROM results INDEXED BY results_by_series WHERE series NOT NULL AND shown AND point NOT NULL"


@dataclass(frozen=True)
class Series:
    folder: str
    """Below the results folder."""
    result_ids: tuple[str, ...]
    """The oldest first."""


def points(db: Ledger, folder: str) -> list[SeriesPoint]:
    """The points of the series in a folder, by time. There are none while it has too few."""
    rows = db.execute(f"SELECT point {_MEMBERS} AND series = ? ORDER BY measured_at, rowid", (folder,)).fetchall()
    return [SeriesPoint(*json.loads(point)) for (point,) in rows] if len(rows) >= MIN_POINTS else []


def has_enough(db: Ledger, folder: str) -> bool:
    return len(db.execute(f"SELECT 1 {_MEMBERS} AND series = ? LIMIT ?", (folder, MIN_POINTS)).fetchall()) == MIN_POINTS


def listed(db: Ledger, folders: Iterable[str] | None = None) -> list[Series]:
    """Every series, or those among these folders that have enough results."""
    if folders is None:
        query = "SELECT series FROM results WHERE series NOT NULL GROUP BY series HAVING count(*) >= ?"
        folders = [folder for (folder,) in db.execute(query, (MIN_POINTS,)).fetchall()]
    query = f"SELECT id {_MEMBERS} AND series = ? ORDER BY measured_at, rowid"
    found = (
        Series(folder, tuple(id for (id,) in db.execute(query, (folder,)).fetchall())) for folder in sorted(folders)
    )
    return [each for each in found if len(each.result_ids) >= MIN_POINTS]
