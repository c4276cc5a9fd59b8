"""What the served index needs in order to draw the same control limits as the file that holds every result."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from waferstress.results.row import Row
from waferstress.store.ledger import reading
from waferstress.store.ledger.baselines import latest_stresses

_MOST = 200
"""As in reports/templates/index/trend.js."""


def baselines(data_dir: Path, rows: Sequence[Row]) -> dict[str, list[float]]:
    """By recipe, its latest stresses up to its newest result among these rows, which come newest first."""
    newest = {row.recipe: row for row in reversed(rows) if row.stress_mpa is not None and row.quantity == "stress"}
    with reading(data_dir) as db:
        return {
            recipe: latest_stresses(db, recipe, datetime.fromisoformat(row.measured_at), _MOST)
            for recipe, row in newest.items()
        }
