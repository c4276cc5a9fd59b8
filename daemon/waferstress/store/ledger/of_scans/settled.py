"""Finds the middle of a long series, which the next post scan can neither change nor depend on."""

from itertools import takewhile

from waferstress.store.ledger.connection import Ledger

_KEPT_AT_THE_END = 2


def middle_of_series(db: Ledger, wafer_key: str, lot_key: str | None) -> frozenset[str]:
    """The ids of the scans that pairing can leave out, if nothing has happened but that post scans were added.

    They are the unbroken run of one series just before the new scans, less its ends, which stand in for it. A scan that
    someone has decided about breaks the run, and a measured thickness, which passes from scan to scan, forbids it.
    """
    values = {"wafer": wafer_key, "lot": lot_key}
    causes = "SELECT min(since) FROM unplanned WHERE wafer_key = :wafer AND (:lot IS NULL OR lot_key IN (:lot, ''))"
    since = db.execute(causes, values).fetchone()[0]
    if since is None or db.execute("SELECT 1 FROM thicknesses WHERE wafer_key = :wafer", values).fetchone():
        return frozenset()
    query = """
        SELECT scan_id, iif(
            EXISTS (SELECT 1 FROM identities JOIN decisions ON subject = known_as WHERE arrival = arrivals.id),
            NULL,
            (SELECT series FROM results INDEXED BY results_by_post WHERE post_id = scan_id AND wanted)
        )
        FROM arrivals INDEXED BY arrivals_by_time
        WHERE wafer_key = :wafer AND scan_time < :since AND coalesce(lot_key = :lot, TRUE) ORDER BY scan_time DESC"""
    rows = db.execute(query, values | {"since": since})
    latest = rows.fetchone()
    run = [latest, *takewhile(lambda row: row[1] == latest[1], rows)] if latest and latest[1] else []
    rows.close()
    return frozenset(list(dict.fromkeys(row[0] for row in run))[_KEPT_AT_THE_END:-1])
