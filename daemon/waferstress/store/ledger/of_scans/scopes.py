"""Which wafers must be paired again, and how few scans that can be done with.

A fab may use the IDs 01 to 25 in thousands of lots, so a lot is paired without a look at the others wherever that
gives the same answer.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from waferstress.pairing.thicknesses import SAME_VISIT
from waferstress.store.events import Decision, Paired
from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.of_scans import decisions
from waferstress.store.ledger.of_scans.settled import middle_of_series

Group = tuple[str, str | None]
"""A wafer key and a lot key. None is every lot."""

_CLEARLY_LATER_SECONDS = 60
_OF_SCAN = "SELECT DISTINCT wafer_key, lot_key FROM identities JOIN arrivals ON id = arrival WHERE known_as = ?"


@dataclass(frozen=True)
class Scope:
    """Scans that can be paired without a look at any others, but for their wafers' scans that name no lot."""

    groups: frozenset[Group]
    settled: frozenset[str] = frozenset()
    """The ids of post scans that are left out, since their results stay as they are and no other depends on them."""

    def holds(self, wafer_key: str, lot_key: str | None) -> bool:
        return (wafer_key, None) in self.groups or (wafer_key, lot_key) in self.groups

    def condition(self, lot_column: str, *, and_without_lot: bool = False) -> tuple[str, list[str | None]]:
        """An SQL condition for the rows in the scope, and its values."""
        tests: list[str] = []
        values: list[str | None] = []
        for wafer, lot in self.groups:
            for wanted in () if lot is None else (lot, None) if and_without_lot else (lot,):
                tests.append(f"wafer_key = ? AND {lot_column} IS ?")
                values += [wafer, wanted]
            if lot is None:
                tests.append("wafer_key = ?")
                values.append(wafer)
        return f"({' OR '.join(tests)})", values

    def is_unsettled(self, scan_column: str) -> tuple[str, str]:
        """An SQL condition for the rows of the scans that are not settled, and its value."""
        return f"{scan_column} NOT IN (SELECT value FROM json_each(?))", json.dumps(list(self.settled))


def next_unplanned(db: Ledger) -> Scope | None:
    """The scope to pair next. The newest comes first, so that a backlog does not hold up the wafer on the tool."""
    row = db.execute("SELECT wafer_key, lot_key FROM unplanned ORDER BY rowid DESC LIMIT 1").fetchone()
    if row is None:
        return None
    scope = scope_around(db, [(row["wafer_key"], row["lot_key"] or None)])
    return Scope(scope.groups, middle_of_series(db, *next(iter(scope.groups)))) if len(scope.groups) == 1 else scope


def mark_planned(db: Ledger, scope: Scope) -> None:
    condition, values = scope.condition("lot_key")
    db.execute(f"DELETE FROM unplanned WHERE {condition}", values)


def postpone_next(db: Ledger) -> None:
    last = "(SELECT min(rowid) - 1 FROM unplanned)"
    db.execute(f"UPDATE unplanned SET rowid = {last} WHERE rowid = (SELECT max(rowid) FROM unplanned)")


def scope_around(db: Ledger, start: Iterable[Group]) -> Scope:
    """The smallest scope that holds these groups, and every scan that was paired by hand with one of theirs."""
    groups: set[Group] = set()
    unvisited = list(start)
    while unvisited:
        wafer, lot = unvisited.pop()
        if Scope(frozenset(groups)).holds(wafer, lot):
            continue
        group = (wafer, lot if lot and _stands_apart(db, wafer, lot) else None)
        groups.add(group)
        for decision in decisions.about_arrivals(db, *Scope(frozenset([group])).condition("lot_key")):
            for scan_id in decision.subjects if isinstance(decision, Paired) else ():
                unvisited += [(row[0], row[1]) for row in db.execute(_OF_SCAN, (scan_id,)) if row[0]]
    return Scope(frozenset(groups))


def decisions_in(db: Ledger, scope: Scope) -> list[Decision]:
    return decisions.about_arrivals(db, *scope.condition("lot_key", and_without_lot=True))


