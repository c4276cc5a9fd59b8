"""The stages in a scan's order. Each asks the ledger for its next job, so any of them can be cut off and resumed.

intake          keeps a source's bytes in the archive
reader          finds out which scan they are
scan_manager/   pairs the scans, and plans a result for each pair
worker          computes a planned result, and saves its files
publisher/      draws the reports, the index and the summary
"""
