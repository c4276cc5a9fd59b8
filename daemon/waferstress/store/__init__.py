"""All that is kept in the data folder: the archive of raw bytes, the journal of events, and the ledger.

The journal is the truth, and the ledger is an index of it. All SQL is in `ledger/`. To write, open a `Store`;
to read only, use `ledger.reading`.
"""
