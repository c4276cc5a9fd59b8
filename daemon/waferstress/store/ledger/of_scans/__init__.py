"""The ledger's record of files and scans, of what people decided about them, and of which must be paired again."""
