"""The SQLite index of the journal. Each module asks or changes one part of it, and takes a `Ledger` to do so."""

from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.opening import reading

__all__ = ["Ledger", "reading"]
