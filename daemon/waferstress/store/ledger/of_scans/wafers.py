"""The wafer IDs that are known, and their folders among the results."""

from waferstress.results.folders import wafer_folder
from waferstress.scan import label_key
from waferstress.store.ledger.connection import Ledger


def add(db: Ledger, wafer_id: str) -> None:
    db.execute("INSERT OR IGNORE INTO wafers VALUES (?, ?, ?)", (wafer_folder(wafer_id), label_key(wafer_id), wafer_id))


def all_ids(db: Ledger) -> list[str]:
    """One spelling of each ID that a scan has today."""
    query = "SELECT min(wafer_id) FROM wafers WHERE wafer_key IN (SELECT wafer_key FROM arrivals) GROUP BY wafer_key"
    return [wafer_id for (wafer_id,) in db.execute(query).fetchall()]


def spellings(db: Ledger, wafer_key: str) -> dict[str, str]:
    """Each way in which a wafer's ID was written, by the name of its folder."""
    return dict(db.execute("SELECT folder, wafer_id FROM wafers WHERE wafer_key = ?", (wafer_key,)).fetchall())


def in_folder(db: Ledger, folder: str) -> str | None:
    return next((row[0] for row in db.execute("SELECT wafer_id FROM wafers WHERE folder = ?", (folder,))), None)


def results_folder(db: Ledger, wafer_key: str) -> str | None:
    """The folder that holds the wafer's results, if it has any."""
    row = db.execute("SELECT folder FROM results WHERE wafer_key = ? LIMIT 1", (wafer_key,)).fetchone()
    return row["folder"].partition("/")[0] if row else None


def latest_lots(db: Ledger, wafer_key: str, most: int) -> list[str]:
    """The keys of the lots in which the ID was last used, the newest first."""
    lots: dict[str, None] = {}
    query = "SELECT lot_key FROM arrivals WHERE wafer_key = ? AND +lot_key NOT NULL ORDER BY scan_time DESC"
    for (lot,) in (rows := db.execute(query, (wafer_key,))):
        lots[lot] = None
        if len(lots) == most:
            break
    rows.close()
    return list(lots)


def has_results(db: Ledger, wafer_key: str, lot: str | None) -> bool:
    query = "SELECT 1 FROM results WHERE wafer_key = ? AND coalesce(lot_key = ?, TRUE) AND checksums NOT NULL"
    return db.execute(query, (wafer_key, lot and label_key(lot))).fetchone() is not None