def _stands_apart(db: Ledger, wafer: str, lot: str) -> bool:
    """Whether the wafer's scans and thicknesses that name no lot were all settled before this lot began."""
    query = """
        SELECT 1 FROM arrivals AS loose INDEXED BY arrivals_by_wafer
        WHERE wafer_key = :wafer AND lot_key IS NULL AND (
            scan_time + :margin > (
                SELECT coalesce(min(scan_time), -1e18) FROM arrivals INDEXED BY arrivals_by_wafer
                WHERE wafer_key = :wafer AND lot_key = :lot
            )
            OR scan_id IN (SELECT scan_id FROM waiting WHERE wafer_key = :wafer AND lot_key IS NULL)
                AND scan_id NOT IN dismissed
            OR scan_id IN (SELECT pre_id FROM results WHERE wafer_key = :wafer AND post_lot_key = :lot AND wanted)
            OR EXISTS (
                SELECT 1 FROM results INDEXED BY results_by_post JOIN arrivals AS pre ON pre.scan_id = pre_id
                WHERE post_id = loose.scan_id AND wanted AND pre.scan_time > loose.scan_time
            )
        )
        UNION ALL
        SELECT 1 FROM thicknesses WHERE open AND wafer_key = :wafer AND lot_key IS NULL AND received_at + :visit > (
            SELECT min(received_at) FROM arrivals INDEXED BY arrivals_by_wafer
            WHERE wafer_key = :wafer AND lot_key = :lot
        )"""
    values = {"wafer": wafer, "lot": lot, "margin": _CLEARLY_LATER_SECONDS, "visit": SAME_VISIT.total_seconds()}
    return not db.execute(query, values).fetchone()


def mark_scan_unplanned(db: Ledger, scan_id: str, *, may_free_others: bool = False) -> None:
    for (arrival,) in db.execute("SELECT arrival FROM identities WHERE known_as = ?", (scan_id,)).fetchall():
        mark_arrival_unplanned(db, arrival, may_free_others=may_free_others)


def mark_arrival_unplanned(db: Ledger, arrival: str, *, may_free_others: bool = False) -> None:
    """Mark the wafer of a file, of its earlier parts, and of the same points under any other ID."""
    query = """
        SELECT wafer_key, lot_key FROM arrivals WHERE id IN (SELECT :id UNION SELECT part FROM growth WHERE whole = :id)
        UNION ALL
        SELECT twin.wafer_key, twin.lot_key FROM arrivals AS a JOIN arrivals AS twin
        ON twin.points_id = a.points_id OR twin.sha256 = a.sha256 WHERE a.id = :id AND twin.wafer_key != a.wafer_key"""
    mark_unplanned(db, db.execute(query, {"id": arrival}).fetchall(), may_free_others=may_free_others)


def mark_added(db: Ledger, arrival: str) -> None:
    """Like `mark_arrival_unplanned`, for a post scan that is new and takes no other's place."""
    wafer, lot, time = db.execute(
        "SELECT wafer_key, lot_key, scan_time FROM arrivals WHERE id = ?", (arrival,)
    ).fetchone()
    key = (wafer, lot or "")
    earlier = db.execute("SELECT since FROM unplanned WHERE wafer_key = ? AND lot_key = ?", key).fetchone()
    mark_arrival_unplanned(db, arrival)
    since = min(time, earlier[0]) if earlier else time
    db.execute("UPDATE unplanned SET since = ? WHERE wafer_key = ? AND lot_key = ?", (since, *key))


def mark_all_unplanned(db: Ledger) -> None:
    wafers = "SELECT DISTINCT wafer_key, coalesce(lot_key, '') FROM arrivals WHERE wafer_key IS NOT NULL"
    db.execute(f"INSERT OR REPLACE INTO unplanned (wafer_key, lot_key) {wafers}")


def mark_unplanned(
    db: Ledger, groups: Iterable[tuple[str | None, str | None]], *, may_free_others: bool = False
) -> None:
    """Have these wafers and lots paired again.

    A scan that leaves its lot may free one without a lot, whose place it had taken. Then every lot is marked.
    """
    loose = "SELECT 1 FROM arrivals WHERE wafer_key = ? AND lot_key IS NULL"
    for wafer, lot in groups:
        if wafer is not None:
            every_lot = not lot or (may_free_others and db.execute(loose, (wafer,)).fetchone())
            db.execute(
                "INSERT OR REPLACE INTO unplanned (wafer_key, lot_key) VALUES (?, ?)", (wafer, "" if every_lot else lot)
            )
