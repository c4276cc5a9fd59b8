"""Turns the pieces of a search into a query of the search index, which knows only runs of three letters."""

from collections.abc import Iterable

from waferstress.store.ledger.connection import Ledger

_MOST_ALTERNATIVES = 8
_NOWHERE = "\x7f\x7f\x7f"  # A search text has such letters spelt out.


def match_query(db: Ledger, pieces: Iterable[str]) -> str:
    """What every text that holds all the pieces matches. It is empty if the index can't narrow them down."""
    tests = []
    for piece in pieces:
        if alternatives := [piece] if len(piece) >= 3 else _runs_starting_with(db, piece):
            tests.append("(" + " OR ".join('"' + each.replace('"', '""') + '"' for each in alternatives) + ")")
    return " AND ".join(tests)


def _runs_starting_with(db: Ledger, piece: str) -> list[str] | None:
    """None where there are many. The piece is then common, and reading the newest texts soon finds enough."""
    runs: list[str] = []
    while len(runs) <= _MOST_ALTERNATIVES:
        start = runs[-1] + "\x01" if runs else piece
        found = db.execute("SELECT term FROM search_runs WHERE term >= ? LIMIT 1", (start,)).fetchall()
        if not found or not found[0][0].startswith(piece):
            return runs or [_NOWHERE]
        runs.append(found[0][0])
    return None
