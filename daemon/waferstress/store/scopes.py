"""Which wafers must be paired again, and the choices that people have made for them."""

from dataclasses import dataclass
from sqlite3 import Connection

from waferstress.store.events import Corrected


@dataclass(frozen=True)
class Scope:
    """Scans that can be paired without a look at any others."""

    wafers: frozenset[str]
    lot: str | None
    """None is every lot."""
    by_hand: tuple[tuple[str, str], ...]

    def condition(self, lot_column: str) -> tuple[str, tuple[str, ...]]:
        wafers = f"wafer_key IN ({', '.join('?' * len(self.wafers))})"
        return (f"{wafers} AND {lot_column} = ?", (*self.wafers, self.lot)) if self.lot else (wafers, (*self.wafers,))


def take_unplanned(db: Connection) -> Scope | None:
    """The newest first, so that a backlog does not hold up the wafer on the tool."""
    row = db.execute("SELECT rowid, wafer_key, lot_key FROM unplanned ORDER BY rowid DESC LIMIT 1").fetchone()
    if row is None:
        return None
    scope = scope_of(db, row["wafer_key"], row["lot_key"])
    condition, values = scope.condition("lot_key")
    db.execute(f"DELETE FROM unplanned WHERE {condition}", values)
    return scope


def postpone_next(db: Connection) -> None:
    last = "(SELECT min(rowid) - 1 FROM unplanned)"
    db.execute(f"UPDATE unplanned SET rowid = {last} WHERE rowid = (SELECT max(rowid) FROM unplanned)")


def scope_of(db: Connection, wafer: str, lot: str | None = None) -> Scope:
    wafers, unvisited, pairings = {wafer}, [wafer], {}
    while unvisited:
        for row in db.execute(
            "SELECT rowid, * FROM pairings WHERE pre_wafer = ? OR post_wafer = ?", unvisited[-1:] * 2
        ):
            pairings[row["rowid"]] = (row["pre"], row["post"])
            unvisited[:0] = {row["pre_wafer"], row["post_wafer"]} - wafers
            wafers |= {row["pre_wafer"], row["post_wafer"]}
        unvisited.pop()
    # A fab may use the IDs 01 to 25 in thousands of lots. They are apart unless a scan without a lot links them.
    linked = (
        pairings or db.execute("SELECT 1 FROM arrivals WHERE wafer_key = ? AND lot_key IS NULL", (wafer,)).fetchone()
    )
    return Scope(frozenset(wafers), None if linked else lot or None, tuple(pairings[key] for key in sorted(pairings)))


def unplan_all(db: Connection) -> None:
    wafers = "SELECT DISTINCT wafer_key, coalesce(lot_key, '') FROM arrivals WHERE state = 'read'"
    db.execute(f"INSERT OR IGNORE INTO unplanned {wafers}")


def corrections(db: Connection, scope: Scope) -> list[Corrected]:
    """Oldest first."""
    rows = (
        row
        for wafer in scope.wafers
        for row in db.execute("SELECT event FROM corrections WHERE wafer_key = ? ORDER BY rowid", (wafer,))
    )
    return [Corrected.model_validate_json(row["event"]) for row in rows]


def settings_changed(db: Connection, topic: str, digest: str) -> bool:
    """Remembers the new digest."""
    if db.execute("SELECT 1 FROM settings WHERE topic = ? AND digest = ?", (topic, digest)).fetchone():
        return False
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (topic, digest))
    return True
