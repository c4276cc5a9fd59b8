"""The ledger's record of results: their revisions, their queues, their lists, and what has none."""
