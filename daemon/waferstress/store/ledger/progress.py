"""The ledger's notes on itself: how far it has read the journal, and which settings its content reflects."""

from waferstress.store.ledger.connection import Ledger


def journal_place(db: Ledger) -> tuple[int, bytes]:
    """How much of the journal the ledger holds, and the bytes just before that place."""
    offset, tail = db.execute("SELECT journal_offset, journal_tail FROM progress").fetchall()[0]
    return offset, tail


def move_to(db: Ledger, offset: int, tail: bytes) -> None:
    db.execute("UPDATE progress SET journal_offset = ?, journal_tail = ?, changes = changes + 1", (offset, tail))


def count_damaged_entry(db: Ledger) -> None:
    db.execute("UPDATE progress SET damaged = damaged + 1")


def damaged_entries(db: Ledger) -> int:
    return int(db.execute("SELECT damaged FROM progress").fetchall()[0][0])


def forget_damaged_entries(db: Ledger) -> None:
    db.execute("UPDATE progress SET damaged = 0")


def changes(db: Ledger) -> int:
    """A number that rises whenever the overview pages may differ."""
    return int(db.execute("SELECT changes FROM progress").fetchall()[0][0])


def note_change(db: Ledger) -> None:
    db.execute("UPDATE progress SET changes = changes + 1")


def adopt_settings(db: Ledger, topic: str, digest: str) -> bool:
    """Note that all work on a topic follows these settings from now on, and say whether older work may not have."""
    if db.execute("SELECT 1 FROM settings WHERE topic = ? AND digest = ?", (topic, digest)).fetchone():
        return False
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (topic, digest))
    return True


def note_settings_used(db: Ledger, topic: str, digest: str) -> None:
    """Note the settings behind one piece of work.

    A command and the daemon may have read different settings. Once the ledger holds work of both, it reflects
    neither, and the next `adopt_settings` says so.
    """
    db.execute("DELETE FROM settings WHERE topic = ? AND digest != ?", (topic, digest))
