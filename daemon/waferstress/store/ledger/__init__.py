"""The SQLite index of the journal. The modules here open, migrate and fill it.

Those in `of_scans/` and `of_results/` each ask or change one part of it, and take a `Ledger` to do so.
"""

from waferstress.store.ledger.connection import Ledger
from waferstress.store.ledger.opening import reading

__all__ = ["Ledger", "reading"]
