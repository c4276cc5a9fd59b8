"""What an index that holds only some results needs of the others: the rest of a series, and a recipe's history."""

import json
from datetime import datetime

from waferstress.results.row import Row
from waferstress.results.series import MIN_POINTS
from waferstress.store.ledger.connection import Ledger

# A series counts once, by its first result, and a change of stress is no stress.
_LATEST_STRESSES = """
SELECT json_extract(row, '$.stress_mpa') FROM results AS this
WHERE shown AND json_extract(row, '$.recipe') = :recipe AND measured_at <= :until
    AND json_extract(row, '$.stress_mpa') NOT NULL
    AND trusted AND json_extract(row, '$.quantity') = 'stress'
    AND NOT (
        EXISTS (SELECT 1 FROM results INDEXED BY results_by_series
            WHERE series = this.series AND shown AND measured_at < this.measured_at)
        AND EXISTS (SELECT 1 FROM results INDEXED BY results_by_series
            WHERE series = this.series AND shown LIMIT 1 OFFSET :others)
    )
ORDER BY measured_at DESC LIMIT :most
"""


def series_rows(db: Ledger, folder: str) -> list[Row]:
    query = "SELECT row FROM results INDEXED BY results_by_series WHERE series = ? AND shown AND row NOT NULL"
    return [Row(**json.loads(text)) for (text,) in db.execute(query, (folder,)).fetchall()]


def latest_stresses(db: Ledger, recipe: str, until: datetime, most: int) -> list[float]:
    """Of the recipe's trusted results up to a moment, in MPa and the newest first."""
    values = {"recipe": recipe, "until": until.timestamp(), "most": most, "others": MIN_POINTS - 1}
    return [stress for (stress,) in db.execute(_LATEST_STRESSES, values).fetchall()]
