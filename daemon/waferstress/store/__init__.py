"""What is kept: the archive, which is the truth, and the ledger, an index that can be made again from it."""
